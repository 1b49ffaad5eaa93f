# The scheduler's broadcast: at least one every tick.

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # of the one simulation clock
int64 epoch             # rises when the scheduler restarts
int64 serial            # rises with every broadcast of an epoch

PassingOrder confirmed      # being listed here is a vehicle's grant to enter
PassingOrder[<=1] proposed  # the round that is open, if there is one
string[] doomed             # vehicles of a scene that no order can save
float64 search_time         # s of wall time, in the broadcast that follows a search
