"""Sample and spot, from the traces that converters leave of the original files."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath
from urllib.parse import unquote

from processing.formats.bruker import describe_location
from processing.model.spectrum import Metadata, Mode

ESCAPE = re.compile(r"_x([0-7][0-9a-fA-F]{3})_")  # how msconvert puts a path into an id
MODE_FOLDER = re.compile(r"/\d+S?(Lin|Ref)(/|$)")
MODES: dict[str, Mode] = {"Lin": "linear", "Ref": "reflector"}


def describe_origin(locations: Iterable[str], spot_id: str | None = None) -> Metadata:
    """The sample, spot and mode on which all Bruker paths among `locations` agree.

    A spot's own id goes before the spot in the paths.
    """
    samples, spots, modes = set(), set(), set()
    for location in locations:
        path = unquote(ESCAPE.sub(lambda code: chr(int(code[1], 16)), location)).replace("\\", "/")
        path = path.removeprefix("file=").removesuffix("/fid")
        known = describe_location(PurePosixPath(path, "fid"))
        if known.spot:
            samples.add(known.sample)
            spots.add(known.spot)
            modes.add(MODES[mode[1]] if (mode := MODE_FOLDER.search(path)) else None)
    return Metadata(
        sample=samples.pop() if len(samples) == 1 else None,
        spot=spot_of(spot_id) or (spots.pop() if len(spots) == 1 else None),
        mode=modes.pop() if len(modes) == 1 else None,
    )


def spot_of(spot_id: str | None) -> str | None:
    """The plate position at the end of an id such as `0_0001.J1`, or else the whole id."""
    name = (spot_id or "").strip()
    position = re.search(r"(?:^|[._])([A-Z]{1,2}\d{1,3})$", name)
    return position[1] if position else name or None
