"""What the Samples, Learn and Help menus open."""
