"""Figure `Nby1`: a single column of N disks saturates if N is odd, and does not if N is even."""

import numpy as np
from common import Claim, close, inset, listed, magnetoresistance, new_axes, saturation, uniform


def run(quick):
    ax, beta = new_axes("β", "ΔR/R"), np.linspace(0, 100, 201)
    for n in (2, 3, 6, 7, 10, 11):
        ax.plot(beta, magnetoresistance(uniform(n, 1), beta), "-" if n % 2 else "--", label=f"N = {n}")
    ax.set(xlim=(0, 100), ylim=(0, 250))
    ax.legend(loc="upper right", fontsize="small", frameon=False)

    odd = np.arange(3, 16, 2)
    levels = np.array([saturation(uniform(n, 1)) for n in odd])
    small = inset(ax, (0.14, 0.62, 0.25, 0.34), "N", "ΔR(∞)/R")
    small.plot(odd, odd**2, "-", color="grey", linewidth=1)
    small.plot(odd, levels, "o", markersize=3)
    small.text(4, 180, "N²", color="grey", fontsize=8)

    even = [saturation(uniform(n, 1)) for n in (2, 6, 10)]
    return ax, [
        close("N = 3, 7, 11 saturate at N² − 1", odd[:5:2] ** 2 - 1, levels[:5:2], within=1e-6),
        Claim("N = 2, 6, 10 do not", "inf", listed(even), min(even) == np.inf),
    ]
