"""Builds the environment that the other scripts run in. Only the standard library is used.

Each step leaves a stamp of its inputs once it has finished, so a second call does nothing and an
interrupted one is taken up again. Standard output is the path of the file to source.
"""

from __future__ import annotations

import argparse
import fcntl
import hashlib
import json
import os
import platform
import re
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
REQUIREMENTS = ROOT / "scripts" / "requirements"
WHEELS = ("jazzy", "kilted")
NO_SUCH_PYTHON = 3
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

# tf2_msgs has no wheel. It is one message, whose definition rosbags knows.
TF_DEFINITION = """
from rosbags.typesys import Stores, get_typestore
store = get_typestore(Stores.ROS2_JAZZY)
print(store.generate_msgdef("tf2_msgs/msg/TFMessage", ros_version=2)[0].split("=====")[0])
"""


class SetupError(Exception):
    """Something that the user has to mend. The message says how."""


def _say(text: str) -> None:
    print(f"setup: {text}", file=sys.stderr, flush=True)


def _output(*command: object, source: Path | None = None) -> str | None:
    """What the command prints, or None if it fails."""
    try:
        done = subprocess.run(_sourced(command, source), capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() if done.returncode == 0 else None


def _sourced(command: Iterable[object], source: Path | None) -> list[str]:
    words = [str(word) for word in command]
    return ["bash", "-c", 'source "$0" && exec "$@"', str(source), *words] if source else words


def _home() -> Path:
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


def _system_ros() -> Path | None:
    """The setup file of the ROS 2 that is sourced, or else of the newest under /opt/ros."""
    sourced = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    prefixes = [Path(prefix) for prefix in sourced if prefix]
    for prefix in prefixes + sorted(Path("/opt/ros").glob("*"), reverse=True):
        listed = prefix / "share/ament_index/resource_index/packages/rclpy"
        if listed.exists() and (prefix / "setup.bash").exists():
            return prefix / "setup.bash"
    return None


def _pythons(*names: str) -> list[str]:
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    return [*names, *map(str, sorted(pyenv.glob("versions/3.1*/bin/python")))]


def _choose_python(system: Path | None) -> dict:
    names = _pythons("python3", "/usr/bin/python3", *(f"python3.{n}" for n in (12, 11, 10, 13, 14)))
    if os.environ.get("CAV_PYTHON"):
        names = [os.environ["CAV_PYTHON"]]
    problem = None
    for name in names:
        if system and _output(name, "-c", "import rclpy.node", source=system) is None:
            continue
        found = _output(name, "-c", PROBE)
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


def _check_machine(wheels: bool) -> None:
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
    if wheels and _output(*tools[0].split(), *header) is None:
        raise SetupError(f"building the ROS messages needs OpenSSL's headers. {APT} libssl-dev")


class Environment:
    """A folder with a virtual environment, the built messages and the stamps of finished steps."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.venv = folder / "venv"
        self.python = self.venv / "bin" / "python"
        self.prefix = folder / "install"
        self.entry = folder / "env.sh"
        self._stamps = self.venv / "stamps"
        self._installing = self.venv / "installing"

    def __enter__(self) -> Environment:
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / "COLCON_IGNORE").touch()
        self._lock = (self.folder / "lock").open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            _say("waiting for another set-up to finish")
            fcntl.flock(self._lock, fcntl.LOCK_EX)
        # A pip that was cut off may have left half a package, which it would take for a whole one.
        if self._installing.exists() or not self.python.exists():
            shutil.rmtree(self.venv, ignore_errors=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()

    def step(self, name: str, inputs: Iterable[object], doing: str, do: Callable[[], None]) -> None:
        digest = hashlib.sha256()
        for item in inputs:
            digest.update(str(item).encode(errors="replace"))
            digest.update(item.read_bytes() if isinstance(item, Path) else b"")
        stamp = self._stamps / name
        if stamp.exists() and stamp.read_text() == digest.hexdigest():
            return
        if doing:
            _say(doing)
        stamp.unlink(missing_ok=True)
        do()
        self._stamps.mkdir(exist_ok=True)
        stamp.write_text(digest.hexdigest())

    def run(self, *command: object, source: Path | None = None) -> None:
        log = self.folder / "setup.log"
        with log.open("w") as file:
            words = _sourced(command, source)
            done = subprocess.run(words, stdout=file, stderr=file, cwd=self.folder)
        if done.returncode < 0:
            raise KeyboardInterrupt
        if done.returncode:
            tail = "\n".join(log.read_text(errors="replace").splitlines()[-20:])
            raise SetupError(f"this step failed. The end of {log}:\n{tail}")

    def create(self, python: str, *options: str) -> None:
        self.run(python, "-m", "venv", "--clear", *options, self.venv)

    def pip(self, *arguments: object) -> None:
        self._installing.touch()
        try:
            self.run(self.python, "-m", "pip", "install", "--no-compile", *arguments)
        except SetupError:
            self._installing.unlink()
            raise
        self._installing.unlink()

    def write_entry(self, *lines: str) -> None:
        activate = [
            f"export VIRTUAL_ENV={self.venv}",
            f'export PATH="{self.venv}/bin:$PATH"',
        ]
        text = "\n".join(["# Source this in bash.", *lines, *activate, ""])
        if not self.entry.exists() or self.entry.read_text() != text:
            self.entry.write_text(text)


def _mend_wheels(env: Environment, include: str) -> None:
    """The wheels' CMake files name the folders of the machine that built them."""
    numpy = _output(env.python, "-c", "import numpy; print(numpy.get_include())") or ""
    for file in (env.venv / "share").rglob("*.cmake"):
        text = file.read_text(encoding="utf-8")
        mended = re.sub(r"/opt/python/cp[^;\"]*/numpy/_?core/include", numpy, text)
        mended = re.sub(r"/opt/python/cp[^/]*/include/python[0-9.]+", include, mended)
        if mended != text:
            file.write_text(mended, encoding="utf-8")


def _build_messages(env: Environment, wheels: bool) -> None:
    work = env.folder / "work"
    for folder in (work, env.prefix):
        shutil.rmtree(folder, ignore_errors=True)
    messages = shutil.copytree(ROOT / "src/cav_msgs", work / "cav_msgs")
    if wheels or _output(env.python, "-c", "import tf2_msgs", source=env.entry) is None:
        (work / "tf2_msgs/msg").mkdir(parents=True)
        definition = _output(env.python, "-c", TF_DEFINITION)
        (work / "tf2_msgs/msg/TFMessage.msg").write_text(f"{definition}\n")
        for name in ("CMakeLists.txt", "package.xml"):
            text = (messages / name).read_text().replace("cav_msgs", "tf2_msgs")
            (work / "tf2_msgs" / name).write_text(text.replace("std_msgs", "geometry_msgs"))
    colcon = (env.python, "-m", "colcon", "--log-base", work / "log", "build", "--merge-install")
    folders = ("--base-paths", work, "--build-base", work / "build", "--install-base", env.prefix)
    cmake = ("--cmake-args", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={env.python}")
    env.run(*colcon, *folders, *cmake, source=env.entry)
    shutil.rmtree(work)


def _shared_files() -> list[Path]:
    return sorted([*ROOT.glob("launch/*.py"), *ROOT.glob("config/*.*")])


def _link_packages(env: Environment) -> None:
    """Enter the Python packages in the ament index as they lie, so that an edit needs no build."""
    for setup in sorted(ROOT.glob("src/*/setup.py")):
        package = setup.parent.name
        (env.prefix / "share/ament_index/resource_index/packages" / package).touch()
        for kind in ("share", "lib"):
            shutil.rmtree(env.prefix / kind / package, ignore_errors=True)
            (env.prefix / kind / package).mkdir()
        for name, module, function in re.findall(r'"(\w+) = ([\w.]+):(\w+)"', setup.read_text()):
            program = env.prefix / "lib" / package / name
            body = f"from {module} import {function}\n\nraise SystemExit({function}())\n"
            program.write_text(f"#!{env.python}\n{body}")
            program.chmod(0o755)
    # File by file: `ros2 launch` does not look into a linked folder.
    for file in _shared_files():
        link = env.prefix / "share/cav_sim" / file.relative_to(ROOT)
        link.parent.mkdir(exist_ok=True)
        link.symlink_to(file)


def _entry_lines(env: Environment, ros: str, system: Path | None) -> list[str]:
    lines = [f"export CAV_HOME={env.folder.parent} CAV_ROS={ros}"]
    if system:
        lines.append(f"source {shlex.quote(str(system))}")
    else:
        lines += [
            "unset _ROS_WHEELS_BOOTSTRAP_COMPLETE",
            f"export ROS_VERSION=2 ROS_PYTHON_VERSION=3 ROS_DISTRO={ros}",
            *(
                f'export {name}="{env.venv}${{{name}:+:${name}}}"'
                for name in ("AMENT_PREFIX_PATH", "CMAKE_PREFIX_PATH")
            ),
        ]
    return [
        *lines,
        f"[ ! -f {env.prefix}/local_setup.bash ] || source {env.prefix}/local_setup.bash",
        "# DDS trusts everyone who can reach it, so by default it stays on this machine.",
        'if [ "$ROS_DISTRO" = humble ]; then',
        '  export ROS_LOCALHOST_ONLY="${CAV_LOCALHOST_ONLY:-1}"',
        'elif [ "${CAV_LOCALHOST_ONLY:-1}" != 0 ]; then',
        "  export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST",
        "fi",
    ]


def _set_up(testing: bool) -> Path:
    ros = os.environ.get("CAV_ROS")
    if ros not in (None, "", "system", *WHEELS):
        raise SetupError(f"CAV_ROS is {ros!r}. It can be system, {' or '.join(WHEELS)}.")
    system = None if ros in WHEELS else _system_ros()
    if ros == "system" and not system:
        raise SetupError("CAV_ROS is system, but no ROS 2 is sourced or under /opt/ros.")
    ros = "system" if system else ros or WHEELS[0]
    home = _home()
    with Environment(home / ros) as env:
        chosen = env.venv / "python.json"

        def create() -> None:
            _check_machine(wheels=not system)
            python = _choose_python(system)
            env.create(python["path"], *(["--system-site-packages"] if system else []))
            if system:
                # Its compiled messages were built against this NumPy.
                found = _output(env.python, "-c", PROBE, "numpy", source=system)
                python["numpy"] = json.loads(found or "{}").get("numpy")
            chosen.write_text(json.dumps(python))

        lists = [REQUIREMENTS / "build.txt", *([] if system else [REQUIREMENTS / f"{ros}.txt"])]
        asked = os.environ.get("CAV_PYTHON")
        doing = f"making an environment in {env.folder}, once; this takes a few minutes"
        env.step("venv", [str(system), str(ROOT), asked, *lists[1:]], doing, create)
        python = json.loads(chosen.read_text())
        env.write_entry(*_entry_lines(env, ros, system))

        def install() -> None:
            kept = [f"numpy=={python['numpy']}"] if python["numpy"] else []
            project = f"{ROOT}[all,test,lint]" if testing else ROOT
            env.pip("-e", project, *kept, *(f"--requirement={file}" for file in lists))
            _mend_wheels(env, python["include"])

        testing = testing or (env.venv / "stamps/tests").exists()
        using = f"for the ROS 2 in {system.parent}" if system else f"and ROS 2 {ros.title()}"
        inputs = [ROOT / "pyproject.toml", lists[0]]
        env.step(
            "tests" if testing else "packages", inputs, f"installing packages {using}", install
        )
        sources = sorted(file for file in (ROOT / "src/cav_msgs").rglob("*") if file.is_file())
        env.step("messages", sources, "building cav_msgs", lambda: _build_messages(env, not system))
        setups = [
            *sorted(ROOT.glob("src/*/setup.py")),
            *_shared_files(),
            env.venv / "stamps/messages",
        ]
        env.step("links", setups, "", lambda: _link_packages(env))
        return env.entry


def _set_up_oldest() -> Path | None:
    """Python 3.10 with the oldest libraries that are supported, and no ROS."""
    with Environment(_home() / "oldest") as env:
        if not env.python.exists():
            is_310 = "import ensurepip, sys; assert sys.version_info[:2] == (3, 10)"
            names = _pythons("python3.10", str(env.folder / "conda/bin/python"))
            python = next((n for n in names if _output(n, "-c", is_310) is not None), None)
            if not python and shutil.which("micromamba"):
                conda = env.folder / "conda"
                made = _output(
                    "micromamba", "create", "-y", "-p", conda, "-c", "conda-forge", "python=3.10"
                )
                python = None if made is None else str(conda / "bin/python")
            if not python:
                return None
            env.step(
                "venv", [], f"making an environment in {env.folder}", lambda: env.create(python)
            )
        pins = REQUIREMENTS / "oldest.txt"
        env.step(
            "packages",
            [str(ROOT), ROOT / "pyproject.toml", pins],
            "installing packages for Python 3.10 with NumPy 1.21",
            lambda: env.pip("-e", f"{ROOT}[all,test]", f"--requirement={pins}"),
        )
        env.write_entry("unset PYTHONPATH AMENT_PREFIX_PATH")
        return env.entry


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/setup", description=__doc__.splitlines()[0])
    parser.add_argument("--test", action="store_true", help="add every extra, and the test tools")
    parser.add_argument("--oldest", action="store_true", help="Python 3.10, NumPy 1.21, no ROS")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        entry = _set_up_oldest() if args.oldest else _set_up(args.test)
    except (SetupError, OSError) as error:
        _say(str(error))
        return 2
    except KeyboardInterrupt:
        _say("interrupted; run it again to go on")
        return 130
    if entry is None:
        _say("no Python 3.10 was found, nor micromamba to install one")
        return NO_SUCH_PYTHON
    print(entry)
    return 0


if __name__ == "__main__":
    sys.exit(main())
