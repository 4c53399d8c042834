"""The one judge of a table's groups. `auto`, `choose-k`, reports and panels all read it.

`sample` draws the rows, and `screening` sets aside the columns without signal. The `verdict` holds
the rest against `references`, which are made of `unimodal` columns. On the `view` of the sample,
`candidates` clusters in many ways and gives each a `score`. `ranking` makes the `Assessment` of
all that, from which `alternatives` come. `plan` settles what `auto` does and `run` carries it out.
"""
