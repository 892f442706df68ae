"""10,000 and 100,000 separate disks, from nothing to one solved field, against the plain script."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import plain_script
from timing import quick, timed

import circuitnet as cn

FIELD = 5.0


def build(rho, mobility):
    size = len(rho)
    network = cn.Network(elements={"left": cn.Electrode(), "right": cn.Electrode()})
    for (i, j), value in np.ndenumerate(rho):
        network.add(f"d{i}_{j}", cn.Disk(material={"sheet_resistance": value, "mobility": mobility[i, j]}))
        network.connect(f"d{i}_{j}.west", f"d{i}_{j - 1}.east" if j else "left")
        if i:
            network.connect(f"d{i}_{j}.north", f"d{i - 1}_{j}.south")
    network.connect("right", *(f"d{i}_{size - 1}.east" for i in range(size)))
    return network


def seconds_for(size, repeats):
    cells = plain_script.random_cells(size)
    built, z = timed(lambda: cn.impedance(build(*cells), FIELD).Z[0, 0], repeats)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "disks.json")
        cn.save(build(*cells), path)
        loaded, _ = timed(lambda: cn.impedance(cn.load(path), FIELD), repeats)
    script, value = timed(partial(plain_script.resistance, *cells, FIELD), repeats)
    print(
        f"{size**2:,} disks: built in Python {built:.2f} s ({built / script:.1f} x the script), from JSON "
        f"{loaded:.2f} s ({loaded / script:.1f} x); script {script:.2f} s, off by {abs(value / z - 1):.0e}"
    )
    return np.array([built, loaded])


def main():
    sizes = (20, 63) if quick(__doc__) else (100, 316)
    small = seconds_for(sizes[0], 5)
    built, loaded = seconds_for(sizes[1], 1) / small
    print(f"ten times the disks: {built:.0f} times as long in Python, {loaded:.0f} times from JSON")


if __name__ == "__main__":
    main()
