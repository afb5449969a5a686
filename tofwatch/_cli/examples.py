"""`tofwatch examples`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from processing.errors import ServiceError

PACKAGE = Path(__file__).parent.parent
PATTERNS = ("config/**/*.json", "config/**/*.toml", "config/**/*.yml", "systemd/*.service")


def examples_home() -> Path:
    """A wheel carries the examples in the package; a source tree has them at its top."""
    return PACKAGE / "_examples" if (PACKAGE / "_examples").is_dir() else PACKAGE.parent


def examples(
    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="Is made if need be; nothing is overwritten.")
    ],
) -> None:
    """Write example settings, methods, monitoring files and systemd units."""
    from processing.model.text import printable
    from tofwatch._cli.display import say

    home = examples_home()
    if not (originals := sorted(file for pattern in PATTERNS for file in home.glob(pattern))):
        raise ServiceError(f"the examples are missing from {PACKAGE}; install tofwatch again")
    for original in originals:
        copy, content = folder / original.relative_to(home), original.read_bytes()
        copy.parent.mkdir(parents=True, exist_ok=True)
        try:
            with copy.open("xb") as file:
                file.write(content)
        except FileExistsError:
            say(f"{copy} exists, and is left as it is")
        else:
            print(printable(str(copy)))
