"""Users' own element types, which are known only by their Z at each field."""
