"""What a Linux program needs from the system that runs it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from .project import Failure, output
from .target import OLDEST_GLIBC

PART_OF_GLIBC = re.compile(r"(lib(c|dl|m|pthread|rt|util)|ld-linux.*)\.so\.\d+")


@dataclass(frozen=True)
class Needs:
    glibc: tuple[int, int]
    other_libraries: frozenset[str]

    @property
    def glibc_version(self) -> str:
        return f"{self.glibc[0]}.{self.glibc[1]}"


def needs(program: Path) -> Needs:
    listing = output(
        "readelf", "--wide", "--dynamic", "--version-info", program, environment={"LC_ALL": "C"}
    )
    versions = [
        (int(major), int(minor)) for major, minor in re.findall(r"GLIBC_(\d+)\.(\d+)", listing)
    ]
    if not versions:
        raise Failure(f"{program} does not use glibc")
    if "GLIBC_ABI_DT_RELR" in listing:
        versions.append((2, 36))
    libraries = re.findall(r"Shared library: \[(.+)\]", listing)
    return Needs(
        # No package promises an older glibc than the one that is tested.
        glibc=max(*versions, OLDEST_GLIBC),
        other_libraries=frozenset(name for name in libraries if not PART_OF_GLIBC.fullmatch(name)),
    )


def require_portable(program: Path) -> None:
    found = needs(program)
    if found.glibc > OLDEST_GLIBC:
        raise Failure(f"{program} needs glibc {found.glibc_version}, which is too new")
    if found.other_libraries:
        raise Failure(f"{program} needs {', '.join(sorted(found.other_libraries))}")
