"""Writes tar and zip files whose bytes depend only on their content and one date."""

from __future__ import annotations

import gzip
import io
import stat
import tarfile
import time
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

EARLIEST_ZIP_DATE = (1980, 1, 1, 0, 0, 0)
MADE_ON_UNIX = 3


@dataclass(frozen=True)
class File:
    content: bytes
    is_program: bool = False

    @property
    def mode(self) -> int:
        return 0o755 if self.is_program else 0o644


# The keys are relative paths with `/`.
Tree = Mapping[str, File]


def below(folder: str, tree: Tree) -> dict[str, File]:
    return {f"{folder}/{name}": file for name, file in tree.items()}


def folders(tree: Tree) -> set[str]:
    return {str(parent) for name in tree for parent in PurePosixPath(name).parents} - {"."}


def write_tar(path: Path, tree: Tree, date: int) -> None:
    with (
        path.open("wb") as raw,
        gzip.GzipFile("", "wb", compresslevel=6, fileobj=raw, mtime=0) as compressed,
        tarfile.open(fileobj=compressed, mode="w") as archive,
    ):
        for name in sorted({*tree, *folders(tree)}):
            entry = tarfile.TarInfo(name)
            entry.mtime = date
            if name in tree:
                entry.mode, entry.size = tree[name].mode, len(tree[name].content)
                archive.addfile(entry, io.BytesIO(tree[name].content))
            else:
                entry.mode, entry.type = 0o755, tarfile.DIRTYPE
                archive.addfile(entry)


def write_zip(path: Path, tree: Tree, date: int) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in tree.items():
            entry = zipfile.ZipInfo(name, max(time.gmtime(date)[:6], EARLIEST_ZIP_DATE))
            entry.create_system = MADE_ON_UNIX
            entry.external_attr = (stat.S_IFREG | file.mode) << 16
            archive.writestr(entry, file.content, zipfile.ZIP_DEFLATED)
