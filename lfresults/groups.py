"""The groups of a store that hold results."""

from pathlib import Path

import xarray as xr

from lfresults.selection import BadSelection
from lfresults.store.catalog import CONTINUED, Catalog
from lfresults.store.dataset import dataset


def open_group(store: Path, group: str | None) -> xr.Dataset:
    catalog = Catalog(store)
    if group and group not in catalog.result_groups:
        cure = f"the only group is {CONTINUED}, which a request with `continuation` fills"
        raise BadSelection("group", f"this scan has no group {group[:50]!r} of results; {cure}")
    return dataset(catalog, group or "")


def open_groups(store: Path) -> dict[str, xr.Dataset]:
    catalog = Catalog(store)
    return {group: dataset(catalog, group) for group in catalog.result_groups}
