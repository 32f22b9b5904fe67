//! Who can change a limit, and how far.

use super::depth::DEPTHS;
use super::*;

fn gated() -> (Folder, Folder) {
    let folder = lenient_corpus();
    folder.commit("Begin");
    let server = folder.gated_origin();
    (folder, server)
}

#[test]
fn the_server_sets_the_limits_of_the_gate_and_a_push_cannot() {
    let (folder, server) = gated();
    let raised = "[limits]\nelement-depth = 2000\n";
    folder
        .write(DOCUMENT, nested("<a>", "", "</a>", 1500))
        .write(SERVER_FILE, raised)
        .write("server.toml", raised)
        .write("corpus/server.toml", raised);
    push(&folder).exits(1).says("`element-depth` = 1000");

    folder.write("corpus.toml", format!("{CONFIG}{raised}"));
    push(&folder)
        .exits(1)
        .says("push/rules-invalid")
        .says("limits");

    folder.write("corpus.toml", CONFIG);
    server.write("corpus/server.toml", raised);
    push(&folder).exits(0);
}

#[test]
fn an_old_refusal_does_not_let_an_edit_through_unchecked() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, nested("<a>", "", "</a>", 1500));
    folder.commit("Begin");
    folder.gated_origin();
    folder.edit(DOCUMENT, "</a>", "<forbidden/></a>");
    push(&folder).exits(1).says("`element-depth` = 1000");
}

#[test]
fn the_gate_refuses_a_large_file_by_the_limit() {
    let (folder, server) = gated();
    server.write("corpus/server.toml", "[limits]\nfile-size = 1000\n");
    folder.write(DOCUMENT, format!("{:1001}", "<a/>"));
    push(&folder).exits(1).says("`file-size` = 1000");
}

#[test]
fn a_depth_that_the_stack_could_not_hold_is_an_error_in_the_settings() {
    let folder = lenient_corpus();
    folder.write(DOCUMENT, nested("<a>", "", "</a>", 100_000));
    for (name, _, highest) in DEPTHS {
        set_limit(&folder, name, highest + 1);
        check(&folder)
            .exits(1)
            .says("server.toml:2")
            .says(&format!("`{name}` must be from 1 to {highest}"))
            .says("limit `element-depth` = 1000");
    }
}

#[test]
fn zero_does_not_switch_a_limit_off() {
    let (folder, server) = gated();
    server.write("corpus/server.toml", "[limits]\nxpath-steps = 0\n");
    folder.write(DOCUMENT, "<b/>");
    push(&folder)
        .exits(1)
        .says("`xpath-steps` must be at least 1");
}
