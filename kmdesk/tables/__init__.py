"""From a file to a `table`, and from a table to a matrix.

`read` takes the bytes through `formats` (a grid of cells), `layout` (header and data) and `cells`
(typed columns). `prepare` turns columns into a matrix and back. `write` makes CSV.
`samples`, `customers`, `shops` and `sample_messages` are the built-in tables.
"""
