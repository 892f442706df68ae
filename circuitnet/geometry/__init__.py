"""Plane geometry: from what is drawn to the regions, edges and contacts of a plate."""
