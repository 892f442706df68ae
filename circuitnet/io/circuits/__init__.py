"""Circuit files: loading, saving, their JSON Schema and the starter devices."""
