# Who goes before whom. The four arrays have an entry to a vehicle, first to pass first.

int64 epoch  # rises when the scheduler restarts; -1 before the first order
int64 round  # rises with every order of an epoch

string[] vehicles
string[] routes
string[] vehicle_classes
int32[] levels  # vehicles that share a level do not conflict, and plan at the same time
