//! `corpus explain`.

mod codes;
mod file;
mod topic;

use std::io::Write;
use std::path::Path;

use anyhow::bail;
use corpus_config::CorpusConfig;
use corpus_finding::Family;

pub use self::topic::Topic;
use crate::context::Context;
use crate::{Exit, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// A code such as workflow/skipped-step, a family such as workflow, or a file [default: list the codes]
    #[arg(value_name = "CODE|PATH")]
    subject: Option<String>,
}

pub fn run(arguments: Arguments, context: &Context) -> anyhow::Result<Exit> {
    let mut out = terminal::output();
    match arguments.subject.as_deref() {
        None => codes::write_list(Family::ALL, &mut out)?,
        Some(subject) => write_subject(subject, context, &mut out)?,
    }
    out.flush()?;
    Ok(Exit::Done)
}

fn write_subject(subject: &str, context: &Context, out: &mut dyn Write) -> anyhow::Result<()> {
    if let Ok(Topic::Family(family)) = Topic::parse(subject) {
        return Ok(codes::write_list(&[family], out)?);
    }
    let meant = topic::codes_meant_by(subject);
    if !meant.is_empty() && !context.directory.join(subject).is_file() {
        return Ok(codes::write_sections(&meant, out)?);
    }
    let corpus = context.corpus()?;
    if !file::write(&corpus, &context.path(&corpus, Path::new(subject)), out)? {
        bail!(
            "{subject} is neither a file nor the code of a finding; {}",
            topic::advice(subject)
        );
    }
    Ok(())
}

/// Warns of each code under `[severity]` that no finding has. It is no error, since a later release may have it.
pub fn warn_of_unknown_codes(config: &CorpusConfig) {
    for (code, _) in &config.severity {
        if let Err(message) = Topic::parse(code) {
            terminal::warning(&config.text.error(code, message).to_string());
        }
    }
}
