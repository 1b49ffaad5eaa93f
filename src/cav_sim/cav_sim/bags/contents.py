"""What makes a bag ours: the two topics that let it stand for its run folder."""

from __future__ import annotations

import base64
import json
import os
import zlib
from collections.abc import Iterable
from dataclasses import astuple
from pathlib import Path
from typing import Any

from rosbags.typesys import Stores, get_typestore

from cav_core import __version__
from cav_core.errors import InputError
from cav_core.ros.topics import Topic
from cav_sim.record.tables import SCENARIO

FORMAT, FORMAT_VERSION = "cav-bag", 1
INPUTS = "inputs"
# JSON in a standard type, so that they read the same whatever becomes of cav_msgs.
MANIFEST = Topic("cav/bag/manifest", "std_msgs/msg/String", 1)
JOURNAL = Topic("cav/bag/journal", "std_msgs/msg/String", 100)

_TOO_OLD = ("dashing", "eloquent", "foxy", "galactic")


def distribution() -> str:
    """The ROS distribution to record for: the one that is sourced or named, else Jazzy."""
    name = os.environ.get("ROS_DISTRO", "").strip().lower() or "jazzy"
    known = [store.value.removeprefix("ros2_") for store in Stores if "ros2_" in store.value]
    accepted = [*(each for each in known if each not in _TOO_OLD), "rolling"]
    if name not in accepted:
        raise InputError(
            f"ROS_DISTRO={name}: no bag can be recorded for it; accepted: {', '.join(accepted)}"
        )
    return name


def typestore(distro: str) -> Any:
    """The standard messages of a distribution, or the newest that are known."""
    return get_typestore(Stores.__members__.get(f"ROS2_{distro.upper()}", Stores.LATEST))


def manifest(folder: Path, distro: str) -> str:
    """The bag's first message: its format, and the run folder's scenario and input files."""
    inputs = {
        file.relative_to(folder).as_posix(): base64.b64encode(zlib.compress(file.read_bytes()))
        for file in sorted((folder / INPUTS).rglob("*"))
        if file.is_file()
    }
    return json.dumps(
        {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "software": __version__,
            "ros_distro": distro,
            "scenario": (folder / SCENARIO).read_text(encoding="utf-8"),
            "inputs": {name: packed.decode() for name, packed in inputs.items()},
        }
    )


def input_file(packed: str) -> bytes:
    return zlib.decompress(base64.b64decode(packed))


def journal(calls: Iterable[tuple[Any, ...]]) -> str:
    """Calls of a Recorder as a list of [name, argument, ...]."""
    return json.dumps(
        list(calls), default=lambda each: each.item() if hasattr(each, "item") else astuple(each)
    )
