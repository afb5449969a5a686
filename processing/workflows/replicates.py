"""Several spots of one sample: mean, scatter, and the spot that stands out."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy.special import stdtrit

from processing.model.basis import common_basis, on_basis
from processing.model.record import Record
from processing.model.result import Result
from processing.numerics.arrays import Floats

OUTLIER_ALPHA = 0.05
# Relative; a spot this close is as good as the others, however alike they are.
MIN_OUTLIER_DEVIATION = 0.005


class Statistic(Record, frozen=True):
    mean: float
    sd: float | None
    rsd: float | None


class Outlier(Record, frozen=True):
    """The spot whose Mn, in u, lies too far from those of its replicates."""

    spot: str | None
    path: str | None
    seq: int | None
    m_n: float


class Replicates(Record, frozen=True, kw_only=True):
    """The mean and scatter of the averages over the spots of one sample.

    The statistics cover the `count` spots that gave averages, the outlier among them. All
    figures are on one `basis`: of neutral chains if every spot's cation is known, and else of ions.
    `ion_m_n` is always of the ions, and so compares samples on different bases.
    """

    sample: str | None
    method: str
    basis: str
    count: int
    left_out: int
    m_n: Statistic
    m_w: Statistic
    dispersity: Statistic
    outlier: Outlier | None
    ion_m_n: Statistic | None = None


def summarize_replicates(results: Iterable[Result]) -> list[Replicates]:
    """One entry for each sample and method."""
    groups: dict[tuple[str | None, str], list[Result]] = defaultdict(list)
    for result in results:
        groups[result.source.sample, result.method.name].append(result)
    summaries = []
    for (sample, method), members in groups.items():
        basis = common_basis(each.distribution for each in members)
        averages = [(each, found) for each in members if (found := on_basis(each, basis))]
        if not averages:
            continue
        used = [each for each, _ in averages]
        m_n, m_w, dispersity = np.array(
            [(found.m_n, found.m_w, found.dispersity) for _, found in averages]
        ).T
        as_ions = [ions.m_n for each in used if (ions := on_basis(each, "ion"))]
        index = grubbs_outlier(m_n)
        source = None if index is None else used[index].source
        summaries.append(
            Replicates(
                sample=sample,
                method=method,
                basis=basis,
                count=len(used),
                left_out=len(members) - len(used),
                m_n=_statistic(m_n),
                ion_m_n=_statistic(np.array(as_ions)) if len(as_ions) == len(used) else None,
                m_w=_statistic(m_w),
                dispersity=_statistic(dispersity),
                outlier=Outlier(source.spot, source.path, used[index].seq, float(m_n[index]))
                if source and index is not None
                else None,
            )
        )
    return summaries


def grubbs_outlier(values: Floats) -> int | None:
    """The index of the one value that the two-sided Grubbs test rejects."""
    count = len(values)
    if count < 3:
        return None
    index = int(np.argmax(np.abs(values - values.mean())))
    others = np.delete(values, index)
    deviation = abs(values[index] - others.mean())
    critical = (
        stdtrit(count - 2, 1 - OUTLIER_ALPHA / (2 * count))
        * others.std(ddof=1)
        * np.sqrt(count / (count - 1))
    )
    return index if deviation > max(critical, MIN_OUTLIER_DEVIATION * abs(others.mean())) else None


def _statistic(values: Floats) -> Statistic:
    if len(values) < 2:
        return Statistic(float(values[0]), None, None)
    mean, sd = float(values.mean()), float(values.std(ddof=1))
    return Statistic(round(mean, 5), round(sd, 5), round(sd / mean, 6))
