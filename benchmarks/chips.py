"""One bar among many other shapes: from the file to its resistance, beside KLayout reading and merging."""

import tempfile
from pathlib import Path

import klayout.db as db
from timing import quick, timed

import circuitnet as cn


def write_chip(path, side, is_flat):
    layout = db.Layout()
    top, dot, film = layout.create_cell("TOP"), layout.create_cell("DOT"), layout.layer(1, 0)
    top.shapes(film).insert(db.DBox(0, 0, 100, 10))
    dot.shapes(film).insert(db.DBox(0, 20, 1, 21))
    top.insert(
        db.DCellInstArray(dot.cell_index(), db.DTrans(), db.DVector(3, 0), db.DVector(0, 3), side, side)
    )
    if is_flat:
        top.flatten(True)
    layout.write(str(path))


def squares(path):
    film = cn.Region(material={"sheet_resistance": 1}, shape=cn.LayoutFile(path=path, unit="um"))
    ends = {name: cn.Polyline(points=[[x, 0], [x, 10]]) for name, x in (("a", 0), ("b", 100))}
    network = cn.Network(elements={"bar": cn.Plate(unit="um", regions=[film], contacts=ends)})
    return cn.impedance(network, 0, terminals=["bar.a", "bar.b"]).Z[0, 0]


def merged_by_klayout(path):
    layout = db.Layout()
    layout.read(str(path))
    return db.Region(layout.top_cell().begin_shapes_rec(layout.find_layer(1, 0))).merged().count()


if __name__ == "__main__":
    scale = 10 if quick(__doc__) else 1
    cases = [("gds", 2200, False), ("oas", 2200, False), ("gds", 1000, True), ("dxf", 100, True)]
    with tempfile.TemporaryDirectory() as folder:
        for suffix, side, is_flat in cases:
            path = Path(folder, f"chip.{suffix}")
            write_chip(path, side // scale, is_flat)
            ours, value = timed(lambda path=path: squares(path), 2)
            theirs, _ = timed(lambda path=path: merged_by_klayout(path))
            print(
                f"{suffix}, {(side // scale) ** 2:,} shapes, {path.stat().st_size / 1e6:.3f} MB: {value:.5f} "
                f"squares in {ours:.2f} s; KLayout {theirs:.2f} s; ratio {theirs / ours:.2g}"
            )
