"""The use cases that the window and the commands share.

`clusters` takes a table to a result and its exports, which `report` explains and `command_line`
repeats. `pictures` takes a picture to a small file or to regions. `views` says what the canvas
shows, `project` saves the work, and `lessons` set it up to teach.
"""
