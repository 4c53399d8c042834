"""The names of keys in our own prose, as the keyboard at hand has them."""

import re
import sys

# Qt gives a Mac's Command key the part of Ctrl.
_ON_A_MAC = {"Ctrl": "Cmd", "Alt": "Option"}


def with_native_keys(text: str) -> str:
    """Only before a plus or after "with", since a user may have a column called Alt."""
    if sys.platform != "darwin":
        return text
    return re.sub(r"\b(Ctrl|Alt)(?=\+)|(?<=with )Ctrl\b", lambda key: _ON_A_MAC[key[0]], text)
