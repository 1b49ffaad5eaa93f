# One vehicle's plan: a sample each tick from "start", with constant acceleration in between.
# Before "start" the vehicle is outside the zone. The last sample is past the end of the route, or
# else the vehicle stands there until further notice. Without samples it stays outside.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # when the plan was made
int64 epoch             # of the order that it was planned for
int64 round
int64 version           # rises with every plan of this vehicle

string vehicle
string route
string vehicle_class

int64 start   # tick of the first sample
float64 step  # s between samples
float64[] s   # m along the route
float64[] v   # m/s

float64 solve_time  # s of wall time
bool fallback       # the chosen planner failed, and this is the closed-form plan
