"""The modified-nodal system and its solution. Knows blocks, never element types."""
