"""The canvas: rows as points, and the tools that edit them."""
