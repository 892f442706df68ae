"""From the shapes on the layers of a layout file to the one device that a plate's contacts reach.

`joining.py` closes loose lines to outlines, and `marks.py` turns each shape into polygons. `filling.py` finds
the pieces that touching shapes cover, and `arcs.py` restores their true arcs. `layer.py` does that only where
it is asked, with the help of `box_index.py`, and `device.py` asks outwards from the contacts. The files
themselves are read by `circuitnet.readers.masks`.
"""
