"""Write the JSON Schema here and into the package, after a change to the models: python schemas/remake.py"""

from pathlib import Path

from circuitnet.files.dumping import json_text
from circuitnet.files.writing import write_atomically
from circuitnet.formats.schema import circuit_schema

here = Path(__file__).resolve().parent
for folder in (here, here.parent / "circuitnet"):
    write_atomically(folder / "circuit.schema.json", json_text(circuit_schema()))
