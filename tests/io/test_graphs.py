import networkx
import pytest

from gapgrad_core import InputError, load, score
from tests.io.samples import DISTRICT, EDGES, assert_figures, counties, districts, figures, load_frame, saved


def bare_graph():
    graph = networkx.Graph()
    graph.add_nodes_from(enumerate(figures().to_dict("records")))
    graph.add_edges_from(EDGES)
    return graph


def test_a_graph_saved_by_gerrychain_scores_like_its_shapes(tmp_path):
    import gerrychain

    gerrychain.Graph.from_geodataframe(counties().to_crs("EPSG:26913")).to_json(str(tmp_path / "graph.json"))
    study = load(units=tmp_path / "graph.json", plan="CD")
    assert_figures(study)
    assert study.shapes is None
    values, expected = score(study).values, score(load_frame(counties(), tmp_path, plan="CD")).values
    assert values["perimeter"] == pytest.approx(expected["perimeter"], rel=1e-4)


@pytest.mark.parametrize("layout", [networkx.adjacency_data, networkx.node_link_data])
def test_what_a_graph_leaves_out_is_none(tmp_path, layout):
    study = load(units=saved(layout(bare_graph()), tmp_path / "graph.json"), plan="CD")
    assert_figures(study)
    assert study.graph.border is study.graph.area is study.graph.centroid is None
    assert "perimeters are not measured" in study.warnings[0]
    assert study.plan.district_of.tolist() == [number - 1 for number in DISTRICT]


def test_a_graph_in_pieces_needs_a_link(tmp_path):
    graph = bare_graph()
    graph.remove_edges_from([(7, 11), (10, 11)])
    path = saved(networkx.adjacency_data(graph), tmp_path / "graph.json")
    with pytest.raises(InputError, match=r"cut off: 08023.*--link"):
        load(units=path)
    assert load(units=path, links=[("08023", "08021")]).links == ((10, 11),)


def test_district_shapes_need_units_with_shapes(tmp_path):
    path = saved(networkx.adjacency_data(bare_graph()), tmp_path / "graph.json")
    with pytest.raises(InputError, match="graph without shapes"):
        load(units=path, plan=saved(districts(), tmp_path / "plan.geojson"))


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ({"nodes": [{"id": 0}]}, "not a whole GerryChain graph"),
        ({"nodes": 3, "adjacency": []}, "not a whole GerryChain graph"),
        ({"nodes": [{"id": 0}, {"id": 0}], "adjacency": [[], []]}, "same 'id'"),
        ({"nodes": [{"id": 0}], "adjacency": [[{"id": 7}]]}, "node 7"),
    ],
)
def test_a_broken_graph_is_refused(tmp_path, document, cause):
    with pytest.raises(InputError, match=cause):
        load(units=saved(document, tmp_path / "graph.json"))
