"""k-means and k-medoids whose clusters keep to limits on their sizes or their totals.

`search` alternates `sharing` the rows, by `transport`, with moving the `middles`.
"""
