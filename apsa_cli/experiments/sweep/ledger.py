"""Keeps a sweep's folder so that no crash loses or doubles a run.

A run's plan and trace are written first and its row last, so a row vouches for its files. Adding a run appends one
line, whatever the size of the sweep.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from apsa_cli.domain.errors import InputError
from apsa_cli.domain.models import MODELS
from apsa_cli.domain.settings import PARAMETER_PREFIX
from apsa_cli.experiments.sweep.measures import Measures
from apsa_cli.experiments.sweep.record import (
    COLUMNS,
    FORMAT_VERSION,
    MANIFEST_FILE,
    RUNS_FILE,
    SUPERSEDED_FILE,
    Record,
    Row,
    generator_columns,
    measure_columns,
    parameter_columns,
)
from apsa_cli.experiments.sweep.runs import Run, Sweep, SweepStore
from apsa_cli.experiments.sweep.task import Report
from apsa_cli.files.machine import describe_machine
from apsa_cli.files.output import (
    check_outputs,
    csv_cell,
    csv_text,
    json_text,
    remove_partial_files,
    write_csv,
    write_file,
    write_tables,
)
from apsa_cli.files.summary import settings_record, versions

_LONGEST_TEXT = 2000


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder's lock. The system frees it when the process ends, however that happens."""
    check_outputs([folder / RUNS_FILE])
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            f"{folder}: another sweep is running in this folder; wait for it, or use another --out"
        ) from None
    try:
        yield
    finally:
        lock.release()


class Ledger:
    """A sweep's recorded and missing runs. Only `open` and later calls write, and they need the folder's lock.

    A recorded run counts as missing unless it `is_complete`.
    """

    def __init__(self, folder: Path, sweep: Sweep, is_complete: Callable[[Run], bool] = lambda _: True) -> None:
        self.record, self.sweep, self._is_complete = Record(folder), sweep, is_complete
        self.measures = Measures(sweep.plugins)
        self._manifest = self.record.manifest()
        self._wanted = {run.id: run for run in sweep.runs}
        self._sources: dict[str, list[SweepStore]] = defaultdict(list)
        for source in sweep.stores:
            self._sources[source.name].append(source)
        used = dict.fromkeys(run.settings for run in sweep.runs)
        columns = dict.fromkeys(column for settings in used for column in sweep.plugins.parameter_cells(settings))
        self._parameters = [column.removeprefix(PARAMETER_PREFIX) for column in columns]
        self._kept: dict[str, Row] = {}
        self._superseded: dict[str, Row] = {}
        for name in (SUPERSEDED_FILE, RUNS_FILE):
            for row in self.record.rows(name):
                self._sort(row, was_current=name == RUNS_FILE)
        self.missing = [run for run in sweep.runs if run.id not in self._kept]
        self._unmeasured = [row for row in self._kept.values() if self.measures.are_stale(row, self._source_of(row))]
        for row in self._unmeasured:
            row |= dict.fromkeys([*measure_columns(row), "measures_hash"], "")
        asked = [*dict.fromkeys(column for run in sweep.runs for column in self._cells_of(run)), *self.measures.names]
        self._columns = _columns_for(self._kept.values(), asked)

    def _cells_of(self, run: Run) -> Row:
        """Return the run's fields of the generator and parameters of its method."""
        return dict(run.source.columns) | self.sweep.plugins.parameter_cells(run.settings, self._parameters)

    def _namesakes(self, row: Row) -> list[SweepStore]:
        """Return the config's stores that have the name of the row's store, and are read as its model reads them."""
        model = MODELS.get(row["model"])
        return [source for source in self._sources[row["store"]] if model and source.model.files == model.files]

    def _source_of(self, row: Row) -> SweepStore | None:
        if run := self._wanted.get(row["run_id"]):
            return run.source
        return next((source for source in self._namesakes(row) if _describes(row, source)), None)

    def _sort(self, row: Row, was_current: bool) -> None:
        """File the row as kept or as superseded.

        A run that the config no longer asks for stays, unless its store or its plugin has changed since.
        """
        run_id = row["run_id"]
        if run := self._wanted.get(run_id):
            if row["status"] == "ok" and self.record.holds(self.record.plan_path(run_id)) and self._is_complete(run):
                self._kept[run_id] = _with_columns(row, run.source) | self._cells_of(run)
            return
        source = self._source_of(row)
        is_current = source is not None if self._namesakes(row) else was_current
        if row["plugin_hash"]:
            plugin = self.sweep.plugins.methods.get(row["method"])
            is_current &= plugin.fingerprint == row["plugin_hash"] if plugin else was_current
        if is_current:
            self._kept[run_id] = _with_columns(row, source) if source else row
        else:
            self._superseded[run_id] = row

    def open(self) -> None:
        folder = self.record.folder
        check_outputs([folder / name for name in (RUNS_FILE, SUPERSEDED_FILE, MANIFEST_FILE)], self.sweep.inputs)
        for written in (folder, folder / "plans", folder / "traces", *folder.glob("stores/*/")):
            remove_partial_files(written)
        for source in self.sweep.stores:
            copy = self.record.store_path(source.fingerprint)
            tables = source.tables().items()
            write_tables(copy, {name: rows for name, rows in tables if not self.record.holds(copy / f"{name}.csv")})
        # A row may change files in either direction. In this order it is always in at least one of them.
        leaving = {row["run_id"]: row for row in self.record.rows(SUPERSEDED_FILE)} | self._superseded
        self._write(SUPERSEDED_FILE, leaving)
        self._write(RUNS_FILE, self._kept)
        self._write(SUPERSEDED_FILE, self._superseded)
        self._write_manifest()

    def measure_kept_runs(self) -> None:
        """Take new and edited measures on the saved plans. A run that the config no longer asks for loses them."""
        try:
            for row in self._unmeasured:
                if run := self._wanted.get(row["run_id"]):
                    row |= self._measured(run)
        finally:
            if self._unmeasured and self.measures.names:
                self._write(RUNS_FILE, self._kept)

    def _measured(self, run: Run) -> Row:
        return self.measures.take(run, self.record.plan(run.id, run.source.store)) if self.measures.names else {}

    def add(self, run: Run, report: Report) -> None:
        store = run.source.store
        row: Row = settings_record(run.settings) | report.fields | self._cells_of(run)
        row |= {"store": run.source.name, "shelves": len(store.shelves), "products": len(store.listed)}
        row |= {"store_hash": run.source.fingerprint, "run_id": run.id}
        row |= {"status": "failed" if report.error else "ok", "error": " ".join(report.error.split())[:_LONGEST_TEXT]}
        row["warnings"] = " ".join(" | ".join(report.warnings).split())[:_LONGEST_TEXT]
        if not report.error:
            write_csv(self.record.plan_path(run.id), report.plan_rows)
            write_csv(self.record.trace_path(run.id), report.trace_rows)
            row["plan"] = self.record.plan_path(run.id).relative_to(self.record.folder).as_posix()
            row |= self._measured(run)
        self._append(csv_text([_cells(row, self._columns)]).encode())

    def close(self, wall_seconds: float) -> None:
        self._manifest["wall_seconds"] = round(self._manifest.get("wall_seconds", 0) + wall_seconds, 1)
        self._write_manifest()

    def _append(self, line: bytes) -> None:
        path = self.record.folder / RUNS_FILE
        with path.open("ab", buffering=0) as stream:
            size = stream.tell()
            try:
                while line:
                    line = line[stream.write(line) :]
                os.fsync(stream.fileno())
            except OSError as error:
                stream.truncate(size)
                raise OSError(error.errno, error.strerror, str(path)) from None

    def _write(self, name: str, rows: dict[str, Row]) -> None:
        path = self.record.folder / name
        if not rows and name == SUPERSEDED_FILE:
            path.unlink(missing_ok=True)
        else:
            columns = self._columns if name == RUNS_FILE else _columns_for(rows.values())
            write_file(path, csv_text([columns, *(_cells(row, columns) for row in rows.values())]))

    def _write_manifest(self) -> None:
        stores = [
            {"name": source.name, "shelves": len(source.store.shelves), "products": len(source.store.listed)}
            | dict(source.columns)
            for source in {str(source): source for source in self.sweep.stores}.values()
        ]
        if self.missing or not self._manifest:
            self._manifest |= {"machine": describe_machine(), "versions": versions()}
        self._manifest |= {"format_version": FORMAT_VERSION, "stores": stores}
        self._manifest |= {"runs": sorted(run.id for run in self.sweep.runs)}
        defaults = {name: own.cells((), self._parameters) for name, own in self.sweep.plugins.parameters.items()}
        self._manifest |= {"parameter_defaults": defaults} if self._parameters else {}
        write_file(self.record.folder / MANIFEST_FILE, json_text(self._manifest))


def _describes(row: Row, source: SweepStore) -> bool:
    """Return whether the row is of this store.

    Two values of a generator's field may draw the same store, and are still two.
    """
    return row["store_hash"] == source.fingerprint and all(
        row.get(key) in (None, "", text) for key, text in source.columns.items()
    )


def _with_columns(row: Row, source: SweepStore) -> Row:
    """Return the row with the fields of the generator that the config varies now."""
    earlier = generator_columns(row)
    return {column: text for column, text in row.items() if column not in earlier} | dict(source.columns)


def _columns_for(rows: Iterable[Row], asked: Iterable[str] = ()) -> list[str]:
    """Return our own columns, with those of the user that the config asks for or that some row fills."""
    used = list(dict.fromkeys([*asked, *(column for row in rows for column, text in row.items() if text)]))
    after = {"store": generator_columns(used), "method": parameter_columns(used), "stop_reason": measure_columns(used)}
    return [column for ours in COLUMNS for column in (ours, *after.get(ours, ()))]


def _cells(row: Row, columns: list[str]) -> list[object]:
    return [_restored(row.get(column)) if column != "store" else row[column] for column in columns]


def _restored(cell: object) -> object:
    """Turn a negative number that is held as text into a number, which is not escaped like a formula."""
    if isinstance(cell, str) and cell.startswith("-"):
        with suppress(ValueError):
            return float(cell) if csv_cell(float(cell)) == cell else cell
    return cell
