"""What the commands declare their options with."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Any

import click

from kmdesk.choice import Choice

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

PATH = click.Path(path_type=Path, readable=False)
memberships_option = click.option(
    "--memberships", is_flag=True, help="Add to -o each row's membership of each Gaussian."
)


def choice_option(name: str, choices: type[Choice], default: Choice | None, text: str) -> Decorator:
    return click.option(
        name,
        type=click.Choice([choice.value for choice in choices]),
        default=None if default is None else default.value,
        show_default=True,
        callback=lambda context, option, value: None if value is None else choices(value),
        help=text,
    )


def with_options(command: Command, options: Sequence[Decorator]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def bundled(name: str, record: type, options: Sequence[Decorator]) -> Decorator:
    """Adds `options`, which a command receives as one argument: `name`, a `record` of them."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def collect(**values: Any) -> Any:
            given = {field.name: values.pop(field.name) for field in fields(record)}
            return command(**{name: record(**given)}, **values)

        return with_options(collect, options)

    return decorate
