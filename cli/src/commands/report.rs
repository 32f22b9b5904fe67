//! `corpus report`.

use std::io::Write;

use anyhow::bail;
use clap::ValueEnum;
use clap::builder::NonEmptyStringValueParser;
use corpus_daemon::MailJob;
use corpus_report::qa::{Point, QaOptions, QaReport};
use corpus_repository::Corpus;
use corpus_snapshot::StoreError;
use jiff::ZonedDateTime;

use super::check::evaluate_all;
use crate::context::{self, Context};
use crate::{Exit, terminal, time};

#[derive(clap::Args)]
pub struct Arguments {
    /// The output format
    #[arg(long, value_enum, default_value_t = OutputFormat::Text)]
    format: OutputFormat,
    /// Show what changed since a commit, a date (2025-03-20) or a time ago (1w, 30d) [default: since the last report that was mailed, or else in the last week]
    #[arg(long, value_name = "WHEN")]
    since: Option<String>,
    /// Report only on the documents whose change entries name this editor
    #[arg(long, value_name = "WHO", value_parser = NonEmptyStringValueParser::new())]
    who: Option<String>,
    /// Report only on this collection (can be repeated)
    #[arg(long = "collection", value_name = "NAME")]
    collections: Vec<String>,
    /// Link each finding to its line, as in https://example.org/edition/blob/{commit}/{path}#L{line} [default: the first `link` in server.toml, or in a CI job its git host]
    #[arg(long, value_name = "URL")]
    link: Option<String>,
    /// Send the report by mail now: to the addresses of --to, or else each [[report]] of server.toml
    #[arg(long, conflicts_with = "format")]
    send: bool,
    /// Send it to this address, or to several with commas between them (can be repeated). The mail settings come from CORPUS_SMTP, CORPUS_SMTP_USER, CORPUS_SMTP_PASSWORD and CORPUS_MAIL_FROM
    #[arg(long, value_name = "ADDRESS", requires = "send")]
    to: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum OutputFormat {
    /// Plain text, as in the mail
    Text,
    /// One page that needs no other files
    Html,
    /// For scripts, with every list complete
    Json,
    /// Every finding, for spreadsheets
    Csv,
    /// For an issue, a wiki or the summary of a CI job
    Markdown,
}

/// The period of a report that is sent with `--to`, which has no last report to continue from.
const JOB_PERIOD: &str = "1w";

impl Arguments {
    /// Its settings are read before the check, which may take minutes.
    fn mail_job(&self, context: &Context) -> anyhow::Result<Option<MailJob>> {
        if !self.to.is_empty() {
            let variable = |name: &str| std::env::var_os(name);
            return MailJob::new(&self.to, &variable, &context.directory).map(Some);
        }
        let given = [
            ("--since", self.since.is_some()),
            ("--who", self.who.is_some()),
            ("--collection", !self.collections.is_empty()),
            ("--link", self.link.is_some()),
        ];
        match given.iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) if self.send => bail!(
                "{flag} cannot be used with --send alone, which sends the reports of server.toml; add --to ADDRESS"
            ),
            _ => Ok(None),
        }
    }
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let job = arguments.mail_job(context)?;
    let corpus = context.corpus()?.with_hidden_files();
    let revision = corpus.default_revision()?;
    let now = ZonedDateTime::now();
    let since = match &arguments.since {
        Some(since) => Some(start_of_period(&corpus, since, &now)?),
        None if job.is_none() => corpus_daemon::last_report_point(&corpus),
        None if corpus.git().is_some() => Some(start_of_period(&corpus, JOB_PERIOD, &now)?),
        None => None,
    };
    let options = context.options(revision);
    let checker = corpus.checker(revision, &options)?;
    let evaluation = evaluate_all(&corpus, &checker, &options)?;
    let mut out = terminal::raw_output();
    if arguments.send && job.is_none() {
        writeln!(
            out,
            "{}",
            corpus_daemon::send_reports_now(&corpus, &evaluation, revision)?.join("\n")
        )?;
        return Ok(out.flush().map(|()| Exit::Done)?);
    }
    let configured_link = || {
        corpus
            .server()
            .ok()?
            .reports
            .iter()
            .find_map(|report| report.link.as_deref().cloned())
    };
    let link_of_job = || corpus_ci::link_template(&context::variable);
    let options = QaOptions {
        since,
        collections: arguments.collections,
        link: arguments.link.or_else(configured_link).or_else(link_of_job),
        now,
    };
    let who = arguments.who.as_deref();
    let report = QaReport::build_for(&corpus, &evaluation, revision, &options, who);
    let report = corpus.unless_objects_missing(report)?;
    if let Some((who, advice)) = who.zip(report.advice_on_unknown_editor()) {
        terminal::warning(&format!("no change entry names `{who}`; {advice}"));
    }
    if let Some(job) = job {
        return send(&job, &report, &mut out);
    }
    let written = match arguments.format {
        OutputFormat::Text => report.text(),
        OutputFormat::Html => report.html(),
        OutputFormat::Json => report.json(),
        OutputFormat::Csv => report.csv(),
        OutputFormat::Markdown => report.markdown(),
    };
    out.write_all(written.as_bytes())?;
    out.flush()?;
    Ok(Exit::Done)
}

/// A branch or tag comes before a time that is written like its name.
fn start_of_period(corpus: &Corpus, since: &str, now: &ZonedDateTime) -> anyhow::Result<Point> {
    let git = corpus.require_git()?;
    let Some(moment) = time::past_moment(since, now) else {
        return match git.resolve(since) {
            Err(error @ StoreError::UnknownRevision { .. }) => {
                bail!("{error}. For a time, write 1w, 30d or a date such as 2025-03-20")
            }
            commit => Ok(Point::at_commit(corpus, commit?)?),
        };
    };
    let names = ["", "tags/", "heads/"].map(|folder| format!("refs/{folder}{since}"));
    if let Some((name, commit)) = git.refs(&|name| names.iter().any(|it| it == name))?.first() {
        terminal::note(&format!(
            "`{since}` is taken to mean {name}, and not a time"
        ));
        return Ok(Point::at_commit(corpus, *commit)?);
    }
    let moment = moment?;
    match Point::at_time(corpus, moment) {
        Err(StoreError::ShallowHistory) => bail!(
            "this is a shallow clone, and it has no commit from before {} to compare with; run `git fetch --unshallow`, or in CI set `fetch-depth: 0` (GitHub, Gitea) or `GIT_DEPTH: 0` (GitLab)",
            moment.to_zoned_datetime(now.time_zone().clone()).date()
        ),
        point => Ok(point?),
    }
}

fn send(job: &MailJob, report: &QaReport, out: &mut impl Write) -> anyhow::Result<Exit> {
    let outcome = job.send(report);
    let printed = outcome
        .sent
        .iter()
        .try_for_each(|line| writeln!(out, "{line}"));
    let printed = printed.and_then(|()| out.flush());
    // A closed pipe must not hide a failure.
    if outcome.failed.is_empty() {
        return Ok(printed.map(|()| Exit::Done)?);
    }
    outcome.failed.iter().for_each(|line| terminal::error(line));
    Ok(Exit::NotDone)
}
