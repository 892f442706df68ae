"""Figure `urvisual`: currents and voltages in a uniform and a random 20 x 20 network, at high field."""

import numpy as np
from common import Claim, disordered, listed, uniform
from matplotlib.figure import Figure

import circuitnet as cn


def driven(network):
    """U = -1 V on the right. With the field along -z, current enters at the top left, as in the paper."""
    network.add("ground", cn.Electrode(voltage=0))
    network.add("U", cn.Electrode(voltage=-1))
    network.connect("ground", "film.left")
    network.connect("U", "film.right")
    return cn.solve(network, -30)


def run(quick):
    figure = Figure((12, 4.8), layout="compressed")
    networks = {"(a) uniform, |β| = 30": uniform(20, 20), "(b) random, Δμ |H| = 30": disordered(20, 0, 1)}
    shares = []
    for ax, (title, network) in zip(figure.subplots(1, 2), networks.items(), strict=True):
        state = driven(network)
        cn.plot.operating_point(network, state, ax=ax).set_title(title)
        shares.append(state.inside("film").current_x / state.currents["ground"])

    corners = shares[0][:4, 0].sum(), shares[0][-4:, -1].sum()
    strongest = [np.abs(each[:, 5:-5]).max() for each in shares]
    return figure, [
        Claim(
            "uniform: current in the top left and bottom right fifth of the bus bars",
            "most",
            listed(corners),
            min(corners) > 0.5,
        ),
        Claim(
            "strongest inner link's share: uniform, random",
            "spread, in filaments",
            listed(strongest, 2),
            strongest[1] > 3 * strongest[0],
        ),
    ]
