"""Mistakes that mypy and pyright must both report: an ignore that is not needed fails the test.

The library refuses each of them too, when it is run.
"""

from collections.abc import Callable

import circuitnet as cn


class Load(cn.Element):
    type: str = "load"
    resistance: cn.AnyQuantity = 1


circle = cn.Circle(radius=1)
contacts = {"a": cn.Point(at=[0, 0])}

MISTAKES: list[Callable[[], object]] = [
    lambda: cn.swep,  # type: ignore[attr-defined]
    lambda: cn.Circle(radius=1, centre=[0, 0]),  # type: ignore[call-arg]
    lambda: cn.Circle(raduis=1),  # type: ignore[call-arg]
    lambda: cn.Circle(),  # type: ignore[call-arg]
    lambda: cn.Circle(radius=[1, 2]),  # type: ignore[arg-type]
    lambda: cn.Circle(radius=None),  # type: ignore[arg-type]
    lambda: circle.raduis,  # type: ignore[attr-defined]
    lambda: cn.Rectangle(size=5),  # type: ignore[arg-type]
    lambda: cn.Rectangle(size="5 um"),  # type: ignore[arg-type]
    lambda: cn.Polygon(points=3),  # type: ignore[arg-type]
    lambda: cn.LayoutFile(path=3),  # type: ignore[arg-type]
    lambda: cn.Material(sheet_resistance=1, carrier="proton"),  # type: ignore[arg-type]
    lambda: cn.Cells(mobility=abs),  # type: ignore[arg-type]
    lambda: cn.Disk(material=circle),  # type: ignore[arg-type]
    lambda: cn.Region(material="film", shape="circle"),  # type: ignore[arg-type]
    lambda: cn.Region(material="film", shape=contacts["a"]),  # type: ignore[arg-type]
    lambda: cn.Plate(regions=[circle], contacts=contacts),  # type: ignore[list-item]
    lambda: cn.Measurement(current="d.west"),  # type: ignore[arg-type]
    lambda: Load(resistanse=1),  # type: ignore[call-arg]
    lambda: cn.Network(elements=[cn.Electrode()]),  # type: ignore[arg-type]
    lambda: cn.Network().add("c", circle),  # type: ignore[arg-type]
    lambda: cn.Network().measure("R", current="d.west"),  # type: ignore[arg-type]
]
