<types>
    <type id="main" priority="2" numLanes="1" speed="13.89" width="3.5"/>
    <type id="side" priority="1" numLanes="1" speed="11.11" width="3.25"/>
</types>
