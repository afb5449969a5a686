"""Bruker's `acqu` parameter file, and the calibration that it holds."""

import math
import re
from dataclasses import dataclass

from processing.errors import UnreadableError
from processing.formats.format import finite_number
from processing.model.decoding import decode_text
from processing.model.time_calibration import Calibration, HpcCorrection

RECORD = re.compile(r"^##[$.]?([^=\n]*)=(.*(?:\n(?!##).*)*)", re.MULTILINE)
# The name of each known block of constants in NTBCal, and how many numbers follow it.
CONSTANT_BLOCKS = {"V3.0CTOFCalibrationConstants": 5, "V1.0CTOF2CalibrationConstants": 7}


class Parameters:
    """The records of a parameter file, by key without its `##$` or `##.` prefix."""

    def __init__(self, header: bytes) -> None:
        self._records: dict[str, str] = {
            key.strip(): value.strip() for key, value in RECORD.findall(decode_text(header))
        }

    def __contains__(self, key: str) -> bool:
        return key in self._records

    def text(self, key: str) -> str:
        """The value without its angle brackets; empty if the key is absent."""
        value = self._records.get(key, "")
        return value[1:-1].strip() if value.startswith("<") and value.endswith(">") else value

    def number(self, key: str, default: float | None = None) -> float:
        """The value as a number. Raises UnreadableError if it is absent and has no `default`."""
        if text := self.text(key):
            return _number(text, key)
        if default is None:
            raise UnreadableError(f"the parameter file has no {key}")
        return default


@dataclass(frozen=True)
class TimeAxis:
    """The flight time of the first sample, the time between samples, and their m/z."""

    delay_ns: float
    interval_ns: float
    calibration: Calibration


def time_axis(parameters: Parameters) -> TimeAxis:
    """Sample times and calibration.

    They come from the first block of NTBCal where there is one, because DELAY and DW are rounded
    and ML1 to ML3 leave out the cubic terms.
    """
    words = parameters.text("NTBCal").split()
    blocks = [index for index, word in enumerate(words) if word.endswith("CalibrationConstants")]
    if blocks:
        name = words[blocks[0]]
        if name not in CONSTANT_BLOCKS:
            raise UnreadableError(
                f"the calibration {name} is unknown; export the spectrum as text on an m/z axis"
            )
        constants = _numbers(words, blocks[0] + 1, CONSTANT_BLOCKS[name], "NTBCal")
    else:
        constants = [parameters.number(key) for key in ("DELAY", "DW", "ML2", "ML1")]
        constants.append(parameters.number("ML3", 0.0))
    delay, interval, ml2, ml1, ml3, *cubic = constants
    if ml1 <= 0 or interval <= 0:
        raise UnreadableError(f"the calibration is impossible: ML1 is {ml1:g} and DW {interval:g}")
    c3, offset = cubic or (0.0, 0.0)
    calibration = Calibration(ml2, math.sqrt(1e12 / ml1), ml3, c3, offset, _hpc(parameters))
    if cubic and calibration.correction:
        raise UnreadableError(
            "HPC on top of a cubic calibration is unknown; "
            "export the spectrum as text on an m/z axis"
        )
    return TimeAxis(delay, interval, calibration)


def _hpc(parameters: Parameters) -> HpcCorrection | None:
    if parameters.text("HPClUse").lower() != "yes" or parameters.number("HPClOrd", 0) <= 0:
        return None
    words = (parameters.text("HPCStr") or parameters.text("NTBCal")).split()

    def after(label: str, count: int, skip: int = 0) -> list[float]:
        if label not in words:
            raise UnreadableError(f"the HPC calibration has no {label}")
        return _numbers(words, words.index(label) + 1 + skip, count, "HPCStr")

    count = int(after("V1.0VectorDouble", 1)[0]) if words else 0
    if count <= 0:
        return None
    coefficients = tuple(after("V1.0VectorDouble", count, skip=1))
    return HpcCorrection(coefficients, after("minMass", 1)[0], after("maxMass", 1)[0])


def _numbers(words: list[str], start: int, count: int, key: str) -> list[float]:
    if start + count > len(words):
        raise UnreadableError(f"{key} in the parameter file ends too early")
    return [_number(word, key) for word in words[start : start + count]]


def _number(text: str, key: str) -> float:
    return finite_number(text, f"{key} in the parameter file")
