"""From the shapes on a layer of a layout file to the areas that they cover.

`filling.py` finds the areas as shapely polygons, and `arcs.py` restores the true arcs in their outlines. The
files themselves are read by `circuitnet.readers.masks`.
"""
