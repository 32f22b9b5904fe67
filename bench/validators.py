"""How each validator is called, and how its verdicts are read."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from measure import Bench, Cost, Failure, Trial, run, timed

CORPUS_ERROR = re.compile(r"^(.+?):\d+:\d+: error\[(?:relaxng/|xsd/|xml/)", re.MULTILINE)
CORPUS_UNCHECKED = re.compile(r"^.*error\[(?:schema/|file/|\w+/limit).*", re.MULTILINE)
JING_ERROR = re.compile(r"^(.+?):\d+:\d+: (?:error|fatal):", re.MULTILINE)
XMLLINT_ERROR = re.compile(r"^(.+) fails to validate$", re.MULTILINE)
TEI_RS_ERROR = re.compile(r"^(.+?):\d+:\d+: error", re.MULTILINE)
XERCES = Path(__file__).resolve().parent.parent / "tests/differential/Xerces.java"


class Contest:
    """Trials of several validators on the same files. Each run must find the same files invalid as the first."""

    def __init__(self, bench: Bench, folder: Path, schema: str, files: Sequence[str]) -> None:
        self.bench, self.folder, self.schema, self.files = bench, folder, schema, files
        self.invalid: set[str] | None = None

    def corpus(self, *arguments: str) -> Trial:
        """`corpus check` with these arguments."""
        return self.check(self.bench.program, arguments)

    def release(self, name: str, *arguments: str) -> dict[str, Trial]:
        """The same with the earlier build, under `name`. It gives no trial without --release."""
        return {name: self.check(self.bench.release, arguments)} if self.bench.release else {}

    def check(self, program: str, arguments: Sequence[str]) -> Trial:
        command = [program, "--offline", "check", *arguments]

        def trial() -> Cost:
            cost, output = timed(self.bench, self.folder, command, (0, 1))
            if unchecked := CORPUS_UNCHECKED.search(output):
                raise Failure(f"corpus left something unchecked: {unchecked.group()}")
            if not re.search(rf"\b({len(self.files)}|{len(self.files):,}) (file|document)", output[-500:]):
                raise Failure(f"corpus did not check {len(self.files)} files: {output[-500:]}")
            self.agree(program, CORPUS_ERROR.findall(output))
            return cost

        return trial

    def jing(self) -> dict[str, Trial]:
        """RELAX NG alone. Like the other peers, it gives no trial if it is not installed."""
        return self.peer("jing", ["jing", self.schema], (0, 1), JING_ERROR)

    def xerces(self) -> dict[str, Trial]:
        """The JDK's validator, for an XSD. Its caller is compiled first, and writes errors as Jing does."""
        if not shutil.which("javac"):
            return {}
        run(self.bench.work, ["javac", "-d", ".", str(XERCES)])
        return self.peer("xerces", ["java", "-cp", str(self.bench.work), "Xerces", self.schema], (0, 1), JING_ERROR)

    def xmllint(self) -> dict[str, Trial]:
        return self.peer("xmllint", ["xmllint", "--noout", "--nonet", "--relaxng", self.schema], (0, 3), XMLLINT_ERROR)

    def parse_only(self) -> dict[str, Trial]:
        return self.peer("parse", ["xmllint", "--noout", "--nonet"], (0,), None)

    def tei_rs(self) -> dict[str, Trial]:
        """RELAX NG and Schematron. It gives errors of both in one form, so use it on files that pass the rules."""
        return self.peer("tei-rs", ["tei-rs", "validate", "--schema", self.schema], (0, 1), TEI_RS_ERROR)

    def peer(self, name: str, command: list[str], codes: Sequence[int], error: re.Pattern[str] | None) -> dict[str, Trial]:
        def trial() -> Cost:
            cost, output = timed(self.bench, self.folder, [*command, *self.files], codes if self.invalid != set() else (0,))
            if error:
                self.agree(name, error.findall(output))
            return cost

        return {name: trial} if shutil.which(command[0]) else {}

    def agree(self, name: str, paths: list[str]) -> None:
        invalid = {path.removeprefix(f"{self.folder}/") for path in paths}
        if self.invalid is None:
            self.invalid = invalid
        if differing := sorted(invalid ^ self.invalid):
            raise Failure(f"{name} has another verdict on {len(differing)} files, such as {differing[0]}")
