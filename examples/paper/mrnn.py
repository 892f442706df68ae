"""Figure `MRNN`: uniform square networks close in on a straight line."""

import numpy as np
from common import (
    MU_STAR,
    RHO_STAR,
    Claim,
    close,
    inset,
    listed,
    magnetoresistance,
    new_axes,
    saturation,
    uniform,
)

import circuitnet as cn


def run(quick):
    ax, beta = new_axes("β", "ΔR/R"), np.linspace(0, 80, 161)
    ax.plot(beta, np.hypot(1, MU_STAR * beta) - 1, color="black", linewidth=1, label="N = ∞")
    for n in (5, 9, 13, 10, 14):
        ax.plot(beta, magnetoresistance(uniform(n, n), beta), ":" if n % 2 else "--", label=f"N = {n}")
    ax.set(xlim=(0, 80), ylim=(0, 50))
    ax.legend(loc="upper left", bbox_to_anchor=(0.41, 1), fontsize="small", frameon=False)

    odd = np.arange(3, 16, 2)
    levels = np.array([saturation(uniform(n, n)) for n in odd])
    small = inset(ax, (0.13, 0.62, 0.27, 0.34), "N", "ΔR(∞)/R")
    small.plot(odd, 1.4 * odd, "-", color="grey", linewidth=1)
    small.plot(odd, levels, "o", markersize=3)
    small.text(4, 17, "1.4 N", color="grey", fontsize=8)

    even = [saturation(uniform(n, n)) for n in (10, 14)]
    large = cn.sweep(uniform(128, 128), 10)["R"].resistance[0]
    miss = abs(large / (RHO_STAR * np.hypot(1, 10 * MU_STAR)) - 1)
    return ax, [
        close("N = 5, 9, 13 saturate at N times", [1.350, 1.370, 1.366], (levels / odd)[1:6:2], within=5e-4),
        Claim("N = 10, 14 do not", "inf", listed(even), min(even) == np.inf),
        close("R against ρ* √(1 + (μ*B)²), N = 128, β = 10", 4e-5, miss, within=5e-6, digits=2),
    ]
