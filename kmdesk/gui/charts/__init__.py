"""Charts that follow the theme and export as pictures."""
