"""Samples on disk: a file of JSON lines for each model and its ranges."""

import json
import math
import os
import threading
from contextlib import suppress
from pathlib import Path

import platformdirs

from procsyn import Run
from procsyn.files import write_whole
from procsyn_plugins.execution.journal import DAMAGE
from procsyn_plugins.surrogates.sampling.samples import Request, Sample

FORMAT_VERSION = 1
_MOST_BYTES = 200_000_000


def folder_for(setting: str) -> Path | None:
    """The option `cache`, else the variable PROCSYN_CACHE, else the user's cache folder. "off" is none."""
    chosen = setting or os.environ.get("PROCSYN_CACHE") or platformdirs.user_cache_dir("procsyn")
    return None if chosen == "off" else Path(chosen).expanduser() / "samples"


class Store:
    """It only spares evaluations, so a run gives the same answer with or without it.

    A file that is damaged or cannot be written costs time, and never stops a run.
    """

    def __init__(self, folder: Path | None, identity: str | None, run: Run) -> None:
        self._path = folder / f"{identity}.v{FORMAT_VERSION}.jsonl" if folder and identity else None
        self._header = {"format_version": FORMAT_VERSION, "model": identity}
        self._run, self._lock = run, threading.Lock()
        self.kept: dict[Request, Sample] = {}
        self._is_begun = False
        with suppress(OSError, *DAMAGE):
            self._read()

    def keep(self, request: Request, sample: Sample) -> None:
        """From any thread. Each line is added in one write, after a break, so a torn one spoils no other."""
        line = "\n" + json.dumps({"request": request, **sample._asdict()}, allow_nan=False)
        with self._lock:
            if self._path is None:
                return
            try:
                if not self._is_begun:
                    self._path.parent.mkdir(parents=True, exist_ok=True)
                    write_whole(self._path, json.dumps(self._header))
                    self._is_begun = True
                with self._path.open("ab", buffering=0) as file:
                    file.write(line.encode())
            except OSError as error:
                self._run.warn(f"Samples are not kept in {self._path.parent}: {error.strerror}.")
                self._path = None

    def forget(self) -> None:
        """The next sample begins the file anew."""
        self.kept, self._is_begun = {}, False

    def _read(self) -> None:
        if self._path is None or self._path.stat().st_size > _MOST_BYTES:
            return
        header, *lines = self._path.read_bytes().splitlines()
        self._is_begun = json.loads(header) == self._header
        for line in lines if self._is_begun else ():
            with suppress(*DAMAGE):
                entry = json.loads(line)
                kind, asked = entry["request"]
                values = {str(name): float(number) for name, number in entry["values"].items()}
                sample = Sample(tuple(map(float, entry["point"])), values, str(entry["failure"]))
                is_sound = len(asked) == len(sample.point) and bool(values) != bool(sample.failure)
                if is_sound and all(map(math.isfinite, (*sample.point, *values.values()))):
                    self.kept[Request(kind, tuple(map(float, asked)))] = sample
