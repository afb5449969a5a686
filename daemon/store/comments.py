"""Comments on results, and their acceptance or rejection. Both are only ever added to."""

from datetime import UTC, datetime
from typing import Annotated, Literal

import msgspec

from daemon.store.database import Database
from daemon.store.results import StoredResult

MAX_TEXT, MAX_AUTHOR = 4000, 100  # characters
Review = Literal["accepted", "rejected", "none"]  # the last takes a decision back
REVIEWS: tuple[Review, ...] = ("accepted", "rejected", "none")


class NewComment(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A text, a decision, or both."""

    text: Annotated[str, msgspec.Meta(max_length=MAX_TEXT)] = ""
    author: Annotated[str, msgspec.Meta(max_length=MAX_AUTHOR)] = ""
    review: Review | None = None

    def __post_init__(self) -> None:
        if not (self.text.strip() or self.review):
            raise ValueError("write a comment, or accept or reject the result")


class Comment(msgspec.Struct, frozen=True):
    """A stored comment, and the `seq` of the result that it was made on."""

    id: int
    seq: int
    made_at: str
    author: str
    text: str
    review: Review | None


def add_comment(database: Database, seq: int, new: NewComment) -> Comment:
    """Store a comment. A decision holds for this result alone, and not for one that replaces it."""
    made_at = datetime.now(UTC).isoformat(timespec="seconds")
    values = (seq, made_at, new.author.strip(), new.text.strip(), new.review)
    with database.transaction():
        if new.review:
            query = "UPDATE results SET review = nullif(?, 'none') WHERE seq = ?"
            database.rows(query, new.review, seq)
        query = "INSERT INTO comments (seq, made_at, author, text, review) VALUES (?, ?, ?, ?, ?)"
        return Comment(database.insert(query, *values), *values)


def comments_on(database: Database, stored: StoredResult) -> list[Comment]:
    """The comments on every result of this result's spectrum, oldest first."""
    rows = database.rows(
        "SELECT id, seq, made_at, author, text, comments.review FROM results JOIN comments"
        " USING (seq) WHERE path = ? AND spectrum_index = ? ORDER BY id",
        *(stored.origin.path, stored.result.source.index),
    )
    return [Comment(*row) for row in rows]
