"""What this machine has: a ROS, a Python, a compiler, and a place to build in."""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
import shutil
from pathlib import Path

from folder import ROOT, SetupError, output

APT = "On Debian or Ubuntu: sudo apt install"
# CMake and the message generators do not survive other characters in a path.
PLAIN_PATH = re.compile(r"[A-Za-z0-9_./+@-]+")

PROBE = """
import importlib.util as u, json, os, sys, sysconfig
def version(name):
    try:
        return __import__(name).__version__
    except Exception:
        return None
print(json.dumps({
    "path": os.path.realpath(sys.executable),
    "version": sys.version_info[:2],
    "venv": bool(u.find_spec("ensurepip")),
    "include": sysconfig.get_paths()["include"],
    "numpy": version("numpy") if sys.argv[1:] else None,
}))
"""


def find_home() -> Path:
    if os.environ.get("CAV_HOME"):
        home = Path(os.environ["CAV_HOME"]).resolve()
    else:
        home = ROOT / ".cav"
        writable = os.access(home if home.exists() else ROOT, os.W_OK)
        if not (writable and PLAIN_PATH.fullmatch(str(home))):
            cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
            home = cache / "cav-intersection" / hashlib.sha256(bytes(ROOT)).hexdigest()[:12]
    if not PLAIN_PATH.fullmatch(str(home)):
        raise SetupError(
            f"ROS messages cannot be built under {home}. Set CAV_HOME to a folder whose path has "
            "only letters, digits and _ . + -"
        )
    return home


def system_ros() -> Path | None:
    """The setup file of the ROS 2 that is sourced, or else of the newest under /opt/ros."""
    sourced = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    prefixes = [Path(prefix) for prefix in sourced if prefix]
    for prefix in prefixes + sorted(Path("/opt/ros").glob("*"), reverse=True):
        listed = prefix / "share/ament_index/resource_index/packages/rclpy"
        if listed.exists() and (prefix / "setup.bash").exists():
            return prefix / "setup.bash"
    return None


def pythons(*names: str) -> list[str]:
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    return [*names, *map(str, sorted(pyenv.glob("versions/3.1*/bin/python")))]


def choose_python(system: Path | None) -> dict:
    names = pythons("python3", "/usr/bin/python3", *(f"python3.{n}" for n in (12, 11, 10, 13, 14)))
    if os.environ.get("CAV_PYTHON"):
        names = [os.environ["CAV_PYTHON"]]
    problem = None
    for name in names:
        if system and output(name, "-c", "import rclpy.node", source=system) is None:
            continue
        found = output(name, "-c", PROBE)
        python = json.loads(found) if found else {"version": [0, 0]}
        if not [3, 10] <= python["version"] <= [3, 99 if system else 14]:
            continue
        if not python["venv"]:
            problem = problem or f"{name} cannot make virtual environments. {APT} python3-venv"
        elif not Path(python["include"], "Python.h").exists():
            problem = problem or f"{name} has no header files. {APT} python3-dev"
        else:
            return python
    wanted = f"3.10 or newer that imports the rclpy of {system}" if system else "3.10 to 3.14"
    raise SetupError(problem or f"no Python {wanted} was found. Name one in CAV_PYTHON.")


def check_machine(wheels: bool) -> None:
    without_ros = "`pip install .` and `cav run` need neither ROS nor a compiler."
    libc, version = platform.libc_ver()
    recent = libc == "glibc" and [int(part) for part in version.split(".")[:2]] >= [2, 28]
    if wheels and not (platform.machine() == "x86_64" and recent):
        raise SetupError(
            f"ROS 2 is not installed, and its wheels are only for x86_64 Linux with glibc 2.28 or "
            f"newer; this is {platform.system()} on {platform.machine()}. Install ROS 2 first. "
            + without_ros
        )
    tools = (os.environ.get("CC") or "cc", os.environ.get("CXX") or "c++", "make", "cmake")
    missing = [tool for tool in tools if not shutil.which(tool.split()[0])]
    if missing:
        raise SetupError(
            f"building the ROS messages needs {', '.join(missing)}. {APT} build-essential cmake. "
            + without_ros
        )
    header = ("-E", "-x", "c", "-include", "openssl/ssl.h", os.devnull)
    if wheels and output(*tools[0].split(), *header) is None:
        raise SetupError(f"building the ROS messages needs OpenSSL's headers. {APT} libssl-dev")
