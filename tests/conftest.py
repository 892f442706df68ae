import pytest

from circuitnet.model.element import ELEMENT_TYPES


@pytest.fixture(autouse=True)
def forget_registered_types():
    """Registering lasts for the process, so one test's types would clash with another's."""
    yield
    for name, kind in list(ELEMENT_TYPES.items()):
        if not kind.__module__.startswith("circuitnet."):
            del ELEMENT_TYPES[name]
