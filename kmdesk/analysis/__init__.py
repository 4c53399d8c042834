"""From a space and its result to what can be said of them.

Scores of one result: `silhouette`, `stability`, `outliers`, `agreement` and `profiles`.
Choosing k: `choose_k` gathers `scores`, the `gap` and `valleys` as `evidence` for `recommend`.
`choosing_method` is what `auto` does. `projection` lays rows flat to be drawn, and `far_rows` tells
which new rows fit no cluster.
"""
