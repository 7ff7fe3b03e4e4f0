"""Text from bytes, however an editor or a shell saved them."""

import codecs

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
