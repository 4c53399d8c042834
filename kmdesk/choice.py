"""An option out of a few, described well enough to build a menu or a flag from it."""

from enum import StrEnum
from typing import Self

from kmdesk.errors import InputError


class Choice(StrEnum):
    """A named option with a label and a one-line explanation for the user."""

    label: str
    explanation: str

    def __new__(cls, value: str, label: str = "", explanation: str = "") -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        member.label = label
        member.explanation = explanation
        return member

    @classmethod
    def named(cls, name: object, option: str) -> Self:
        """The member called `name`, or an `InputError` that lists what `option` accepts."""
        for member in cls:
            if isinstance(name, str) and member == name:
                return member
        raise InputError(f"{option} is {name!r}.", f"Choose one of: {', '.join(cls)}.")
