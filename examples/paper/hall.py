"""Figure `hall`: the Hall coefficient along a uniform 16 x 16 network."""

import numpy as np
from common import Claim, close, new_axes, uniform

import circuitnet as cn


def run(quick):
    ax, beta = new_axes("β", "Hall coefficient / (π s μ)"), np.linspace(0, 30, 121)
    network = uniform(16, 16)
    along = cn.hall_coefficient(network, beta) / np.pi
    for j in (8, 4, 3, 2, 1):
        ax.plot(beta, along[:, j - 1], label=f"j = {j} and {17 - j}")
    ax.set(xlim=(0, 30), ylim=(0, 1))
    ax.legend(loc="lower right", fontsize="small", frameon=False)

    weak, strong = cn.hall_coefficient(network, [0.01, 10])[:, [0, 7]] / np.pi
    skew = np.abs(along - along[:, ::-1]).max()
    return ax, [
        Claim("asymmetry about the middle", "0", f"{skew:.0e}", skew < 1e-9),
        close("edge and middle at β = 0.01, over π s μ", [0.176, 0.676], weak, within=5e-4, digits=3),
        close("and at β = 10", [0.589, 0.874], strong, within=5e-4, digits=3),
    ]
