"""A small file in each format, and the problem that it stands for, built without a reader."""

import io

import optimkit as ok

CLAUSES = [[1, -2, 3], [-1, 2, 4], [2, -3, -4]]
PATH = [(0, 1), (1, 2), (2, 3)]
WEIGHTED = [(0, 1, 5), (1, 2, -2), (2, 3, 7)]
POINTS = [(0.5, 1), (30, 4.25), (6, 80), (1200, 7), (9, 9)]
MATRIX = [[0, 2, 9, 4], [2, 0, 6, 3], [9, 6, 0, 8], [4, 3, 8, 0]]
NAMES = ["Ely", "Köln", "St Ives", "Rye", "Bath"]

SAMPLES = {
    "cnf": ("c a remark\np cnf 4 3\n1 -2 3 0\n-1 2 4 0\n2 -3 -4 0\n", ok.SAT(CLAUSES)),
    "wcnf": (
        "p wcnf 4 3 99\n99 1 -2 3 0\n5 -1 2 4 0\n7 2 -3 -4 0\n",
        ok.MaxSAT(CLAUSES[1:], [5, 7], hard=CLAUSES[:1]),
    ),
    "wcnf2022": (
        "c a remark\nh 1 -2 3 0\n5 -1 2 4 0\n7 2 -3 -4 0\n",
        ok.MaxSAT(CLAUSES[1:], [5, 7], hard=CLAUSES[:1]),
    ),
    "ksat": ("4\n3\n3\n1 -2 3\n-1 2 4\n2 -3 -4\n", ok.MaxSAT(CLAUSES)),
    "pairs": ("1 -2\n-5 2\n2 2\n", ok.MaxSAT([[1, -2], [-5, 2], [2, 2]])),
    "dimacs": ("p edge 4 3\nn 2 6\ne 1 2\ne 2 3\ne 3 4\n", ok.MaxClique(PATH, [1, 6, 1, 1])),
    "pace": ("p td 4 3\n1 2\n2 3\n3 4\n", ok.VertexCover(PATH)),
    "metis": ("% a remark\n4 3\n2\n1 3\n2 4\n3\n", ok.IndependentSet(PATH)),
    "edgelist": ("# Nodes: 4 Edges: 3\n0 1\n1 2\n2 3\n", ok.VertexCover(PATH)),
    "gset": ("4 3\n1 2 5\n2 3 -2\n3 4 7\n", ok.MaxCut(WEIGHTED)),
    "coo": (
        "# vartype=SPIN\n0 0 0.5\n0 1 -1\n1 2 2\n",
        ok.Ising([0.5, 0, 0], {(0, 1): -1, (1, 2): 2}),
    ),
    "qbsolv": (
        "c a remark\np qubo 0 3 1 2\n0 0 -3\n0 1 2.5\n1 2 4\n",
        ok.QUBO({(0, 0): -3, (0, 1): 2.5, (1, 2): 4}),
    ),
    "mtx": (
        "%%MatrixMarket matrix coordinate integer symmetric\n4 4 3\n2 1 5\n3 2 -2\n4 3 7\n",
        ok.MaxCut(WEIGHTED),
    ),
    "tsplib": (
        "NAME : five\nTYPE : TSP\nDIMENSION : 5\nEDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n"
        "1 0.5 1\n2 30 4.25\n3 6 80\n4 1200 7\n5 9 9\nEOF\n",
        ok.TSP.from_points(POINTS, "EUC_2D"),
    ),
    "matrix": ("4\n0 2 9 4\n2 0 6 3\n9 6 0 8\n4 3 8 0\n", ok.TSP(MATRIX)),
    "points": (
        "name,x,y\nEly,0.5,1\nKöln,30,4.25\nSt Ives,6,80\nRye,1200,7\nBath,9,9\n",
        ok.TSP.from_points(POINTS, labels=NAMES),
    ),
    "distances": (
        ",A,B,C,D\nA,0,2,9,4\nB,2,0,6,3\nC,9,6,0,8\nD,4,3,8,0\n",
        ok.TSP(MATRIX, labels="ABCD"),
    ),
    "csv": ("source,target,weight\n0,1,5\n1,2,-2\n2,3,7\n", ok.MaxCut(WEIGHTED)),
}


def read(text, kind=None, **options):
    return ok.read(io.BytesIO(text.encode() if isinstance(text, str) else text), kind, **options)
