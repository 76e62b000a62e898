"""Compressed files, and zip archives that hold a table among other files."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from typing import Any

from mpfa.tables.findings import Findings
from mpfa.tables.limits import Limits
from mpfa.tables.table import Remedy, TableError, listed, quoted

_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_HIDDEN = re.compile(r"/$|(^|/)(\.|__MACOSX|~\$)")
_DOCUMENT = re.compile(r"(?i)\.(pdf|html?|md|rtf|docx?|xml|png|jpe?g|svg|names|info|r|py|do|sps|sas|ya?ml|bib|log)$")
_METADATA = re.compile(
    r"(?i)meta[ _-]?data|read[ _-]?me|licen[cs]e|code[ _-]?book|dictionary|datapackage|manifest|citation|changelog"
    r"|(^|[\W_])(meta|notes?|footnotes|flags|symbols|legend|description|documentation|about|schema)([\W_]|$)|^index$"
)


def decompressed(data: bytes, limits: Limits) -> bytes:
    opener = next((opener for pattern, opener in _COMPRESSIONS.items() if re.match(pattern, data)), None)
    return data if opener is None else _expand(lambda: opener(io.BytesIO(data)), limits)


def unpacked_table(
    archive: zipfile.ZipFile, wanted: str | None, limits: Limits, findings: Findings
) -> tuple[bytes, str | None]:
    """The table's bytes, and the sheet to read in it. `wanted` is a file, a sheet, or both: "data.xlsx/Sheet2"."""
    files = [member for member in archive.namelist() if not _HIDDEN.search(member)]
    tables = [name for name in files if not _DOCUMENT.search(name)] or files
    tables = [name for name in tables if not _METADATA.search(name.rpartition("/")[2])] or tables
    if not files:
        raise TableError("The zip archive holds no file; pack a table in it.")
    name = next((name for name in files if wanted and (wanted == name or wanted.startswith(f"{name}/"))), None)
    if name is not None:
        findings.sheets, findings.sheet = tuple(files), name
        wanted = str(wanted)[len(name) + 1 :] or None
    elif len(tables) == 1:
        name = tables[0]
    else:
        findings.offer_sheets(files, wanted, "file")
        largest = max(tables, key=lambda name: archive.getinfo(name).file_size)
        raise TableError(
            f"This zip archive does not hold exactly one table; choose from {listed(tables)} with the sheet option.",
            "sheet",
            remedy=Remedy(f"Read {quoted(largest)}", {"sheet": largest}),
        )
    if len(files) > 1:
        findings.sheets, findings.sheet = tuple(files), name
        findings.notes.append(
            f"Read {quoted(name)} from the archive, and not {listed([file for file in files if file != name])}."
        )
    if name not in tables or len(tables) > 1:
        findings.folder = f"{name}/"
    return _expand(lambda: archive.open(name), limits), wanted


def _expand(open_stream: Callable[[], Any], limits: Limits) -> bytes:
    """Measure first and keep nothing, so that a refusal takes no memory."""
    size = 0
    with open_stream() as stream:
        while block := stream.read(1_000_000):
            size += len(block)
            limits.check_bytes(size, expanded=True)
    with open_stream() as stream:
        return stream.read(size)
