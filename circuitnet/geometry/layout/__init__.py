"""Painting: which conductor lies where, and what touches what."""
