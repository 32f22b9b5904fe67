//! A damaged reftable is an error that names the file. It never looks like a repository without refs.

use std::fs;

use super::REFTABLE;
use crate::support::{BINARY, Run};

const LIST: &str = "reftable/tables.list";

#[test]
#[ignore = "needs git 2.45 or later"]
fn damage_stops_commands_and_the_gate() {
    let clone = REFTABLE.edition();
    let server = REFTABLE.origin(&clone);
    clone.git(&["push", "-q", "origin", "main"]);
    server.git(&["pack-refs"]);
    let list = server.read(LIST);
    let (name, head) = (list.trim(), clone.git(&["rev-parse", "HEAD"]));
    let table = format!("reftable/{name}");
    let good = fs::read(server.path.join(&table)).unwrap();

    // Git itself would not get as far as the hook, so the hook is run directly.
    let input = clone.sibling("input");
    input.write(
        "push",
        format!("{} {head} refs/heads/new\n", "0".repeat(40)),
    );
    let gate = || {
        let push = fs::File::open(input.path.join("push")).unwrap();
        Run::of(
            server
                .command(BINARY)
                .args(["hook", "pre-receive"])
                .stdin(push),
        )
    };
    let fails = |file: &str, cause: &str| {
        let status = server.corpus(&["status"]).exits(2);
        let refusal = gate();
        assert_ne!(refusal.code, 0, "{}", refusal.text());
        for run in [status, refusal] {
            run.says("refs cannot be read").says(file).says(cause);
        }
    };
    gate().exits(0);

    let changed = |position: usize| {
        let mut bytes = good.clone();
        bytes[position] ^= 1;
        bytes
    };
    let id_byte = |index: usize| u8::from_str_radix(&head[2 * index..][..2], 16).unwrap();
    let id = Vec::from_iter((0..20).map(id_byte));
    let id_position = good.windows(20).position(|bytes| bytes == id).unwrap();
    for (bytes, cause) in [
        (Vec::new(), "not a reftable"),
        (good[..good.len() - 1].to_vec(), "its end is missing"),
        (changed(24), "blocks is damaged"),
        (changed(id_position), "not in the repository"),
    ] {
        server.write(&table, bytes);
        fails(name, cause);
    }
    server.remove(&table);
    fails(name, "the file is missing");

    server.write(&table, &good).write(LIST, "");
    fails("tables.list", "no HEAD");
    server.write(LIST, format!("../reftable/{name}\n"));
    fails("tables.list", "not a file name");
    server.remove(LIST);
    fails("tables.list", "the file is missing");
}
