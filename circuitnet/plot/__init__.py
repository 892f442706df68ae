"""Pictures of networks and of their results.

Each function draws on the matplotlib axes `ax`, and returns them. Without `ax` it makes a figure that pyplot
does not know of, which needs no screen, shows in a notebook, and is written by `save`.
"""

from circuitnet.plot.canvas import save
from circuitnet.plot.histograms import histogram
from circuitnet.plot.lines import curves, ensemble
from circuitnet.plot.networks import draw, gradient, hall_weight, operating_point
from circuitnet.plot.scans import scan

__all__ = [
    "curves",
    "draw",
    "ensemble",
    "gradient",
    "hall_weight",
    "histogram",
    "operating_point",
    "save",
    "scan",
]
