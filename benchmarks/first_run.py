"""The first `cav run` after installing, with nothing compiled or cached, and the second."""

import os
import sys
import tempfile

from long_runs import measure

TARGET = 15.0  # s


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(NUMBA_CACHE_DIR=f"{folder}/numba", XDG_CACHE_HOME=f"{folder}/cache")
        command = [sys.executable, "-m", "cav_tools", "run", "--out"]
        first, second = (measure([*command, f"{folder}/{run}"])[0] for run in "12")
    print(f"first {first:.1f} s (target {TARGET:g}), second {second:.1f} s")
    return int(first > TARGET)


if __name__ == "__main__":
    sys.exit(main())
