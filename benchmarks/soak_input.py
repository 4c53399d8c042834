"""A user who does anything at all, with the real mouse and keyboard of an X display."""

import random
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import polars as pl
from PIL import Image

KEYS = [
    *("F1", "F5", "F5", "F6", "F7", "F9", "space", "Return", "Escape", "Tab", "Delete"),
    *("Left", "Right", "Up", "Down", "Home", "End", "plus", "minus"),
    *"bcdefhmpsv0123456789",
    *(f"ctrl+{key}" for key in ("a", "c", "e", "n", "r", "s", "v", "y", "z", "z", "Delete")),
]
PLACES = ["ctrl+1", *["ctrl+2", "ctrl+3"] * 3, *(f"alt+{panel}" for panel in range(1, 8))]
MENUS = [f"alt+{letter}" for letter in "fervslh"]


def make_files(folder: Path) -> None:
    """Things to open: small and large, sound and damaged."""
    draws = np.random.default_rng(0)
    for name, rows in (("small", 150), ("large", 200_000)):
        groups = draws.integers(4, size=rows)
        table = pl.DataFrame(draws.normal(size=(rows, 4)) + 4 * np.eye(4)[groups])
        kinds = pl.Series("kind", np.array(["a", "b", "<i>c", ""])[groups])
        table.with_columns(kinds).write_csv(folder / f"{name}.csv", float_precision=3)
    colors = Image.fromarray(draws.integers(0, 256, (24, 32, 4), np.uint8))
    colors.save(folder / "icon.png")
    colors.convert("RGB").resize((1600, 1200)).save(folder / "photo.jpg")
    (folder / "colors.gpl").write_text("GIMP Palette\n0 0 0\n255 0 0\n255 255 255\n")
    for name in ("damaged.xlsx", "damaged.png"):
        (folder / name).write_bytes(draws.bytes(300))


class Monkey:
    """`state` is what `soak_window` last told."""

    def __init__(self, seed: int, files: Path, variables: dict[str, str]) -> None:
        self.random, self._files, self._variables = random.Random(seed), files, variables
        self.done: Counter[str] = Counter()
        self.named: Counter[str] = Counter()
        self.sent: list[str] = []

    def send(self, *words: object) -> None:
        command = [str(word) for word in words]
        self.sent.append(" ".join(command))
        subprocess.run(["xdotool", *command], env=self._variables, check=True, timeout=60)

    def act(self, state: dict) -> None:
        if state["popup"]:
            weights = {self.click_control: 9, self.escape: 1}
        elif state["asks"]:
            weights = {self.name_file: 8, self.escape: 1, self.click_control: 1}
        elif state["dialog"]:
            weights = {self.click_control: 6, self.press_key: 1, self.escape: 2}
        else:
            weights = {self.click_control: 26, self.click: 14, self.drag: 10, self.scroll: 4}
            weights |= {self.press_key: 16, self.change_tab: 9, self.open_menu: 9}
            weights |= {self.ask_to_open: 4, self.run: 6, self.run_and_cancel: 2}
            weights |= {self.ask_to_save: 3}
        (act,) = self.random.choices(list(weights), list(weights.values()))
        self.done[act.__name__.replace("_", " ")] += 1
        act(state)

    def _move_into(self, area: list[int]) -> tuple[object, ...]:
        x, y, width, height = area
        place = x + self.random.randrange(width), y + self.random.randrange(height)
        return "mousemove", *(max(each, 0) for each in place)

    def click_control(self, state: dict) -> None:
        area = self.random.choice(state["targets"] or [state["area"]])
        self.send(*self._move_into(area), "click", 1)

    def click(self, state: dict) -> None:
        button, times = self.random.choice([(1, 1)] * 5 + [(1, 2), (3, 1)])
        self.send(*self._move_into(state["area"]), "click", "--repeat", times, button)

    def drag(self, state: dict) -> None:
        button = self.random.choice((1, 1, 1, 2))
        path = [word for _ in range(4) for word in (*self._move_into(state["area"]), "sleep", 0.03)]
        self.send(*self._move_into(state["area"]), "mousedown", button, *path, "mouseup", button)

    def scroll(self, state: dict) -> None:
        wheel = self.random.choice((4, 5))
        self.send(*self._move_into(state["area"]), "click", "--repeat", 5, "--delay", 10, wheel)

    def press_key(self, _: dict) -> None:
        self.send("key", self.random.choice(KEYS))

    def change_tab(self, _: dict) -> None:
        key = self.random.choice(PLACES)
        self.send("key", *(["ctrl+1"] if key.startswith("alt") else []), key)

    def open_menu(self, _: dict) -> None:
        self.send("key", self.random.choice(MENUS), "sleep", 0.1)

    def escape(self, _: dict) -> None:
        self.send("key", "Escape")

    def run(self, _: dict) -> None:
        self.send("key", "F5")

    def run_and_cancel(self, _: dict) -> None:
        self.send("key", "F5", "sleep", round(self.random.uniform(0, 0.3), 2), "key", "Escape")

    def ask_to_open(self, _: dict) -> None:
        self.send("key", "ctrl+o", "sleep", 0.3)

    def ask_to_save(self, _: dict) -> None:
        self.send("key", self.random.choice(("ctrl+e", "ctrl+s")), "sleep", 0.3)

    def name_file(self, state: dict) -> None:
        path = self._files / f"saved{self.random.randrange(1000)}"
        if state["asks"] == "open":
            path = self.random.choice(sorted(self._files.glob("[!.]*")))
        self.named[f"{state['asks']} {path.suffix or 'a file'}"] += 1
        self.send("key", "alt+n", "ctrl+a", "type", "--delay", 2, path)
        self.send("key", "Return", "sleep", 0.3)
