import sys

import numpy as np
import pytest
from matplotlib.collections import LineCollection
from matplotlib.colors import same_color
from matplotlib.figure import Figure
from scipy.spatial.distance import pdist

import optimkit as ok
from tests.experiments.test_estimates import runs

GLASS = ok.generate.spin_glass(4, rng=0)
PATH = [("a", "b"), ("b", "c"), ("c", "d")]


@pytest.fixture
def ax():
    figure = Figure(figsize=(3, 2), dpi=30)
    yield figure.add_subplot()
    figure.draw_without_rendering()


def edges_in(ax, colour):
    lines = (c for c in ax.collections if isinstance(c, LineCollection))
    chosen = (c for c in lines if same_color(c.get_color()[0], colour))
    return [segment[:, 0].tolist() for c in chosen for segment in c.get_segments()]


@pytest.mark.parametrize("closed", [True, False])
def test_a_tour_follows_its_cities(ax, closed):
    points = [[0, 0], [3, 0], [3, 4]]
    assert ok.plot.tour(ok.TSP.from_points(points, closed=closed), [2, 0, 1], ax=ax) is ax
    assert ax.lines[0].get_xydata().tolist() == [points[i] for i in [2, 0, 1, 2][: 3 + closed]]


def test_longitude_runs_across(ax):
    ok.plot.tour(ok.TSP.from_points([(50, 2), (40, 12)], "great-circle"), [0, 1], ax=ax)
    assert ax.lines[0].get_xdata().tolist() == [2, 12, 2]


def test_a_matrix_is_laid_out_by_its_distances(ax):
    cities = ok.generate.random_points(20, rng=0)
    ok.plot.tour(ok.TSP(cities.to_matrix()), ax=ax)
    assert pdist(ax.collections[0].get_offsets()) == pytest.approx(pdist(cities.points), abs=0.03)


@pytest.mark.parametrize(
    ("kind", "colour", "edges", "title"),
    [
        (ok.MaxCut, "C1", [[1, 2]], "MaxCut 1"),
        (ok.MaxClique, "C1", [[0, 1]], "MaxClique 2"),
        (ok.VertexCover, "C3", [[2, 3]], "VertexCover 2, infeasible"),
        (ok.IndependentSet, "C3", [[0, 1]], "IndependentSet 2, infeasible"),
    ],
)
def test_edges_are_marked(ax, kind, colour, edges, title):
    positions = {"d": (3, 1), "a": (0, 0), "b": (1, 1), "c": (2, 0)}
    ok.plot.graph(kind(PATH), [1, 1, 0, 0], positions=positions, ax=ax)
    assert (edges_in(ax, colour), ax.get_title()) == (edges, title)


@pytest.mark.parametrize("n", [0, 1, 2, 6])
def test_lone_vertices_get_places_of_their_own(ax, n):
    ok.plot.graph(ok.Graph([], n=n), ax=ax)
    places = ax.collections[0].get_offsets()
    assert len(places) == n
    assert pdist(places).min(initial=1) > 0.1


def test_components_are_kept_apart(ax):
    ok.plot.graph(ok.Graph([(0, 1), (1, 2), (3, 4), (5, 6)], n=10), ax=ax)
    assert pdist(ax.collections[-1].get_offsets()).min() > 0.95


def test_layers_are_tiled(ax):
    ok.plot.lattice([1, -1, -1, -1, 1, 1], (3, 1, 2), ax=ax)
    image = ax.images[0].get_array().filled(0)
    assert image.tolist() == [[1, -1, 0, -1, -1], [0] * 5, [1, 1, 0, 0, 0]]


def test_convergence_ends_at_the_objective_above_the_bound(ax):
    result = ok.Borealis().solve(GLASS, max_steps=30, rng=0)
    ok.plot.convergence(result, unit="steps", ax=ax)
    assert ax.lines[0].get_xydata()[-1].tolist() == [30, result.objective]
    assert ax.get_ylim()[0] < ax.lines[1].get_ydata()[0] == result.bound


def test_a_run_without_a_solution_says_so(ax):
    ok.plot.convergence({"try": ok.Exhaustive().solve(ok.SAT([[1], [-1]]))}, ax=ax)
    assert ax.get_legend().texts[0].get_text() == "try: no solution"


def test_tempering_diagnostics(ax):
    samples = ok.Borealis(temperatures=[1, 2, 4]).sample(GLASS, n_samples=50, rng=0)
    ok.plot.tempering(samples, ax=ax)
    assert np.array_equal(ax.lines[0].get_ydata(), samples.stats["exchange_rates"])
    ax.clear()
    ok.plot.tempering(samples, "energies", ax=ax)
    assert ax.lines[0].get_ydata()[2] == pytest.approx(samples.energies[:, 2].mean())
    ax.clear()
    density, edges, _ = ok.plot.tempering(samples, "overlaps", ax=ax).patches[0].get_data()
    centres = (edges[1:] + edges[:-1]) / 2
    assert np.average(centres, weights=density) == pytest.approx(samples.overlaps[:, 0].mean())
    assert edges == pytest.approx(-edges[::-1])


def test_times_have_bars_and_an_unsolved_size_is_shown(ax):
    table = runs([1, 2, 3]) + runs([4, 5], instance="b", n=20)
    table += runs([9, 9], limit=6, instance="c", n=30)
    first = ok.experiments.time_to_solution(table)["s"][10]
    ok.plot.time_to_solution(table, fit="exponential", ax=ax)
    assert ax.collections[0].get_segments()[0].tolist() == [[10, first.low], [10, first.high]]
    (arrows,) = (line for line in ax.lines if line.get_marker() == "^")
    assert arrows.get_xydata().tolist() == [[30, ax.get_ylim()[1]]]
    assert ax.collections[1].get_segments()[0][0].tolist() == [30, 12]
    assert f"b = {np.log(5 / 3) / 10:.3g}" in ax.get_legend().texts[0].get_text()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ok.plot.tour(GLASS), "expected a TSP"),
        (lambda: ok.plot.graph(GLASS), "expected a MaxCut"),
        (lambda: ok.plot.graph(ok.MaxCut(PATH), positions=[(0, 0)]), r"shape \(4, 2\)"),
        (lambda: ok.plot.graph(ok.Graph([], n=3000)), "pass positions"),
        (lambda: ok.plot.lattice([1] * 8), "pass its two or three sides"),
        (lambda: ok.plot.lattice(ok.solve(ok.SAT([[]]))), "no solution to draw"),
        (lambda: ok.plot.lattice([1] * 4, ax=Figure()), "ax must be"),
        (lambda: ok.plot.convergence(GLASS), "expected a Result"),
        (lambda: ok.plot.tempering(ok.Exhaustive().solve(GLASS)), "no ladder"),
        (lambda: ok.plot.time_to_solution([1, 2]), "expected a Table"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_without_matplotlib_the_error_names_the_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        ok.plot.lattice([1] * 4)


def test_names_can_be_turned_off():
    problem = ok.MaxCut([("a", "b")])
    assert [text.get_text() for text in ok.plot.graph(problem).texts] == ["a", "b"]
    assert not ok.plot.graph(problem, with_labels=False).texts
    with pytest.raises(TypeError, match="with_labels must be True or False"):
        ok.plot.graph(problem, with_labels=["x", "y"])
