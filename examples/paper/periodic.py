"""The random networks of figure `rand` with periodic edges, and so without the bus bars' own effect."""

import numpy as np
from common import (
    COLOURS,
    DISORDER,
    Claim,
    disordered,
    listed,
    magnetoresistance,
    new_axes,
    uniform,
    with_errors,
)

import circuitnet as cn


def run(quick):
    ax, fields = new_axes("H/H₀", "ΔR/R"), np.linspace(0, 20, 41)
    samples, claims = 20 if quick else 200, []
    for (name, (mean, width)), colour in zip(DISORDER.items(), COLOURS, strict=False):
        with_bars, endless = (
            cn.ensemble(disordered(20, mean, width, periodic=periodic), fields, samples=samples)[
                "R"
            ].magnetoresistance
            for periodic in (False, True)
        )
        ax.plot(fields, with_bars.mean, "--", color=colour)
        ax.plot(fields, endless.mean, color=colour, label=f"({name}) ⟨μ⟩ H₀ = {mean}, Δμ H₀ = {width}")
        ax.fill_between(
            fields, *(endless.mean + np.outer([-1, 1], endless.stderr)), color=colour, alpha=0.3, linewidth=0
        )
        found = with_errors(
            [with_bars.mean[-1], endless.mean[-1]], [with_bars.stderr[-1], endless.stderr[-1]]
        )
        claims.append(Claim(f"MR of {name} at H = 20 H₀: with bus bars, periodic", "", found, None))
    ax.set(xlim=(0, 20), ylim=(0, 18), xticks=fields[::10])
    ax.legend(
        title="periodic; dashed, with bus bars", fontsize="small", title_fontsize="small", frameon=False
    )

    plain = [magnetoresistance(uniform(20, 20, periodic=periodic), 20)[0] for periodic in (False, True)]
    text = "MR of a uniform network at β = 20: with bus bars, periodic"
    return ax, [
        Claim(text, "some, none", listed(np.round(plain, 9) + 0), plain[0] > 1 > 1e9 * abs(plain[1])),
        *claims,
    ]
