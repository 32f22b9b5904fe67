#!/usr/bin/env python3
"""Lets a released corpus store some state, and saves that as a fixture for mod.rs.

    make_fixture.py BINARY FOLDER

first_release/ was made with the binary of commit 2e902d0. Never make it again with a later build:
add a folder for that release. The edition is a part of examples/, with its grammar at a URL.
"""

import functools
import http.server
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
FILES = ["corpus.toml", "register.xml", "schema/edition.sch", "poems/p093.xml"]
SETTINGS = """[mail]
from = "Edition QA <qa@example.org>"
{route}

[[report]]
to = ["lead@example.org"]
every = "push"
"""


class World:
    """A server and a clone in a scratch folder, with none of the user's settings."""

    def __init__(self, binary: Path, folder: Path) -> None:
        self.binary = str(binary)
        self.folder = folder
        self.server = folder / "edition.git"
        self.clone = folder / "clone"

    def run(self, place: Path, *command: str, user: str = "ada", exits: int = 0) -> bytes:
        environment = {"PATH": os.environ["PATH"], "HOME": str(self.folder), "USER": user}
        environment |= {"TZ": "UTC", "GIT_CONFIG_NOSYSTEM": "1"}
        for role in ["AUTHOR", "COMMITTER"]:
            environment[f"GIT_{role}_NAME"] = user
            environment[f"GIT_{role}_EMAIL"] = f"{user}@example.org"
        done = subprocess.run(
            command, cwd=place, env=environment, stdout=subprocess.PIPE, check=False
        )
        if done.returncode != exits:
            sys.exit(f"{command} exited with {done.returncode}, not {exits}")
        return done.stdout

    def add(self, name: str, old: str = "", new: str = "") -> None:
        """Copies a file of the example edition to the clone, with one replacement."""
        path = self.clone / name
        path.parent.mkdir(exist_ok=True)
        path.write_text((EXAMPLES / name).read_text().replace(old, new))

    def commit(self, message: str) -> None:
        self.run(self.clone, "git", "add", "--all")
        self.run(self.clone, "git", "commit", "-q", "-m", message)

    def push(self, user: str, *options: str, exits: int = 0) -> None:
        command = ["git", "push", "-q", *options, str(self.server), "main"]
        self.run(self.clone, *command, user=user, exits=exits)

    def send_report(self, route: str, exits: int) -> None:
        (self.server / "corpus/server.toml").write_text(SETTINGS.format(route=route))
        self.run(self.server, self.binary, "report", "--send", exits=exits)


def pin_grammar(world: World) -> None:
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=str(EXAMPLES))
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as web:
        threading.Thread(target=web.serve_forever, daemon=True).start()
        grammar = "schema/edition.rnc"
        world.add("corpus.toml", grammar, f"http://127.0.0.1:{web.server_port}/{grammar}")
        world.run(world.clone, world.binary, "schema", "pin")
        web.shutdown()


def make_history(world: World) -> None:
    """Four pushes. After the third, a report is made that cannot be sent."""
    world.run(world.folder, "git", "init", "-q", "-b", "main", "--bare", str(world.server))
    world.run(world.folder, "git", "init", "-q", "-b", "main", str(world.clone))
    world.run(world.server, world.binary, "hooks", "install")
    for name in FILES:
        world.add(name)
    pin_grammar(world)
    world.commit("Begin the edition")
    world.push("ada")

    world.add("poems/p101.xml", "<gap ", "<gpa ")
    world.commit("Add poem 101")
    world.push("bob", exits=1)
    world.push("ada", "-o", "corpus.accept=Bob fixes it tomorrow")

    # This port is ours, and refuses connections.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        world.send_report(f'smtp = "smtp://127.0.0.1:{closed.getsockname()[1]}"', exits=2)

    world.add("poems/p092.xml")
    world.commit("Add poem 92")
    world.push("cleo")


def save(world: World, fixture: Path) -> None:
    fixture.mkdir()
    (fixture / ".gitattributes").write_text("* -text\n")
    outputs = {
        "history.fast-export": world.run(world.server, "git", "fast-export", "main"),
        "export.jsonl": world.run(world.server, world.binary, "state", "export"),
        "check.json": world.run(world.server, world.binary, "check", "--format=json", exits=1),
    }
    for name, content in outputs.items():
        (fixture / name).write_bytes(content)
    shutil.copytree(world.server / "corpus", fixture / "state")

    # The waiting report, as this release delivers it. A second report follows it.
    world.send_report('directory = "mail"', exits=0)
    delivered = [path.read_bytes() for path in (world.server / "corpus/mail").iterdir()]
    [waiting] = [mail for mail in delivered if b"This is a first report" in mail]
    (fixture / "waiting.eml").write_bytes(waiting)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        world = World(Path(sys.argv[1]).resolve(), Path(folder))
        make_history(world)
        save(world, Path(sys.argv[2]))


if __name__ == "__main__":
    main()
