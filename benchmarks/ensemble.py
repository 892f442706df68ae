"""1,000 random 20 x 20 networks at 51 fields, against the plain script.

The script costs the same for every sample, so it runs on 20 and its time is scaled to all.
"""

import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import plain_script
from timing import quick, timed

import circuitnet as cn
from circuitnet.network.network import netlist_of
from circuitnet.parallel.workers import Workers
from circuitnet.progress import Monitor

FIELDS = np.linspace(0, 50, 51)  # the mobilities have width 1, so this is beta
FILE = Path(__file__).parents[1] / "examples" / "disordered_film.yaml"


def script_curves(network, samples):
    """The script's seconds a sample, and its resistances, on circuitnet's own first samples."""
    tables = []
    for index in range(samples):
        lattice = netlist_of(cn.sample(network, index)).placed["film"]
        tables.append(lattice.films().material.carriers.reshape(2, 20, 20))
    seconds, curves = timed(lambda: [[plain_script.resistance(*each, b) for b in FIELDS] for each in tables])
    return seconds / samples, np.array(curves)


def cost_of_a_batch(workers):
    """Seconds for the round trip of one batch that does nothing, to a worker that has started."""
    with Workers(workers) as pool:
        list(pool.run(lambda index, cancel: index, range(100), Monitor()))
        trips = 200
        seconds, _ = timed(
            lambda: [list(pool.run(lambda i, cancel: i, [0], Monitor())) for _ in range(trips)]
        )
    return seconds / trips


def on_dask(network, samples):
    """What a cluster adds. The scheduler shares this process, so its time is counted with the caller's."""
    from distributed import Client

    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        run = partial(cn.ensemble, network, FIELDS, samples=samples, workers=client)
        run()
        start = time.process_time()
        seconds, _ = timed(run)
        busy = (time.process_time() - start) / samples
        print(f"two Dask workers: {seconds:.2f} s; caller and scheduler {busy * 1e3:.2f} ms a sample")
        print(f"round trip of a batch to a Dask worker: {cost_of_a_batch(client) * 1e3:.1f} ms")


def whole_command(network, samples, scripted):
    """By turns with the script, so that both meet the same load on the machine."""
    command = [
        sys.executable,
        "-m",
        "circuitnet",
        "ensemble",
        FILE,
        f"--samples={samples}",
        "--field=0:50:51",
    ]
    for _ in range(scripted // 4 or 1):
        script = script_curves(network, scripted // 2)[0] * samples
        seconds, _ = timed(partial(subprocess.run, command, check=True, capture_output=True))
        print(
            f"  the whole command: {seconds:.2f} s, the script {script:.0f} s; ratio {script / seconds:.0f}"
        )


def main():
    samples, scripted = (60, 2) if quick(__doc__) else (1000, 20)
    network = cn.load(FILE)
    each, curves = script_curves(network, scripted)
    print(f"{samples} samples; script {each * samples:.0f} s on one core")
    whole_command(network, samples, scripted)
    cn.ensemble(network, FIELDS, samples=2, workers=1)  # imports are not timed, but starting workers is
    for label, workers in (("all cores", None), ("one core", 1)):
        seconds, result = timed(partial(cn.ensemble, network, FIELDS, samples=samples, workers=workers), 2)
        print(
            f"  {label}: {seconds:.2f} s, {seconds / samples * 1e3:.2f} ms a sample; "
            f"ratio {each * samples / seconds:.0f}"
        )
    curve = result["R"]
    deviation = abs(curve.resistance.samples[:scripted] / curves - 1).max()
    last = curve.magnetoresistance
    print(f"MR at beta = 50: {last.mean[-1]:.2f} +- {last.stderr[-1]:.2f}, std {last.std[-1]:.2f}")
    print(f"worst deviation of the script: {deviation:.0e}")
    print(f"round trip of a batch to a worker process: {cost_of_a_batch(2) * 1e3:.1f} ms")
    on_dask(network, samples)


if __name__ == "__main__":
    main()
