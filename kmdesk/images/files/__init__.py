"""Pictures and palettes as files: `read` and `convert` on the way in, `write` on the way out."""
