"""An independent reference: Kirchhoff's laws in 60-digit arithmetic, as plain nodal admittances."""

from functools import cache

import mpmath as mp

COMPASS = ("east", "north", "west", "south")
DIGITS = 60


@cache
def _log_kernel(apart, width):
    return (mp.clsin(2, apart + mp.mpf(width) / 2) - mp.clsin(2, apart - mp.mpf(width) / 2)) / (mp.pi * width)


class Kirchhoff:
    """A network at one field. Nodes are any hashable names; use it within `mp.workdps(DIGITS)`."""

    def __init__(self, field):
        self.field, self.entries = mp.mpf(field), {}

    def add(self, nodes, z):
        """An element with the impedance matrix z against its last node."""
        y, last = mp.matrix(z) ** -1, nodes[-1]
        for i, row in enumerate(nodes[:-1]):
            for j, column in enumerate(nodes[:-1]):
                for pair, sign in (
                    ((row, column), 1),
                    ((row, last), -1),
                    ((last, column), -1),
                    ((last, last), 1),
                ):
                    self.entries[pair] = self.entries.get(pair, 0) + sign * y[i, j]

    def disk(self, nodes, rho, mobility, angles=None, width=0.14, series=None):
        angles = [mp.mpf(a) for a in angles] if angles else [k * mp.pi / 2 for k in range(4)]
        beta, size = mobility * self.field, len(nodes) - 1
        v = [
            [rho * (_log_kernel(abs(a - b), width) - beta * mp.sign(a - b) / 2) for b in angles]
            for a in angles
        ]
        for index, resistance in enumerate(series or ()):
            v[index][index] += resistance
        self.add(
            nodes, [[v[i][j] - v[i][-1] - v[-1][j] + v[-1][-1] for j in range(size)] for i in range(size)]
        )

    def lattice(self, rho, mobility, link=0, model=None):
        """Its nodes are left, right, top_j and bottom_j."""
        rows, columns = rho.shape

        def side(i, j):
            inside = 0 <= i < rows and 0 <= j < columns
            return (mp.mpf(rho[i, j]), mp.mpf(rho[i, j]) * mobility[i, j] * self.field) if inside else (0, 0)

        def half_link(here, there):
            if model is None:
                return mp.mpf(link) / 2
            if model == "interface" and there[0]:
                x, y = here[0] + there[0], here[1] - there[1]
                return mp.mpf(link) / 2 + (mp.hypot(x, y) - x) / 4
            return mp.mpf(link) / 2 + (mp.hypot(*here) - here[0]) / 2

        for i in range(rows):
            for j in range(columns):
                nodes = [
                    "right" if j == columns - 1 else ("x", i, j + 1),
                    f"top_{j}" if i == 0 else ("y", i, j),
                    "left" if j == 0 else ("x", i, j),
                    f"bottom_{j}" if i == rows - 1 else ("y", i + 1, j),
                ]
                around = (i, j + 1), (i - 1, j), (i, j - 1), (i + 1, j)
                series = [half_link(side(i, j), side(*other)) for other in around]
                self.disk(nodes, mp.mpf(rho[i, j]), mp.mpf(mobility[i, j]), series=series)

    def voltages(self, source, drain):
        """Every node's voltage, for one ampere from source to drain."""
        index = {node: k for k, node in enumerate(dict.fromkeys(n for n, _ in self.entries if n != drain))}
        matrix, current = mp.zeros(len(index)), mp.zeros(len(index), 1)
        for (row, column), value in self.entries.items():
            if drain not in (row, column):
                matrix[index[row], index[column]] = value
        current[index[source]] = 1
        solution = mp.lu_solve(matrix, current)
        return {drain: mp.mpf(0)} | {node: solution[k] for node, k in index.items()}


def lattice_resistances(rho, mobility, field, **links):
    """The two-terminal resistance, and the Hall resistance of the first column."""
    with mp.workdps(DIGITS):
        network = Kirchhoff(field)
        network.lattice(rho, mobility, **links)
        v = network.voltages("left", "right")
        return float(v["left"]), float(v["top_0"] - v["bottom_0"])
