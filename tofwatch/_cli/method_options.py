"""The options that change the method, for every command that analyses spectra."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

from processing.errors import SettingsError
from processing.model.keywords import method_changes
from tofwatch._cli import options as opt

Changes = dict[str, Any]
OPTIONS = {
    "library": opt.Library,
    "repeat": opt.Repeat,
    "comonomer": Annotated[
        str | None, Option("--comonomer", metavar="X", help="A copolymer's second unit.")
    ],
    "end_groups": opt.EndGroups,
    "cations": opt.Cations,
    "product": Annotated[
        str | None,
        Option("--product", metavar="ENDS", help="The ends of the product, such as MeO/N3."),
    ],
    "starting_material": Annotated[
        list[str] | None,
        Option("--starting-material", metavar="ENDS", help="Its ends. May be repeated."),
    ],
    "by_product": Annotated[
        list[str] | None, Option("--by-product", metavar="ENDS", help="Its ends. May be repeated.")
    ],
    "mz_min": Annotated[
        float | None, Option("--mz-min", metavar="X", help="Leave out all below this m/z.")
    ],
    "mz_max": Annotated[
        float | None, Option("--mz-max", metavar="X", help="Leave out all above this m/z.")
    ],
    "input": Annotated[
        list[str] | None,
        Option(
            "--input",
            metavar="KEY=VALUE",
            help="How to read a file, such as intensity_column=3. May be repeated.",
        ),
    ],
    "recalibrate": Annotated[
        bool | None,
        Option("--recalibrate", help="Correct each axis on the series that the method names."),
    ],
}


def with_method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command `OPTIONS` in place of its parameter `changes`, which gets what they change."""

    @wraps(command)
    def with_options(**given: Any) -> None:
        chosen = {name: given.pop(name) for name in OPTIONS}
        library = opt.given(library=chosen.pop("library"))
        reading = opt.given(input=dict(map(_input_setting, chosen.pop("input") or ())))
        command(**given, changes=method_changes(**opt.given(**chosen)) | library | reading)

    signature = inspect.signature(command)
    parameters = [each for each in signature.parameters.values() if each.name != "changes"]
    parameters += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=option)
        for name, option in OPTIONS.items()
    ]
    vars(with_options)["__signature__"] = signature.replace(parameters=parameters)
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def _input_setting(text: str) -> tuple[str, str | int | bool]:
    """A key of the method's `[input]` table and its value, which needs no quotes."""
    key, equals, value = (each.strip() for each in text.partition("="))
    if not equals:
        raise SettingsError(f"--input takes KEY=VALUE, such as intensity_column=3, not {text!r}")
    plain = int(value) if value.isdecimal() else {"true": True, "false": False}.get(value, value)
    return key.removeprefix("input."), plain
