# Every vehicle inside the zone at one tick, without sensor noise. No decision reads this.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # of the one simulation clock

VehicleTruth[] vehicles
