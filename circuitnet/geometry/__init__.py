"""Plane geometry: from what is drawn to the regions, edges and contacts of a plate.

A point (x, y) is the complex number x + iy throughout. In the order in which a plate passes through them:

- `masks/`: the areas that a layer of a GDSII or DXF file covers.
- `drawing.py`: the shapes that the user drew. `polygons.py` checks that a polygon does not cross itself.
- `strokes.py`: their outlines as arrays of strokes. A stroke is a straight segment or an arc of an ellipse.
- `faces.py`: the faces into which strokes divide the plane.
- `layout/`: which conductor fills each face, and where the contacts touch.
- `edges.py`: the film's boundary as smooth edges between corners, for grids and pictures.
"""
