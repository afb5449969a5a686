"""The parameters of a request. A bad one is a 400 with the reason."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeVar

import msgspec
from aiohttp import web

from daemon.store.comments import REVIEWS
from daemon.store.search import Filter
from daemon.web.replies import problem
from processing.model.result import VERDICTS

LARGEST = 2**63 - 1  # of SQLite's integers
TEXT_KEYS = ("sample", "polymer", "ends", "owner", "folder", "comment")
FILTER_KEYS = ("q", *TEXT_KEYS, "verdict", "review", "method", "from", "to")
MAX_TEXT = 500  # characters to search for

T = TypeVar("T")


async def json_body(request: web.Request, kind: type[T]) -> T:
    """The request's JSON, checked against `kind`."""
    try:
        return msgspec.json.decode(await request.read(), type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise problem(web.HTTPBadRequest, str(error)) from error


def history_filter(query: Mapping[str, str]) -> Filter:
    """The filter in a query's `FILTER_KEYS`. Both days are included, in local time.

    An empty value, as a form sends it, does not filter.
    """
    verdict = one_of(query, "verdict", VERDICTS) if query.get("verdict") else None
    since, until = _midnight(query, "from", 0), _midnight(query, "to", 1)
    if since is not None and until is not None and since >= until:
        raise problem(web.HTTPBadRequest, "from must not be later than to")
    return Filter(
        verdict=verdict,
        review=one_of(query, "review", REVIEWS) if query.get("review") else None,
        method=query.get("method") or None,
        since=since,
        until=until,
        anywhere=_text(query, "q"),
        **{key: _text(query, key) for key in TEXT_KEYS},
    )


def _text(query: Mapping[str, str], name: str) -> str | None:
    if len(text := query.get(name, "").strip()) > MAX_TEXT:
        raise problem(web.HTTPBadRequest, f"{name} has more than {MAX_TEXT} characters")
    return text or None


def one_of(query: Mapping[str, str], name: str, allowed: Sequence[str]) -> str:
    """The parameter `name`, which is required and must be among `allowed`."""
    if query.get(name) not in allowed:
        raise problem(web.HTTPBadRequest, f"{name} must be one of {', '.join(allowed)}")
    return query[name]


def whole_number(values: Mapping[str, str], name: str, default: int, minimum: int = 0) -> int:
    """The parameter `name` as an integer from `minimum` up, capped at SQLite's largest."""
    text = values.get(name, str(default))
    if not re.fullmatch(r"[0-9]{1,30}", text) or int(text) < minimum:
        raise problem(web.HTTPBadRequest, f"{name} must be a whole number, {minimum} or more")
    return min(int(text), LARGEST)


def finite_number(query: Mapping[str, str], name: str) -> float:
    """The parameter `name`, which is required, as a finite float."""
    try:
        value = float(query.get(name, ""))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise problem(web.HTTPBadRequest, f"{name} must be a finite number")
    return value


def _midnight(query: Mapping[str, str], name: str, days_later: int) -> float | None:
    if not query.get(name):
        return None
    try:
        day = date.fromisoformat(query[name]) + timedelta(days_later)
        return datetime.combine(day, time()).timestamp()
    except (ValueError, OverflowError, OSError) as error:
        raise problem(web.HTTPBadRequest, f"{name} must be a date such as 2025-03-31") from error


def chosen_seqs(request: web.Request) -> tuple[int, ...]:
    """The numbers of the results that the query names as `seq`, in order and each once."""
    given = request.query.getall("seq", [])
    return tuple(dict.fromkeys(whole_number({"seq": each}, "seq", 0) for each in given))
