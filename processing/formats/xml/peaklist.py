"""flexAnalysis's `peaklist.xml`: a `pk` for each peak, with its `mass` and its height `absi`."""

from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np

from processing.errors import UnreadableError
from processing.formats.acquisition import Acquisition
from processing.formats.format import Reading, finite_number, shot_count
from processing.formats.names import run_folder
from processing.formats.xml.origin import describe_origin
from processing.formats.xml.stream import walk
from processing.model.limits import require_points_within_limit
from processing.model.method import Method
from processing.model.spectrum import Spectrum


def read_peaklist(acquisition: Acquisition, method: Method) -> Reading:
    """The peak list of the file. In a Bruker folder it has that folder's sample and spot."""
    folders = acquisition.location.parent.parts
    if any(each.upper().endswith(".LIFT") for each in folders[-4:]):
        raise UnreadableError("this is a LIFT fragment spectrum; only MS1 spectra are analysed")
    peaks: list[tuple[float, float]] = []
    shots = ""
    for element in walk(acquisition.data, {"pk"}, opening={"pklist"}):
        if element.tag == "pklist":
            shots = element.get("shots", "")
            continue
        number = len(peaks) + 1
        require_points_within_limit(number)
        peaks.append((_value(element, "mass", number), _value(element, "absi", number)))
    if not peaks:
        raise UnreadableError("its list holds no peak; pick the peaks, or give the spot's fid")
    mz, intensity = np.array(peaks).T.copy()
    metadata = describe_origin([str(run_folder(acquisition.location))])
    metadata = replace(metadata, shots=shot_count(shots))
    yield Spectrum(mz, intensity, metadata=metadata, centroided=True)


def _value(peak: Element, name: str, number: int) -> float:
    text = peak.findtext(name) or peak.get(name)
    if text is None:
        raise UnreadableError(f"peak {number} has no <{name}>; export the list again")
    return finite_number(text, f"the {name} of peak {number}")
