import csv
import json

import networkx as nx
import pytest

from gapgrad_core import load, score
from gapgrad_core.cli import main
from tests.brute_force import all_plans, random_graph


@pytest.fixture
def units(tmp_path):
    graph = random_graph(11, 5)
    network, plan = nx.Graph(graph.edges.tolist()), all_plans(graph, 2, 0.2)[-1]
    for unit in network:
        figures = {"population": graph.population, "dem": graph.dem, "rep": graph.rep, "district": plan + 1}
        network.nodes[unit].update({name: int(column[unit]) for name, column in figures.items()}, GEOID=f"u{unit}")
    (tmp_path / "units.json").write_text(json.dumps(nx.adjacency_data(network)))
    return str(tmp_path / "units.json")


def assessed(units, *more):
    return main(
        ["assess", "--units", units, "--plan", "district", "--max-deviation", "20%", "--effort", "quick", *more]
    )


def test_the_text_opens_with_the_answer_in_five_lines(units, capsys):
    assert assessed(units) == 0
    opening = capsys.readouterr().out.split("\n\n")[0].splitlines()
    assert len(opening) <= 5 and "gerrymander" in opening[0]


def test_the_samplers_options_reach_the_settings_and_a_bad_one_is_explained(units, capsys):
    assert assessed(units, "--json", "--county-surcharge", "0", "--pair-choice", "cut_edges") == 0
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["county_surcharge"], settings["pair_choice"]) == (0, "cut_edges")
    assert assessed(units, "--county-surcharge", "2") == 2
    assert "Give a number from 0" in capsys.readouterr().err


def test_the_json_has_the_documented_keys_and_the_saved_maps_give_its_figures(units, tmp_path, capsys):
    run, table = str(tmp_path / "run.gapgrad"), tmp_path / "maps.csv"
    assert assessed(units, "--json", "--hold", "cut_edges", "--out", run) == 0
    payload = json.loads(capsys.readouterr().out)
    finding = "kind party p expected_seats sample_mean balanced attainable share_taken effective_size"
    assert payload["finding"].keys() >= set(finding.split())
    assert list(payload["explanations"]) == ["neutral", "fairness", "republicans", "democrats"]
    explanation = "weights weight_ranges divisors values gap exact witnesses"
    assert payload["explanations"]["fairness"].keys() >= set(explanation.split())
    assert payload["rules"] == {"cut_edges": payload["explanations"]["neutral"]["values"]["cut_edges"]}
    assert score(load(units=units, plan="district")).to_dict()["expected_seats"] == pytest.approx(
        payload["finding"]["expected_seats"]
    )
    assert main(["verify", run]) == 0

    assert main(["export", run, "--out", str(table)]) == 0
    assert len(next(csv.reader(table.read_text().splitlines()))) == 1 + payload["sample"]["plans"]
    assert main(["export", run, "--maps", "alternatives", "--out", str(table)]) == 0
    best = score(load(units=units, plan=str(table), district="Best for Democrats"))
    assert best.expected_seats == pytest.approx(payload["finding"]["attainable"][1])
    assert main(["export", run, "--maps", "shorter", "--out", str(table)]) == 2
    assert "no such maps" in capsys.readouterr().err
