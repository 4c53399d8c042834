"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message is for the user: what happened, where, and what to do."""
