"""A network as a SPICE subcircuit."""
