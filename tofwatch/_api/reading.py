"""Spectra from files."""

import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Unpack

import msgspec
import numpy as np

from processing.errors import SettingsError, UnreadableError
from processing.evaluate import read_spectra, with_sheet_for
from processing.formats.acquisition import load_acquisition
from processing.formats.discovery import expand_paths
from processing.model.method import Input, Method
from processing.model.plan import Plan
from processing.system.paths import path_label
from tofwatch._api.measurement import Measurement
from tofwatch._api.methods import (
    FilePath,
    MethodLike,
    MethodOptions,
    method_of,
    names_method_options,
    path_of,
)
from tofwatch._api.spectrum import Spectrum, wrap

# These keys of [input] say what a file's numbers are, and are needed again after it has been read.
LASTING_INPUT = ("kind", "jacobian_applied")


@names_method_options
def read(
    path: FilePath,
    method: MethodLike = None,
    *,
    index: int | None = None,
    **options: Unpack[MethodOptions],
) -> Spectrum:
    """The spectrum in a file, or in a folder such as a Bruker spot.

    Where there are several, `index` chooses one, counted from 0. The method and its keywords say
    how to read a file that does not describe itself, and are the default for `analyze`. Raises
    `UnreadableError`.
    """
    if index is not None and not (isinstance(index, int | np.integer) and index >= 0):
        raise SettingsError("index must be a whole number, counted from 0")
    place = path_of(path, "path")
    found = _measurements([place], method_of(method, options, read))
    chosen = list(islice(found, 2) if index is None else islice(found, index, index + 1))
    if not chosen:
        raise UnreadableError(f"{place} holds no spectrum{f' with index {index}' * bool(index)}")
    if len(chosen) > 1:
        raise UnreadableError(
            f"{place} holds several spectra; choose one with index, or use tofwatch.read_all"
        )
    if isinstance(chosen[0], UnreadableError):
        raise chosen[0]
    return wrap(chosen[0])


@names_method_options
def read_all(
    path: FilePath | Iterable[FilePath],
    method: MethodLike = None,
    *,
    skip_unreadable: bool = False,
    **options: Unpack[MethodOptions],
) -> list[Spectrum]:
    """Every spectrum in a file, in a folder searched in depth, or in a list of those.

    What cannot be read raises `UnreadableError`, or with `skip_unreadable` gives a warning.
    """
    places = [path_of(each, "path") for each in one_or_many(path)]
    spectra = []
    for each in _measurements(places, method_of(method, options, read_all)):
        if isinstance(each, Measurement):
            spectra.append(wrap(each))
        elif skip_unreadable:
            warnings.warn(str(each), stacklevel=2)
        else:
            raise each
    return spectra


def one_or_many(given: object) -> list[object]:
    """The members of a list or the like, or else the one thing that was given."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes | os.PathLike):
        return list(given)
    return [given]


@dataclass(frozen=True)
class _SameReading:
    """Refuses a method by which a file's spectrum is another than the one that was read."""

    file: Path
    index: int
    method: Method

    def __call__(self, other: Method) -> None:
        if _reading(other) in (_reading(self.method), _reading(Method())):
            return
        before, now = (
            next(islice(_in_file(self.file, each), self.index, None), None)
            for each in (self.method, other)
        )
        if not (
            isinstance(before, Measurement)
            and isinstance(now, Measurement)
            and np.array_equal(before.shown, now.shown)
        ):
            raise SettingsError(
                f"{self.file}: this method's [input] or [calibration] reads the file otherwise; "
                "give the method to tofwatch.read"
            )


def _reading(method: Method) -> object:
    """The settings that decide which numbers a reader gives."""
    lasting = {key: getattr(Input(), key) for key in LASTING_INPUT}
    return msgspec.structs.replace(method.input, **lasting), method.calibration


def _measurements(paths: list[Path], method: Method) -> Iterator[Measurement | UnreadableError]:
    for path in paths:
        for file in expand_paths([path]):
            yield from _in_file(file.absolute(), method)


def _in_file(file: Path, method: Method) -> Iterator[Measurement | UnreadableError]:
    try:
        acquisition = load_acquisition(file)
    except (OSError, UnreadableError) as error:
        yield UnreadableError(f"{path_label(file)}: {getattr(error, 'strerror', None) or error}")
        return
    stated = {key: getattr(method.input, key) for key in LASTING_INPUT}
    stated = {key: value for key, value in stated.items() if value != getattr(Input(), key)}
    fixed = {"input": stated} if stated else {}
    for source, data in read_spectra(acquisition, with_sheet_for(file, Plan(method))):
        if isinstance(data, UnreadableError):
            yield UnreadableError(f"{source.path}: {data}")
        else:
            check = _SameReading(file, source.index, method)
            yield Measurement(data, source, method, fixed, check=check)
