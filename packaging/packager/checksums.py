"""The file SHA256SUMS, in the format of `sha256sum`."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from pathlib import Path

from .project import Failure

FILE_NAME = "SHA256SUMS"


def write(out: Path, packages: Iterable[Path]) -> None:
    lines = (f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in packages)
    (out / FILE_NAME).write_bytes("".join(lines).encode())


def parse(text: bytes) -> dict[str, str]:
    """The checksum for each file name."""
    lines = (line.split() for line in text.decode(errors="replace").splitlines())
    return {words[1]: words[0] for words in lines if len(words) == 2}


def require_match(name: str, content: bytes, checksum: str) -> None:
    if hashlib.sha256(content).hexdigest() != checksum:
        raise Failure(f"the checksum of {name} is wrong. The file is damaged or was changed.")
