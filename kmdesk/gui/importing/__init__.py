"""The `opener` reads a table. Where it had to guess, a `dialog` shows a `form` and a `preview`."""
