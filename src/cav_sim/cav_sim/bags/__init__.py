"""Recording to rosbag2, reading it back and playing it."""
