"""The loops over pixels and palettes. They load on first use, like the other kernels."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kmdesk.engine.kernels.pictures import colors as colors
    from kmdesk.engine.kernels.pictures import look as look
    from kmdesk.engine.kernels.pictures import merge as merge
    from kmdesk.engine.kernels.pictures import regions as regions
    from kmdesk.engine.kernels.pictures import remap as remap


def __getattr__(name: str) -> ModuleType:
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
