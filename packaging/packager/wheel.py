"""Python wheels that hold the program and no Python code."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

from . import glibc
from .archives import File, write_zip
from .project import Failure
from .target import OLDEST_MACOS, Target

# On PyPI, `corpus` is another project.
DISTRIBUTION = "corpus-tei"
# The manylinux standard lets a wheel expect these, besides glibc.
COMMON_LIBRARIES = {"libgcc_s.so.1", "libz.so.1"}

METADATA = """\
Metadata-Version: 2.4
Name: {name}
Version: {version}
Summary: Validates git repositories of TEI XML and follows their editorial workflow
License-Expression: MIT OR Apache-2.0
{licence_files}Description-Content-Type: text/markdown

`corpus` checks TEI documents against RELAX NG, Schematron and ODD, and follows the workflow in their
`revisionDesc`. This package installs the command `corpus`. Run `corpus demo` to try it.
"""

WHEEL = """\
Wheel-Version: 1.0
Generator: corpus
Root-Is-Purelib: false
Tag: {tag}
"""


def platform_tag(program: Path, target: Target) -> str | None:
    """The systems that pip may install the program on, or None if there is no wheel for them."""
    if target.processor not in ("aarch64", "x86_64"):
        return None
    is_arm = target.processor == "aarch64"
    if target.is_windows:
        return "win_arm64" if is_arm else "win_amd64"
    if target.is_macos:
        system = OLDEST_MACOS[target.processor].replace(".", "_")
        return f"macosx_{system}_{'arm64' if is_arm else 'x86_64'}"
    if not target.uses_glibc:
        return None
    needs = glibc.needs(program)
    if needs.other_libraries <= COMMON_LIBRARIES:
        return f"manylinux_{needs.glibc[0]}_{needs.glibc[1]}_{target.processor}"
    return f"linux_{target.processor}"


def python_version(version: str) -> str:
    """Python spells 1.2.0-rc.1 as 1.2.0rc1."""
    found = re.fullmatch(r"(\d+\.\d+\.\d+)(?:-(alpha|beta|rc)\.(\d+))?", version)
    if not found:
        raise Failure(f"a wheel cannot have the version {version}. Use 1.2.0 or 1.2.0-rc.1.")
    if not found[2]:
        return version
    return found[1] + {"alpha": "a", "beta": "b", "rc": "rc"}[found[2]] + found[3]


def write_wheel(
    out: Path,
    *,
    name: str,
    version: str,
    platform: str,
    programs: Mapping[str, bytes],
    licences: Mapping[str, bytes],
    date: int,
) -> Path:
    version = python_version(version)
    stem, tag = f"{name.replace('-', '_')}-{version}", f"py3-none-{platform}"
    info = f"{stem}.dist-info"
    tree = {
        f"{stem}.data/scripts/{program}": File(content, is_program=True)
        for program, content in programs.items()
    }
    tree.update({f"{info}/licenses/{licence}": File(text) for licence, text in licences.items()})
    licence_files = "".join(f"License-File: {licence}\n" for licence in licences)
    metadata = METADATA.format(name=name, version=version, licence_files=licence_files)
    tree[f"{info}/METADATA"] = File(metadata.encode())
    tree[f"{info}/WHEEL"] = File(WHEEL.format(tag=tag).encode())
    record = "".join(record_line(path, file) for path, file in tree.items())
    tree[f"{info}/RECORD"] = File(f"{record}{info}/RECORD,,\n".encode())
    wheel = out / f"{stem}-{tag}.whl"
    write_zip(wheel, tree, date)
    return wheel


def record_line(path: str, file: File) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(file.content).digest()).decode().rstrip("=")
    return f"{path},sha256={digest},{len(file.content)}\n"
