"""The model file: a JSON header and flat arrays, with no code in it. docs/model-files.md gives the layout."""

import json
import math
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import ModelFileError

# Named arrays and JSON values. Names nest with "/".
Parts = dict[str, Any]

MAGIC = b"\x89HMMTAG\n"
FORMAT_VERSION = 5
MAX_BYTES = 2 << 30
_PREAMBLE = struct.Struct("<8sIIQQ")  # magic, version, CRC-32 of the body, header length, file length
_DTYPES = frozenset({"|u1", "|i1", "<u2", "<i2", "<i4", "<u4", "<u8", "<f2", "<f4", "<f8"})


def nest(prefix: str, parts: Mapping[str, Any]) -> Parts:
    """Returns the parts, with their names under a prefix."""
    return {f"{prefix}/{name}": value for name, value in parts.items()}


def within(prefix: str, parts: Mapping[str, Any]) -> Parts:
    """Reads what `nest` gave."""
    return {name[len(prefix) + 1 :]: value for name, value in parts.items() if name.startswith(f"{prefix}/")}


def encode(parts: Mapping[str, Any]) -> bytes:
    """Returns a whole file."""
    fields, arrays, data = {}, {}, bytearray()
    for name, value in sorted(parts.items()):
        if isinstance(value, np.ndarray):
            array = value.astype(value.dtype.newbyteorder("<"), copy=False)
            arrays[name] = [array.dtype.str, array.shape, len(data)]
            data += array.tobytes() + bytes(-array.nbytes % 8)
        else:
            fields[name] = value
    header = json.dumps({"fields": fields, "arrays": arrays}, separators=(",", ":"), allow_nan=False).encode()
    header += b" " * (-len(header) % 8)
    body = header + data
    if _PREAMBLE.size + len(body) > MAX_BYTES:
        raise ModelFileError(f"the model is larger than the limit of {MAX_BYTES >> 30} GiB")
    return _PREAMBLE.pack(MAGIC, FORMAT_VERSION, zlib.crc32(body), len(header), _PREAMBLE.size + len(body)) + body


@contextmanager
def reading(source: str) -> Iterator[None]:
    """Reports whatever goes wrong in making sense of a file's parts as damage to that file."""
    try:
        yield
    except ModelFileError:
        raise
    except KeyError as error:
        raise ModelFileError(f"{source} is damaged: it lacks {error}") from error
    except (ValueError, TypeError, IndexError, AttributeError, OverflowError, RecursionError, zlib.error) as error:
        raise ModelFileError(f"{source} is damaged: {error}") from error


def decode(data: bytes | memoryview, source: str) -> Parts:
    """Returns the parts of a file. Arrays are read-only views of `data`."""
    if not MAGIC.startswith(data[: len(MAGIC)]):
        raise ModelFileError(f"{source} is not a spacy-hmm-tagger model file")
    if len(data) < _PREAMBLE.size:
        raise ModelFileError(f"{source} is truncated: it has only {len(data)} bytes")
    _, version, checksum, header_length, file_length = _PREAMBLE.unpack_from(data)
    if version > FORMAT_VERSION:
        raise ModelFileError(
            f"{source} has format version {version}, newer than the {FORMAT_VERSION} that this release reads; "
            "upgrade spacy-hmm-tagger"
        )
    body = memoryview(data)[_PREAMBLE.size :]
    is_intact = zlib.crc32(body) == checksum
    if len(data) < file_length and not is_intact:
        raise ModelFileError(f"{source} is truncated: it has {len(data)} of its {file_length} bytes")
    if not is_intact or len(data) != file_length or version < 1:
        raise ModelFileError(f"{source} is damaged: its checksum, length or version does not match its contents")
    with reading(source):
        header = json.loads(bytes(body[:header_length]))
        parts = dict(header["fields"])
        for name, (dtype, shape, offset) in header["arrays"].items():
            if dtype not in _DTYPES or not all(isinstance(size, int) and size >= 0 for size in [offset, *shape]):
                raise ValueError(f"array {name} has an impossible type or size")
            if (header_length + offset) % 8:
                raise ValueError(f"array {name} is not aligned")
            parts[name] = np.frombuffer(body, dtype, math.prod(shape), header_length + offset).reshape(shape)
    return parts


def pack(parts: Mapping[str, Any]) -> np.ndarray:
    """Compresses parts that tagging does not need, so that they cost loading nothing."""
    return np.frombuffer(zlib.compress(encode(parts), 6), np.uint8)


def unpack(packed: np.ndarray, source: str) -> Parts:
    """Reads what `pack` gave."""
    with reading(source):
        return decode(zlib.decompressobj().decompress(packed.tobytes(), MAX_BYTES), source)


def _is_below_infinity(array: np.ndarray) -> bool:
    if array.dtype != np.float16:
        return bool(array.max() < np.inf)
    # NumPy is slow at 16-bit floats. As bits, +inf and the positive NaNs are the highest signed numbers, and the
    # negative NaNs are the unsigned numbers above -inf.
    return bool(array.view(np.int16).max() < 0x7C00 and array.view(np.uint16).max() <= 0xFC00)


def as_stored(array: Any, widest: type, *shape: int | None) -> np.ndarray:
    """Returns `array`, if it fits in the type `widest`, has that shape (None for any size), and has no NaN or +inf."""
    if not isinstance(array, np.ndarray) or array.dtype.kind != np.dtype(widest).kind or array.ndim != len(shape):
        raise ValueError("an array has the wrong type")
    if any(size is not None and size != actual for size, actual in zip(shape, array.shape, strict=True)):
        raise ValueError(f"an array has shape {array.shape} where {shape} is needed")
    stored = array if array.itemsize <= np.dtype(widest).itemsize else array.astype(widest)
    if stored.dtype.kind == "f" and stored.size and not _is_below_infinity(stored):
        raise ValueError("an array holds values that are not numbers")
    return stored


def checked(array: Any, dtype: type, *shape: int | None) -> np.ndarray:
    """Does what `as_stored` does, and widens the array to `dtype`."""
    return np.ascontiguousarray(as_stored(array, dtype, *shape), dtype)


def check_indices(indices: np.ndarray, low: int, high: int) -> np.ndarray:
    """Returns `indices`, if they are all from `low` up to but not including `high`."""
    if indices.size and not low <= indices.min() <= indices.max() < high:
        raise ValueError("an index is out of range")
    return indices
