"""One running `dualoc serve`, with a folder for the files that go to it and come back."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from pathlib import Path
from typing import IO, Any, cast

import numpy as np

#: The end of what a dead process wrote is kept for the message.
LAST_WORDS = 2000


class DualocError(Exception):
    """A failure. `code` is that of the library, such as `INVALID_OPTION`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


def find_command() -> str:
    """On the path; or else installed or built in this folder, or one above it."""
    found = shutil.which("dualoc")
    for folder in [Path.cwd(), *Path.cwd().parents]:
        found = found or shutil.which("dualoc", path=folder / "node_modules" / ".bin")
        if (folder / "python" / "dualoc").is_dir():
            found = found or shutil.which("cli.cjs", path=folder / "dist")
    if found is None:
        raise DualocError(
            "MISSING_DEPENDENCY",
            "the command dualoc is neither on the path nor in node_modules; install it with npm, which comes with Node",
        )
    return found


def as_json(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, (set, frozenset, range)):
        return list(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a value of the type {type(value).__name__} cannot be sent")


ENCODER = json.JSONEncoder(default=as_json, allow_nan=False, separators=(",", ":"))


def end(owner: int, process: subprocess.Popen[bytes], files: list[IO[bytes]], folder: str) -> None:
    # A forked copy of Python must leave its parent's process alone.
    if os.getpid() != owner:
        return
    try:
        # The command may be a script that started Node, so the whole group goes.
        if sys.platform == "win32":
            process.kill()
        elif process.returncode is None:
            os.killpg(process.pid, signal.SIGKILL)
    except (ProcessLookupError, PermissionError):
        pass
    process.wait()
    for file in files:
        try:
            file.close()
        except BrokenPipeError:
            pass
    shutil.rmtree(folder, ignore_errors=True)


class Server:
    def __init__(self, threads: int | None = None) -> None:
        command = [find_command(), "serve", *([] if threads is None else ["--threads", str(threads)])]
        # A pipe that nobody reads would fill, and stop the process.
        self._messages = tempfile.TemporaryFile()
        try:
            # In a session of its own, it outlives a Ctrl-C that comes between calls.
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._messages, start_new_session=True
            )
        except OSError as error:
            self._messages.close()
            raise DualocError("MISSING_DEPENDENCY", f"{command[0]} could not be started: {error}") from None
        self._requests = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        self._owner = os.getpid()
        self.folder = tempfile.mkdtemp(prefix="dualoc-")
        files = [self._requests, self._answers, self._messages]
        #: Runs once: when it is called, when this object is dropped, or when Python ends.
        self.close = weakref.finalize(self, end, self._owner, self._process, files, self.folder)

    def ask(self, request: dict[str, Any]) -> Any:
        try:
            line = ENCODER.encode(request).encode() + b"\n"
        except (TypeError, ValueError) as error:
            raise DualocError("INVALID_OPTION", f"expected finite numbers, texts or lists of them: {error}") from None
        answer = self._exchange(line)
        if "error" in answer:
            raise DualocError(answer["error"]["code"], answer["error"]["message"])
        return answer["result"]

    def _exchange(self, line: bytes) -> dict[str, Any]:
        if not self.close.alive or os.getpid() != self._owner:
            raise DualocError("ENGINE_CLOSED", "the model is closed, or belongs to another process; make a new one")
        try:
            self._requests.write(line)
            self._requests.flush()
            return dict(json.loads(self._answers.readline()))
        except (OSError, ValueError, TypeError):
            self._messages.seek(0)
            said = self._messages.read()[-LAST_WORDS:].decode(errors="replace").strip()
            self.close()
            cause = f"dualoc serve ended with the status {self._process.returncode} before it had answered"
            raise DualocError("WORKER_DIED", f"{cause}: {said}" if said else cause) from None
        except BaseException:
            # After an interrupt, the answer that is still to come would be taken for the next one.
            self.close()
            raise
