"""Free text to matrix columns, with no knowledge of any language.

Texts are cut into `tokens`, which are counted in a `sparse` matrix, weighted, and brought down to
a few themes by the `reduction`. The `vocabulary` does the same to new texts. A column's `corpus`
is worked out once, and gives its `coding` and each cluster's `telling` words.
"""
