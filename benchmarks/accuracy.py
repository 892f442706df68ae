"""Remake the table in docs/accuracy.md, and the convergence plot in docs/images."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import quad
from scipy.special import ellipk

import circuitnet as cn
from circuitnet.elements.plate.boundary.mesher import polynomials_at
from circuitnet.model.discretisation import parts_at
from circuitnet.network.network import netlist_of
from circuitnet.progress import Monitor
from circuitnet.solver.sweep.response import respond
from circuitnet.studies.core.question import Question, pose

DOCS = Path(__file__).parents[1] / "docs"
FILM = {"sheet_resistance": 1, "mobility": 1}


@dataclass
class Case:
    """Current runs from A to B. The voltage is between D and C, if there are such contacts."""

    name: str
    source: str
    regions: list
    contacts: dict
    references: dict

    def network(self, method):
        regions = [cn.Region(material=material, shape=shape) for material, shape in self.regions]
        voltage = ["p.D", "p.C"] if "C" in self.contacts else ["p.A", "p.B"]
        return cn.Network(
            elements={"p": cn.Plate(regions=regions, contacts=self.contacts, method=method)},
            measurements={"R": {"current": ["p.A", "p.B"], "voltage": voltage}},
        )


def bar(length, material=FILM, **probes):
    ends = {name: cn.Polyline(points=[(x, 0), (x, 1)]) for name, x in (("A", 0), ("B", length))}
    return [(material, cn.Rectangle(center=(length / 2, 0.5), size=(length, 1)))], ends | probes


def arc(start, stop, radius=1):
    return cn.Arc(radius=radius, start=f"{start} deg", stop=f"{stop} deg")


def rectangle(length, beta):
    """The conformal map of Rendell and Girvin, for a bar of unit width."""
    n = np.arange(1, 80, 2)

    def mean_cosine(aspect):
        weights = 4 * np.arctan(beta) / (n * np.pi * np.cosh(n * np.pi * aspect / 2))
        return quad(lambda x: np.cos(weights @ np.sin(n * np.pi * x)), 0, 1, epsabs=1e-13)[0]

    return length * np.hypot(1, beta) * mean_cosine(1 / length) / mean_cosine(length)


def two_arcs(*degrees):
    """The modulus of a disc between two arcs, from the cross-ratio of their ends."""
    a, b, c, d = np.exp(1j * np.radians(degrees))
    ratio = ((b - a) * (d - c) / ((c - a) * (d - b))).real
    return ellipk(1 - ratio) / ellipk(ratio)


def cored_disc(filling, core, beta):
    """Van der Pauw's resistance, with the harmonics that a core of rho_xx + i rho_xy reflects."""
    n, film = np.arange(1, 400), 1 + 1j * beta
    echo = (film - core) / (film.conjugate() + core) * filling ** (2 * n)
    weights = 4 * ((-1.0) ** n - np.cos(n * np.pi / 2)) / n
    return (np.log(2) + weights @ (echo / (1 + echo)).real) / np.pi


def cases():
    disc, core = (FILM, cn.Circle(radius=1)), cn.Circle(radius=0.75)
    specks = {"A": arc(-1e-4, 1e-4), "B": arc(90 - 1e-4, 90 + 1e-4)}
    specks |= {"C": cn.Point(at=(-1, 0)), "D": cn.Point(at=(0, -1))}
    carriers = {"carriers": [FILM, {"sheet_resistance": 3, "mobility": -0.5}]}
    corners = [(0, 0), (1, 0), (7, 5), (-1, 2)]
    yield Case("Square", "√(1 + β²) [1]", *bar(1), {b: np.hypot(1, b) for b in (1, 23, 100, 1000)})
    yield Case("Rectangle, 2 × 1", "conformal map [1]", *bar(2), {b: rectangle(2, b) for b in (1, 100)})
    yield Case(
        "Square, two carriers",
        r"$1 / \lvert \sigma_{xx} + i \sigma_{xy} \rvert$",
        *bar(1, carriers),
        {b: 1 / abs(1 / (1 + 1j * b) + 1 / (3 - 1.5j * b)) for b in (1, 10)},
    )
    yield Case(
        "Square, Hall probes",
        "published [2]",
        *bar(1, D=cn.Point(at=(0.5, 1)), C=cn.Point(at=(0.5, 0))),
        {0.001: 0.67531489e-3},
    )
    yield Case(
        "Quadrilateral",
        "published [3]",
        [(FILM, cn.Polygon(points=corners))],
        {"A": cn.Polyline(points=corners[:2]), "B": cn.Polyline(points=corners[2:])},
        {0: 1.1733659},
    )
    yield Case(
        "Disc, unequal arcs",
        "elliptic integrals",
        [disc],
        {"A": arc(0, 70), "B": arc(150, 165)},
        {0: two_arcs(0, 70, 150, 165)},
    )
    yield Case(
        "Corbino disc",
        "(1 + β²) ln 3 / 2π",
        [(FILM, cn.Circle(radius=3))],
        {"A": cn.Circle(radius=1), "B": arc(0, 360, radius=3)},
        {b: (1 + b**2) * np.log(3) / (2 * np.pi) for b in (0, 1000)},
    )
    yield Case("Van der Pauw disc", "ln 2 / π", [disc], specks, dict.fromkeys((0, 10), np.log(2) / np.pi))
    yield Case(
        "The same, with a hole",
        "Fourier series",
        [disc, ("insulator", core)],
        specks,
        {0: cored_disc(0.75, 1e30, 0)},
    )
    yield Case(
        "The same, with a shunt",
        "Fourier series",
        [disc, ({"sheet_resistance": 4e-4, "mobility": 1e-3}, core)],
        specks,
        {b: cored_disc(0.75, 4e-4 * (1 + 1e-3j * b), b) for b in (0, 1, 23)},
    )


def table():
    lines = ["| device | source | β | reference (Ω) | boundary | lattice |", "|---|---|--:|--:|---|---|"]
    for case in cases():
        curves = [
            cn.sweep(case.network(each), list(case.references))["R"] for each in ("boundary", "lattice")
        ]
        for k, (beta, exact) in enumerate(case.references.items()):
            found = [f"{abs(c.resistance[k] / exact - 1):.0e} ({c.error[k] / exact:.0e})" for c in curves]
            lead = ["", ""] if k else [case.name, case.source]
            lines.append("| " + " | ".join([*lead, f"{beta:g}", f"{exact:.8g}", *found]) + " |")
    return re.sub(r"e-0", "e-", "\n".join(lines))


def errors_by_level(method, levels, betas):
    """The square's relative errors as (betas, levels), before any extrapolation."""
    netlist = netlist_of(next(cases()).network(method))
    posed = (pose(netlist, Question.of_measurements(netlist.description.measurements), k) for k in levels)
    values = np.array([respond(each.system, each.ports, betas, Monitor()).value[0] for each in posed])
    return np.maximum(abs(values / np.hypot(1, betas) - 1), 1e-16).T


def plot():
    betas, figure = np.array([1.0, 23, 1000]), Figure(figsize=(8, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True)
    left.set(yscale="log", xlabel="polynomials on each panel", ylabel="relative error")
    right.set(xscale="log", xlabel="subdivision of the coarsest cells")
    methods = (left, "boundary", range(1, 6), polynomials_at), (right, "lattice", range(6), parts_at)
    for ax, method, levels, size_at in methods:
        sizes = [size_at(level) for level in levels]
        for beta, errors, marker in zip(betas, errors_by_level(method, levels, betas), "osD", strict=True):
            ax.plot(sizes, errors, marker=marker, markersize=4, label=f"β = {beta:g}")
        ax.set_title(f"method: {method}")
        ax.set_xticks(sizes, labels=map(str, sizes))
        ax.minorticks_off()
    right.plot(sizes, 4e-3 / np.square(sizes), "--", color="gray", label="order 2")
    right.legend(frameon=False, fontsize="small", loc="lower left", ncols=2)
    return figure


def main():
    page = DOCS / "accuracy.md"
    rows, text = table(), page.read_text(encoding="utf-8")
    page.write_text(re.sub(r"(?m)^\| device .*\n(\|.*\n)*", lambda _: rows + "\n", text), encoding="utf-8")
    (DOCS / "images").mkdir(exist_ok=True)
    plot().savefig(DOCS / "images" / "convergence.png", dpi=90, metadata={"Software": None})
    print(rows)


if __name__ == "__main__":
    main()
