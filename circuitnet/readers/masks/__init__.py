"""Layout files (GDSII, OASIS and DXF) as cells of shapes on layers.

`reading.py` tells the format, and calls `gdsii.py`, `oasis.py` or `dxf.py`. Each gives the `Mask` of
`mask.py`, whose shapes are the `MaskShape` of `curves.py`. `hierarchy.py` finds where the shapes of nested
cells lie.
"""
