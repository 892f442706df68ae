"""What the benchmarks share."""

import argparse
import gc
import platform
import time

import psutil
from threadpoolctl import threadpool_info


def quick(description):
    """Print the machine and its BLAS, and say whether the command line asks for small sizes."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="small sizes, to check that the script runs")
    wanted = parser.parse_args().quick
    blas = {
        f"{pool['internal_api']} {pool.get('architecture', '')} x{pool['num_threads']}"
        for pool in threadpool_info()
    }
    print(
        f"{platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}, "
        f"{', '.join(sorted(blas))}"
    )
    return wanted


def timed(work, repeats=1):
    """The least wall-clock seconds that `work()` takes, and its last result."""
    seconds, result = [], None
    for _ in range(repeats):
        result = None
        gc.collect()
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result
