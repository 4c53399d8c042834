"""The Image tab: a picture reduced to a few colors.

The `sidebar` and the `side_pages` change the `document`, whose result the `stage` shows.
`regions` is its other mode.
"""
