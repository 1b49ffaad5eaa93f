"""What runs on the vehicles: answering rounds, planning, tracking and the braking test."""
