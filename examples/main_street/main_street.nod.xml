<nodes>
    <node id="west" x="-300" y="0"/>
    <node id="west_pocket" x="-110" y="0"/>
    <node id="main_mill" x="0" y="0" type="traffic_light"/>
    <node id="east_pocket" x="110" y="0"/>
    <node id="main_orchard" x="230" y="0" type="priority"/>
    <node id="east" x="380" y="10"/>
    <node id="north" x="35" y="200"/>
    <node id="south" x="-20" y="-200"/>
    <node id="orchard" x="235" y="-140"/>
</nodes>
