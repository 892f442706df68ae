"""Networks that several test modules use."""

import numpy as np

import circuitnet as cn

FILM = {"sheet_resistance": 1, "mobility": 1}


def lattice(rows, columns, hall=True, **fields):
    """A lattice named net, which measures R and the Hall resistance of its first column."""
    network = cn.Network()
    network.add("net", cn.Lattice(**{"rows": rows, "columns": columns, "material": FILM, **fields}))
    network.measure("R", ("net.left", "net.right"))
    if hall:
        network.measure("hall", ("net.left", "net.right"), ("net.top_0", "net.bottom_0"))
    return network


def tabled(rho, mobility, **fields):
    return lattice(*rho.shape, cells={"sheet_resistance": rho, "mobility": mobility}, **fields)


def random_cells(seed, rows, columns):
    random = np.random.default_rng(seed)
    return random.standard_normal((rows, columns)) ** 2, random.standard_normal((rows, columns))


def random_description(seed, count=12):
    """Elements of every lumped kind in a ring, with further wires at random, and four electrodes."""
    random = np.random.default_rng(seed)

    def film():
        return {"sheet_resistance": float(random.lognormal(0, 1.5)), "mobility": float(random.normal())}

    def any_element(kind):
        if kind == 0:
            return cn.Resistor(resistance=random.lognormal()), ["a", "b"]
        if kind == 1:
            model = str(random.choice(["metal_bridge", "interface"]))
            return cn.Contact(between=(film(), film()), model=model, resistance=0.1), ["a", "b"]
        if kind == 2:
            cells = {"mobility": random.normal(size=(2, 3))}
            element = cn.Lattice(rows=2, columns=3, material=film(), cells=cells, link_contact="interface")
            return element, ["left", "right", "top_1", "bottom_2"]
        if kind == 3:
            angles = {f"t{k}": 1.2 * k + random.random() for k in range(5)}
            return cn.Disk(material={"carriers": [film(), film()]}, terminals=angles), list(angles)
        return cn.Disk(material=film()), ["east", "north", "west", "south"]

    elements, free = {}, []
    for index in range(count):
        elements[f"e{index}"], names = any_element(index % 6)
        free.append([f"e{index}.{name}" for name in random.permutation(names)])
    nets = [[free[index].pop(), free[index - 1].pop()] for index in range(count)]
    rest = [str(name) for name in random.permutation([name for names in free for name in names])]
    for name in "ABCD":
        elements[name] = cn.Electrode()
        nets.append([name, rest.pop()])
    nets += [rest[start : start + 3] for start in range(0, len(rest) - 2, 4)]
    measurements = {"R": {"current": ["A", "B"]}, "four": {"current": ["A", "C"], "voltage": ["B", "D"]}}
    return {"elements": elements, "connections": nets, "measurements": measurements}


def disk_grid(rho, mobility):
    """A lattice built from separate disks."""
    rows, columns = rho.shape
    network = cn.Network(elements={"left": cn.Electrode(), "right": cn.Electrode()})
    for (i, j), value in np.ndenumerate(rho):
        network.add(f"d{i}_{j}", cn.Disk(material={"sheet_resistance": value, "mobility": mobility[i, j]}))
        network.connect(f"d{i}_{j}.west", f"d{i}_{j - 1}.east" if j else "left")
        if i:
            network.connect(f"d{i}_{j}.north", f"d{i - 1}_{j}.south")
    network.connect("right", *(f"d{i}_{columns - 1}.east" for i in range(rows)))
    network.measure("R", ("left", "right"))
    network.measure("hall", ("left", "right"), ("d0_0.north", f"d{rows - 1}_0.south"))
    return network
