"""The file that lets a campaign resume: a header, then a line of JSON for each finished run."""

import json
import os
from typing import Any

from optimkit.core.encoding import value_from_json, value_to_json
from optimkit.core.errors import FormatError
from optimkit.experiments._job import Job
from optimkit.experiments._table import Record, Table

FORMAT, VERSION = "optimkit-journal", 1
HEADER = json.dumps({"format": FORMAT, "version": VERSION}).encode() + b"\n"


def read_journal(path: str | os.PathLike[str]) -> Table:
    """Return every run in a journal, even while its campaign is still going.

    Parameters
    ----------
    path : str or path
        The ``journal`` of `run`. It is not changed.

    Returns
    -------
    Table

    Raises
    ------
    FormatError
        If the file is no journal, is of a later version, or is damaged before its last line.

    Examples
    --------
    >>> import optimkit as ok
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = f"{folder}/study.jsonl"
    ...     _ = ok.experiments.run(ok.Exhaustive(), ok.MaxCut([(0, 1)]), seeds=2, journal=path)
    ...     ok.experiments.read_journal(path)
    Table(runs=2, solvers=1, instances=1)
    """
    journal = Journal(path)
    journal.read()
    return Table(record for record, _ in journal.entries.values())


class Journal:
    """A line counts once its newline is written. Of two lines for one run, the later counts."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = os.path.abspath(os.fsdecode(path))
        #: Each run's record, and the settings that it was made with.
        self.entries: dict[tuple[str, str, int], tuple[Record, dict[str, Any]]] = {}
        #: Bytes read, up to the end of the last whole line.
        self.length = 0

    def read(self) -> None:
        with open(self.path, "rb") as file:
            header = file.readline(1000)
            if header != HEADER and HEADER.startswith(header):
                return
            self._check_header(header)
            self.length = len(header)
            for number, line in enumerate(file, start=2):
                if not line.endswith(b"\n"):
                    break
                if line.strip():
                    self._enter(line, number)
                self.length += len(line)

    def resume(self, jobs: list[Job]) -> list[Record]:
        """Make the file ready to append to, and return the jobs' records that need no new run."""
        if os.path.exists(self.path):
            self.read()
        records = [record for job in jobs if (record := self._finished(job))]
        with open(self.path, "ab") as file:
            file.truncate(self.length)
            if not self.length:
                file.write(HEADER)
        return records

    def append(self, job: Job, record: Record) -> None:
        entry = {name: value_to_json(value) for name, value in vars(record).items()}
        entry["settings"] = {name: value_to_json(value) for name, value in job.settings.items()}
        line = json.dumps(entry, allow_nan=False, separators=(",", ":")).encode() + b"\n"
        with open(self.path, "ab") as file:
            file.write(line)
            file.flush()
            os.fsync(file.fileno())

    def _finished(self, job: Job) -> Record | None:
        record, settings = self.entries.get(job.blank._key, (None, {}))
        if record is None or record.error is not None:
            return None
        for name in sorted(settings.keys() | job.settings.keys()):
            if (then := settings.get(name)) != (now := job.settings.get(name)):
                raise ValueError(
                    f"{self.path} holds a run of {record.solver!r} on {record.instance!r} with "
                    f"another {name} ({then}, not {now}): use a new journal, or new names"
                )
        return record

    def _check_header(self, line: bytes) -> None:
        try:
            header = json.loads(line)
        except ValueError:
            header = None
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            raise FormatError("this is not the journal of a campaign", self.path, 1)
        if (version := header.get("version")) != VERSION:
            reason = f"the journal has version {version}, but this optimkit reads version {VERSION}"
            raise FormatError(reason, self.path, 1)

    def _enter(self, line: bytes, number: int) -> None:
        try:
            entry = json.loads(line)
            settings = {name: value_from_json(v) for name, v in entry.pop("settings").items()}
            record = Record(**{name: value_from_json(value) for name, value in entry.items()})
            self.entries[record._key] = record, settings
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            reason = "this record is damaged: delete the line, and its run will be repeated"
            raise FormatError(reason, self.path, number) from error
