"""The questions that users ask of a network, and their results."""
