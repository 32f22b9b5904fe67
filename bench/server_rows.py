"""The rows that time the push gate and the daemon."""

from collections.abc import Iterator

import corpora
from measure import Bench, interleaved
from server import Server
from table import Row, growth, speed
from validators import Contest


def daemon_memory(server: Server) -> Iterator[Row]:
    if cost := server.daemon_cost():
        yield Row(f"The daemon over its first scan of {len(server.corpus.files):,} files and these pushes", cost)


def hook(bench: Bench) -> Iterator[Row]:
    server = Server(bench, corpora.catalogue(bench, bench.files))
    rivals = Contest(bench, server.corpus.folder, server.corpus.schema, [server.path])
    rivals.invalid = set()
    peer = "Jing on that file"
    with server.with_daemon():
        up = interleaved(bench.short_runs, {"hook": server.good_push, "status": server.status} | rivals.jing())
        server.prove_rules()
        server.prove_status()
        yield speed(f"The hook, one changed file among {bench.files:,}, daemon up", up["hook"], peer, up.get("jing"))
        yield speed("`corpus status` from the daemon", up["status"], peer, up.get("jing"))
        yield from daemon_memory(server)
    down = interleaved(bench.short_runs, {"hook": server.good_push} | rivals.jing())
    server.prove_rules()
    yield speed("The hook, daemon down", down["hook"], peer, down.get("jing"))


def hook_scaling(bench: Bench) -> Iterator[Row]:
    few, many = (Server(bench, corpora.catalogue(bench, count)) for count in (bench.files, 10 * bench.files))
    trials = {"few": few.good_push, "many": many.good_push}
    work, smaller = f"The hook, one changed file among {10 * bench.files:,}", f"{bench.files:,} files"
    with few.with_daemon(), many.with_daemon():
        up = interleaved(bench.short_runs, trials)
        many.prove_rules()
        many.prove_status()
        yield growth(f"{work}, daemon up", up["many"], smaller, up["few"])
        yield from daemon_memory(many)
    down = interleaved(bench.runs, trials)
    yield growth(f"{work}, daemon down", down["many"], smaller, down["few"])
