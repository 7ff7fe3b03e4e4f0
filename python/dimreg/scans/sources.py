"""Files and pipes, compressed or not, as something that can be read twice."""

import gzip
import io
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import IO, TextIO

from .._core import InputError
from .._files import encoding_of

UNDECODED = "\ufffd"


def starts_with(raw: IO[bytes], magic: bytes) -> bool:
    raw.seek(0)
    start = raw.read(len(magic))
    raw.seek(0)
    return start == magic


@contextmanager
def open_bytes(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    with ExitStack() as stack:

        def copied(source: IO[bytes] | gzip.GzipFile) -> IO[bytes]:
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(source, copy)
            copy.seek(0)
            return copy

        raw: IO[bytes] = stack.enter_context(open(path, "rb"))
        if not raw.seekable():
            raw = copied(raw)
        if starts_with(raw, b"\x1f\x8b"):
            try:
                raw = copied(stack.enter_context(gzip.GzipFile(fileobj=raw, mode="rb")))
            except (EOFError, zlib.error, gzip.BadGzipFile) as error:
                raise InputError(f"{os.fspath(path)} is a damaged gzip file: {error}") from None
        yield raw


def as_text(raw: IO[bytes]) -> TextIO:
    """In the encoding that its start shows."""
    encoding = encoding_of(raw.read(4))
    raw.seek(0)
    return io.TextIOWrapper(raw, encoding, errors="replace")


@contextmanager
def open_text(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    with open_bytes(path) as raw, as_text(raw) as file:
        yield file
