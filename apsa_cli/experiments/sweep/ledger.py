"""Keeps a sweep's folder so that no crash loses or doubles a run.

A run's plan and trace are written first and its row last, so a row vouches for its files. Adding a run appends one
line, whatever the size of the sweep.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from apsa_cli.domain.errors import InputError
from apsa_cli.experiments.sweep.grid import Run, Sweep
from apsa_cli.experiments.sweep.record import (
    COLUMNS,
    FORMAT_VERSION,
    MANIFEST_FILE,
    RUNS_FILE,
    SUPERSEDED_FILE,
    Record,
    Row,
)
from apsa_cli.experiments.sweep.task import Report
from apsa_cli.files.machine import describe_machine
from apsa_cli.files.output import (
    PARTIAL_PREFIX,
    check_outputs,
    csv_text,
    json_text,
    write_csv,
    write_file,
    write_tables,
)
from apsa_cli.files.summary import settings_record, versions


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, however that happens."""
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
    """Reading it changes nothing. `open` and `add` write, and need the folder's lock."""

    def __init__(self, folder: Path, sweep: Sweep) -> None:
        self.record, self.sweep = Record(folder), sweep
        self._manifest = self.record.manifest()
        wanted = {run.id for run in sweep.runs}
        hashes = {(source.name, bool(source.store.articles)): source.fingerprint for source in sweep.stores}
        self._kept: dict[str, Row] = {}
        self._superseded: dict[str, Row] = {}
        for name in (SUPERSEDED_FILE, RUNS_FILE):
            for row in self.record.rows(name):
                run_id = row["run_id"]
                if run_id in wanted and not (row["status"] == "ok" and self.record.plan_path(run_id).is_file()):
                    continue
                # A run that the config no longer asks for stays, unless its store has changed since.
                present = hashes.get((row["store"], row["model"] == "sales"))
                is_current = present == row["store_hash"] if present else name == RUNS_FILE
                (self._kept if is_current else self._superseded)[run_id] = row
        self.missing = [run for run in sweep.runs if run.id not in self._kept]

    def open(self) -> None:
        folder = self.record.folder
        check_outputs([folder / name for name in (RUNS_FILE, SUPERSEDED_FILE, MANIFEST_FILE)], self.sweep.inputs)
        for pattern in ("", "plans/", "traces/", "stores/*/"):
            for leftover in folder.glob(f"{pattern}{PARTIAL_PREFIX}*"):
                leftover.unlink()
        for source in self.sweep.stores:
            copy = self.record.store_path(source.fingerprint)
            tables = source.tables()
            write_tables(copy, {name: rows for name, rows in tables.items() if not (copy / f"{name}.csv").exists()})
        # A row may change files in either direction. In this order it is always in at least one of them.
        leaving = {row["run_id"]: row for row in self.record.rows(SUPERSEDED_FILE)} | self._superseded
        self._write(SUPERSEDED_FILE, leaving)
        self._write(RUNS_FILE, self._kept)
        self._write(SUPERSEDED_FILE, self._superseded)
        self._write_manifest()

    def add(self, run: Run, report: Report) -> None:
        store = run.source.store
        row: Row = settings_record(run.settings) | report.fields
        row |= {"store": run.source.name, "shelves": len(store.shelves), "products": len(store.listed)}
        row |= {"store_hash": run.source.fingerprint, "run_id": run.id}
        row |= {"status": "failed" if report.error else "ok", "error": " ".join(report.error.split())[:2000]}
        if not report.error:
            write_csv(self.record.plan_path(run.id), report.plan_rows)
            write_csv(self.record.trace_path(run.id), report.trace_rows)
            row["plan"] = self.record.plan_path(run.id).relative_to(self.record.folder).as_posix()
        self._append(csv_text([[row.get(column) for column in COLUMNS]]).encode())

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
            write_file(path, _rows_text(rows))

    def _write_manifest(self) -> None:
        named = {source.name: source.store for source in self.sweep.stores}
        stores = [{"name": name, "shelves": len(s.shelves), "products": len(s.listed)} for name, s in named.items()]
        if self.missing or not self._manifest:
            self._manifest |= {"machine": describe_machine(), "versions": versions()}
        self._manifest |= {"format_version": FORMAT_VERSION, "stores": stores}
        self._manifest |= {"runs": sorted(run.id for run in self.sweep.runs)}
        write_file(self.record.folder / MANIFEST_FILE, json_text(self._manifest))


def _rows_text(rows: dict[str, Row]) -> str:
    """Numbers that were read back as text must not be mistaken for formulas when they are negative."""
    return csv_text([COLUMNS, *([_restored(column, row[column]) for column in COLUMNS] for row in rows.values())])


def _restored(column: str, text: str) -> object:
    return float(text) if column in ("objective", "bound", "current_objective", "gain") and text else text
