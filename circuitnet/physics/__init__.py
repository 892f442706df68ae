"""The formulas of each kind of conductor: arrays in, arrays out."""
