"""Formats that are not read or not written, so that a message can name them.

To add a reader or a writer for one of them, take its row out of here.
"""

import re

from optimkit._io.source import Source

#: How a binary file starts, and what it is.
_BINARY = {
    rb"DIMOD(?:BQM|CQM|QM|DQM)": "one of dimod's models: load it with dimod, as with "
    "BinaryQuadraticModel.from_file, and give it to ok.interop.from_dimod",
    rb"(?s)PK\x03\x04.{26}[\w.-]{1,99}?\.npy": "an archive of NumPy arrays: load it with "
    "numpy.load or scipy.sparse.load_npz, and give the array to the problem's class",
    rb"(?s)PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "an OpenDocument file: "
    "save it as .xlsx or CSV",
    rb"PK\x03\x04": "a zip archive: extract it",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook of the old kind: save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard: extract it",
    rb"(?s).{257}ustar[\x00 ][0 ]": "a tar archive: extract it",
    rb"PAR1\x15|ARROW1\x00": "a Parquet or Arrow table: load it with pandas, and give the "
    "DataFrame to the problem's class",
    rb"\x89HDF": "an HDF5 file: load it with h5py, and give the array to the problem's class",
    rb"MATLAB \d\.\d MAT": "a MATLAB file: load it with scipy.io.loadmat",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": "R's own data: save it with write.csv",
    rb"\x80[\x02-\x05]": "a pickle: if you trust it, load it with pickle.load",
}
#: How the first line that is no comment starts, in formats of text.
_TEXT = {
    rb"(?:min|max)\w*\s*:.*;": "lp_solve's LP (or else pass format='opb')",
    rb"p\s+(?:cnf\+|wcnf\+|knf|xcnf|xnf|gcnf|inccnf)\s": "an extension of DIMACS CNF",
    rb"p\s+hs\s": "PACE's hitting sets",
    rb"p\s+(?:sp|max|min|asn)\s+\d": "DIMACS' directed networks",
    rb"\*(?:vertices|network)\b": "Pajek (networkx.read_pajek reads it)",
    rb"(?:strict\s+)?(?:di)?graph\b[^,;\[]*\{": "Graphviz DOT (networkx.nx_pydot reads it)",
    rb">>(?:di)?(?:graph|sparse)6<<": "graph6 or sparse6 (networkx.read_graph6 reads it)",
    rb"33d32945\s": "SteinLib's STP",
    rb"<(?:\?xml|!doctype|html)": "XML or HTML other than GraphML and GEXF",
}
#: Endings that promise a format which is not written, and how to get it.
_NETWORKX = "networkx writes ok.interop.to_networkx(problem) in it"
_ENDINGS = {
    **dict.fromkeys([".graphml", ".gml", ".gexf", ".adjlist", ".net", ".dot", ".g6"], _NETWORKX),
    **dict.fromkeys([".npy", ".npz"], "numpy.save writes the problem's arrays in it"),
    **dict.fromkeys([".xlsx", ".xls", ".ods"], "spreadsheets open a .csv"),
    **dict.fromkeys([".parquet", ".feather"], "pandas converts a .csv to it"),
    **dict.fromkeys([".pkl", ".pickle"], "pickle.dump writes a problem in it"),
    ".bqm": "dimod writes ok.interop.to_dimod(problem) in it",
    **dict.fromkeys(
        [".mat", ".h5", ".hdf5", ".rds", ".xml", ".yaml", ".zip", ".zst", ".hcp", ".qs", ".qplib"],
        "another ending avoids the confusion",
    ),
}


def binary_cause(data: bytes) -> str | None:
    """Why a file cannot be read, if it is in a binary format that is known."""
    return next(
        (f"the file is {what}" for start, what in _BINARY.items() if re.match(start, data)), None
    )


def refuse_text(source: Source, head: list[bytes]) -> None:
    """Raise if the first lines that are no comments are those of a format that is not read."""
    lines = [line[:1000] for line in head]
    opening = lines[:1] + [line for line in lines if not line.startswith((b"*", b"/*"))][:1]
    for start, name in _TEXT.items():
        if any(re.match(start, line, re.IGNORECASE) for line in opening):
            raise unread(source, name)


def refuse_xor_clauses(source: Source) -> None:
    """Raise if a file of clauses has CryptoMiniSat's parity clauses, which only CNF may."""
    has_letter = b"x" in source.text or b"X" in source.text
    if has_letter and (found := re.search(rb"\n[ \t]*[xX][ \t]*-?\d", source.text)):
        line = source.text.count(b"\n", 0, found.end()) + 1
        raise unread(source, "WCNF with 'x' lines of XOR clauses", line)


def unread(source: Source, name: str, line: int | None = None) -> Exception:
    return source.error(f"the file's format is {name}, which optimkit does not read", line)


def check_ending(suffix: str, written: str) -> str | None:
    """The warning for a file in the format `written`, if its `suffix` names another."""
    if suffix not in _ENDINGS:
        return None
    return (
        f"optimkit does not write the format of {suffix} files, so this one is in the format "
        f"{written!r}, which ok.read opens but other programs will not expect; {_ENDINGS[suffix]}"
    )
