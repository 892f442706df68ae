"""From the shapes on a layer of a layout file to the areas that they cover."""
