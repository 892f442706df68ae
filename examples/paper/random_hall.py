"""Left open by the paper: does the Hall coefficient of random networks converge as they grow?

Each sample's value is the mean over the middle half of its columns, at H = 20 H_0. Curve iii of `rand` is
left out: its mean is zero by symmetry.
"""

import numpy as np
from common import COLOURS, DISORDER, Claim, disordered, with_errors
from matplotlib.figure import Figure

import circuitnet as cn

FIELD = 20
SAMPLES = {10: 400, 20: 300, 50: 100, 100: 40, 200: 16, 500: 6}
QUICK_SAMPLES = {10: 30, 20: 20, 50: 8}


def between_probes(network, fields):
    along = cn.hall_coefficient(network, fields)
    quarter = along.shape[1] // 4
    return along[:, quarter:-quarter].mean(axis=1)


def in_the_bulk(network, fields):
    rho = cn.effective_resistivity(network, fields)
    return (rho[:, 0, 1] - rho[:, 1, 0]) / (2 * fields)


def sampled(observable, name, size, samples):
    """The observable of each sample, over that of the mean disk, pi <s> <mu>."""
    network = disordered(size, *DISORDER[name])
    network.measurements = {}
    result = cn.ensemble(network, FIELD, samples=samples, observables={"hall": observable})
    return cn.Statistic(result.observables["hall"].samples[:, 0] / (np.pi * DISORDER[name][0]))


def run(quick):
    figure, counts = Figure((9, 3.7), layout="constrained"), QUICK_SAMPLES if quick else SAMPLES
    left, right = figure.subplots(1, 2)
    sizes, claims = list(counts), []
    for name, colour in zip(("i", "ii"), COLOURS, strict=False):
        found = [sampled(between_probes, name, *each) for each in counts.items()]
        mean, error, spread = ([getattr(each, key) for each in found] for key in ("mean", "stderr", "std"))
        style = {"fmt": "o-", "color": colour, "markersize": 4, "capsize": 3}
        left.errorbar(sizes, mean, error, label=f"curve {name}", **style)
        right.errorbar(sizes, spread, spread / np.sqrt(2 * np.array(list(counts.values())) - 2), **style)
        power = np.polyfit(np.log(sizes), np.log(spread), 1)[0]
        bulk = sampled(in_the_bulk, name, sizes[-2], counts[sizes[-2]])
        claims += [
            Claim(
                f"curve {name}: R_H / (π⟨s⟩⟨μ⟩) at N = {sizes[-2]}, {sizes[-1]}",
                "",
                with_errors(mean[-2:], error[-2:]),
                None,
            ),
            Claim("its deviation goes as N to the power", "", f"{power:.2f}", None),
            Claim(f"in the bulk, at N = {sizes[-2]}", "", with_errors(bulk.mean, bulk.stderr), None),
        ]
    left.set(xscale="log", xlabel="N", ylabel="Mean Hall coefficient / (π⟨s⟩⟨μ⟩)")
    right.set(xscale="log", yscale="log", xlabel="N", ylabel="Deviation between samples")
    for ax in (left, right):
        ax.set_xticks(sizes, map(str, sizes))
        ax.set_xticks([], minor=True)
    left.legend(frameon=False)
    return figure, claims
