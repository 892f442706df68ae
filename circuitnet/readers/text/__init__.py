"""YAML, JSON and tables of numbers, however an editor or a spreadsheet saved them."""
