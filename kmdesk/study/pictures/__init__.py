"""A picture `study` is reduced in `steps`, traced as a `curve`, and saved by `export`.

`fit` keeps its file to a size, and `given` reads a palette for it. `batch` does the same for the
many files of a `plan`. `regions` saves a picture that was cut into parts.
"""
