//! `corpus explain`.

mod codes;
mod file;

use std::io::Write;
use std::path::Path;

use anyhow::bail;
use corpus_config::{CorpusConfig, FAMILIES};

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
    let sections = codes::sections();
    match arguments.subject.as_deref() {
        None => codes::write_list(&sections, &FAMILIES, &mut out)?,
        Some(family) if FAMILIES.contains(&family.trim_end_matches('/')) => {
            codes::write_list(&sections, &[family.trim_end_matches('/')], &mut out)?
        }
        Some(subject) => {
            let meant = codes::meant_by(subject, &sections);
            if meant.is_empty() || context.directory.join(subject).is_file() {
                let corpus = context.corpus()?;
                if !file::write(
                    &corpus,
                    &context.path(&corpus, Path::new(subject)),
                    &mut out,
                )? {
                    bail!(
                        "{subject} is neither a file nor the code of a finding; {}",
                        codes::offer(subject, &sections)
                    );
                }
            } else {
                codes::write_sections(&meant, &mut out)?;
            }
        }
    }
    out.flush()?;
    Ok(Exit::Done)
}

/// Warns of each code under `[severity]` that no finding has. It is no error, since a later release may have it.
pub fn warn_of_unknown_codes(config: &CorpusConfig) {
    for (code, _) in config
        .severity
        .iter()
        .filter(|(code, _)| code.contains('/'))
    {
        let sections = codes::sections();
        if codes::meant_by(code, &sections).is_empty() {
            let message = format!(
                "no finding has the code `{code}`; {}",
                codes::offer(code, &sections)
            );
            terminal::warning(&config.text.error(code, message).to_string());
        }
    }
}
