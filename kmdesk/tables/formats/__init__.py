"""Bytes to a `grid` of cells, or straight to `named_columns` if the format has names and types.

Text goes through `encoding`, `dialect` and `blocks`, in `delimited`. Any other format is one file.
"""
