"""The validated description of a network: materials, elements, wires and measurements."""
