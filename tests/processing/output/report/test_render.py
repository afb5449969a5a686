import json
import re

import pytest
from msgspec.structs import replace

from processing.model.reaction import ReactionOutcome
from processing.model.result import Qc
from processing.output.report.render import asset, plate_map, plot, result_section


def placed(result, spot, verdict="pass", sample="peg"):
    return replace(result, source=replace(result.source, spot=spot, sample=sample), qc=Qc(verdict))


def test_markup_in_a_sample_name_stays_text(peg):
    result = placed(peg.result, "A1", sample='"><b>bold</b>')
    for page in (result_section(result, {}), plate_map([result], lambda _: "#")):
        assert "<b>" not in page
        assert "&lt;b&gt;bold" in page


def test_text_in_a_figure_cannot_end_its_script():
    figure = {"data": [{"name": "</script><!--"}], "layout": {}}
    held = re.search(r'json">(.*?)</script>', plot("overlay", figure))[1]
    assert json.loads(held) == figure


@pytest.mark.parametrize(("spot", "size"), [("H12", 96), ("A13", 384), ("p24", 384), ("Z9", 96)])
def test_the_plate_is_as_large_as_its_spots_need(peg, spot, size):
    assert plate_map([placed(peg.result, spot)], lambda _: "#").count('class="spot') == size


def test_the_later_result_takes_the_spot(peg):
    results = [placed(peg.result, "B2"), placed(peg.result, "B02", "fail")]
    page = plate_map(results, lambda each: f"/{each.qc.verdict}")
    assert re.findall(r'spot (\w+)" data-spot="(\w+)" href="(\S+)"', page) == [
        ("fail", "B2", "/fail")
    ]


def test_the_spot_of_a_reaction_shows_its_fidelity_if_that_is_determined(peg):
    results = [
        replace(placed(peg.result, spot), reaction=ReactionOutcome(fidelity=fidelity))
        for spot, fidelity in (("A1", 0.554), ("A2", None), ("A3", 0.0))
    ]
    assert re.findall(r"<small>(.*?)<", plate_map(results, lambda _: "#")) == ["55", "0"]


def test_only_the_listed_assets_are_given_out():
    assert b"plotly.js" in asset("plotly.min.js")[:200]
    with pytest.raises(KeyError):
        asset("../render.py")
