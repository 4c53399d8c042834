"""Pictures: reading them, reducing their colors, and writing them."""
