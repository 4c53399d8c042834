"""The Samples, Learn and Help menus, and what they open."""
