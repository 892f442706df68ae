"""The ways in which a program builds a network and changes it."""

import io

import networkx as nx
import pint
import pytest
from networks_for_tests import FILM, lattice

import circuitnet as cn

DISK = cn.Disk(material=FILM)


def resistance(network, name="R"):
    return cn.sweep(network, 0)[name].resistance[0]


def resistor(written, **parameters):
    elements, measurements = {"r": cn.Resistor(resistance=written)}, {"R": {"current": ("r.a", "r.b")}}
    return cn.Network(parameters=parameters, elements=elements, measurements=measurements)


@pytest.fixture
def loaded(tmp_path):
    """7 ohms: a parameter's 3, and two links of 2 around a shorted cell that a file gives."""
    (tmp_path / "cell.csv").write_text("0")
    (tmp_path / "inner.yaml").write_text("""
        parameters: {load: 3}
        materials: {film: {sheet_resistance: 1}}
        elements:
          a: {type: electrode}
          b: {type: electrode}
          r: {type: resistor, resistance: load}
          cell: {type: lattice, rows: 1, columns: 1, material: film, link_resistance: 4,
                 cells: {sheet_resistance: {file: cell.csv}}}
        connections: [[a, r.a], [r.b, cell.left], [cell.right, b]]
        measurements: {R: {current: [a, b]}}
        field: 0
    """)
    return cn.load(tmp_path / "inner.yaml")


def test_a_graph_brings_the_rest_of_its_network_along(loaded):
    again = cn.Network.from_graph(loaded.graph.copy())
    assert again == loaded
    assert resistance(again) == pytest.approx(7)


def test_a_network_serves_as_an_element(loaded, tmp_path):
    outer = cn.Network(parameters={"load": 100}, elements={"one": loaded})
    outer.add("two", loaded.with_parameters({"load": 5}))
    outer.connect("one.b", "two.a")
    outer.measure("R", ("one.a", "two.b"))
    cn.save(outer, tmp_path / "outer.json")
    assert resistance(cn.load(tmp_path / "outer.json")) == pytest.approx(7 + 9)


def test_a_changed_copy_is_checked():
    network = resistor(1)
    changed = network.elements["r"].model_copy
    network.replace("r", changed(update={"resistance": pint.Quantity(2, "kohm")}))
    assert resistance(network) == pytest.approx(2000)
    for update, words in (({"resistance": -1}, "zero or more"), ({"resistence": 1}, "Did you mean")):
        with pytest.raises(cn.CircuitError, match=words):
            changed(update=update)


def test_whole_numbers_serve_as_names_and_a_list_as_a_net():
    network = cn.Network(elements={1: cn.Electrode(), 2: cn.Electrode(), 3: cn.Resistor(resistance=1)})
    network.connect(1, "3.a")
    network.connect([2, "3.b"])
    network.replace(3, resistance=5)
    network.measure(4, (1, 2))
    assert resistance(network, 4) == pytest.approx(5)
    assert cn.solve(network, 0, measurement=4).power == pytest.approx(5)
    assert cn.impedance(network, 0, terminals=[2, 1]).Z[0, 0] == pytest.approx(5)


@pytest.mark.parametrize(
    ("edge", "there", "words"),
    [
        ({"element": cn.Resistor(resistance=1)}, (1, 0), "ideal wire"),
        ({"resistance": 5}, (1, 0), "ideal wire"),
        ({}, (0, 0), "same 'pos'"),
    ],
)
def test_what_a_graph_cannot_mean_is_refused(edge, there, words):
    graph = nx.Graph([(0, 1, edge)])
    graph.add_nodes_from([(0, {"element": DISK, "pos": (0, 0)}), (1, {"element": DISK, "pos": there})])
    with pytest.raises(cn.CircuitError, match=words):
        cn.Network.from_graph(graph)


def test_wires_are_not_left_at_the_old_names_of_relabelled_nodes(loaded):
    with pytest.raises(cn.CircuitError, match="relabelling"):
        cn.Network.from_graph(nx.relabel_nodes(loaded.graph, {"a": "b", "b": "a"}))


def test_an_open_file_is_no_path():
    with pytest.raises(cn.CircuitError, match="use loads"):
        cn.load(io.StringIO("elements: {}"))


@pytest.mark.parametrize("name", ["squares", "square", "sq", "percent"])
def test_a_parameter_is_not_lost_in_a_unit(name):
    assert resistance(resistor(f"50 ohm/sq * {name}", **{name: 4})) == pytest.approx(200)


def test_a_parameter_that_is_read_as_a_unit_is_named():
    with pytest.raises(cn.CircuitError, match="'W' is read as a unit"):
        resistance(resistor("50 ohm * W / L", W=4, L=2))
    assert resistance(resistor("(50 ohm) * W / L", W=4, L=2)) == pytest.approx(100)


@pytest.mark.parametrize("field", [[0, 100, "200 mT"], {"start": "-5", "stop": "5 kG", "points": 3}])
def test_one_unit_for_several_fields_gets_a_warning(field):
    with pytest.warns(cn.CircuitWarning, match="is in tesla"):
        cn.sweep(resistor(1), field)


@pytest.mark.parametrize("std", ["10 %", "spread"])
def test_a_deviation_in_percent_is_not_taken_for_ohms(std):
    network = lattice(2, 2, cells={"sheet_resistance": {"distribution": "normal", "mean": 200, "std": std}})
    network.parameters["spread"] = "10%"
    with pytest.raises(cn.CircuitError, match=r"0\.1 \* 200"):
        cn.sweep(network, 0)


@pytest.mark.parametrize(
    ("names", "z", "words"), [((1, 2), 1, "must return text"), ("ab", pint.Quantity(2, "kohm"), "in ohms")]
)
def test_a_users_element_must_give_text_and_ohms(names, z, words):
    class Own(cn.Element):
        type: str = "own"

        def terminal_names(self, scope):
            return tuple(names)

        def impedance(self, field, scope):
            return z

    with pytest.raises(cn.CircuitError, match=words):
        cn.impedance(cn.Network(elements={"x": Own()}), 0, terminals=["x.a", "x.b"])
