"""What became of a stored result: people's comments and decision, and a result that replaced it."""

from collections.abc import Callable
from dataclasses import dataclass

from processing.model.result import Result

DECISIONS = {"accepted": "accepted", "rejected": "rejected", "none": "took back the decision on"}


@dataclass(frozen=True)
class Remark:
    """A comment on result `seq`, one of `DECISIONS` about it, or both."""

    seq: int
    made_at: str
    author: str
    text: str
    review: str | None

    @property
    def heading(self) -> str:
        """Who did what, and when."""
        deed = DECISIONS.get(self.review or "", "commented on")
        return f"{self.author or 'Someone'} {deed} result {self.seq} at {self.made_at}"


@dataclass(frozen=True)
class Standing:
    """`review` is "accepted", "rejected" or None. `remarks` are on any result of the spectrum."""

    review: str | None = None
    replaced_by: int | None = None
    remarks: tuple[Remark, ...] = ()

    @property
    def label(self) -> str:
        """Such as "rejected" or "accepted, replaced by result 7"; empty if there is neither."""
        replaced = f"replaced by result {self.replaced_by}" if self.replaced_by else None
        return ", ".join(filter(None, (self.review, replaced)))

    @property
    def is_withdrawn(self) -> bool:
        """Whether the result should no longer be quoted."""
        return self.review == "rejected" or self.replaced_by is not None


StandingOf = Callable[[Result], Standing]


def unreviewed(result: Result) -> Standing:
    """The standing of any result that is in no store."""
    return Standing()
