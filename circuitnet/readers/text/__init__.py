"""YAML, JSON and tables of numbers, however an editor or a spreadsheet saved them.

- `decoding.py`: from bytes to text.
- `documents.py`: YAML or JSON as plain data, through `yaml_reader.py` or `json_reader.py`. For error
  messages, a `SourceMap` gives the line of each value, and `yaml_faults.py` explains syntax errors.
- `tables.py`: a table from a .npy file or, through `delimited.py`, from CSV and the like.
"""
