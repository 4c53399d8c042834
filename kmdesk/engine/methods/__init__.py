"""The ways to cluster. `table.py` lists them, and `method.py` says what an entry tells.

An entry is short, and keeps its parts in a folder: `centers` for k-means and k-medians, `medoids`
for k-medoids, `local_search` for what those three share, and `trees` for the `linkages`, `genie`
and `hdbscan`. `mixture` is whole in its folder, and `limited` searches under limits on size.
"""
