# The regions that one trajectory reserves. It replaces that vehicle's earlier windows.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # when the plan was made
int64 epoch             # epoch, round and version are those of the trajectory
int64 round
int64 version

string vehicle
OccupancyWindow[] windows
