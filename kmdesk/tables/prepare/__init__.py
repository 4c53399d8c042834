"""Columns to the matrix that is clustered, and back.

`features` picks the rows and columns, fits their `scaling`, and keeps the way back in a
`column_map`. A matrix of `distances` is taken as it is.
"""
