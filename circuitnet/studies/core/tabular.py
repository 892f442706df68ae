"""Any result as labelled arrays, and from those as an xarray dataset or a pandas table."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from circuitnet.errors import require_extra


class Labelled(NamedTuple):
    """An array, the names of its axes, and its SI unit, which is None for text.

    An array whose only axis has its own name labels that axis.
    """

    axes: tuple[str, ...]
    values: Any
    unit: str | None = None


Arrays = dict[str, Labelled]


class Tabular:
    """A result that can be selected and reduced by name."""

    def _arrays(self) -> Arrays:
        """All that it holds."""
        raise NotImplementedError

    def _columns(self) -> Arrays:
        """The same with one axis: a row for each combination of the labelled axes.

        An axis with no labels gives a column for each of its entries.
        """
        arrays = self._arrays()
        axes = {name: len(each.values) for name, each in arrays.items() if each.axes == (name,)}
        columns = {}
        for name, (own, values, unit) in arrays.items():
            shared = [axis for axis in axes if axis in own]
            values = np.moveaxis(np.asarray(values), [own.index(axis) for axis in shared], range(len(shared)))
            shape = [size if axis in own else 1 for axis, size in axes.items()]
            for entry in np.ndindex(values.shape[len(shared) :]):
                column = np.broadcast_to(values[(..., *entry)].reshape(shape), tuple(axes.values())).flatten()
                columns[f"{name}{list(entry) if entry else ''}"] = Labelled(("row",), column, unit)
        return columns

    def to_xarray(self) -> Any:
        """Label the result's arrays, to select and reduce them by name. It needs the extra `xarray`.

        Returns:
            An `xarray.Dataset`. Its axes are such as `field` and a scan's parameters, and its variables such
            as `R.resistance`. The SI unit of each is in its `attrs["units"]`.

        Example:
            >>> import circuitnet as cn
            >>> grid = cn.scan(cn.example("corbino_disc"), [0, 1], vary={"mobility": [1, 3]})
            >>> ratio = grid.to_xarray()["R.magnetoresistance"]
            >>> round(float(ratio.sel(mobility=3, field=1)), 3)  # (mobility B)^2
            9.0
        """
        require_extra("xarray", "to_xarray()", "xarray")
        from circuitnet.studies.core.datasets import dataset_of

        return dataset_of(
            {
                name: (axes, np.asarray(values), {} if unit is None else {"units": unit or "1"})
                for name, (axes, values, unit) in self._arrays().items()
            }
        )

    def to_dataframe(self) -> Any:
        """The result as one table. It needs pandas, which comes with the extra `xarray`.

        Returns:
            A `pandas.DataFrame` with a row for each field, terminal or other entry, and a column for each
            axis and quantity. `attrs["units"]` has the SI unit of each column of numbers.

        Example:
            >>> import circuitnet as cn
            >>> table = cn.sweep(cn.example("corbino_disc"), [0, 1]).to_dataframe()
            >>> table[["field", "R.magnetoresistance"]].round(3)
               field  R.magnetoresistance
            0    0.0                  0.0
            1    1.0                  4.0
        """
        pandas, columns = require_extra("pandas", "to_dataframe()", "xarray"), self._columns()
        frame = pandas.DataFrame({name: each.values for name, each in columns.items()})
        frame.attrs["units"] = {name: each.unit for name, each in columns.items() if each.unit is not None}
        return frame


def arrays_of(result: Tabular) -> Arrays:
    return result._arrays()


def columns_of(result: Tabular) -> Arrays:
    return result._columns()


def axis(name: str, labels: Any, unit: str | None = None) -> Arrays:
    """The labels of one axis."""
    return {name: Labelled((name,), np.array(labels, object if unit is None else None), unit)}


def attributes(result: Any, units: Mapping[str, str | None], *axes: str) -> Arrays:
    """The attributes of a result that `units` names, all of which have these axes."""
    return {key: Labelled(axes, getattr(result, key), unit) for key, unit in units.items()}


def side_by_side(results: Mapping[str, Tabular]) -> Arrays:
    """The arrays of results that share their axes, with names such as `R.resistance`."""
    return {
        key if each.axes == (key,) else f"{name}.{key}": each
        for name, result in results.items()
        for key, each in result._arrays().items()
    }


def stacked(name: str, labels: Arrays, results: Iterable[Tabular]) -> Arrays:
    """The arrays of like results, along a new first axis `name` that has these labels."""
    parts = [each._arrays() for each in results]
    return labels | {
        key: first
        if first.axes == (key,)
        else Labelled((name, *first.axes), np.array([part[key].values for part in parts]), first.unit)
        for key, first in (parts[0].items() if parts else ())
    }


Each = TypeVar("Each", bound=Tabular)


class ByMeasurement(dict[str, Each], Tabular):
    """A dict of results by their measurements' names, which also has `to_xarray` and `to_dataframe`."""

    def _arrays(self) -> Arrays:
        return stacked("measurement", axis("measurement", list(self)), self.values())


class Ranked(list[Each], Tabular):
    """A list of results, best first, which also has `to_xarray` and `to_dataframe`."""

    def _arrays(self) -> Arrays:
        return stacked("rank", axis("rank", np.arange(len(self)), ""), self)
