# Commands for the step that starts at this tick. A vehicle that gets none brakes fully.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # of the one simulation clock

Control[] controls
