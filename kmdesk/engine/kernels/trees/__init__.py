"""The loops over k-d trees, spanning trees and trees of merges. They load on first use."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kmdesk.engine.kernels.trees import boruvka as boruvka
    from kmdesk.engine.kernels.trees import chain as chain
    from kmdesk.engine.kernels.trees import genie as genie
    from kmdesk.engine.kernels.trees import kd as kd
    from kmdesk.engine.kernels.trees import merges as merges
    from kmdesk.engine.kernels.trees import ward as ward


def __getattr__(name: str) -> ModuleType:
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
