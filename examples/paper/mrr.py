"""Figure `MRr`: a resistance r in every link, in units of the network's own R(0)."""

import numpy as np
from common import COLOURS, RHO_STAR, Claim, listed, magnetoresistance, new_axes, saturation, uniform


def run(quick):
    ax, beta = new_axes("β", "ΔR/R"), np.linspace(0, 100, 101)
    at_end = []
    for r, colour in zip((0, 0.5, 1, 3), COLOURS, strict=False):
        even, odd = (magnetoresistance(uniform(n, n, link_resistance=r * RHO_STAR), beta) for n in (8, 9))
        ax.plot(beta, even, "--", color=colour)
        ax.plot(beta, odd, color=colour, label=f"r = {r} r₀")
        at_end.append(even[-1])
    ax.set(xlim=(0, 100), ylim=(0, 40))
    ax.legend(title="9 × 9; dashed, 8 × 8", fontsize="small", title_fontsize="small", frameon=False)

    limits = [saturation(uniform(n, n, link_resistance=RHO_STAR)) for n in (8, 9)]
    # A terminal's own resistance is s ln(1 / width) + constant, and a link has two terminals.
    linked = magnetoresistance(uniform(8, 8, link_resistance=2), 30)[0]
    narrowed = magnetoresistance(uniform(8, 8, terminal_width=0.14 / np.e), 30)[0]
    return ax, [
        Claim(
            "MR of 8 × 8 at β = 100, r/r₀ = 0, 0.5, 1, 3", "falls", listed(at_end), all(np.diff(at_end) < 0)
        ),
        Claim(
            "limits of 8 × 8 and 9 × 9, r = r₀",
            "inf, finite",
            listed(limits),
            limits[1] < limits[0] == np.inf,
        ),
        Claim(
            "r = 2s, and a terminal e times narrower",
            "equal",
            listed([linked, narrowed], 4),
            np.isclose(linked, narrowed, 1e-3),
        ),
    ]
