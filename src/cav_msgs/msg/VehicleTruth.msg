# The true state of one vehicle inside the zone.

string vehicle
string route
string vehicle_class

float64 s        # m along the route
float64 v        # m/s
float64 a        # m/s^2, over the step that ended at this tick
float64 x        # m, the centre of the footprint
float64 y        # m
float64 heading  # rad from +x
