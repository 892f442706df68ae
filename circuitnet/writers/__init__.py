"""From plain data to YAML or JSON (`text.py`), and on to a file never left half written (`atomic.py`)."""
