"""Networks as networkx graphs, and the checks of their wiring."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from networks_for_tests import FILM, lattice, random_cells, random_description, tabled

import circuitnet as cn


def resistors(values, connections, **elements):
    parts = {name: cn.Resistor(resistance=value) for name, value in values.items()}
    return cn.Network(elements=parts | elements, connections=connections)


def test_disks_face_their_neighbours_in_a_graph_with_positions():
    graph = nx.grid_2d_graph(4, 3)
    for node in graph:
        graph.add_node(node, element=cn.Disk(material="film"), pos=node)
    for side, x, inner in (("left", -1, 0), ("right", 4, 3)):
        for y in range(3):
            graph.add_node((x, y), element=cn.Electrode(), pos=(x, y))
            graph.add_edges_from([((x, y), (inner, y)), ((x, y), side)])
        graph.add_node(side, element=cn.Electrode())
    graph.graph["materials"] = {"film": FILM}
    network = cn.Network.from_graph(graph)
    network.measure("R", ("left", "right"))
    assert cn.sweep(network, 3)["R"].resistance == pytest.approx(cn.sweep(lattice(3, 4), 3)["R"].resistance)
    assert network.graph.nodes["1_2"]["pos"] == (1, 2)


def test_a_graph_comes_back_as_it_went_in():
    network = cn.Network(**random_description(0))
    again = cn.Network.from_graph(network.graph)
    assert isinstance(again.graph, nx.MultiGraph)
    assert (again.elements, again.connections) == (network.elements, network.connections)


def test_changing_the_graph_changes_the_network():
    network = resistors({"r": 2, "s": 2}, [["r.a", "s.a"]])
    network.measure("R", ("r.a", "r.b"))
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx(2)
    network.graph.add_edge("r", "s", terminals={"r": "b", "s": "b"})
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx(1)
    network.graph.nodes["s"]["element"] = cn.Resistor(resistance=6)
    assert cn.sweep(network, 0)["R"].resistance == pytest.approx(1.5)


def test_an_edge_with_no_direction_must_say_whose_terminals_it_names():
    graph = nx.Graph([("d", "e", {"terminals": ("east", "west")})])
    nx.set_node_attributes(graph, cn.Disk(material=FILM), "element")
    with pytest.raises(cn.CircuitError, match="no direction"):
        cn.Network.from_graph(graph)
    directed = nx.DiGraph(graph).edge_subgraph([("d", "e")])
    assert cn.Network.from_graph(directed).connections == (("d.east", "e.west"),)


def test_a_non_planar_graph():
    graph = nx.complete_bipartite_graph(3, 3)
    network = cn.Network(elements={f"n{node}": cn.Electrode() for node in graph})
    for u, v in graph.edges:
        network.add(f"r{u}{v}", cn.Resistor(resistance=1))
        network.connect(f"n{u}", f"r{u}{v}.a")
        network.connect(f"n{v}", f"r{u}{v}.b")
    assert cn.impedance(network, 1, terminals=["n0", "n3"]).Z[0, 0] == pytest.approx(5 / 9)


@pytest.mark.parametrize("count", [2, 200])
def test_loops_of_wire_and_an_unused_island_are_no_error(count):
    wires = {f"w{k}": 0 for k in range(count)}
    nets = [["r.b", *(f"{name}.a" for name in wires)], [f"{name}.b" for name in wires]]
    network = resistors({"r": 3, "unused": 1, **wires}, nets, spare=cn.Electrode())
    network.measure("R", ("r.a", "w0.b"))
    network.measure("short", ("w0.a", "w0.b"))
    curves = cn.sweep(network, [0, 1])
    assert curves["R"].resistance == pytest.approx(3, rel=1e-12)
    assert (curves["short"].resistance == 0).all()
    assert np.isnan(curves["short"].magnetoresistance).all()
    assert "unused.a" not in cn.solve(network, 0).voltages


def test_islands_and_floating_probes_are_named():
    network = resistors({"r": 1, "s": 1, "t": 1}, [["s.a", "t.a"]])
    network.measure("R", ("r.a", "s.b"))
    network.measure("four", ("r.a", "r.b"), ("r.a", "t.b"))
    with pytest.raises(cn.NoPathError) as caught:
        cn.validate(network)
    current, probe = caught.value.problems
    assert current.path == ("measurements", "R", "current")
    assert "holds s, t" in current.message
    assert "the probe 't.b' floats" in probe.message


@pytest.mark.parametrize("nets", [[["A", "B", "w.a"]], [["A", "w.a"], ["B", "w.b"]]])
def test_conflicting_voltage_drives_are_named(nets):
    network = resistors({"w": 0}, nets, A=cn.Electrode(voltage=1), B=cn.Electrode(voltage=2))
    with pytest.raises(cn.CircuitError, match=r"conflict.*'A' at 1 V.*'B' at 2 V"):
        cn.solve(network, 0)


def test_a_current_drive_needs_a_way_out():
    network = resistors({"r": 5}, [["A", "r.a"], ["B", "r.b"]], A=cn.Electrode(current=2), B=cn.Electrode())
    with pytest.raises(cn.NoPathError, match="2 A enter and have no way out"):
        cn.solve(network, 0)
    network.replace("B", current=-2)
    assert cn.solve(network, 0).power == pytest.approx(20)


def test_a_wrong_terminal_gets_the_nearest_right_one():
    network = cn.Network(elements={"d": cn.Disk(material=FILM)}, connections=[["d.eest", "d.nort"]])
    with pytest.raises(cn.CircuitError) as caught:
        cn.validate(network)
    assert [str(problem).split("? ")[0] for problem in caught.value.problems] == [
        "connections[0]: disk 'd' has no terminal 'eest'. Did you mean 'east'",
        "connections[0]: disk 'd' has no terminal 'nort'. Did you mean 'north'",
    ]


def test_networks_pickle_and_solve_in_threads():
    network = cn.Network(**random_description(1))
    expected = cn.sweep(network, [1, 2])["four"].resistance
    with ThreadPoolExecutor(3) as pool:
        results = pool.map(cn.sweep, [network, network, pickle.loads(pickle.dumps(network))], [[1, 2]] * 3)
    assert all((curves["four"].resistance == expected).all() for curves in results)


def test_progress_rises_to_one_and_cancel_stops_the_work():
    network, fractions = tabled(*random_cells(0, 40, 40)), []
    cn.sweep(network, np.arange(40), progress=fractions.append)
    assert len(fractions) > 5
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    with pytest.raises(cn.CancelledError):
        cn.sweep(network, np.arange(40), cancel=lambda: True)
