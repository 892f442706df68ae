"""Conductors in a magnetic field."""
