"""Users' text: made safe to show, and matched with patterns."""

from fnmatch import fnmatchcase


def printable(text: str) -> str:
    """The text with line breaks, escape codes and other control characters spelt out."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def matches_pattern(text: str | None, pattern: str) -> bool:
    """Whether the text matches a pattern with shell wildcards, in any letter case."""
    return text is not None and fnmatchcase(text.lower(), pattern.lower())
