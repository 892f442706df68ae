"""Which method solves a plate."""

from circuitnet.elements.plate.element import Plate
from circuitnet.model.placed import Placed, place
from circuitnet.model.scope import Scope


@place.register(Plate)
def _by_method(plate: Plate, name: str, scope: Scope) -> Placed:
    # The methods need shapely and more of SciPy. A network with no plate should not wait for those imports.
    from circuitnet.elements.plate.placed import PlacedPlate

    is_free = "method" not in plate.model_fields_set
    if plate.method == "lattice" or (is_free and PlacedPlate(plate, name, scope).need_of_lattice()):
        from circuitnet.elements.plate.grid.placed import GridPlate

        return GridPlate(plate, name, scope)
    from circuitnet.elements.plate.boundary.placed import BoundaryPlate

    return BoundaryPlate(plate, name, scope)
