"""The modified-nodal system and its solution. It knows blocks, never element types."""
