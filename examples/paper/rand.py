"""Figure `rand`: the mean magnetoresistance of random 20 x 20 networks is linear in the field."""

import numpy as np
from common import DISORDER, Claim, agrees, disordered, inset, listed, new_axes

import circuitnet as cn


def run(quick):
    ax, fields = new_axes("H/H₀", "ΔR/R"), np.linspace(0, 20, 101)
    small = inset(ax, (0.13, 0.6, 0.28, 0.36), "H/H₀", "scaled at 4 H₀")
    means, errors, bends = [], [], []
    for name, (mean, width) in DISORDER.items():
        ratio = cn.ensemble(disordered(20, mean, width), fields, samples=20 if quick else 200)[
            "R"
        ].magnetoresistance
        ax.plot(fields, ratio.mean, label=f"({name}) ⟨μ⟩ H₀ = {mean}, Δμ H₀ = {width}")
        ax.fill_between(fields, ratio.mean - ratio.stderr, ratio.mean + ratio.stderr, alpha=0.3, linewidth=0)
        small.plot(fields[:21], ratio.mean[:21] / ratio.mean[20])
        means.append(ratio.mean[-1])
        errors.append(ratio.stderr[-1])
        at_10, at_15, at_20 = ratio.mean[50::25]
        bends.append((at_20 - at_15) / (at_15 - at_10))
    ax.set(xlim=(0, 20), ylim=(0, 22), xticks=fields[::25], yticks=fields[::25])
    ax.legend(loc="upper right", fontsize="small", frameon=False)
    return ax, [
        agrees("MR of i, ii, iii at H = 20 H₀", [2.79, 6.07, 15.6], [0.06, 0.10, 0.4], means, errors),
        Claim("slope at 17.5 H₀ over that at 12.5 H₀", "1", listed(bends), np.allclose(bends, 1, atol=0.1)),
    ]
