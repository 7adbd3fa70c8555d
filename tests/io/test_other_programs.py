"""Files of networkx, NumPy, Excel and benchmark collections, and formats that are not read."""

import io
import lzma
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import optimkit as ok
from optimkit._io import source
from tests.io.samples import MATRIX, PATH, POINTS, SAMPLES, WEIGHTED, read


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def network(edges, attribute="weight"):
    return nx.Graph((u, v, {attribute: w, "kind": "a {b}, c"}) for u, v, w in edges)


WRITERS = [
    nx.write_edgelist,
    nx.write_multiline_adjlist,
    nx.write_graphml,
    nx.write_gml,
    nx.write_gexf,
]
NAMED = [("cat", "b", 1.5), ("b", "p", 2e-7), ("p", "cat", -3.0)]


@pytest.mark.parametrize("edges", [WEIGHTED, NAMED])
@pytest.mark.parametrize("write", [*WRITERS, nx.write_weighted_edgelist])
def test_what_networkx_writes(write, edges):
    assert read(saved(lambda file: write(network(edges), file)), ok.MaxCut) == ok.MaxCut(edges)


@pytest.mark.parametrize("write", WRITERS)
def test_an_attribute_that_is_no_weight(write):
    text = saved(lambda file: write(network(WEIGHTED, "km"), file))
    with pytest.warns(UserWarning, match="'km' is ignored.*columns="):
        assert read(text, ok.MaxCut) == ok.MaxCut(PATH)
    assert read(text, ok.MaxCut, columns={"weight": "km"}) == ok.MaxCut(WEIGHTED)


@pytest.mark.parametrize("delimiter", " ,\t")
def test_lists_of_networkx(delimiter):
    lonely = nx.path_graph(4)
    lonely.add_node(9)
    for graph in lonely, nx.grid_2d_graph(2, 3), nx.star_graph("cabd"):
        text = saved(lambda file, graph=graph: nx.write_adjlist(graph, file, delimiter=delimiter))
        assert read(text, ok.Graph) == ok.Graph(graph)
    for graph in nx.grid_2d_graph(2, 3), nx.Graph([(0, 1, {"weight": np.float64(2.5)}), (1, 2)]):
        text = saved(lambda file, graph=graph: nx.write_edgelist(graph, file, delimiter=delimiter))
        assert read(text, ok.Graph) == ok.Graph(graph)


def test_an_adjacency_list_is_known_by_its_suffix(tmp_path):
    (path := tmp_path / "a.adjlist").write_text("0 1 2 3\n1 2\n2\n3\n")
    assert ok.read(path, ok.Graph) == ok.Graph([(0, 1), (0, 2), (0, 3), (1, 2)])


def test_graphml_has_weights_of_nodes_and_directions():
    graph = nx.DiGraph(PATH)
    graph.nodes[2]["weight"] = 6
    with pytest.warns(UserWarning, match="directed"):
        found = read(saved(lambda file: nx.write_graphml(graph, file)), ok.VertexCover)
    assert found == ok.VertexCover(PATH, [1, 1, 6, 1])


def test_arrays():
    upper = np.asfortranarray(np.triu(MATRIX), ">f4")
    assert read(saved(np.save, MATRIX), ok.TSP) == ok.TSP(MATRIX)
    assert read(saved(np.save, POINTS), ok.TSP) == ok.TSP.from_points(POINTS)
    assert read(saved(np.save, upper), ok.QUBO) == ok.QUBO(upper)
    assert read(saved(np.save, upper), ok.Graph) == ok.Graph.from_adjacency(upper)
    assert read(saved(np.save, WEIGHTED), ok.MaxCut) == ok.MaxCut(WEIGHTED)
    triangle = saved(np.save, 1 - np.eye(3))
    assert len(read(triangle, ok.Graph, format="matrix").edges) == 3
    for text, message in [
        (triangle, "ambiguous"),
        (triangle[:-1], "cut short"),
        (triangle[:30], "cannot be read as a NumPy array"),
        (saved(np.save, np.array([[None]])), "real numbers"),
    ]:
        with pytest.raises(ok.FormatError, match=message):
            read(text, ok.Graph)


def test_sheets():
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        pd.DataFrame(POINTS, columns=["x", "y"]).to_excel(book, sheet_name="sites")
        pd.DataFrame(MATRIX).to_excel(book, sheet_name="km")
    with pytest.warns(UserWarning, match="'sites' was read.* part="):
        assert read(file.getvalue()) == ok.TSP.from_points(POINTS)
    assert read(file.getvalue(), part="km") == read(file.getvalue(), part=1) == ok.TSP(MATRIX)
    with pytest.raises(ok.FormatError, match="no sheet 'miles'"):
        read(file.getvalue(), part="miles")
    with pytest.raises(ok.FormatError, match="max_bytes"):
        read(file.getvalue(), max_bytes=len(file.getvalue()))


HCP = "TYPE : HCP\nDIMENSION : 3\nEDGE_DATA_FORMAT : {}\nEDGE_DATA_SECTION\n{}\n"
FREE_PATH = ok.TSP([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
BITS = b"11\np edge 4 3\n\x00\x80\x40\x20"
FORMS = [
    ("# ObjectiveOffset 10\n2 3\n1 1 -4\n1 2 3\n2 2 -1\n", ok.QUBO([[-4, 6], [0, -1]], offset=10)),
    (BITS, ok.MaxClique(PATH)),
    (b"17\np edge 4 3\nn 2 6\n" + BITS[-4:], ok.MaxClique(PATH, [1, 6, 1, 1])),
    ("p col 4 3\np 1 2\np 2 3\np 3 4\n", ok.IndependentSet(PATH)),
    ("p tww 4 3\n1 2\n2 3\n3 4\n", ok.VertexCover(PATH)),
    ("p ocr 2 2 3\n1 2\n2 3\n3 4\n", ok.VertexCover(PATH)),
    ("3 2 010 2\n4 1 2\n5 1 1 3\n6 1 2\n", ok.MaxCut(PATH[:2])),
    ("%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n", ok.Graph(PATH[:2])),
    (HCP.format("EDGE_LIST", "1 2\n3 2\n-1"), FREE_PATH),
    (HCP.format("ADJ_LIST", "2 1 3 -1\n-1"), FREE_PATH),
    (
        "4\n40\n1 0 0\n2 0 9\n3 9 9\n4 9 0\nEOF\n",
        ok.TSP.from_points([(0, 0), (0, 9), (9, 9), (9, 0)], "EUC_2D"),
    ),
]


@pytest.mark.parametrize(("text", "problem"), FORMS)
def test_forms(text, problem):
    assert read(text, type(problem)) == problem


def test_or_library():
    first, second = "3 3\n1 1 4\n1 2 -2\n3 3 1\n", "2 1\n1 2 5\n"
    with pytest.warns(UserWarning, match="OR-Library"):
        assert read(f"1\n{first}") == ok.QUBO({(0, 0): -4, (0, 1): 4, (2, 2): -1})
    assert read(f"2\n{first}{second}", format="bqp", part=1) == ok.QUBO({(0, 1): -10})
    with pytest.raises(ok.FormatError, match="2 problems: pass part="):
        read(f"2\n{first}{second}", format="bqp")


def test_the_first_of_several_vertex_weights():
    with pytest.warns(UserWarning, match="2 weights"):
        assert read("2 1 010 2\n4 1 2\n5 1 1\n", ok.VertexCover).weights.tolist() == [4, 5]


def test_an_empty_wcnf(tmp_path):
    (path := tmp_path / "a.wcnf").write_text("c no clauses\n")
    assert ok.read(path) == ok.MaxSAT([])
    path.write_text("")
    with pytest.warns(UserWarning, match="empty"):
        assert ok.read(path) == ok.MaxSAT([])


@pytest.mark.parametrize(
    "text", ["h 1 2 0\n-3 1 -3 0\n2 3 0\n-4 2 0\n", "p wcnf 2 2 9\n-9 1 2 0\n1 1 0\n"]
)
def test_negative_weights_are_read_as_pysat_reads_them(text):
    theirs = pytest.importorskip("pysat.formula").WCNF(from_string=text)
    with pytest.warns(UserWarning, match="PySAT"):
        assert read(text) == ok.interop.from_pysat(theirs)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("max: 3 x + 2 y;\nc1: x + y <= 4;\n", "lp_solve"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("graph G {\n a -- b\n}\n", "DOT"),
        (b"DIMODBQM\x02\x00", "dimod"),
        (pickle.dumps(MATRIX), "pickle"),
        (saved(scipy.sparse.save_npz, scipy.sparse.csr_array(MATRIX)), "load_npz"),
    ],
)
def test_a_format_that_is_not_read_is_named(text, name):
    with pytest.raises(ok.FormatError, match=name):
        read(text)


@pytest.mark.parametrize("ending", ["graphml", "npy", "xlsx", "gml", "adjlist", "qs", "hcp"])
def test_an_ending_of_another_format_warns_and_still_opens(ending, tmp_path):
    for problem in ok.MaxCut(WEIGHTED), ok.QUBO(MATRIX), ok.TSP(MATRIX), ok.Ising([1], None):
        with pytest.warns(UserWarning, match=rf"format of \.{ending} files") as caught:
            ok.write(problem, path := tmp_path / f"a.{ending}")
        assert caught[0].filename == __file__
        assert ok.read(path, type(problem)) == problem


@pytest.mark.parametrize("ending", ["lp", "mps", "opb", "wbo"])
def test_another_format_under_the_ending_of_a_program_still_opens(ending, tmp_path):
    path = tmp_path / f"a.{ending}"
    for name, (_, problem) in SAMPLES.items():
        if name in ("cnf", "wcnf", "dimacs", "gset", "coo", "qbsolv", "tsplib", "csv", "json"):
            ok.write(problem, path, format=name)
            assert ok.read(path, type(problem)) == problem
    with pytest.warns(UserWarning, match="cannot hold this MaxCut"):
        ok.write(ok.MaxCut(WEIGHTED), path)
    assert ok.read(path, ok.MaxCut) == ok.MaxCut(WEIGHTED)


@pytest.mark.parametrize("problem", [ok.TSP.from_points(POINTS), ok.TSP([[0, np.inf], [1, 0]])])
def test_a_tsplib_file_that_others_cannot_load_warns(problem, tmp_path):
    with pytest.warns(UserWarning, match="other TSPLIB programs") as caught:
        ok.write(problem, path := tmp_path / "a.tsp")
    assert caught[0].filename == __file__
    assert ok.read(path) == problem


@pytest.mark.parametrize("size", [1, 5, 12])
def test_a_file_may_span_blocks(size, monkeypatch):
    texts = [SAMPLES[name][0] * (1 + (name == "wcnf2022")) for name in ("cnf", "wcnf", "wcnf2022")]
    texts += [
        "p cnf 3 4\n1\n2 0 3\nc remark\n-1 0\n0\n2\n-3\n",
        "p wcnf 2 4\n0 1 0 0\n0\n3 0\n0\n2 0\n",
    ]
    texts += ["p cnf 2 40\n" + "1 -2 0 " * 40 + "\nc" + " 0" * 30, "h 1 0 " * 30 + "0 2 0 " * 30]
    expected = list(map(read, texts))
    monkeypatch.setattr(source, "BLOCK", size)
    assert list(map(read, texts)) == expected
    assert read(SAMPLES["dimacs"][0] + "c remark\n" * 9, ok.MaxClique) == SAMPLES["dimacs"][1]
    with pytest.raises(ok.FormatError, match="line 22: expected 3 fields"):
        read("p edge 2 40\n" + "e 1 2\n" * 20 + "e 1 2 5\n" * 20, ok.MaxCut)
    with pytest.raises(ok.FormatError, match=r"line 41: .*'two'"):
        read("1 -2 0\n" * 40 + "1 two 0\n", format="cnf")


def peak_of(text, kind=None):
    tracemalloc.start()
    try:
        return read(text, kind), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_follows_the_problem(monkeypatch):
    note = "# optimkit:1 {%22kind%22:%22MaxCut%22%2C%22n%22:10000000%2C%22count%22:1}\n"
    problem, peak = peak_of(note + "source,target,weight\n0,1,1\n")
    assert problem.n == 10**7
    assert peak < 2e6
    monkeypatch.setattr(source, "BLOCK", 2**14)
    problem, peak = peak_of(lzma.compress(b"p cnf 1 500000\n" + b"1 0\n" * 500_000, preset=0))
    assert peak < 2 * (problem.clauses.starts.nbytes + problem.clauses.literals.nbytes)
    with pytest.raises(ok.FormatError, match=r"10,000 cities.* max_n"):
        read(HCP.replace("3", "99999").format("EDGE_LIST", "1 2\n-1"))
