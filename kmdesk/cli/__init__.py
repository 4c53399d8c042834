"""The commands, one a file; `main` finds them.

The `*_options` files turn flags into values. Results leave through `destinations` and `printing`.
"""
