# When one vehicle holds one collision region.

string vehicle
string route
string other_route  # the route that it shares the region with

float64 s_in   # m along its own route, where the region begins
float64 s_out  # m, where it ends
float64 t_in   # s of simulated time
float64 t_out  # s; inf if the plan ends before the region does
