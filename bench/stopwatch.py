"""stopwatch.py REPORT PROGRAM ARGUMENT...: runs a program and writes its wall time, CPU time and peak memory.

It is a small process of its own because a child's peak memory starts at its parent's, and so that
it can stand around a git hook.
"""

import os
import sys
import time


def main(report: str, command: list[str]) -> int:
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    wall = time.perf_counter() - start
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with open(report, "w", encoding="ascii") as file:
        print(wall, usage.ru_utime + usage.ru_stime, peak, file=file)
    return os.waitstatus_to_exitcode(status)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))
