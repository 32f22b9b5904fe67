//! Output in a console, which Wine shows on a terminal.

use super::*;
use crate::support::{Run, wine};

#[test]
#[ignore = "needs Wine"]
fn a_console_gets_colours_and_accents_and_a_pipe_gets_plain_utf_8() {
    let clone = windows_clone(&origin());
    let line = format!(
        "stty cols 200 rows 50; wine '{}' --offline check",
        wine::program().display()
    );
    let mut command = clone.with_wine("script");
    let console = Run::of(command.args(["--quiet", "--return", "--command", &line, "/dev/null"]));
    console.exits(1).says("größer").says("\x1b[31m");
    clone
        .on_windows(&["check", "--format", "full"])
        .exits(1)
        .says("größer")
        .omits("\x1b");
}
