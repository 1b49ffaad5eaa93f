# What one vehicle measures and broadcasts.

uint8 WAITING=0  # announced, still outside the zone
uint8 DRIVING=1
uint8 STALLED=2  # broken down: braking fully, or standing
uint8 LEFT=3     # repeated until the priority sequence no longer lists the vehicle

string vehicle
string route          # such as DL: from the down road to the left road
string vehicle_class  # such as car
uint8 status

float64 s        # m along the route; 0 while waiting
float64 v        # m/s
float64 a        # m/s^2, over the step that ended at this tick
float64 x        # m, the centre of the footprint; x, y and heading follow from s
float64 y        # m
float64 heading  # rad from +x

int64 ticket     # counts up from 0 in each entry lane, front to back
float64 arrival  # s, when it reaches the edge of the zone; may lie ahead
float64 since    # s, when it reached the head of its entry queue; inf before that
float64 weight   # how much a second of its delay counts
