"""Remake the pictures in this folder: python docs/images/remake.py [DIR].

DIR holds the figures of a full run of examples/paper/reproduce.py. Without it, that run is made first.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import circuitnet as cn

HERE = Path(__file__).resolve().parent


def emr_disc():
    network, figure = cn.example("emr_disc"), Figure((12, 3.6), layout="constrained")
    *maps, curve = figure.subplots(1, 3, width_ratios=[1.2, 1.2, 0.9])
    for ax, field in zip(maps, (0, 1), strict=True):
        state = cn.solve(network, field, current="1 mA")
        cn.plot.operating_point(network, state, quantity="current_density", ax=ax)
        ax.collections[0].set_clim(0.03, 10)
        ax.set_title(f"EMR disc: current at {field} T")
    figure.axes[3].remove()  # both maps have one scale
    figure.axes[3].set(ylabel="", title="A/m")
    maps[1].set(ylabel="", yticklabels=[])
    cn.plot.curves(cn.sweep(network, np.linspace(0, 2, 81))["R"], ax=curve).set_title("Four-point resistance")
    return figure


def gallery():
    figure = Figure((14, 3.8), layout="constrained")
    plate, lattice, circuit = figure.subplots(1, 3, width_ratios=[0.9, 1.1, 1.2])
    cn.plot.draw(cn.example("emr_branched_disc"), ax=plate)
    film = cn.load(HERE.parents[1] / "examples" / "percolating_film.yaml")
    cn.plot.operating_point(film, cn.solve(film, 3), ax=lattice)
    bridge = cn.example("emr_bridge")
    cn.plot.operating_point(bridge, cn.solve(bridge, 1), ax=circuit)
    return figure


def shrink(source):
    """A palette makes the file a third of the size."""
    picture = Image.open(source).convert("RGB").quantize(256, Image.Quantize.MEDIANCUT, kmeans=3)
    picture.save(HERE / source.name, optimize=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(each) for each in (scratch, *sys.argv[1:])]
        if len(folders) == 1:
            script = HERE.parents[1] / "examples" / "paper" / "reproduce.py"
            subprocess.run([sys.executable, script, "--out", scratch], check=True)
        for picture in (emr_disc, gallery):
            cn.plot.save(picture(), Path(scratch) / f"{picture.__name__}.png", dpi=110)
        for folder in folders:
            for path in folder.glob("*.png"):
                shrink(path)
