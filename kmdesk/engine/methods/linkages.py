"""The classic hierarchies: every row starts alone, and the nearest two clusters merge.

They differ in what "nearest" means. Weights count as repeated rows, which change nothing under
single and complete linkage.
"""

from kmdesk.engine.kernels.trees import layout
from kmdesk.engine.methods.trees.chain import MOST_LISTED_ROWS, check_listed_rows, merge_nearest
from kmdesk.engine.methods.trees.cutting import tree_method
from kmdesk.engine.nearby.spanning import spanning_tree

_LIMIT = f"Up to {MOST_LISTED_ROWS:,} rows."

WARD = tree_method(
    "ward",
    "Ward",
    "A tree of merges that keeps clusters compact, like k-means.",
    lambda points, weights, _: merge_nearest(points, weights, layout.WARD),
    "The two clusters merge whose union adds least to the cost.",
    quick_rows=2_000,
)
AVERAGE = tree_method(
    "average",
    "Average linkage",
    f"A tree of merges by the mean distance between clusters. {_LIMIT}",
    lambda points, weights, _: merge_nearest(points, weights, layout.AVERAGE),
    "The two clusters merge whose points are nearest on average.",
    quick_rows=1_000,
    check_rows=check_listed_rows,
)
COMPLETE = tree_method(
    "complete",
    "Complete linkage",
    f"A tree of merges that keeps every cluster narrow. {_LIMIT}",
    lambda points, weights, _: merge_nearest(points, weights, layout.COMPLETE),
    "The two clusters merge whose farthest points are nearest.",
    quick_rows=1_000,
    check_rows=check_listed_rows,
)
SINGLE = tree_method(
    "single",
    "Single linkage",
    "A tree of merges across the narrowest gaps. Finds any shape, but strays mislead it.",
    lambda points, *_: spanning_tree(points),
    "The two clusters merge that have the narrowest gap between them.",
)
