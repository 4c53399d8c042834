"""Pictures and palettes as files.

`read` and `convert` bring a picture in, and `write` sends it out. An animation's file holds
`patches` of its frames, which `gif`, `apng` and `webp` unwrap and wrap.
"""
