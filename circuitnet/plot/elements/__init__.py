"""The pictures of plates, lattices and circuits."""
