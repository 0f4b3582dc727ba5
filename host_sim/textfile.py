"""The one place where a user's file is opened, however it was compressed or encoded."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import chain
from typing import IO, cast

from nodekeeper.host_sim.errors import InputError

FilePath = str | os.PathLike[str]

DEFAULT_LIMIT_BYTES = 64_000_000
BLOCK_BYTES = 1 << 20
MAX_LINE_CHARACTERS = 1 << 20
# Tables of numbers shrink about 5 to 1. Far more than that is refused before it is all unpacked.
MAX_COMPRESSION_RATIO = 200

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16, whose mark it starts with.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DAMAGED = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)


def _decode_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("nodekeeper-legacy", _decode_as_windows_1252)


def read_text(path: FilePath, limit_bytes: int = DEFAULT_LIMIT_BYTES) -> str:
    """Return a whole file, with every line ending as a line feed and no byte-order mark."""
    return "".join(read_blocks(path, limit_bytes))


def read_lines(
    path: FilePath, limit_bytes: int = DEFAULT_LIMIT_BYTES
) -> Generator[tuple[int, str], None, None]:
    """Yield each line's number, from 1, and its text without the ending. Memory stays bounded."""
    count, partial = 0, ""
    for block in read_blocks(path, limit_bytes):
        *lines, partial = (partial + block).split("\n")
        yield from enumerate(lines, count + 1)
        count += len(lines)
        if len(partial) > MAX_LINE_CHARACTERS:
            raise InputError(
                f"{path}, line {count + 1}: longer than {MAX_LINE_CHARACTERS:,} characters"
            )
    if partial:
        yield count + 1, partial


def read_blocks(
    path: FilePath, limit_bytes: int = DEFAULT_LIMIT_BYTES
) -> Generator[str, None, None]:
    """Yield the text of `read_text` in pieces. Bytes that are not UTF-8 read as Windows-1252."""
    with closing(read_byte_blocks(path, limit_bytes)) as blocks:
        first = next(blocks, b"")
        encoding = _detect_encoding(first)
        errors = "nodekeeper-legacy" if encoding == "utf-8" else "strict"
        decoder = io.IncrementalNewlineDecoder(
            codecs.getincrementaldecoder(encoding)(errors), translate=True
        )
        for block in chain([first], blocks, [b""]):
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError:
                raise InputError(
                    f"{path}: damaged {encoding.upper()} text. Save it again as UTF-8."
                ) from None
            if "\0" in text:
                raise InputError(f"{path}: holds binary data, not text. Export it as plain text.")
            # Files joined end to end have marks in the middle; DOS programs end with Ctrl-Z.
            yield text.replace("\ufeff", "").replace("\x1a", "")


def read_byte_blocks(
    path: FilePath, limit_bytes: int = DEFAULT_LIMIT_BYTES
) -> Generator[bytes, None, None]:
    """Yield a file's bytes in pieces, unpacking gzip, bzip2, xz or a zip of one file."""
    try:
        with open(path, "rb") as file, ExitStack() as stack:
            size = os.fstat(file.fileno()).st_size
            if size > limit_bytes:
                raise InputError(
                    f"{path}: {size:,} bytes is over the limit of {limit_bytes:,}. Split the file."
                )
            if size:  # A pipe has no size.
                plausible_bytes = max(DEFAULT_LIMIT_BYTES, size * MAX_COMPRESSION_RATIO)
                limit_bytes = min(limit_bytes, plausible_bytes)
            stream = stack.enter_context(_unpacked(path, file))
            total = 0
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                if total > limit_bytes:
                    raise InputError(
                        f"{path}: unpacks to more than the limit of {limit_bytes:,} bytes"
                    )
                yield block
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: is a folder. Name a file in it.") from None
    except _DAMAGED as error:
        raise InputError(f"{path}: the archive is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror or error})") from None


def _unpacked(path: FilePath, file: io.BufferedReader) -> IO[bytes]:
    magic = file.peek(10)
    if magic.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.GzipFile(fileobj=file))
    if magic.startswith(b"BZh") and magic[4:10] == b"1AY&SY":
        return bz2.BZ2File(file)
    if magic.startswith(b"\xfd7zXZ\0"):
        return lzma.LZMAFile(file)
    if magic.startswith(b"PK\x03\x04"):
        return _only_member(path, zipfile.ZipFile(file))
    if magic.startswith(b"\x1f\x9d"):
        raise InputError(f"{path}: packed with Unix compress (.Z). Unpack it with `gzip -d`.")
    return file


def _only_member(path: FilePath, archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not name.endswith("/")]
    names = [name for name in names if not name.startswith("__MACOSX/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise InputError(f"{path}: is a spreadsheet or document. Export it as CSV or plain text.")
    if len(names) != 1:
        raise InputError(f"{path}: is a zip of {len(names)} files. Unpack it and name one.")
    try:
        return archive.open(names[0])
    except RuntimeError:
        raise InputError(f"{path}: is encrypted or packed in an unknown way. Unpack it.") from None


def _detect_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 of mostly Latin text shows as a zero in every other byte.
    even, odd = head[0:4096:2], head[1:4096:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"
