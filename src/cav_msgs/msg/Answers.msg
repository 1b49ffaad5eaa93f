# Some vehicles' answers to one proposed round. A round is adopted by all or by none.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # of the one simulation clock
int64 epoch             # of the proposed order
int64 round

Answer[] answers
