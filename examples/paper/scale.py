"""Figure `scale`: the magnetoresistance of random networks scatters less as they grow."""

import numpy as np
from common import agrees, disordered, new_axes

import circuitnet as cn

SIZES = (5, 10, 20, 40)


def error_of_std(values, samples):
    """The standard error of a deviation found from so many `samples`, with these values' heavy tails."""
    return np.std((values - values.mean()) ** 2) / (2 * values.std() * np.sqrt(samples))


def run(quick):
    ax, samples = new_axes("ΔR/R at Δμ H = 50", "Probability density"), 100 if quick else 1000
    found = {}
    for n in SIZES:
        found[n] = cn.ensemble(disordered(n, 0, 1), 50, samples=samples)["R"].magnetoresistance.samples[:, 0]
        counts, edges = np.histogram(found[n], np.linspace(0, 20, 41))
        ax.plot((edges[1:] + edges[:-1]) / 2, counts / samples / np.diff(edges), ".-", label=f"N = {n}")
    ax.set(xlim=(0, 20), ylim=(0, None), xticks=range(0, 21, 5))
    ax.legend(title=f"{samples} samples each", fontsize="small", title_fontsize="small", frameon=False)

    spreads = [found[n].std(ddof=1) for n in SIZES]
    ours = [error_of_std(found[n], samples) for n in SIZES]
    theirs = [error_of_std(found[n], 1000 if n == 20 else 200) for n in SIZES]
    return ax, [
        agrees("mean MR at N = 20", 7.47, 0.042, found[20].mean(), spreads[2] / np.sqrt(samples)),
        agrees("its deviation at N = 5, 10, 20, 40", [7, 3.2, 1.33, 0.64], theirs, spreads, ours),
    ]
