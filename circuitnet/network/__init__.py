"""Elements joined by wires: the network that users build, and the netlist that studies read."""
