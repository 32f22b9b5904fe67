"""A minimal editor, which talks to `corpus lsp` and times its answers."""

import json
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from measure import ENVIRONMENT, Bench, Cost, Failure

Json = Any


class Editor:
    """One server with one open file. It needs Linux for CPU time and memory."""

    def __init__(self, bench: Bench, folder: Path, path: str) -> None:
        self.uri = (folder / path).as_uri()
        self.text = (folder / path).read_text(encoding="utf-8")
        self.version = 1
        self.requests = 0
        self.published: Json = {}
        started = time.perf_counter()
        self.process = subprocess.Popen(
            [bench.program, "--offline", "lsp"], env=ENVIRONMENT, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        capabilities = {"general": {"positionEncodings": ["utf-32"]}}
        self.ask("initialize", {"rootUri": folder.as_uri(), "capabilities": capabilities})
        self.send("initialized", {})
        self.send("textDocument/didOpen", {"textDocument": {"uri": self.uri, "version": 1, "text": self.text}})
        self.diagnostics(complete=False)
        self.first_diagnostics = Cost(time.perf_counter() - started, self.cpu(), self.memory())

    def close(self) -> None:
        self.process.kill()
        self.process.communicate()

    def streams(self) -> tuple[IO[bytes], IO[bytes]]:
        assert self.process.stdin and self.process.stdout
        return self.process.stdin, self.process.stdout

    def send(self, method: str, parameters: Json, number: int | None = None) -> None:
        message = {"jsonrpc": "2.0", "method": method, "params": parameters} | ({"id": number} if number else {})
        body = json.dumps(message).encode()
        stream = self.streams()[0]
        stream.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        stream.flush()

    def receive(self) -> Json:
        stream = self.streams()[1]
        header = stream.readline()
        if not header:
            raise Failure("the language server has ended")
        message = json.loads(stream.read(int(header.split(b":")[1]) + 2))
        if message.get("method") == "textDocument/publishDiagnostics":
            self.published = message["params"]
        return message

    def ask(self, method: str, parameters: Json) -> Json:
        self.requests += 1
        self.send(method, parameters, self.requests)
        while "method" in (message := self.receive()):
            pass
        if "error" in message:
            raise Failure(f"{method} failed: {message['error']}")
        return message["result"]

    def diagnostics(self, complete: bool = True) -> list[str]:
        """Waits for those of the present version, and gives their codes."""
        while True:
            codes = [diagnostic["code"] for diagnostic in self.published.get("diagnostics", [])]
            if self.published.get("version") == self.version and not (complete and "pending" in codes):
                return codes
            self.receive()

    def position(self, offset: int) -> Json:
        return {"line": self.text.count("\n", 0, offset), "character": offset - self.text.rfind("\n", 0, offset) - 1}

    def replace(self, start: int, end: int, text: str) -> list[str]:
        """Edits the text, and gives the codes of its diagnostics."""
        change = {"range": {"start": self.position(start), "end": self.position(end)}, "text": text}
        self.text = self.text[:start] + text + self.text[end:]
        self.version += 1
        document = {"uri": self.uri, "version": self.version}
        self.send("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
        return self.diagnostics()

    def complete(self, offset: int) -> list[str]:
        answer = self.ask("textDocument/completion", {"textDocument": {"uri": self.uri}, "position": self.position(offset)})
        return [item["label"] for item in answer["items"]]

    def cpu(self) -> float:
        fields = Path(f"/proc/{self.process.pid}/stat").read_text(encoding="ascii").rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def memory(self) -> int:
        """What it holds now, in bytes."""
        pages = Path(f"/proc/{self.process.pid}/statm").read_text(encoding="ascii").split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")

    def mean_cost(self, count: int, work: Callable[[], float]) -> Cost:
        """The mean cost of `work`, which gives the seconds that count of it."""
        cpu = self.cpu()
        wall = sum(work() for _ in range(count))
        return Cost(wall / count, (self.cpu() - cpu) / count, self.memory())
