# The command to one vehicle for one step.

string vehicle
float64 acceleration  # m/s^2
float64 entry         # m: a waiting vehicle that enters is here at the next tick; else negative
bool guarded          # the braking test overruled the plan
