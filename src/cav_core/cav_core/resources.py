"""Files that ship beside the code, wherever this copy was installed."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Literal

# The folder in a checkout, and under a colcon prefix's share/.
_PLACES = {
    "config": ("config", "cav_sim/config"),
    "launch": ("launch", "cav_sim/launch"),
    "msg": ("src/cav_msgs/msg", "cav_msgs/msg"),
}


def shipped(folder: Literal["config", "launch", "msg"]) -> Path:
    """Where the folder is: in the wheel, in the checkout or in a colcon workspace."""
    in_checkout, in_share = _PLACES[folder]
    package = Path(__file__).resolve().parent
    places = [package / "share" / folder]
    if package.parent.parent.name == "src":
        places.append(package.parents[2] / in_checkout)
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    places += [Path(prefix, "share", in_share) for prefix in prefixes]
    for place in places:
        if place.is_dir():
            return place
    raise FileNotFoundError(
        f"the project's {folder} folder is not installed; in a colcon workspace, build every "
        "package and source install/setup.bash"
    )
