"""Layout files (GDSII and DXF) as cells of shapes on layers.

`reading.py` tells the format, and calls `gdsii.py` or `dxf.py`. Both give the `Mask` of `mask.py`.
`hierarchy.py` flattens its nested cells into the shapes of one layer.
"""
