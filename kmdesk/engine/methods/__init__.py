"""The ways to cluster. `table.py` lists them, and `method.py` says what an entry tells.

Each method is one file. The longer ones keep their parts in a folder: `centers` for k-means and
k-medians, `medoids` for k-medoids, and `local_search` for what those three share.
"""
