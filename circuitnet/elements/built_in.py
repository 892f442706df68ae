"""The built-in types of element. Importing a type's module registers it, so a new type adds its line here."""

import circuitnet.elements.contact.element
import circuitnet.elements.custom.placed
import circuitnet.elements.disk.element
import circuitnet.elements.lattice.placed
import circuitnet.elements.lumped.electrode
import circuitnet.elements.lumped.impedance
import circuitnet.elements.lumped.resistor
import circuitnet.elements.plate.methods  # noqa: F401
