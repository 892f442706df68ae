"""circuitnet's own files: circuits and results, and SPICE models."""
