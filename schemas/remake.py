"""Write the JSON Schema here and into the package, after a change to the models: python schemas/remake.py"""

from pathlib import Path

from circuitnet.io.circuits.schema import circuit_schema
from circuitnet.writers.atomic import write_atomically
from circuitnet.writers.text import json_text

here = Path(__file__).resolve().parent
for folder in (here, here.parent / "circuitnet"):
    write_atomically(folder / "circuit.schema.json", json_text(circuit_schema()))
