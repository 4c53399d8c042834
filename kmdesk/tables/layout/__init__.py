"""A grid to named columns.

`lay_out` mends `ragged` lines, finds the `header` by what the `data_rows` are like, and leaves
`footer`, `totals` and other rows to `skipping`.
"""
