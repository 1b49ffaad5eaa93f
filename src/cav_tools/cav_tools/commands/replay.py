"""`cav replay`: play a bag onto the ROS graph, or repair one."""

from cav_sim.bags.replay import configure
from cav_sim.bags.replay import run as main

__all__ = ["configure", "main"]
