"""Bytes on disk: decoding, YAML, JSON, tables and safe writes. Knows nothing of circuits."""
