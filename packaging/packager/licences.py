"""The licences of corpus and of the libraries that are linked into it."""

from __future__ import annotations

import json
import re
from pathlib import Path

from .project import CHECKOUT, output
from .target import Target

LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Deep enough for the C sources that a crate bundles, such as libgit2/deps/pcre/LICENCE.
SEARCH_PATTERNS = ("*", "*/*", "*/*/*", "*/*/*/*")


def licence_files(target: Target) -> dict[str, bytes]:
    files = {name: (CHECKOUT / name).read_bytes() for name in ("LICENSE-APACHE", "LICENSE-MIT")}
    return {**files, "THIRD-PARTY-LICENSES": third_party_licences(target)}


def third_party_licences(target: Target) -> bytes:
    linked = linked_crates(target)
    options = ["--locked", "--format-version", "1", "--filter-platform", target.triple]
    metadata = json.loads(output("cargo", "metadata", *options))
    parts = []
    for crate in sorted(metadata["packages"], key=lambda crate: (crate["name"], crate["version"])):
        title = f"{crate['name']} v{crate['version']}"
        if title in linked and crate["id"] not in metadata["workspace_members"]:
            parts.append(f"\n======== {title} ({crate['license']})\n".encode())
            parts += licence_texts(Path(crate["manifest_path"]).parent)
    return b"".join(parts)


def linked_crates(target: Target) -> set[str]:
    """Each crate as `name v1.2.3`."""
    options = ["--locked", "--package", "corpus", "--target", target.triple, "--color", "never"]
    tree = output("cargo", "tree", *options, "--edges", "normal,no-proc-macro", "--prefix", "none")
    return {" ".join(line.split()[:2]) for line in tree.splitlines()}


def licence_texts(folder: Path) -> list[bytes]:
    paths = (path for pattern in SEARCH_PATTERNS for path in folder.glob(pattern))
    found = [path for path in paths if LICENCE_FILE.match(path.name) and path.is_file()]
    return [path.read_bytes() for path in sorted(found, key=Path.as_posix)]
