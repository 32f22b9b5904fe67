"""The systems that corpus is built for."""

from __future__ import annotations

from dataclasses import dataclass

from .project import output

OLDEST_GLIBC = (2, 28)
OLDEST_MACOS = {"aarch64": "11.0", "x86_64": "10.15"}


@dataclass(frozen=True)
class Target:
    triple: str

    @staticmethod
    def host() -> Target:
        return Target(output("rustc", "-vV").split("host: ")[1].split()[0])

    @property
    def processor(self) -> str:
        return self.triple.split("-")[0]

    @property
    def is_windows(self) -> bool:
        return "-windows-" in self.triple

    @property
    def is_macos(self) -> bool:
        return self.triple.endswith("-apple-darwin")

    @property
    def is_linux(self) -> bool:
        return "-linux-" in self.triple

    @property
    def uses_glibc(self) -> bool:
        return self.triple.endswith("-linux-gnu")

    @property
    def program_name(self) -> str:
        return "corpus.exe" if self.is_windows else "corpus"
