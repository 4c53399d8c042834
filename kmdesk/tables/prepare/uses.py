"""What can be done with a column."""

from dataclasses import dataclass

from kmdesk.choice import Choice


class Use(Choice):
    NUMBER = "number", "Number", "A quantity: equal differences count equally."
    LOG = "log", "Logarithm", "An amount: equal ratios count equally, so large ones do not rule."
    CATEGORY = "category", "Category", "Kinds or codes: two values are the same or they differ."
    ORDERED = "ordered", "Ordered", "Steps of a scale, such as disagree, neutral, agree."
    WORDS = "words", "Words", "Free text: rows are alike if they use the same uncommon words."
    LATITUDE = "latitude", "Latitude", "Degrees north. With a longitude alone, it gives a map."
    LONGITUDE = "longitude", "Longitude", "Degrees east. With a latitude alone, it gives a map."
    SKIP = "skip", "Skip", "Not clustered. It stays in the table and in exports."

    @property
    def is_straight(self) -> bool:
        """Whether it takes numbers as they are."""
        return self in (Use.NUMBER, Use.LATITUDE, Use.LONGITUDE)


@dataclass(frozen=True)
class Usage:
    """A column's use, with the reason in one line."""

    use: Use
    why: str
    stand_in: float | None = None  # a number such as -999 that is taken for a gap
