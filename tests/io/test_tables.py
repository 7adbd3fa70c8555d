"""Tables as pandas, R, NumPy and spreadsheets write them, from a file and as a DataFrame."""

import csv
import io
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import optimkit as ok
from tests.io.samples import read

NAMED = [
    ("ann", "bob", 5),
    ("bob", "cy", -2),
    ("cy", "dee", 7),
    ("ann", "cy", 4),
    ("dee", "eve", 9),
]
NUMBERED = [(3, 1, 0.5), (1, 2, -2.25), (2, 0, 7.5), (3, 2, 4.0), (4, 0, 9.5)]
PLACES = [(60.0, 10.0), (61.0, 10.5), (60.25, 12.0), (59.5, 11.0), (58.0, 9.0)]
TOWNS = ["Ely", "New York", "Rye", "Bath", "Köln"]
SQUARE = np.array(
    [[0, 2, 9, 4, 1], [2, 0, 6, 3, 0], [9, 6, 0, 8, 5], [4, 3, 8, 0, 7], [1, 0, 5, 7, 0]]
)


def as_r(frame, sep, corner, decimal=".", quote='"'):
    """The text of R's write.table, or with a `corner` that of write.csv."""

    def cell(value):
        return (
            f"{quote}{value}{quote}"
            if isinstance(value, str)
            else f"{value:g}".replace(".", decimal)
        )

    names = range(1, len(frame) + 1) if isinstance(frame.index, pd.RangeIndex) else frame.index
    rows = [[""] * corner + list(map(str, frame.columns))]
    rows += [[str(name), *row] for name, row in zip(names, frame.to_numpy(object), strict=True)]
    return "".join(sep.join(map(cell, row)) + "\n" for row in rows)


def as_workbook(frame, **options):
    pytest.importorskip("openpyxl")
    frame.to_excel(file := io.BytesIO(), **options)
    return file.getvalue()


WRITERS = {
    "pandas": lambda frame: frame.to_csv(),
    "no index": lambda frame: frame.to_csv(index=False),
    "tabs": lambda frame: frame.to_csv(sep="\t"),
    "spaces": lambda frame: frame.to_csv(sep=" ", index=False),
    "decimal commas": lambda frame: frame.to_csv(sep=";", decimal=","),
    "all quoted": lambda frame: frame.to_csv(quoting=csv.QUOTE_ALL),
    "filtered": lambda frame: frame.set_axis(3 * frame.index[::-1] + 2).to_csv(),
    "reset_index": lambda frame: frame.reset_index().to_csv(index=False),
    "saved twice": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())).to_csv(),
    "write.csv": lambda frame: as_r(frame, ",", True),
    "write.csv2": lambda frame: as_r(frame, ";", True, ","),
    "write.table": lambda frame: as_r(frame, " ", False),
    "R, saved twice": lambda frame: as_r(
        frame.set_axis(frame.index + 1).reset_index(names="X"), ",", True
    ),
    "title": lambda frame: "Survey of 2020\n\n" + frame.to_csv(index=False),
    "workbook": as_workbook,
    "workbook with margins": lambda frame: as_workbook(frame, index=False, startrow=2, startcol=1),
}
EDGE_HEADINGS = [
    "source target weight",
    "from to length",
    "u v weight",
    "i j value",
    "node1 node2 dist_km",
    "From.Node To.Node Edge.Weight",
    "FromNodeId ToNodeId travelTime",
    "protein_a protein_b combined_score",
    "Var1 Var2 Freq",
    "person friend cost",
    "V1 V2 V3",
]


def graph(edges, width=3):
    return ok.MaxCut([edge[:width] for edge in edges])


@pytest.mark.parametrize("writer", WRITERS)
def test_edges(writer):
    # Workbooks are slow to write, and their cells are read as text is.
    for headings in map(str.split, EDGE_HEADINGS[:: 5 if "workbook" in writer else 1]):
        for edges, width in (NAMED, 3), (NAMED, 2), (NUMBERED, 3), (NUMBERED, 2):
            frame = pd.DataFrame(edges, columns=headings).iloc[:, :width]
            if (
                headings[0] == "person"
                and width == 2
                and writer in ("no index", "spaces", "title", "workbook with margins")
            ):
                continue  # Unknown words over words; see the warning's test.
            assert read(WRITERS[writer](frame), ok.MaxCut) == graph(edges, width), headings


@pytest.mark.parametrize(
    "writer", ["pandas", "no index", "reset_index", "saved twice", "write.csv"]
)
def test_a_frame_means_what_its_file_does(writer):
    for headings in map(str.split, EDGE_HEADINGS):
        for edges, width in (NAMED, 3), (NUMBERED, 3), (NUMBERED, 2):
            text = WRITERS[writer](pd.DataFrame(edges, columns=headings).iloc[:, :width])
            assert ok.MaxCut(pd.read_csv(io.StringIO(text))) == graph(edges, width), headings


@pytest.mark.parametrize("writer", WRITERS)
def test_extra_columns_of_edges(writer):
    frame = nx.to_pandas_edgelist(nx.Graph([(u, v, {"weight": w}) for u, v, w in NAMED]))
    frame = frame.assign(kind="road", edge_id=[7, 3, 9, 4, 1], year=2020).iloc[:, ::-1]
    assert read(WRITERS[writer](frame), ok.MaxCut) == ok.MaxCut(frame) == graph(NAMED)


@pytest.mark.parametrize("writer", WRITERS)
def test_entries_and_distances(writer):
    entries = [(0, 0, -1.5), (0, 1, 2.0), (1, 2, 3.0), (2, 2, -4.0)]
    frame = pd.DataFrame(entries, columns=["i", "j", "value"])
    assert read(WRITERS[writer](frame), ok.QUBO) == ok.QUBO(frame) == ok.QUBO(entries)
    assert read(WRITERS[writer](frame), ok.Ising) == ok.Ising([-1.5, 0, -4], entries[1:3])
    for side in np.triu(SQUARE + 1, 1), np.triu(SQUARE + 1, 1) + np.tril(SQUARE + 2, -1):
        rows = [("abcde"[i], "abcde"[j], side[i, j]) for i, j in np.argwhere(side)]
        frame = pd.DataFrame(rows, columns=["from", "to", "distance"])
        expected = ok.TSP(np.where(side, side, side.T), labels="abcde")
        assert read(WRITERS[writer](frame), ok.TSP) == ok.TSP(frame) == expected


@pytest.mark.parametrize("writer", WRITERS)
def test_places(writer):
    expected = ok.TSP.from_points(PLACES, "great-circle", labels=TOWNS)
    for north, east in [
        ("stop_lat", "stop_lon"),
        ("decimalLatitude", "decimalLongitude"),
        ("location.lat", "location.lng"),
        ("Latitude..deg.", "Longitude..deg."),
        ("INTPTLAT", "INTPTLONG"),
        ("LAT_DD", "LONG_DD"),
        ("Breitengrad", "Längengrad"),
    ]:
        frame = pd.DataFrame(PLACES, columns=[north, east]).iloc[:, ::-1]
        frame = frame.assign(type="shop", name=TOWNS, visitors=[5, 9, 2, 2, 7])
        assert read(WRITERS[writer](frame), ok.TSP) == expected, north
        assert ok.TSP.from_points(frame, "great-circle") == expected


@pytest.mark.parametrize("writer", WRITERS)
def test_points(writer):
    for headings in ["x", "y"], ["pos_x", "pos_y"], ["POINT_X", "POINT_Y"], ["V1", "V2"], [0, 1]:
        if headings[0] == 0 and writer in ("reset_index", "saved twice", "R, saved twice"):
            headings = ["X1", "X2"]
        found = read(
            WRITERS[writer](pd.DataFrame(np.add(PLACES, 0.0625), columns=headings)), ok.TSP
        )
        assert (found.points - 0.0625).tolist() == list(map(list, PLACES)), headings
        assert found.metric == "euclidean"


@pytest.mark.parametrize("names", [TOWNS, [101, 205, 307, 400, 512], None])
@pytest.mark.parametrize(
    "writer", ["pandas", "tabs", "decimal commas", "write.csv", "write.table", "workbook"]
)
def test_matrices(writer, names):
    frame = pd.DataFrame(SQUARE / 2, names, names)
    if writer.startswith("write.") and names is None:
        frame.columns = [f"V{at}" for at in range(1, 6)]
    text, plain = WRITERS[writer](frame), pd.DataFrame(SQUARE / 2, names, names)
    assert read(text, ok.TSP) == ok.TSP(plain)
    assert read(text, ok.QUBO) == ok.QUBO(plain)
    assert read(text, ok.MaxCut) == ok.MaxCut(plain) == ok.MaxCut(ok.Graph.from_adjacency(plain))


def test_a_matrix_read_without_its_index():
    frame = pd.DataFrame(SQUARE, TOWNS, TOWNS)
    again = pd.read_csv(io.StringIO(frame.to_csv()))
    assert all(kind(again) == kind(frame) for kind in (ok.TSP, ok.QUBO, ok.MaxCut))


@pytest.mark.parametrize("delimiter", " ,\t")
@pytest.mark.parametrize("n", [4, 5])
def test_numpy_text(delimiter, n):
    def text(array, **options):
        np.savetxt(file := io.StringIO(), array, delimiter=delimiter, **options)
        return file.getvalue()

    square = SQUARE[:n, :n]
    assert read(text(np.triu(square)), ok.QUBO) == ok.QUBO(np.triu(square))
    assert read(text(square, fmt="%d"), ok.Graph) == ok.Graph.from_adjacency(square)
    assert read(f"{n}\n" + text(square, fmt="%d"), ok.QUBO) == ok.QUBO(square)
    assert read(text(NUMBERED, header=delimiter.join("uvw")), ok.MaxCut) == graph(NUMBERED)
    assert read(text(PLACES, header=f"lat{delimiter}lon"), ok.TSP).metric == "great-circle"


AB = [("a", "b"), ("b", "c")]
FORMS = [
    ("id,source,target\n1,a,b\n2,b,c\n", ok.MaxCut(AB)),
    ("source,target,key\na,b,0\nb,c,0\n", ok.MaxCut(AB)),
    ("0,1\na,b\nb,c\n", ok.MaxCut(AB)),
    (",0,1\n0,a,b\n1,b,c\n", ok.MaxCut(AB)),
    ("0,a,b\n1,b,c\n", ok.MaxCut(AB)),
    ("0,1\n0,1\n1,2\n", ok.MaxCut([(0, 1), (1, 2)])),
    ("node1,node2\nnode_a,node_b\n", ok.MaxCut([("node_a", "node_b")])),
    (",a,b,c\na,False,True,False\nb,True,False,True\nc,False,True,False\n", ok.MaxCut(AB)),
    (",C,B,A\na,0,1,0\nb,1,0,1\nc,0,1,0\n", ok.MaxCut(AB)),
    (pd.DataFrame(NUMBERED).to_csv(sep=" ", index=False), graph(NUMBERED)),
    ("0,1,2\n-1,2,0\n0,-1,2\n0,0,1\n", ok.QUBO([[-1, 2, 0], [0, -1, 2], [0, 0, 1]])),
    ("x,y,from,to\n1,2,8,9\n3,4,9,10\n", ok.TSP.from_points([(1, 2), (3, 4)])),
    ("u,v\nv,w\n", ok.MaxCut([("u", "v"), ("v", "w")])),
    ("n1,n2\nn2,n3\n", ok.MaxCut([("n1", "n2"), ("n2", "n3")])),
    ("x,y,5\ny,z,2\n", ok.MaxCut([("x", "y", 5), ("y", "z", 2)])),
    (pd.DataFrame(NUMBERED).to_csv(index=False), graph(NUMBERED)),
    (pd.DataFrame(NUMBERED).to_csv(sep="\t"), graph(NUMBERED)),
    (pd.DataFrame(NUMBERED).to_csv(header=False), graph(NUMBERED)),
    (pd.DataFrame(NAMED).to_csv(index=False), graph(NAMED)),
    (pd.Series({edge[:2]: edge[2] for edge in NAMED}).to_csv(), graph(NAMED)),
    (pd.Series({edge[:2]: edge[2] for edge in NAMED}).reset_index().to_csv(), graph(NAMED)),
    ("source,target,weight\na,b,\nb,c,2\n", ok.VertexCover(AB)),
    (
        "source,target\nRen\u00e9,a\nRene\u0301,b\n",
        ok.MaxCut([("Ren\u00e9", "a"), ("Ren\u00e9", "b")]),
    ),
    (
        "var,a,b,c\na,-1.5,2,0\nb,0,-2.5,3\nc,0,0,-1\n",
        ok.QUBO([[-1.5, 2, 0], [0, -2.5, 3], [0, 0, -1]], labels="abc"),
    ),
    ("-1 2 0\n0 -1 2\n0 0 -1\n", ok.QUBO([[-1, 2, 0], [0, -1, 2], [0, 0, -1]])),
    (",a,b,c\na,,1,\nb,,,1\nc,,,\n", ok.MaxCut(AB)),
    ("0 1 2\n1 2 3\n2 3 4\n", ok.MaxCut([(0, 1, 2), (1, 2, 3), (2, 3, 4)])),
    (",101,205\n101,0,1\n205,1,0\n", ok.TSP([[0, 1], [1, 0]], labels=[101, 205])),
    (
        '"","New.York","Ely"\n"Ely",3,0\n"New York",0,4\n',
        ok.TSP([[0, 3], [4, 0]], labels=["Ely", "New York"]),
    ),
    ("x,y,type\n1,2,shop\n3,4,shop\n", ok.TSP.from_points([(1, 2), (3, 4)])),
    ("x,y,remark\n1,2,\n3,4,shut\n5,6,\n", ok.TSP.from_points([(1, 2), (3, 4), (5, 6)])),
    ("id,city,x,y\n11,A,1,2\n15,A,3,4\n", ok.TSP.from_points([(1, 2), (3, 4)], labels=[11, 15])),
    (
        "X,Y,lat,lon\n10,60,60,10\n11,61,61,11\n",
        ok.TSP.from_points([(60, 10), (61, 11)], "great-circle"),
    ),
]


@pytest.mark.parametrize(("text", "problem"), FORMS)
def test_forms(text, problem):
    assert read(text, type(problem)) == problem


WARNED = [
    (",from,to,year\n0,a,b,5\n1,b,c,7\n", ok.MaxCut(AB), "'year' was ignored"),
    ("from,to,year\na,b,1\nb,c,1\n", ok.MaxCut(AB), "'year' was taken for the weights"),
    ("from,to,cost,length\na,b,1,5\nb,c,1,7\n", ok.MaxCut(AB), "'length' ignored"),
    ("0,1\n1,2\n", ok.MaxCut([(0, 1), (1, 2)]), "header=True"),
    ("p,q\na,b\nb,c\na,c\n", ok.MaxCut([*AB, ("a", "c"), ("p", "q")]), "header=True"),
    ("0,2,1\n1,0,2\n", ok.MaxCut([(0, 2, 1), (0, 1, 2)]), "may number the rows"),
    ("from,to,length\na,b,3 km\nb,c,4 km\n", ok.MaxCut(AB), "'length' was ignored"),
    ("from,to\nEly,Rye\nELY,Rye\n", ok.MaxCut([("Ely", "Rye"), ("ELY", "Rye")]), "two vertices"),
    ("from to\n1 0 1\n2 1 2\n", ok.MaxCut([(0, 1), (1, 2)]), "a heading too few"),
    ("from,to,weight\na,b,2\nb,a,2\n", ok.MaxCut([("a", "b", 2)] * 2), "both directions"),
    (
        "name,N,E\na,1,2\nb,3,4\n",
        ok.TSP.from_points([(1, 2), (3, 4)], labels="ab"),
        "not understood",
    ),
    ("name,x,y\nA,1,2\nA,3,4\n", ok.TSP.from_points([(1, 2), (3, 4)]), "'name' repeats"),
    (
        "x,y,lat,lon\n1,2,60,10\n3,4,61,11\n",
        ok.TSP.from_points([(1, 2), (3, 4)]),
        "'lat', 'lon' ignored",
    ),
    (
        "from,to,km\na,b,1\nb,c,2\n",
        ok.TSP([[0, 1, math.inf], [1, 0, 2], [math.inf, 2, 0]], labels="abc"),
        "two-way",
    ),
    (",a,b\na,3,1\nb,0,0\n", ok.Ising({"a": 3}, {("a", "b"): 1}), "read as the fields"),
]


@pytest.mark.parametrize(("text", "problem", "message"), WARNED)
def test_a_doubt_is_warned_of(text, problem, message):
    with pytest.warns(UserWarning, match=message) as caught:
        assert read(text, type(problem)) == problem
    assert caught[0].filename.endswith("samples.py")


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ("1 2 3\n0 1 4\n0 0 2\n", ok.QUBO, "3x3 matrix, or 3 entries"),
        ("0,1,1\n1,0,1\n1,1,0\n", ok.MaxCut, "3x3 matrix, or 3 edges"),
        ("a,,\nb,1.5,2.5\nc,3.5,1.5\n", None, "line 1: .*no coordinates"),
        ("name,lat,lon\na,48.85 N,2.35 E\nb,40.7 N,74.0 W\n", None, "line 2: .*'48.85 N'"),
        ("lat,lon\n10,20\n139,35\n", None, "line 3: 'lat' is beyond 90"),
        ("a_lat,a_lon,b_lat,b_lon\n1,2,3,4\n", None, "'a_lat', 'a_lon' or 'b_lat', 'b_lon'"),
        ("source,target,weight\na,b,\nb,c,2\n", ok.MaxCut, "line 2: expected a weight"),
        ("optimkit:1\np0:{}\n", ok.Graph, "empty"),
        ("source,target\na,\nb,c\n", ok.MaxCut, "line 2: expected a vertex"),
        ("source,target,weight\na,b,1,5\nb,c,2\n", ok.MaxCut, "line 2: .*more cells"),
        ("source,target\na,b\n", ok.QUBO, "no column holds the values"),
        ('x,y\n1,2\n"3,4\n', None, "line 3: bad quoting"),
        (",a,b\na,0,1\nb,2,0\n", ok.MaxCut, "symmetric"),
    ],
)
def test_errors(text, kind, message):
    with pytest.raises(ok.FormatError, match=message):
        read(text, kind)


def test_the_user_states_what_a_table_leaves_open():
    text = "p,q,r,s\n5,a,b,1\n7,b,c,1\n"
    assert read(text, ok.MaxCut, columns=["q", "r"]) == ok.MaxCut(AB)
    assert read(text, ok.Graph, columns=[1, 2, "P"]).weights.tolist() == [5, 7]
    assert read("from,to,year\na,b,5\nb,c,7\n", ok.MaxCut, columns={"weight": None}) == ok.MaxCut(
        AB
    )
    found = read(text, columns={"latitude": "s", "longitude": "p", "name": "r"})
    assert found == ok.TSP.from_points([(1, 5), (1, 7)], "great-circle", labels="bc")
    assert read("9 1 2\n8 3 4\n", columns=[2, 1]).points.tolist() == [[2, 1], [4, 3]]
    assert [read("0,1\n1,2\n", ok.Graph, header=header).n for header in (True, False)] == [2, 3]
    for square in "0,1,1\n1,0,1\n1,1,0\n", "0 1 1\n1 0 1\n1 1 0\n":
        assert read(square, ok.Graph, format="matrix") == ok.Graph([(0, 1), (0, 2), (1, 2)])
        assert read(square, ok.QUBO, format="coo") == ok.QUBO({(0, 1): 2})
    with pytest.raises(ok.FormatError, match=r"asks for 'km'.* 'p', 'q', 'r', 's'"):
        read(text, ok.MaxCut, columns=["q", "r", "km"])
    with pytest.raises(ValueError, match="both 'x' and 'y'"):
        read(text, columns={"x": "p"})
    with pytest.raises(ok.FormatError, match="columns= does not apply"):
        read("p edge 2 1\ne 1 2\n", ok.MaxCut, columns=[0, 1])


def written(problem):
    ok.write(problem, file := io.StringIO(), format="csv")
    return file.getvalue()


def test_pandas_reads_our_tables():
    frame = pd.read_csv(io.StringIO(text := written(graph(NAMED))))
    assert list(frame.columns) == ["source", "target", "weight"]
    assert ok.MaxCut(frame) == read(text) == graph(NAMED)
    for problem in ok.TSP(SQUARE), ok.TSP(SQUARE, labels=TOWNS):
        assert ok.TSP(pd.read_csv(io.StringIO(written(problem)), index_col=0)) == problem


def test_a_note_outlives_pandas_and_sorting():
    labels = [(at, "x" * 9000) for at in range(6)]
    problem = ok.VertexCover(ok.Graph([(0, 1), (1, 2), (2, 3), (0, 4)], labels=labels))
    frame = pd.read_csv(io.StringIO(text := written(problem)))
    assert list(frame.columns) == ["source", "target", "weight", "optimkit:1"]
    assert read(frame[::-1].to_csv()) == problem
    with pytest.raises(ok.FormatError, match="version 2"):
        read(text.replace("optimkit:1", "optimkit:2"))
    with pytest.raises(ok.FormatError, match="cut short"):
        read(frame[:-1].to_csv())
