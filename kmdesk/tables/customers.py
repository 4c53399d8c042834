"""A made-up customer list with what real ones have: skew, a code, a category, gaps, an outcome."""

import numpy as np

from kmdesk.arrays import Floats

_ROWS = 600
_SHARES = (0.34, 0.28, 0.22, 0.16)
# For each kind of customer: occasional, regular, bargain hunter, big spender.
_AGE = (31, 47, 36, 54)
_ORDERS = (2.5, 15, 11, 5)
_BASKET = (38, 62, 24, 240)
_DISCOUNT = (14, 8, 46, 5)
_DAYS_AWAY = (150, 14, 28, 55)
_ONLINE = (0.75, 0.35, 0.85, 0.3)
_CHURN = (0.5, 0.05, 0.24, 0.1)


def customers_csv() -> bytes:
    random = np.random.default_rng(0)
    kinds = random.choice(len(_SHARES), _ROWS, p=_SHARES)

    def around(usual: tuple[float, ...], spread: float) -> Floats:
        return np.asarray(np.take(usual, kinds) * random.lognormal(0, spread, _ROWS))

    def either(chances: tuple[float, ...], yes: str, no: str) -> list[str]:
        return [yes if draw else no for draw in random.random(_ROWS) < np.take(chances, kinds)]

    ages = around(_AGE, 0.2).clip(18, 88)
    columns = {
        "customer id": [f"C{number}" for number in range(1001, 1001 + _ROWS)],
        "age": ["" if random.random() < 0.06 else f"{age:.0f}" for age in ages],
        "region": [str(code) for code in random.integers(1, 5, _ROWS)],
        "channel": either(_ONLINE, "online", "store"),
        "orders": [f"{count:.0f}" for count in around(_ORDERS, 0.4).clip(1)],
        "basket ($)": [f"{amount:.2f}" for amount in around(_BASKET, 0.4)],
        "discount (%)": [f"{share:.0f}" for share in around(_DISCOUNT, 0.3).clip(0, 80)],
        "days away": [f"{days:.0f}" for days in around(_DAYS_AWAY, 0.5)],
        "churned": either(_CHURN, "yes", "no"),
    }
    lines = (columns, *zip(*columns.values(), strict=True))
    return "".join(",".join(line) + "\n" for line in lines).encode()
