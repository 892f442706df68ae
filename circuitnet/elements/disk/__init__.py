"""The Hall disk."""
