"""The Debian package: the files of the archive, below /usr."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from . import glibc
from .archives import File, Tree, below, folders
from .project import CHECKOUT, output
from .target import Target

COPYRIGHT = b"""\
corpus is licensed under the MIT licence, below, or the Apache License 2.0, at your option.
See /usr/share/common-licenses/Apache-2.0, and THIRD-PARTY-LICENSES for its libraries.

"""

CONTROL = """\
Package: corpus
Version: {version}
Architecture: {architecture}
Maintainer: {name} <{email}>
Installed-Size: {kibibytes}
Depends: {libraries}
Recommends: git, ca-certificates
Section: text
Priority: optional
Description: validation and editorial workflow for git repositories of TEI XML
 corpus checks TEI documents against RELAX NG, Schematron and ODD, follows the
 workflow in their revisionDesc, refuses pushes with new errors, and sends
 reports by mail.
"""


def write_package(
    out: Path, program: Path, target: Target, version: str, prefix: Tree, date: int
) -> Path:
    tree = below("usr", prefix)
    tree["usr/share/zsh/vendor-completions/_corpus"] = tree.pop(
        "usr/share/zsh/site-functions/_corpus"
    )
    tree["usr/share/doc/corpus/copyright"] = File(
        COPYRIGHT + (CHECKOUT / "LICENSE-MIT").read_bytes()
    )
    architecture = output("dpkg", "--print-architecture").strip()
    control = CONTROL.format(
        # For Debian, only `~` puts a release candidate before its release.
        version=version.replace("-", "~"),
        architecture=architecture,
        name=os.environ.get("DEBFULLNAME") or "The corpus contributors",
        email=os.environ.get("DEBEMAIL") or "corpus@example.org",
        kibibytes=sum(len(file.content) for file in tree.values()) // 1024 + 1,
        libraries=dependencies(program, target),
    )
    tree["DEBIAN/control"] = File(control.encode())
    package = out / f"corpus_{version}_{architecture}.deb"
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), tree)
        options = ["--root-owner-group", "-Zgzip", "-z6", "--build"]
        output("dpkg-deb", *options, folder, package, environment={"SOURCE_DATE_EPOCH": str(date)})
    return package


def write_files(root: Path, tree: Tree) -> None:
    """Sets each mode, so that the umask does not matter."""
    for name in ["", *sorted(folders(tree))]:
        (root / name).mkdir(exist_ok=True)
        (root / name).chmod(0o755)
    for name, file in tree.items():
        (root / name).write_bytes(file.content)
        (root / name).chmod(file.mode)


def dependencies(program: Path, target: Target) -> str:
    if target.uses_glibc:
        needs = glibc.needs(program)
        # dpkg-shlibdeps would answer for the glibc of this system, not for the one that was linked.
        if not needs.other_libraries:
            return f"libc6 (>= {needs.glibc_version})"
    with tempfile.TemporaryDirectory() as folder:
        # It runs only in a folder that looks like a source package.
        write_files(Path(folder), {"debian/control": File(b"")})
        answer = output("dpkg-shlibdeps", "-O", program, folder=Path(folder))
    return answer.partition("shlibs:Depends=")[2].strip()
