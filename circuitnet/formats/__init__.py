"""Circuits and results as files."""
