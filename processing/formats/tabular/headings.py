"""The headings of a table's columns, and the words in them that say what a column holds."""

import re

from processing.formats.tabular.dialect import BLANKS, EMPTY, MAX_LINE, Dialect

HEADING_LINES = 3  # names, units and comments may each have a line
COMMENTED_ROW = re.compile(r"(#|//|%|!) ?\d+[.,]\d")


def _word(pattern: str) -> re.Pattern[str]:
    """Whole words in any letter case, also the parts of `PeakHeight` and `peak_height`."""
    joint = r"(?-i:(?<=[a-z])(?=[A-Z]))"
    return re.compile(
        rf"(?:(?<![^\W\d_])|{joint})({pattern})(?:(?![^\W\d_])|{joint})", re.IGNORECASE
    )


def _name(pattern: str) -> re.Pattern[str]:
    """A whole heading, such as `Spot`, `spot_id` or `MALDI spot no.`."""
    return re.compile(
        rf"((target|plate|maldi|source|raw|data)[ _.]?)?({pattern})"
        r"[ _.-]?(id|name|no|nr|number|label|pos|position|code|#)?\.?",
        re.IGNORECASE,
    )


MZ = _word(r"m\s?[/_.]?\s?z|m.?over.?z|mass.to.charge")
KILODALTON = _word(r"kda|kilodaltons?|kg/mol")
MASS = _word(rf"{MZ.pattern}|mass(es|e|a)?|masa|k?da")
TIME = _word(r"(flight.?)?times?|tof|zeit|^t|seconds?")
INTENSITY = _word(
    r"int(ens\w*)?|abund\w*|counts?|signal(?!.to)|ampl\w*|height|volt\w*|ch\s?\d|channel\s?\d|^[iy]"
    r"|höhe|hauteur|altura|altezza"
)
AREA = _word("area|fläche|aire")
SIGNAL_TO_NOISE = _word(r"s\s?/\s?n|snr?|signal.to.noise")
DERIVED = re.compile(
    r"rel|^r\.|%|base(?!.?peak)|noise|norm|smooth|error|lower|upper|bound|start|\bend|theor|calc"
    r"|expect|delta|defect|kendrick|accura|resol"
    r"|(?<![a-z])log|cumul|background|(?<![a-z])sd$|std?.?dev",
    re.IGNORECASE,
)
# What a peak table says of each peak, besides its mass and its intensity.
PEAK_PROPERTY = _word(
    r"res(ol\w*)?|auflösung|fwhm|width|charge|z|quality|score|error|ppm|chi|index|noise"
    r"|(baseline|background)(?!.?(corr|subtr|remov))|kmd|defect|n|dp|log|cumul\w*|sd$|std?.?dev"
)
PEAK_LABEL = _word(
    r"series|assign\w*|annot\w*|adduct|(cat)?ion|formula|species|comp(osition|ound)|end.?groups?"
    r"|comments?|notes?|flags?|type|isotopes?"
)
SPOT = _name(r"spot|well|pos|position")
SAMPLE = _name(r"sample|probe|[ée]chantillon|muestra|campione")
ACQUISITION = _name(r"file|spectrum|spektrum|scan|replicate|rep|plate|run|batch|lot|measurement")


def read_headings(
    preamble: list[str], dialect: Dialect, numeric: tuple[int, ...], width: int, has_row_names: bool
) -> tuple[str, ...]:
    """One heading for each of at least `width` columns, from the last lines above the rows.

    A column without one gets an empty string. R writes none above its row names.
    """
    headings = [""] * width
    lines = [line[:MAX_LINE] for line in preamble if not EMPTY.fullmatch(line)]
    while lines and COMMENTED_ROW.match(lines[-1]):
        lines.pop()
    for line in reversed(lines[-HEADING_LINES:]):
        names = _split(line.lstrip("#%!/ "), dialect, width, has_row_names, not any(headings))
        if names is None or any(dialect.number(names[each]) is not None for each in numeric):
            break
        names += [""] * (len(headings) - len(names))
        headings += [""] * (len(names) - len(headings))
        headings = [f"{name} {below}".strip() for name, below in zip(names, headings, strict=True)]
        if any(
            len(name) > 6 or name.lower() in ("m/z", "mz", "mass", "time") for name in names[:width]
        ):
            break  # these are the names, so the line above is a title
    return tuple(headings)


def _split(
    line: str, dialect: Dialect, width: int, has_row_names: bool, may_be_short: bool
) -> list[str] | None:
    own = dialect.split(line)
    is_delimited = dialect.delimiter != BLANKS
    if is_delimited and len(own) >= width:
        return own
    attempts = (
        own,
        re.split(r"\s*[,;\t]\s*|\s{2,}", line.strip()),
        re.split(r"\s+(?![(\[])", line.strip()),
    )
    for wanted in (width, width - 1) if has_row_names else (width,):
        for names in attempts:
            if len(names) == wanted > 1:
                return [""] * (width - wanted) + [name.strip('"') for name in names]
    names = own if is_delimited else attempts[2]
    is_named = is_delimited or any(MASS.fullmatch(name) for name in names[:2])
    if may_be_short and is_named and 1 < len(names) < width:
        return names + [""] * (width - len(names))
    return None
