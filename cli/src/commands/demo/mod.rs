//! `corpus demo`: a tour of the whole system, with real git and the real daemon.

mod daemon;
mod edition;
mod stage;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context as _, ensure};
use corpus_files::Destination;
use corpus_platform::process::{alias_command, shell_word};

use self::daemon::Daemon;
use self::stage::{CLONE, SERVER, Stage};
use crate::Exit;
use crate::context::Context;

/// The folder that stands in for a mail server.
const MAIL: &str = "mail";
/// The poem that the editor works on.
const POEM: &str = "poems/p092.xml";
const SETTINGS: &str = r#"version = 1

[http]
listen = "127.0.0.1:0"

[mail]
from = "Edition QA <qa@example.org>"
directory = MAIL

[[report]]
to = ["lead@example.org"]
every = "monday 07:00"
"#;

#[derive(clap::Args)]
pub struct Arguments {
    /// Exit after the tour instead of waiting for Ctrl-C
    #[arg(long)]
    exit: bool,
}

pub fn run(arguments: Arguments, _: &Context) -> anyhow::Result<Exit> {
    // Signals are caught from the start, so that the scratch folder is removed whenever one comes.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let _entered = runtime.enter();
    let stop = corpus_platform::stop::requested_or_abandoned()?;

    let stage = Stage::new()?;
    let mut daemon = set_up(&stage)?;
    let dashboard = format!("http://{}", daemon.wait_for("listening on http://")?);
    push_a_mistake(&stage)?;
    fix_and_compare(&stage)?;
    push_an_approval(&stage)?;
    stage.heading("The daemon knows the status of the edition")?;
    stage.show(SERVER, &["corpus", "status"])?.succeeded()?;
    let report = mail_a_report(&stage, &mut daemon)?;

    stage.heading("Now you can try the edition yourself")?;
    stage.say(&format!(
        "Dashboard: {dashboard}\nReport:    {}",
        report.display()
    ))?;
    if arguments.exit {
        stage.say(
            "\nThe demo's files are now removed. Without --exit, they stay until you press Ctrl-C.",
        )?;
    } else {
        stage.say(&hints(&stage))?;
        runtime.block_on(until_stopped(stop, &mut daemon))?;
    }
    Ok(Exit::Done)
}

fn set_up(stage: &Stage) -> anyhow::Result<Daemon> {
    stage.heading("A server for twelve poems of Catullus")?;
    stage.run("", &["git", "init", "--quiet", "--bare", SERVER])?;
    stage.run(SERVER, &["git", "symbolic-ref", "HEAD", "refs/heads/main"])?;
    stage.run("", &["git", "clone", "--quiet", SERVER, CLONE])?;
    stage.run(CLONE, &["git", "symbolic-ref", "HEAD", "refs/heads/main"])?;
    for (name, value) in [
        ("user.name", "Editor"),
        ("user.email", "editor@example.org"),
        ("commit.gpgSign", "false"),
    ] {
        stage.run(CLONE, &["git", "config", name, value])?;
    }
    let commits = edition::commit_history(stage)?;
    stage.run(
        CLONE,
        &["git", "push", "--quiet", "--set-upstream", "origin", "main"],
    )?;
    stage.say(&format!(
        "{} contains a bare repository with {commits} commits, and a clone of it.\n",
        stage.path("").display()
    ))?;

    // A JSON string is a TOML string too.
    let settings = SETTINGS.replace("MAIL", &serde_json::to_string(&stage.path(MAIL))?);
    let state_folder = stage.path(SERVER).join("corpus");
    fs::create_dir_all(stage.path(MAIL))?;
    let server_file = Destination::state(state_folder.join(corpus_config::SERVER_FILE));
    corpus_files::write(server_file, settings.as_bytes())?;
    stage
        .show(SERVER, &["corpus", "hooks", "install"])?
        .succeeded()?;
    // The user's own pushes run under their git settings, which may name another folder for hooks.
    stage.run(SERVER, &["git", "config", "core.hooksPath", "hooks"])?;
    Daemon::start(stage)
}

fn commit(stage: &Stage, message: &str) -> anyhow::Result<()> {
    stage
        .show(CLONE, &["git", "commit", "--quiet", "-am", message])?
        .succeeded()
}

fn push_a_mistake(stage: &Stage) -> anyhow::Result<()> {
    stage.heading("An editor mistypes an element and a person's key, and the push is refused")?;
    let file = stage.path(CLONE).join(POEM);
    let name = r#"<persName key="lesbia">Lesbia</persName>"#;
    let text =
        fs::read_to_string(&file)?.replacen(name, r#"<persname key="lesbia">Lesbia</persname>"#, 1);
    let text = text.replacen(name, r#"<persName key="lesbai">Lesbia</persName>"#, 1);
    let text = text.replacen("assidue", "adsidue", 1);
    let text = text.replacen("quo signo?", "<quote>quo signo?</quote>", 1);
    corpus_files::write(Destination::file(file), text.as_bytes())?;
    commit(stage, "Revise poem 92")?;
    let push = stage.show(CLONE, &["git", "push"])?;
    ensure!(
        push.text.contains(POEM) && !push.is_success,
        "the gate did not refuse the mistakes in {POEM}"
    );
    Ok(())
}

fn fix_and_compare(stage: &Stage) -> anyhow::Result<()> {
    stage.heading(
        "corpus fix corrects the element. The key is only a guess, so that needs --unsafe",
    )?;
    let safe = stage.show(CLONE, &["corpus", "fix"])?;
    ensure!(
        !safe.is_success,
        "corpus fix changed the key without --unsafe"
    );
    stage
        .show(CLONE, &["corpus", "fix", "--unsafe"])?
        .succeeded()?;
    stage.heading("The editor reads what has changed, and the push is accepted")?;
    stage
        .show(CLONE, &["corpus", "diff", "--since", "origin/main"])?
        .succeeded()?;
    commit(stage, "Fix the names in poem 92")?;
    stage.show(CLONE, &["git", "push", "--quiet"])?.succeeded()
}

fn push_an_approval(stage: &Stage) -> anyhow::Result<()> {
    stage.heading("The reviewer approves a transcription, and the push is accepted")?;
    stage
        .show(
            CLONE,
            &[
                "corpus",
                "mark",
                "readyForPublicationTrans",
                "poems/p013.xml",
                "--who",
                "#reviewer",
            ],
        )?
        .succeeded()?;
    commit(stage, "Approve the text of poem 13")?;
    stage.show(CLONE, &["git", "push"])?.succeeded()
}

fn mail_a_report(stage: &Stage, daemon: &mut Daemon) -> anyhow::Result<PathBuf> {
    stage.heading(
        "The project lead gets a report, which the demo saves as a file instead of sending it",
    )?;
    stage
        .show(SERVER, &["corpus", "report", "--send"])?
        .succeeded()?;
    let find = || {
        let mut files = fs::read_dir(stage.path(MAIL))
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        files.find(|file| file.extension().is_some_and(|extension| extension == "eml"))
    };
    daemon
        .wait_until(|_| find())
        .context("no report was written")
}

fn hints(stage: &Stage) -> String {
    format!(
        "
In another terminal:
  cd {}
  {}

  corpus status --state readyForQMMeta     # what is waiting for review
  corpus log poems/p005.xml                # one poem's history
  corpus diff --since HEAD~3               # what changed, word by word
  corpus schema show change                # what the schema says about an element
  corpus mark readyForQMMeta poems/p092.xml --who \"#editor\"
  git commit -am \"Ask for review\"
  git push

Or change a line of poems/p085.xml, which is approved, and see what `git push` says.
Ctrl-C stops the daemon and removes the demo's files.",
        shell_word(&stage.path(CLONE).to_string_lossy()),
        alias_command("corpus", &stage.program().to_string_lossy()),
    )
}

async fn until_stopped(stop: impl Future<Output = ()>, daemon: &mut Daemon) -> anyhow::Result<()> {
    // Ctrl-C reaches the daemon too, so its end is a fault only if no signal follows.
    let mut fault: Option<anyhow::Error> = None;
    let mut stop = std::pin::pin!(stop);
    loop {
        tokio::select! {
            biased;
            () = &mut stop => return Ok(()),
            () = tokio::time::sleep(Duration::from_secs(1)) => match fault {
                Some(fault) => return Err(fault),
                None => fault = daemon.ensure_running().err(),
            },
        }
    }
}
