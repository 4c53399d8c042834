"""Columns of text to typed columns.

`columns` has each judged by `kinds`, which reads `numbers` and rules out `identifiers` and
`number_lookalikes`. Then it adds the `value_warnings`.
"""
