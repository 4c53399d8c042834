"""The vocabulary of a column of words, as members of a project."""

import numpy as np

from kmdesk.arrays import frozen
from kmdesk.study.project.container import VOCABULARIES, Members, pack_array, unpack_array
from kmdesk.tables.prepare.words.vocabulary import Vocabulary

_MEMBERS = ("words.txt", "weights.npy", "axes.npy", "middle.npy")
_FAR = 1e12  # Weights are logarithms of counts, and the rest is at most 1.


def pack_vocabulary(vocabulary: Vocabulary, place: int) -> Members:
    """`place` is that of its column among the result's."""
    contents = (
        "\n".join(vocabulary.words).encode(),
        pack_array(vocabulary.weights, np.float64),
        pack_array(vocabulary.axes, np.float32),
        pack_array(vocabulary.middle, np.float64),
    )
    return dict(zip(_names(place), contents, strict=True))


def unpack_vocabulary(members: Members, place: int) -> Vocabulary:
    words, weights, axes, middle = (members[name] for name in _names(place))
    vocabulary = Vocabulary(
        tuple(words.decode().split("\n")),
        frozen(unpack_array(weights, np.float64)),
        frozen(unpack_array(axes, np.float32, dimensions=2)),
        frozen(unpack_array(middle, np.float64)),
    )
    parts = (vocabulary.weights, vocabulary.axes, vocabulary.middle)
    if any((np.abs(part) > _FAR).any() for part in parts) or (vocabulary.weights < 1 / _FAR).any():
        raise ValueError("the vocabulary is impossible")
    return vocabulary


def _names(place: int) -> list[str]:
    return [f"{VOCABULARIES}{place}/{name}" for name in _MEMBERS]
