"""The Image tab: a picture reduced to a few colors."""
