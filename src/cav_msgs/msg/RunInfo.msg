# What is being simulated. Latched, and sent again whenever it changes.

uint8 STARTING=0  # waiting for the scheduler and the planners
uint8 RUNNING=1
uint8 PAUSED=2
uint8 FINISHED=3  # it can still be reset
uint8 CLOSED=4    # the simulation exits, and the other nodes with it

std_msgs/Header header  # the stamp is tick * step of simulated time; the frame is "map"
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # of the one simulation clock

uint8 state
float64 rate     # simulated seconds to a second of wall time; 0 is lockstep
string software  # the version that runs it
string scenario  # YAML, every value as used
