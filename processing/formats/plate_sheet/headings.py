"""What the columns of a plate sheet may be called."""

import re
from collections.abc import Sequence

from processing.formats.sheets.columns import plain_name

# By column, its headings without blanks and signs. The earlier wins where a sheet has several.
HEADINGS = {
    "spot": "spot spots spotid spotname spotno spotnumber spotposition well wells wellid "
    "wellposition position positions pos plateposition targetposition targetspot posonscout",
    "file": "file filename datafile spectrum spectrumfile",
    "sample": "sample samplename samples sampleid samplecode samplelabel sampleno name probe",
    "owner": "owner owners sampleowner user username submitter submittedby requester requestedby "
    "chemist",
    "polymer": "polymer expectedpolymer polymertype repeat repeatunit repeatingunit monomer",
    "comonomer": "comonomer secondunit secondmonomer",
    "ends": "ends endgroups endgroup expectedends expectedendgroups chainends",
    "cation": "cation cations adduct adducts",
    "product": "product expectedproduct productends productendgroups reactionproduct",
    "starting material": "startingmaterial startingmaterials startingmaterialends reactant educt "
    "precursor",
    "by-product": "byproduct byproducts byproductends sideproduct sideproducts",
    "role": "role spotrole",
    "row": "row platerow",
    "column": "column col platecolumn",
}
FINDING = ("spot", "file", "sample")  # the columns by which a row finds its spectrum
REMARK = re.compile(r"[(\[].*[)\]]")  # as in "Polymer (expected)"


def find_headings(cells: Sequence[str]) -> dict[str, int]:
    """The place of each known column among these headings."""
    exact = [plain_name(each) for each in cells]
    bare = [plain_name(REMARK.sub("", each)) for each in cells]
    found = {}
    for column, names in HEADINGS.items():
        places = (
            spelt.index(name) for spelt in (exact, bare) for name in names.split() if name in spelt
        )
        if (place := next(places, None)) is not None:
            found[column] = place
    if "spot" in found or not {"row", "column"} <= found.keys():
        found = {key: place for key, place in found.items() if key not in ("row", "column")}
    return found if found.keys() & {*FINDING, "row"} else {}
