"""The parameters of a request. A bad one is a 400 with the reason."""

import math
import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta

from aiohttp import web

from daemon.store.browsing import Filter
from daemon.web.replies import problem
from processing.model.result import VERDICTS

LARGEST = 2**63 - 1  # of SQLite's integers
FILTER_KEYS = ("sample", "verdict", "method", "from", "to")


def history_filter(query: Mapping[str, str]) -> Filter:
    """The filter in a query's `FILTER_KEYS`. Both days are included, in local time.

    An empty value, as a form sends it, does not filter.
    """
    verdict = one_of(query, "verdict", VERDICTS) if query.get("verdict") else None
    since, until = _midnight(query, "from", 0), _midnight(query, "to", 1)
    if since is not None and until is not None and since >= until:
        raise problem(web.HTTPBadRequest, "from must not be later than to")
    sample, method = query.get("sample", "").strip(), query.get("method")
    return Filter(sample or None, verdict, method or None, since, until)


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
