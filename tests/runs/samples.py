"""Small results for the tests of run files and reports, and a way to edit a file as a forger would."""

import hashlib
import io
import json
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from geopandas import GeoSeries

from gapgrad_core import Settings, analyze, assess
from gapgrad_core.districting.model.plan import numbered_plan
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.study import Election, Source, Study
from gapgrad_core.districting.sampling.recom import sample_plans
from gapgrad_core.districting.simulated import simulated_state
from gapgrad_core.parallel import LocalRunner
from tests.brute_force import random_graph
from tests.studies import cracked_city

VERSION_1 = Path(__file__).with_name("version-1.gapgrad")
"""`full_result()` as the first release saved it. It stands for users' files, so it is never made again."""
VERSION_2 = Path(__file__).with_name("version-2.gapgrad")
"""`full_assessment()` as the second release saved it, and never made again either."""
VERSION_2_ANALYSIS = Path(__file__).with_name("version-2-analysis.gapgrad")
"""Likewise `held_result()`."""
VERSION_3 = Path(__file__).with_name("version-3.gapgrad")
"""`full_assessment()` with both of the sampler's settings changed, as the third release saved it. Never made again."""


def random_plan(graph, districts, seed, cap=0.3):
    problem = Problem(graph, districts, ("cut_edges",), cap)
    return numbered_plan("drawn", sample_plans(problem, 1, seed, LocalRunner(1)).assignments[0])


def random_study(units=10, districts=2, seed=0, **changes):
    """It has positions but no shapes."""
    graph = replace(random_graph(units, seed), **changes)
    return Study("Nowhere", graph, random_plan(graph, districts, seed))


def analysed(study, **settings):
    return analyze(study, Settings(effort="quick", workers=1, **settings))


@cache
def searched_result():
    """Not exact, and on units with no votes, lengths or positions."""
    study = random_study(dem=None, rep=None, border=None, outer_border=None, area=None, centroid=None)
    return analysed(study, max_deviation=0.3, engine="search")


@cache
def full_result():
    """A result with every part."""
    study = simulated_state(2, units=15, districts=3)
    graph = study.graph
    study = replace(
        study,
        level="precinct",
        plan=random_plan(graph, 3, seed=2, cap=0.25),
        elections={**study.elections, "reversed": Election(graph.rep, graph.dem)},
        sources=(Source("shapes", "square.geojson", "0" * 64, "Simulated"),),
    )
    return analysed(
        study,
        objectives=("perimeter", "efficiency_gap"),
        max_deviation=0.25,
        independent=True,
        ensemble=4,
        rounds=1,
        second_analysis="favor_republicans",
        baseline=40,
        sensitivity=True,
    )


@cache
def held_result():
    """A result with a rule, a sample and a finding, on the attainable scale."""
    objectives = ("perimeter", "seats_for_republicans")
    study = random_study(12, 3, seed=1)
    settings = {"max_deviation": 0.3, "hold": "people_moved", "baseline": 200, "scale": "attainable"}
    return analysed(study, objectives=objectives, sensitivity=True, **settings)


@cache
def full_assessment():
    """An assessment with every part, of a plan that cracks a city for Republicans. The units have shapes and race."""
    study = cracked_city()
    graph = study.graph
    rows, columns = np.divmod(np.arange(graph.size), 8)
    shapes = GeoSeries(shapely.box(1000 * columns, 1000 * rows, 1000 * (columns + 1), 1000 * (rows + 1)))
    elections = {"president-2016": Election(graph.dem + 2, graph.rep), "president-2020": Election(graph.dem, graph.rep)}
    study = replace(study, shapes=shapes, elections=elections, election="president-2020")
    settings = Settings(max_deviation=0.07, effort="quick", workers=1, sensitivity=True)
    return assess(study.with_seat_elections(list(elections)), settings)


def members_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def with_checksums(members):
    manifest = json.loads(members["manifest.json"])
    manifest["sha256"] = {name: hashlib.sha256(members[name]).hexdigest() for name in manifest["sha256"]}
    return zipped(members | {"manifest.json": json.dumps(manifest)})


def edited(data, change, checksums=True, **dumps):
    """The file after `change` has altered its run.json in place."""
    members = members_of(data)
    run = json.loads(members["run.json"])
    change(run)
    members["run.json"] = json.dumps(run, default=np.ndarray.tolist, **dumps).encode()
    return with_checksums(members) if checksums else zipped(members)


def setting(*path, to):
    """A change for `edited`. `to` is a value, or a function of the present one."""

    def change(node):
        for key in path[:-1]:
            node = node[key]
        node[path[-1]] = to(node[path[-1]]) if callable(to) else to

    return change
