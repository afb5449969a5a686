"""Recognise the mass analyser in the words of a file's header."""

import re

from processing.model.spectrum import Analyser

NAMES: dict[Analyser, str] = {
    "time_of_flight": r"TOF(?![a-z])|time.of.flight",
    "orbitrap": r"orbitrap|exactive|exploris",
    "ft_icr": r"FT.?ICR|ion.cyclotron|solarix|LTQ.FT",
}
# A hybrid instrument has several analysers; Thermo's scan filter says which one took a scan.
ION_TRAP_SCAN, FOURIER_SCAN = r"\bITMS\b", r"FTMS"
SCANNING = r"ion.?trap|quadrupole"  # beside any of the others it only selects or stores ions


def named_analyser(header: str) -> Analyser | None:
    """The analyser that a header names, or None if it names none or contradicts itself.

    "FTMS" with no further word is taken for an Orbitrap, the commoner of its two kinds.
    """

    def says(pattern: str) -> bool:
        return re.search(pattern, header, re.IGNORECASE) is not None

    if says(ION_TRAP_SCAN):
        return "scanning"
    named = [analyser for analyser, pattern in NAMES.items() if says(pattern)]
    if says(FOURIER_SCAN):
        return "ft_icr" if "ft_icr" in named else "orbitrap"
    if named:
        return named[0] if len(named) == 1 else None
    return "scanning" if says(SCANNING) else None
