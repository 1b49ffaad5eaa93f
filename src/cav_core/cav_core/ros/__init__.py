"""The protocol as ROS 2 messages. Only the modules under `graph` import rclpy."""
