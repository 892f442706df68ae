"""Figure `MR_NM`: the rise in resistance hardly depends on a network's length."""

import numpy as np
from common import COLOURS, MU_STAR, RHO_STAR, Claim, new_axes, uniform

import circuitnet as cn


def run(quick):
    ax, beta = new_axes("β", "R(H) − R(0), in units of s"), np.linspace(0, 40, 81)
    ax.plot(beta, RHO_STAR * (np.hypot(1, MU_STAR * beta) - 1), color="black", linewidth=1, label="N = ∞")
    for n, colour in zip((5, 6, 11, 12), COLOURS, strict=False):
        for m, style in ((n, "-"), (3 * n, ":")):
            resistance = cn.sweep(uniform(n, m), beta)["R"].resistance
            ax.plot(beta, resistance - resistance[0], style, color=colour, label=f"{n} × {m}")
    ax.set(xlim=(0, 40), ylim=(0, 160))
    ax.legend(fontsize="small", frameon=False)

    lengths = np.arange(20, 61, 10)
    found = np.array([cn.sweep(uniform(20, m), 10)["R"].resistance[0] for m in lengths])
    miss = np.abs(found / (RHO_STAR * (np.hypot(1, 10 * MU_STAR) - 1 + lengths / 20)) - 1).max()
    text = "R against ρ* (√(1 + (μ*B)²) − 1 + M/N), N = 20, M = 20 to 60, β = 10"
    return ax, [Claim(text, "within 1.5%", f"{miss:.2%}", miss < 0.015)]
