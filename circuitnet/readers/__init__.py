"""From bytes on disk to plain data. Nothing here knows of circuits.

- `access.py`: finds and reads the files that a network refers to, within what the caller allows.
- `text/`: YAML, JSON and tables of numbers.
- `masks/`: layout files, in GDSII and DXF.
"""
