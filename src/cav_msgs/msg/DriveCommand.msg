# What an external vehicle must do along its path during the step that starts at this tick.
# One that gets no command for two steps must brake fully.

std_msgs/Header header  # the stamp is tick * step of simulated time
uint32 run              # rises at every reset: go back to the start of the path
int64 tick

string vehicle
float64 acceleration  # m/s^2, throughout the step
float64 speed         # m/s, at the end of the step
float64 step          # s
bool released         # it has left the zone, and this is its last command
