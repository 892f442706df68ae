"""A square lattice of disks."""
