"""Figure `Vxcorr`: disorder moves the voltage drop from the electrodes into the bulk."""

import numpy as np
from common import Claim, disordered, listed, new_axes, uniform

import circuitnet as cn

FIELD = 30


def run(quick):
    ax, x = new_axes("x (cells)", "Voltage correlation / U"), np.arange(21)
    networks = {
        "equal s, μH = 30 ± 10": uniform(
            20, 20, cells={"mobility": {"distribution": "normal", "mean": 1, "std": 1 / 3}}
        ),
        "s = η², μH = 30": disordered(20, 1, 0),
        "s = η², μH = 0 ± 30": disordered(20, 0, 1),
    }
    curves = {"equal s, μH = 30": cn.voltage_correlation(uniform(20, 20), FIELD)[0]}
    for name, network in networks.items():
        result = cn.ensemble(network, FIELD, samples=30 if quick else 100, observables="voltage_correlation")
        curves[name] = result.observables["voltage_correlation"].mean[0]
    ax.plot(x, x / 20, color="grey", linewidth=0.8)
    for name, curve in curves.items():
        ax.plot(x, curve, "o-", markersize=3, label=name)
    ax.set(xlim=(0, 20), ylim=(0, 1), xticks=x[::5])
    ax.legend(fontsize="small", frameon=False)

    # The last step of each curve is the mean drop across the two columns that touch the bus bars.
    ends = [20 * (1 - curve[-2]) for curve in curves.values()]
    holds = ends[0] > 2 and ends[-1] < 1 and all(np.diff(ends) < 0)
    return ax, [
        Claim(
            "drop at the bus bars over an even one, as disorder grows",
            "falls to 1 or less",
            listed(ends),
            holds,
        )
    ]
