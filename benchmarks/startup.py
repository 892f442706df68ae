"""What starting costs, against importing the libraries that any such program needs."""

import subprocess
import sys
from functools import partial

from timing import quick, timed

PEER = ["-c", "import numpy, scipy.sparse, networkx, pydantic"]
OURS = {
    "import circuitnet": ["-c", "import circuitnet"],
    "circuitnet --help": ["-m", "circuitnet", "--help"],
    "import, and use load and sweep": ["-c", "from circuitnet import load, sweep"],
}


def seconds_for(arguments, repeats):
    start = partial(subprocess.run, [sys.executable, *arguments], check=True, capture_output=True)
    return timed(start, repeats)[0]


def main():
    repeats = 1 if quick(__doc__) else 7
    peer = seconds_for(PEER, repeats)
    print(f"{PEER[1]}: {peer:.2f} s")
    for label, arguments in OURS.items():
        seconds = seconds_for(arguments, repeats)
        print(f"{label}: {seconds:.2f} s; ratio {seconds / peer:.2f}")


if __name__ == "__main__":
    main()
