import json

import pytest

from gapgrad_core.cli import main


def test_json_holds_the_promised_keys(capsys):
    assert main(["score", "--state", "IA", "--plan", "rejected-2021", "--json"]) == 0
    printed = capsys.readouterr()
    card = json.loads(printed.out)
    assert (card["units"], card["edges"]) == (99, 222)
    assert [district["name"] for district in card["districts"]] == ["1", "2", "3", "4"]
    totals = [sum(district[key] for district in card["districts"]) for key in ("population", "dem", "rep")]
    assert totals == [3_190_369, 759_061, 897_672]
    assert card["signed_efficiency_gap"] == pytest.approx(-0.0882, abs=5e-5)
    assert card["values"]["efficiency_gap"] == pytest.approx(0.0882, abs=5e-5)
    assert card["favoured_party"] == "Democrats"
    assert card["warnings"] and all(warning in printed.err for warning in card["warnings"])


def test_text_gives_readings_and_formulas(capsys):
    assert main(["score", "--state", "IA", "--plan", "enacted-2022", "--formulas"]) == 0
    printed = capsys.readouterr().out
    assert "41.63%, favouring Republicans" in printed
    assert "4π × area ÷ perimeter²" in printed


def test_a_missing_plan_is_bad_input(capsys):
    assert main(["score", "--state", "IA"]) == 2
    assert "--plan" in capsys.readouterr().err
