"""What surrounds the tabs.

`app` checks the `display` and starts a `session`, which shows the `window`: a `workspace` with
`menus`. `project_actions` keeps the work, through `autosave` and `recovery` if need be.
"""
