# One vehicle's answer to a proposed order.

uint8 ACCEPTED=0
uint8 REFUSED=1  # it cannot yield as the order asks
uint8 SKIPPED=2  # an earlier vehicle refused, so there is nothing to plan against

string vehicle
uint8 verdict
int64 version  # of the trajectory that it will drive if the round is confirmed
