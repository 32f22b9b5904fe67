//! Each command in a CRLF clone gives what Linux gives for the same commits.

use super::*;
use crate::support::{Run, wine};

#[test]
#[ignore = "needs Wine"]
fn check_status_and_log_give_the_same_json() {
    let origin = origin();
    let clone = windows_clone(&origin);
    // The second round reads the cache.
    for _ in 0..2 {
        let check = same_json(&origin, &clone, &["check"]);
        assert_eq!(check["summary"]["errors"], 2, "{check}");
        same_json(&origin, &clone, &["status"]);
    }
    same_json(&origin, &clone, &["check", "--rev", "HEAD~1"]);
    same_json(&origin, &clone, &["check", "--staged"]);
    same_json(&origin, &clone, &["check", "--since", "HEAD~1"]);
    let unchanged = same_json(&origin, &clone, &["check", "--since", "HEAD"]);
    let findings = unchanged["findings"].as_array().unwrap();
    assert!(findings.iter().all(|finding| finding["new"] == false));
    let log = same_json(&origin, &clone, &["log", "poems/p092.xml"]);
    assert!(log.to_string().contains("José’s names"), "{log}");
    same_json(&origin, &clone, &["schema", "list"]);
    for arguments in [
        &["init", "--dry-run"][..],
        &["explain", "poems/p001.xml"],
        &["schema", "show", "change"],
        &["schema", "impact", "schema/edition.rnc"],
        &["state", "export"],
    ] {
        let (linux, windows) = (origin.corpus(arguments), clone.on_windows(arguments));
        assert_eq!(windows.text(), linux.exits(0).text(), "{arguments:?}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn mark_keeps_the_line_ends_and_the_report_sees_only_that_change() {
    const POEM: &str = "poems/p013.xml";
    let origin = origin();
    let clone = windows_clone(&origin);
    let mark = |path| {
        [
            "mark",
            "readyForPublicationTrans",
            path,
            "--who",
            "#reviewer",
            "-m",
            "Geprüft ✓",
        ]
    };
    let linux = origin.corpus(&mark(POEM)).exits(0);
    let windows = clone.on_windows(&mark(r"poems\p013.xml")).exits(0);
    assert_eq!(windows.text(), linux.text());
    assert_eq!(clone.read(POEM), origin.read(POEM).replace('\n', "\r\n"));
    assert_eq!(clone.git(&["status", "--porcelain"]), format!("M {POEM}"));

    let report = |run: Run| {
        let mut report = run.exits(0).json();
        // These two tell the time of the run.
        assert!(report["when"].take().is_string(), "{report}");
        let today = report["trend"].as_array_mut().unwrap().last_mut().unwrap();
        assert!(today["when"].take().is_string(), "{today}");
        report
    };
    for since in ["HEAD", "HEAD~1"] {
        let arguments = ["report", "--since", since, "--format", "json"];
        assert_eq!(
            report(clone.on_windows(&arguments)),
            report(origin.corpus(&arguments))
        );
    }
    same_json(&origin, &clone, &["log", POEM]);
}

#[test]
#[ignore = "needs Wine"]
fn the_client_hooks_name_the_program_as_the_shell_of_git_reads_it_and_judge_the_index() {
    let origin = origin();
    let clone = windows_clone(&origin);
    clone.write(".git/hooks/pre-commit", "#!/bin/sh\necho earlier\n");
    clone.on_windows(&["hooks", "install"]).exits(0);
    let hook = clone.read(".git/hooks/pre-commit");
    let program = format!("corpus='Z:{}'\n", wine::program().display());
    assert!(hook.contains(&program) && !hook.contains('\r'), "{hook}");

    clone
        .edit("poems/p092.xml", "lesbai", "lesbia")
        .git(&["add", "-u"]);
    clone.on_windows(&["hook", "pre-commit"]).exits(0);
    clone
        .edit("poems/p092.xml", "<l ", "<l wrong='' ")
        .git(&["add", "-u"]);
    let refusal = clone.on_windows(&["hook", "pre-commit"]).exits(1);
    assert_eq!(refusal.text(), clone.corpus(&["hook", "pre-commit"]).text());

    clone.on_windows(&["hooks", "uninstall"]).exits(0);
    assert_eq!(
        clone.read(".git/hooks/pre-commit"),
        "#!/bin/sh\necho earlier\n"
    );
}

#[test]
#[ignore = "needs Wine"]
fn the_gate_refuses_a_real_push_and_writes_its_journal() {
    let origin = origin();
    let server = origin.bare_origin();
    let wine = server.with_wine("wine");
    let variable = |(name, value): (&std::ffi::OsStr, Option<&std::ffi::OsStr>)| {
        Some(format!(
            "export {}='{}'\n",
            name.to_str()?,
            value?.to_str()?
        ))
    };
    let variables: String = wine.get_envs().filter_map(variable).collect();
    let program = wine::program();
    server.corpus(&["hooks", "install"]).exits(0);
    let hook = format!(
        "#!/bin/sh\n{variables}unset TMPDIR\nexec wine '{}' hook pre-receive\n",
        program.display()
    );
    server.write("hooks/pre-receive", hook);

    origin
        .edit("poems/p092.xml", "lesbai", "lesbia")
        .commit_and_push()
        .exits(0);
    origin
        .edit("poems/p092.xml", "<l ", "<l wrong='' ")
        .commit_and_push()
        .exits(1)
        .says("poems/p092.xml:");
    let export = server
        .on_windows(&["state", "export"])
        .exits(0)
        .says("\"refused\"")
        .says("\"accepted\"");
    assert_eq!(export.stdout, server.corpus(&["state", "export"]).stdout);
}
