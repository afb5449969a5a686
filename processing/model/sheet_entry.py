"""The `source.sheet` of a result. These names are a public interface, as those in result.py are."""

from processing.model.record import Record


class SheetEntry(Record, frozen=True, kw_only=True):
    """The plate sheet that has a row for a spectrum, and what the row asks of the method.

    `settings` maps columns such as `polymer` to their text, and `fault` says why they could not be
    used. `sample_in_file` and `spot_in_file` are what the spectrum has without the sheet.
    """

    path: str
    settings: dict[str, str] = {}  # noqa: RUF012  (msgspec copies an empty default)
    fault: str | None = None
    sample_in_file: str | None = None
    spot_in_file: str | None = None
