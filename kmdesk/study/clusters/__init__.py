"""A `study` is a table with its settings.

`edits` change it; `run`, `fill`, `sweep` and `recut` cluster it. `centers`, `insights` and `topics`
explain the result, and `exports`, `geojson` and `predict` hand it on.
"""
