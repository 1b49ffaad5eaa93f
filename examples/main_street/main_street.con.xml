<connections>
    <!-- On Main Street the inner lane is for left turns only. -->
    <connection from="main_w_in" to="mill_s_out" fromLane="0" toLane="0"/>
    <connection from="main_w_in" to="main_e_out" fromLane="0" toLane="0"/>
    <connection from="main_w_in" to="mill_n_out" fromLane="1" toLane="0"/>
    <connection from="main_e_in" to="mill_n_out" fromLane="0" toLane="0"/>
    <connection from="main_e_in" to="main_w_out" fromLane="0" toLane="0"/>
    <connection from="main_e_in" to="mill_s_out" fromLane="1" toLane="0"/>
</connections>
