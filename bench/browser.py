"""Drives a headless Chromium through the pipe of its DevTools protocol."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from measure import Failure

PATIENCE = 120
# Chromium reads commands from descriptor 3 and answers on 4. It can look up no name.
START = """exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --remote-debugging-pipe \
    --no-first-run --disable-background-networking --disable-component-update --no-proxy-server \
    --host-resolver-rules="MAP * ~NOTFOUND" --user-data-dir=. 3<&0 4>&1 </dev/null >/dev/null 2>&1"""


class Tab:
    """One tab of the browser."""

    def __init__(self, commands: IO[bytes], answers: IO[bytes]) -> None:
        self.commands, self.answers = commands, answers
        self.unread, self.count = b"", 0
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self.session["sessionId"] = self.call("Target.attachToTarget", targetId=target, flatten=True)["sessionId"]

    def call(self, method: str, **parameters: object) -> Any:
        """The result of a command. It is empty if the command failed, as it may while a page loads."""
        self.count += 1
        command = {"id": self.count, "method": method, "params": parameters, **self.session}
        self.commands.write(json.dumps(command).encode() + b"\0")
        while True:
            while b"\0" not in self.unread:
                piece = self.answers.read(1 << 16)
                if not piece:
                    raise Failure("chromium has ended, or is not installed")
                self.unread += piece
            text, _, self.unread = self.unread.partition(b"\0")
            message = json.loads(text)
            if message.get("id") == self.count:
                return message.get("result", {})

    def evaluate(self, expression: str) -> Any:
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        return answer.get("result", {}).get("value")

    def open(self, url: str) -> None:
        self.evaluate("window.isOld = true")
        self.call("Page.navigate", url=url)
        deadline = time.monotonic() + PATIENCE
        while not self.evaluate("!window.isOld && document.readyState == 'complete'"):
            if time.monotonic() > deadline:
                raise Failure(f"{url} did not load")
            time.sleep(0.05)


@contextmanager
def chromium() -> Iterator[Tab]:
    """The browser ends when its pipe is closed."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
        subprocess.Popen(["sh", "-c", START], cwd=profile, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process,
    ):
        assert process.stdin and process.stdout
        yield Tab(process.stdin, process.stdout)
