"""The errors that users are meant to see."""


class InputError(ValueError):
    """Bad input. The message is for the user: what happened, where, and what to do.

    With the `remedy` given apart, whoever has a better one can quote the `cause` alone.
    """

    def __init__(self, cause: str = "", remedy: str = "") -> None:
        super().__init__(f"{cause} {remedy}" if remedy else cause)
        self.cause = cause


class TooFewRowsError(InputError):
    """More clusters were asked for than the rows allow. `largest_k` is what they do allow."""

    def __init__(self, message: str, largest_k: int = 0) -> None:
        super().__init__(message)
        self.largest_k = largest_k
