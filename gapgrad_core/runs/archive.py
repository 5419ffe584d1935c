"""The zip around a run: a manifest with the format's version and checksums, run.json, and perhaps shapes."""

import hashlib
import io
import json
import os
import zipfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from gapgrad_core.errors import InputError, first_few
from gapgrad_core.paths import atomic_write
from gapgrad_core.runs.kinds import DamagedRun, Node, require
from gapgrad_core.runs.schema import RUN
from gapgrad_core.runs.structure import check_structure
from gapgrad_core.runs.wkb import check_shapes

RunSource: TypeAlias = str | os.PathLike[str] | bytes

FORMAT = "gapgrad-run"
VERSION = 3
SUFFIX = ".gapgrad"
MANIFEST, DOCUMENT, SHAPES = "manifest.json", "run.json", "shapes.wkb"

MOST_BYTES = {MANIFEST: 100_000, DOCUMENT: 300_000_000, SHAPES: 700_000_000}
"""Unzipped. The whole file may be as large as their sum."""

_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OSError)


class Contents(NamedTuple):
    run: Node
    """run.json, with every type, length and index checked."""
    shapes: bytes | None
    fingerprint: str
    """The SHA-256 of run.json followed by shapes.wkb."""
    altered: list[str]
    """The members that do not match their checksums."""
    data: bytes
    """The whole file."""


def packed(document: dict[str, Any], shapes: bytes | None) -> bytes:
    """The same bytes for the same run: no member carries the time."""
    members = {DOCUMENT: json.dumps(document, allow_nan=False, separators=(",", ":")).encode()}
    if shapes is not None:
        members[SHAPES] = shapes
    checksums = {name: hashlib.sha256(data).hexdigest() for name, data in members.items()}
    manifest = json.dumps({"format": FORMAT, "version": VERSION, "sha256": checksums}, indent=1).encode()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in {MANIFEST: manifest, **members}.items():
            _check_size(name, len(data), MOST_BYTES[name])
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED, compresslevel=3)
    return buffer.getvalue()


def unpacked(source: RunSource) -> Contents:
    """Raises `InputError` for what is no run file that this version can read, and `DamagedRun` for a broken one."""
    name, data = _named_bytes(source)
    foreign = InputError(
        f"{name} is not a GapGrad run file, or is only part of one. "
        f"Choose a {SUFFIX} file that 'gapgrad assess', 'gapgrad analyze' or the dashboard saved."
    )
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _ZIP_FAULTS:
        raise foreign from None
    names = archive.namelist()
    manifest = _parsed(MANIFEST, _member(archive, MANIFEST)) if MANIFEST in names else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise foreign
    version, checksums = manifest.get("version", 0), manifest.get("sha256")
    require(type(version) is int and version >= 1, "the format's version", "a whole number")
    if version > VERSION:
        raise InputError(
            f"{name} is in version {version} of the run format, and this GapGrad reads up to version {VERSION}. "
            "Upgrade GapGrad to open it."
        )
    if not isinstance(checksums, dict):
        raise DamagedRun("the manifest has no checksums")
    expected = [MANIFEST, DOCUMENT, *([SHAPES] if SHAPES in checksums else [])]
    if sorted(names) != expected:
        raise DamagedRun(f"it should hold {first_few(expected)}, but holds {first_few(map(repr, names))}")
    members = {member: _member(archive, member) for member in expected[1:]}
    run = RUN.read(_parsed(DOCUMENT, members[DOCUMENT]), "run")
    check_structure(run)
    if SHAPES in members:
        check_shapes(members[SHAPES], len(run.study.graph.ids))
    altered = [member for member, data in members.items() if hashlib.sha256(data).hexdigest() != checksums.get(member)]
    return Contents(run, members.get(SHAPES), hashlib.sha256(b"".join(members.values())).hexdigest(), altered, data)


def write_whole(path: Path, data: bytes) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    try:
        with atomic_write(path) as partial, partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another folder or name.") from None


def _named_bytes(source: RunSource) -> tuple[str, bytes]:
    most = sum(MOST_BYTES.values())
    if isinstance(source, bytes | bytearray | memoryview):
        _check_size("The file", len(source), most)
        return "The file", bytes(source)
    path = Path(source)
    try:
        if not path.is_file():
            raise InputError(f"There is no file {path}. Give the path of a {SUFFIX} file.")
        _check_size(path.name, path.stat().st_size, most)
        return path.name, path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its path and permissions.") from None


def _check_size(name: str, size: int, most: int) -> None:
    if size > most:
        raise InputError(
            f"{name} takes {size:,} bytes, and the limit in a run file is {most:,}. "
            "Analyse fewer units, or simplify their shapes."
        )


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    member = archive.getinfo(name)
    _check_size(name, member.file_size, MOST_BYTES[name])
    require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), name, "stored or deflated")
    try:
        with archive.open(member) as stream:
            return stream.read(member.file_size)
    except _ZIP_FAULTS:
        raise DamagedRun(f"{name} cannot be unzipped") from None


def _parsed(name: str, data: bytes) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise DamagedRun(f"{name} is not valid JSON ({error})") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """With a repeated key, a person and a program could read different values."""
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise ValueError("a key is repeated")
    return entries
