"""A `study` is a table with its settings.

`edits` change it; `run`, `fill` and `sweep` cluster it. `centers` and `insights` explain the
result, and `exports` and `predict` hand it on.
"""
