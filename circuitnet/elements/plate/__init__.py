"""A film of any shape. `boundary/` and `grid/` are its two methods."""
