"""What is in a layout file (`contents.py`), and a circuit for one of its devices (`first_circuit.py`)."""
