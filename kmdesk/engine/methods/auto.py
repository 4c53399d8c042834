"""The entry that stands for a method yet to be chosen. `analysis/assessment` chooses it."""

from kmdesk.engine.methods.method import Method, Start
from kmdesk.engine.options import Options
from kmdesk.engine.space import Space


def _begin(space: Space, options: Options) -> Start:
    raise TypeError("These settings leave the method open. Search with `search_any`.")


AUTO = Method(
    "auto",
    "Automatic",
    "Tries several methods and picks one, and k if you like. Prefers k-means when it is as good.",
    _begin,
    lambda _: {"choose": "Several methods are tried, and the best is played step by step."},
    reads=lambda options: ("seed", *options.size_limits_read),
    finds_k=True,
    keeps_limits=True,
    chooses=True,
)
