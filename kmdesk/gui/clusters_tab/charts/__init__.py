"""The charts in the side panels."""
