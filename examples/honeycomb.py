"""A honeycomb of three-terminal disks, built with networkx."""

import networkx as nx

import circuitnet as cn

graph = nx.hexagonal_lattice_graph(6, 8)
disk = cn.Disk(material={"sheet_resistance": 100, "mobility": 1})
nx.set_node_attributes(graph, dict.fromkeys(graph, disk), "element")

# A disk with a position gets one terminal toward each neighbour. Each outer disk gets a lead to a bus bar.
positions = nx.get_node_attributes(graph, "pos")
for bar, extreme, step in (("left", min, -1), ("right", max, 1)):
    graph.add_node(bar, element=cn.Electrode())
    edge = extreme(x for x, _ in positions.values())
    for node, (x, y) in positions.items():
        if x == edge:
            graph.add_node((bar, node), element=cn.Electrode(), pos=(x + step, y))
            nx.add_path(graph, [node, (bar, node), bar])

network = cn.Network.from_graph(graph)
network.measure("R", ("left", "right"))
curve = cn.sweep(network, [0, 1, 3, 10])["R"]
for field, resistance, change in zip(curve.field, curve.resistance, curve.magnetoresistance, strict=True):
    print(f"{field:4g} T  {resistance:8.2f} ohm  magnetoresistance {change:.3f}")
