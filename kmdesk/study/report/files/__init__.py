"""A report as a file. `save` picks the writer; `page` and `pdf` lay out the same `sections`."""
