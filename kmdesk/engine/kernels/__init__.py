"""The compiled loops, one job a file.

Reach them as `kernels.FILE.FUNCTION`: each file, and numba with it, loads on first use.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from kmdesk.engine.kernels import assign as assign
    from kmdesk.engine.kernels import draws as draws
    from kmdesk.engine.kernels import gaussians as gaussians
    from kmdesk.engine.kernels import hartigan as hartigan
    from kmdesk.engine.kernels import medians as medians
    from kmdesk.engine.kernels import move as move
    from kmdesk.engine.kernels import pairwise as pairwise
    from kmdesk.engine.kernels import pictures as pictures
    from kmdesk.engine.kernels import raster as raster
    from kmdesk.engine.kernels import silhouette as silhouette
    from kmdesk.engine.kernels import sparse as sparse
    from kmdesk.engine.kernels import swaps as swaps
    from kmdesk.engine.kernels import tally as tally
    from kmdesk.engine.kernels import transport as transport
    from kmdesk.engine.kernels import trees as trees


def __getattr__(name: str) -> ModuleType:
    if name.startswith("_"):
        raise AttributeError(name)
    return import_module(f"{__name__}.{name}")
