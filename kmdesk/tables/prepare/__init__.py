"""Columns to the matrix that is clustered, and back.

A `preparation` gives each column one of the `uses`: the user's, or else that of the `advice`, which
reads `column_names`, knows `ordered_scales` and finds `extremes`. `features` picks the `rows`, fits
the `scaling`, and keeps the way back in a `column_map`. A matrix of `distances` is taken as it is.
`codings` lists how each use is coded; free text has the package `words`, and `places` finds a
latitude and a longitude.
"""
