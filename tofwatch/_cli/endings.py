"""The format that a file's ending names, so that none is written under another's name."""

from collections.abc import Collection, Mapping
from pathlib import Path

from processing.errors import SettingsError

# Endings by which other programs would misread a file. Any other, such as .txt, names no format.
TEXT_ENDINGS = {
    *("csv", "tsv", "json", "jsonl", "ndjson", "toml", "yaml", "yml", "xml", "html", "htm"),
    *("md", "tex", "mzml", "mzxml", "mzdata", "msd", "mgf", "jdx", "dx"),
}
DOCUMENT_ENDINGS = {
    *("pdf", "xlsx", "xlsm", "xlsb", "xls", "ods", "doc", "docx", "odt", "rtf", "ppt", "pptx"),
    *("svg", "png", "jpg", "jpeg", "gif", "tif", "tiff", "bmp", "webp", "eps", "ps", "emf", "wmf"),
    *("zip", "gz", "bz2", "xz", "zst", "7z", "tar", "parquet", "feather", "h5", "hdf5", "npz"),
    *("sqlite", "mat", "opj", "opju"),
}
ELSEWHERE = {
    **dict.fromkeys(("csv", "xlsx"), "`tofwatch export results`"),
    **dict.fromkeys(("svg", "png"), "`tofwatch plot`"),
    **dict.fromkeys(("html", "pdf"), "`tofwatch report`"),
    "mzml": "`tofwatch export spectrum`",
}


def ending_of(path: Path | None) -> str:
    """The last ending of a file's name, in lower case and without its dot."""
    return path.suffix.lower().removeprefix(".") if path else ""


def format_of(
    path: Path | None,
    formats: Mapping[str, str],
    chosen: str | None = None,
    option: str = "--output",
) -> str:
    """The format to write: the `chosen` one, or the one of the ending, or else the first.

    `formats` maps the endings that the command writes to their formats. Raises `SettingsError` for
    an ending of another format. Among text formats, a `chosen` one overrules the ending.
    """
    ending = ending_of(path)
    if chosen is None:
        require_ending(path, formats, option)
        return formats.get(ending) or next(iter(formats.values()))
    is_text = not {ending, chosen} & DOCUMENT_ENDINGS
    if not is_text and ending in TEXT_ENDINGS | DOCUMENT_ENDINGS and formats.get(ending) != chosen:
        raise SettingsError(f"{option}: {path} would hold {chosen}; let its name end in .{chosen}")
    return chosen


def require_ending(path: Path | None, endings: Collection[str], option: str = "--output") -> None:
    """Raise `SettingsError` if the file's ending names a format, and is none of `endings`."""
    ending = ending_of(path)
    if ending in TEXT_ENDINGS | DOCUMENT_ENDINGS and ending not in endings:
        hint = f". {ELSEWHERE[ending]} writes .{ending}" if ending in ELSEWHERE else ""
        raise SettingsError(
            f"{option}: this command writes no .{ending}; "
            f"let {path} end in {' or '.join(f'.{each}' for each in endings)}{hint}"
        )
