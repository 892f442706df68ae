"""Numbers as users write them: units, dimensions and arithmetic."""
