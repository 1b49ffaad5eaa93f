# From the simulation, this opens a tick; from a scheduler or a planner, it says that the tick is
# done. Each also repeats its last one while it is idle.

uint8 SIMULATION=0
uint8 SCHEDULER=1
uint8 PLANNER=2

std_msgs/Header header  # the stamp is tick * step of simulated time
uint32 run              # rises at every reset; messages of another run are ignored
int64 tick              # -1 before the first

uint8 role
int64 started   # ns of wall time; tells a restarted node from the one before

# Topics do not keep order with each other, so in lockstep a receiver counts what is still to come.
uint32 sent   # in this tick: a scheduler's PrioritySequences, or a planner's Answers;
              # from the simulation, all planners' Answers in the tick before
uint32 plans  # a planner's new Trajectories in this tick

# A planner hosts "vehicles" if any are named, and otherwise one of "shares" shares of all but "without".
string[] vehicles
string[] without
uint32 share
uint32 shares
