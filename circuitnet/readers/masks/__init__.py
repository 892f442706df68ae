"""Layout files (GDSII and DXF) as cells of shapes on layers."""
