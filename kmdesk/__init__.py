"""A workbench for k-means and its family."""

from importlib import import_module
from typing import TYPE_CHECKING

from kmdesk.errors import InputError
from kmdesk.version import __version__ as __version__

if TYPE_CHECKING:
    from kmdesk.api import choose_k, cluster, quantize, segment, silhouette, steps
    from kmdesk.estimator import Clusterer
    from kmdesk.texts import cluster_texts

__all__ = [
    "Clusterer",
    "InputError",
    "choose_k",
    "cluster",
    "cluster_texts",
    "quantize",
    "segment",
    "silhouette",
    "steps",
]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `kmdesk --help` and the window do not wait for numba.
    if name in __all__:
        module = {"Clusterer": "estimator", "cluster_texts": "texts"}.get(name, "api")
        return getattr(import_module(f"kmdesk.{module}"), name)
    raise AttributeError(f"module 'kmdesk' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
