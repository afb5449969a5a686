"""Users' text, made safe to show."""


def printable(text: str) -> str:
    """With line breaks, escape codes and other control characters spelt out."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
