"""A picture `study` is reduced in `steps`, traced as a `curve`, and saved by `export`.

`batch` does the same for many files.
"""
