"""Text from bytes, however an editor or a shell saved them, and text to a file without loss."""

import codecs
import os
import stat
from contextlib import suppress

from ._core import InputError


def encoding_of(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in data[:2]:  # UTF-16 without a mark
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def decode(data: bytes, source: str) -> str:
    """UTF-8, UTF-16 or UTF-32, without its byte-order mark."""
    encoding = encoding_of(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{source} is not valid {encoding.upper()} at byte {error.start}: save it as UTF-8"
        ) from None


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Writes UTF-8. If that fails, as on a full disk, the previous file stays as it was."""
    if _is_replaceable(path):
        try:
            return _replace(os.path.realpath(path), text)
        except PermissionError:
            pass  # the file may be writable in a folder that is not
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    with open(path, "w", encoding="utf-8") as file:
        file.write(text)


def _is_replaceable(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe, an open descriptor and a protected file are not."""
    if isinstance(path, int) or os.fsdecode(path).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return False
    return not os.path.exists(path) or (os.path.isfile(path) and os.access(path, os.W_OK))


def _replace(target: str, text: str) -> None:
    draft = os.path.join(os.path.dirname(os.fsdecode(target)), f".dimreg-{os.urandom(8).hex()}")
    try:
        with open(draft, "x", encoding="utf-8") as file:
            with suppress(OSError):  # a new file, or a disk without permissions
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.remove(draft)
