"""The Image tab's other mode: a picture cut into regions.

The `panel` changes the `document`; `mode` plays its rounds on the tab's stage, as a `layer`, and
lists the result in the `table`, from whose selection `export` saves.
"""
