"""What all elements share: validation, quantities, materials, cells, the scope and the `Placed` protocol."""
