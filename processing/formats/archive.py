"""A zip archive of Bruker folders or of exports, taken as the folder that it would unpack to."""

import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from processing.errors import UnreadableError
from processing.formats.acquisition import BRUKER_HEADERS, Acquisition, is_bruker_data, whole_header
from processing.formats.compressed import inflate, inflated_limit, is_gzip
from processing.formats.format import Reading, read_part
from processing.formats.names import (
    describe_path,
    holds_raw_data,
    is_bruker_peak_list,
    is_plate_sheet,
    is_skipped_file,
    is_skipped_folder,
    natural_order,
    suffix_of,
)
from processing.formats.resemblance import TEXT_SUFFIXES
from processing.formats.zipped import DAMAGE, is_zip, open_member, open_zip, read_member
from processing.model.limits import MAX_HEADER_BYTES, require_spectra_within_limit
from processing.model.spectrum import Metadata

UTF8_FLAG = 0x800
MAX_DEPTH = 64  # of the folders in a name, of which the innermost are kept
MAX_LOOKS = 1000  # at members, to tell whether an archive is an export; a larger one is tried


@dataclass(frozen=True)
class Choice:
    """How exports are told from other members: by their name alone, or by name and content."""

    by_name: Callable[[str], bool]
    by_content: Callable[[str, IO[bytes]], bool]


@dataclass(frozen=True)
class Member:
    """A file in an archive, and for a `fid` the parameter files beside it."""

    path: PurePosixPath
    entry: zipfile.ZipInfo
    headers: tuple[zipfile.ZipInfo, ...] = ()


def holds_exports(file: IO[bytes], choice: Choice) -> bool:
    """Whether an archive has a member that is meant as a spectrum, or is too damaged to say."""
    try:
        archive = open_zip(file)
    except UnreadableError:
        return True
    members = list(_members(archive))
    return len(members) > MAX_LOOKS or any(_is_export(archive, each, choice) for each in members)


def enclosed_sheet(data: bytes, choice: Choice, length: int) -> tuple[str, bytes] | None:
    """The name and first `length` bytes of the plate sheet in a zip file; None if there is none.

    Raises UnreadableError for a sheet that cannot be unpacked, or is not that of every export.
    """
    try:
        archive = open_zip(data)
    except UnreadableError:
        return None  # the analysis says why
    if not any(is_plate_sheet(_path(each).name) for each in archive.infolist()):
        return None
    members = list(_members(archive))
    named = [each for each in members if is_plate_sheet(each.path.name)][:MAX_LOOKS]
    if not (sheets := [each for each in named if not _is_export(archive, each, choice)]):
        return None
    path = sheets[0].path
    if len(sheets) > 1:
        raise UnreadableError(f"there are {len(sheets)}; unpack the zip and add the folder")
    outside = [each for each in members if not each.path.is_relative_to(path.parent)]
    if len(outside) > MAX_LOOKS or any(_is_export(archive, each, choice) for each in outside):
        raise UnreadableError(
            f"there are spectra outside {path.parent}; unpack the zip and add the folder"
        )
    return path.name, read_member(archive, sheets[0].entry, length)


class Archive:
    """The exports in a zip file, in order of name."""

    def __init__(self, acquisition: Acquisition, choice: Choice) -> None:
        self._zip = open_zip(acquisition.data)
        self._folder = acquisition.location.with_suffix("")
        self._limit_bytes = self._room_bytes = inflated_limit(len(acquisition.data))
        self.members: list[Member] = []
        for member in _members(self._zip):
            if _is_export(self._zip, member, choice):
                self.members.append(member)
                require_spectra_within_limit(len(self.members))
        if not self.members:
            raise UnreadableError("it is a zip archive with no spectrum in it")

    @property
    def most_spectra(self) -> int | None:
        """Known only where every member is a `fid`, which holds one."""
        is_raw = all(is_bruker_data(each.path.name) for each in self.members)
        return len(self.members) if is_raw else None

    def read(self, read_file: Callable[[Acquisition, Metadata], Reading]) -> Reading:
        """The spectra that `read_file` finds in each member. A bad one gives an error."""
        self._room_bytes = self._limit_bytes
        for member in self.members:
            about = replace(describe_path(self._folder / member.path), member=str(member.path))
            read = partial(self._read, member, about, read_file)
            yield from read_part(read, f"member {member.path}", about)

    def _read(
        self, member: Member, about: Metadata, read_file: Callable[[Acquisition, Metadata], Reading]
    ) -> Reading:
        data = self._unpack(member.entry)
        if not is_bruker_data(member.path.name):
            if is_gzip(data):
                data = b"".join(self._counted(piece) for piece in inflate(data))
            if is_zip(data):  # a workbook
                self._take(sum(each.file_size for each in open_zip(data).infolist()))
        if any(each.file_size > MAX_HEADER_BYTES for each in member.headers):
            raise UnreadableError(f"its parameter file has more than {MAX_HEADER_BYTES:,} bytes")
        header = whole_header(map(self._unpack, member.headers))
        return read_file(Acquisition(str(self._folder / member.path), data, header), about)

    def _unpack(self, entry: zipfile.ZipInfo) -> bytes:
        self._take(entry.file_size)
        return read_member(self._zip, entry)

    def _counted(self, piece: bytes) -> bytes:
        self._take(len(piece))
        return piece

    def _take(self, size_bytes: int) -> None:
        if size_bytes > self._room_bytes:
            raise UnreadableError(
                f"with it the archive decompresses to more than {self._limit_bytes:,} bytes, "
                "the limit for its size; unpack the archive"
            )
        self._room_bytes -= size_bytes


def _members(archive: zipfile.ZipFile) -> Iterator[Member]:
    """The files that a search of the unpacked folder would look at."""
    files = [(_path(each), each) for each in archive.infolist()]
    files = [(path, each) for path, each in files if path.name and each.filename[-1] not in "/\\"]
    folders: defaultdict[PurePosixPath, dict[str, zipfile.ZipInfo]] = defaultdict(dict)
    for path, entry in files:
        folders[path.parent][path.name.lower()] = entry
    for path, entry in sorted(files, key=lambda file: [*map(natural_order, file[0].parts)]):
        beside = folders[path.parent]
        if is_skipped_file(path.name) or any(
            is_skipped_folder(each.name, folders[each.parent]) for each in path.parents
        ):
            continue
        if is_bruker_data(path.name):
            yield Member(path, entry, tuple(filter(None, map(beside.get, BRUKER_HEADERS))))
        elif not (is_bruker_peak_list(path.name) and holds_raw_data(beside)):
            yield Member(path, entry)


def _path(entry: zipfile.ZipInfo) -> PurePosixPath:
    """The member's name as a relative path. It is a label only, and never opened."""
    name = entry.filename
    if not entry.flag_bits & UTF8_FLAG:  # macOS and Linux write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return PurePosixPath(
        *(part for part in name.replace("\\", "/").split("/")[-MAX_DEPTH:] if part != "..")
    )


def _is_export(archive: zipfile.ZipFile, member: Member, choice: Choice) -> bool:
    name = member.path.name
    if is_bruker_data(name) or choice.by_name(name):
        return True
    try:
        with open_member(archive, member.entry) as file:
            return choice.by_content(name, file)
    except (UnreadableError, *DAMAGE):
        return suffix_of(name) in (*TEXT_SUFFIXES, ".xml", ".xlsx", ".zip")
