"""The files of the archive, which unpacks into a prefix such as /usr/local."""

from __future__ import annotations

import gzip
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .archives import File, Tree, below
from .project import CHECKOUT, PACKAGING, output
from .target import Target

GENERATED = {
    "share/bash-completion/completions/corpus": ("completions", "bash"),
    "share/zsh/site-functions/_corpus": ("completions", "zsh"),
    "share/fish/vendor_completions.d/corpus.fish": ("completions", "fish"),
    "share/corpus/corpus.schema.json": ("json-schema", "corpus"),
    "share/corpus/server.schema.json": ("json-schema", "server"),
}


def contents(program: Path, target: Target, licences: Mapping[str, bytes]) -> Tree:
    tree = {f"bin/{target.program_name}": File(program.read_bytes(), is_program=True)}
    tree.update(below("share/doc/corpus", manual(licences)))
    # Windows has no use for most of these, and without them any system can package its program.
    if not target.is_windows:
        tree.update(generated_files(program))
    if target.is_linux:
        tree["lib/systemd/system/corpus.service"] = File(
            (PACKAGING / "corpus.service").read_bytes()
        )
    return dict(sorted(tree.items()))


def manual(licences: Mapping[str, bytes]) -> Tree:
    tree = {name: File(text) for name, text in licences.items()}
    for path in (
        CHECKOUT / "README.md",
        *CHECKOUT.glob("docs/**/*"),
        *CHECKOUT.glob("examples/**/*"),
    ):
        if path.is_file():
            tree[path.relative_to(CHECKOUT).as_posix()] = File(path.read_bytes())
    return tree


def generated_files(program: Path) -> Tree:
    tree = {
        name: File(output(program, "generate", *arguments).encode())
        for name, arguments in GENERATED.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        output(program, "generate", "man", "--out", folder)
        for page in Path(folder).glob("*.1"):
            tree[f"share/man/man1/{page.name}.gz"] = File(gzip.compress(page.read_bytes(), mtime=0))
    return tree
