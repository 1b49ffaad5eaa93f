"""The simulation, the scheduler, the vehicles' planners and RViz."""

import atexit
import os
import sys

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from cav_core.errors import InputError
from cav_core.ros.graph.process import BAD_INPUT
from cav_sim.ros.nodes import ARGUMENTS, child_environment, programs, say


def _exit_with(status):
    """launch has no way to pass on an exit status, so it is set once launch has finished."""

    def leave():
        sys.stdout.flush()
        os._exit(status)

    if status:
        atexit.register(leave)


def _node(program):
    def on_exit(event, context):
        if context.is_shutdown:
            return None
        if program.ends_run(event.returncode):
            _exit_with(event.returncode if event.returncode >= 0 else 1)
            return [Shutdown(reason=f"the {program.executable} has ended")]
        return [_node(program)] if program.restarts_after(event.returncode) else None

    return Node(
        package=program.package,
        executable=program.executable,
        arguments=program.arguments,
        additional_env=child_environment(),
        output="screen",
        output_format="{line}",
        sigterm_timeout="60",  # a long run takes a while to finish its report
        on_exit=on_exit,
    )


def _nodes(context):
    try:
        return [_node(program) for program in programs(context.launch_configurations)]
    except InputError as error:
        say(str(error))
        _exit_with(BAD_INPUT)
        return []


def generate_launch_description():
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes)])
