"""Datasets of xarray that can be written to netCDF whatever their names. It is imported only with xarray."""

from typing import Any

import xarray


def _for_netcdf(name: str) -> str:
    """netCDF takes a slash for a folder, and wants a letter, a digit or _ first."""
    name = " per ".join(part.strip() for part in name.split("/")).strip()
    return name if name[:1].isalnum() or name[:1] == "_" else f"_{name}"


class RenamingDataset(xarray.Dataset):
    """A dataset that writes `a / b` to netCDF as `a per b`, with the true name as its `long_name`."""

    __slots__ = ()

    def to_netcdf(self, *arguments: Any, **options: Any) -> Any:
        plain = xarray.Dataset(self.data_vars, self.coords, self.attrs)
        for name in map(str, {**self.variables, **self.sizes}):
            if (safe := _for_netcdf(name)) != name:
                while safe in plain.variables:
                    safe += "_"
                plain = plain.rename({name: safe})
                if safe in plain.variables:
                    plain[safe] = plain[safe].assign_attrs(long_name=name)
        return plain.to_netcdf(*arguments, **options)


def dataset_of(variables: dict[str, Any]) -> xarray.Dataset:
    """A dataset of these variables, each given as its axes, values and attributes."""
    is_plain = all(_for_netcdf(name) == name for name in variables)
    return (xarray.Dataset if is_plain else RenamingDataset)(variables)
