"""One fuzzer's run. It goes on after a find, and keeps its corpus for the next run."""

import hashlib
import importlib
import os
import resource
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import NoReturn

import atheris

from fuzz import confinement, oracle
from fuzz.targets import RESTART, ROOT

_PACKAGES = ["evotell", "evotell_engine", "evotell_store"]
_RESTART_KILOBYTES = confinement.MEMORY_BYTES // 2048
_LONGEST_INPUT = 4096  # unless the target says otherwise


class Campaign:
    def __init__(self, name: str, target: ModuleType) -> None:
        self._name, self._target = name, target
        self._home = ROOT / "fuzz" / ".cache" / name
        self._corpus, self._finds = self._home / "corpus", self._home / "finds"
        for folder in self._corpus, self._finds:
            folder.mkdir(parents=True, exist_ok=True)
        self._seen, self._inputs, self._accepted, self._slowest = set[str](), 0, 0, 0.0
        self._began = time.monotonic(), time.process_time()

    def run(self, seconds: int, folder: Path) -> NoReturn:
        for seed in self._target.seeds():
            (self._corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
        dictionary = self._write_dictionary()
        earlier = {path: path.read_bytes() for path in self._finds.iterdir()}
        if hasattr(self._target, "prepare"):
            self._target.prepare(folder)
        confinement.enter(folder)
        self._began = time.monotonic(), time.process_time()
        for path, data in earlier.items():
            path.unlink()  # it is saved again unless it is mended
            self._test(data)

        def test(data: bytes) -> None:
            if time.monotonic() - self._began[0] >= seconds:
                self._finish(bool(self._seen))
            # Instrumented code leaks memory, which would end a long run at the cap.
            if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _RESTART_KILOBYTES:
                self._finish(RESTART)
            self._test(data)

        flags = [
            f"-dict={dictionary}",
            f"-max_len={getattr(self._target, 'LONGEST', _LONGEST_INPUT)}",
            f"-artifact_prefix={self._finds}/",
            "-len_control=10",
            "-timeout=300",  # for a hang in compiled code, which the oracle cannot interrupt
        ]
        mutator = {"custom_mutator": self._target.mutate} if hasattr(self._target, "mutate") else {}
        atheris.Setup([self._name, str(self._corpus), *flags], test, **mutator)
        atheris.Fuzz()

    def _test(self, data: bytes) -> None:
        verdict = oracle.judge(self._target.check, data)
        self._inputs += 1
        self._accepted += verdict.accepted
        self._slowest = max(self._slowest, verdict.seconds)
        if verdict.find and verdict.find not in self._seen:
            self._seen.add(verdict.find)
            (path := self._finds / verdict.find).write_bytes(data)
            print(f"FIND {path}\n{data[:300]!r}\n{verdict.report}", flush=True)

    def _write_dictionary(self) -> Path:
        words = (word if isinstance(word, bytes) else word.encode() for word in self._target.WORDS)
        escaped = ("".join(f"\\x{byte:02x}" for byte in word[:64]) for word in words if word)
        (path := self._home / "dictionary").write_text("".join(f'"{word}"\n' for word in escaped))
        return path

    def _finish(self, status: int) -> NoReturn:
        print(
            f"{self._name}: {len(self._seen)} finds in {self._inputs:,} inputs, "
            f"{self._accepted:,} of them accepted; {time.monotonic() - self._began[0]:.0f} s, "
            f"{time.process_time() - self._began[1]:.0f} s of processor; "
            f"the slowest took {self._slowest:.2f} s",
            flush=True,
        )
        os._exit(status)


if __name__ == "__main__":
    name, seconds, folder = sys.argv[1:]
    with atheris.instrument_imports(include=_PACKAGES):
        target = importlib.import_module(f"fuzz.targets.{name}")
    Campaign(name, target).run(int(seconds), Path(folder))
