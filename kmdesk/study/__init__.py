"""The use cases that the window and the commands share.

`clusters` takes a table to a result and its exports, and `pictures` a picture to a small file.
`views` says what the canvas shows, `project` saves the work, and `lessons` set it up to teach.
"""
