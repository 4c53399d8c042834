"""The use cases that the window and the commands share."""
