"""`.kmdesk` files.

`file` packs a `study` with its `table`, a picture and the `view` into the members of a `container`.
"""
