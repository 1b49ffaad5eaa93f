<edges>
    <edge id="main_w_far" from="west" to="west_pocket" type="main"/>
    <edge id="main_w_in" from="west_pocket" to="main_mill" type="main" numLanes="2" spreadType="roadCenter"/>
    <edge id="main_w_out" from="main_mill" to="west_pocket" type="main" spreadType="roadCenter"/>
    <edge id="main_w_away" from="west_pocket" to="west" type="main"/>
    <edge id="main_e_far" from="main_orchard" to="east_pocket" type="main"/>
    <edge id="main_e_in" from="east_pocket" to="main_mill" type="main" numLanes="2" spreadType="roadCenter"/>
    <edge id="main_e_out" from="main_mill" to="east_pocket" type="main" spreadType="roadCenter"/>
    <edge id="main_e_away" from="east_pocket" to="main_orchard" type="main"/>
    <edge id="main_end_in" from="east" to="main_orchard" type="main"/>
    <edge id="main_end_out" from="main_orchard" to="east" type="main"/>
    <edge id="mill_n_in" from="north" to="main_mill" type="side"/>
    <edge id="mill_n_out" from="main_mill" to="north" type="side"/>
    <edge id="mill_s_in" from="south" to="main_mill" type="side"/>
    <edge id="mill_s_out" from="main_mill" to="south" type="side"/>
    <edge id="orchard_in" from="orchard" to="main_orchard" type="side"/>
    <edge id="orchard_out" from="main_orchard" to="orchard" type="side"/>
</edges>
