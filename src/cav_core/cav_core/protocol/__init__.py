"""What coordinator, vehicles and world say to each other."""
