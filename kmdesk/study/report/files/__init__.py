"""A report as a file.

`save` picks the writer: the `workbook`, or `page` and `pdf`, which lay out the same `sections`.
"""
