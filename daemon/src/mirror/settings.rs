//! `[mirror]`, checked.

use std::time::Duration;

use corpus_config::{ConfigError, Mirror, ServerConfig};
use corpus_repository::Corpus;
use lettre::message::Mailbox;

use crate::mail::mailbox;
use crate::settings::Source;

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);

#[derive(Clone, PartialEq)]
pub(crate) struct MirrorSettings {
    pub remote: String,
    pub interval: Duration,
    pub timeout: Duration,
    /// The authors who are told of their errors. It is empty unless `notify-authors` is on.
    pub authors: Vec<Mailbox>,
}

impl MirrorSettings {
    pub fn of(
        corpus: &Corpus,
        server: &ServerConfig,
        source: &Source<'_>,
    ) -> Result<Option<Self>, ConfigError> {
        let Some(mirror) = &server.mirror else {
            return Ok(None);
        };
        if !corpus.is_bare() {
            let mut lines = (1..).zip(source.text.as_str().lines());
            let heading = lines.find(|(_, line)| line.trim_start().starts_with("[mirror"));
            return Err(ConfigError {
                file: source.text.file().to_owned(),
                line: heading.map_or(1, |(number, _)| number),
                column: 1,
                message: "[mirror] needs a bare repository, because it overwrites the branches; make one with `git clone --bare URL`".to_owned(),
            });
        }
        let remote = match &mirror.remote {
            // The error does not repeat the value, which may be a URL with a password in it.
            Some(name) if name.is_empty() || name.starts_with('-') || name.contains([':', '@']) => {
                return Err(source.text.error(
                    name,
                    "write the name of a git remote, such as `origin`; `git remote add NAME URL` makes one",
                ));
            }
            Some(name) => name.to_string(),
            None => "origin".to_owned(),
        };
        let (interval, timeout) = (&mirror.every_seconds, &mirror.timeout_seconds);
        Ok(Some(Self {
            remote,
            interval: source
                .seconds(interval.as_ref())?
                .unwrap_or(DEFAULT_INTERVAL),
            timeout: source.seconds(timeout.as_ref())?.unwrap_or(DEFAULT_TIMEOUT),
            authors: authors(mirror, server, source)?,
        }))
    }
}

fn authors(
    mirror: &Mirror,
    server: &ServerConfig,
    source: &Source<'_>,
) -> Result<Vec<Mailbox>, ConfigError> {
    let mut known = Vec::new();
    for author in &mirror.known_authors {
        let advice = "write one address, as `ada@example.org` or `Name <ada@example.org>`";
        known.push(mailbox(author).ok_or_else(|| source.text.error(author, advice))?);
    }
    match &mirror.notify_authors {
        Some(notify) if **notify && server.mail.is_none() => Err(source.text.error(
            notify,
            "`notify-authors` needs a [mail] section that says how to send the mail",
        )),
        Some(notify) if **notify && known.is_empty() => Err(source.text.error(
            notify,
            "`notify-authors` needs `known-authors`, the addresses that may get the mail",
        )),
        Some(notify) if **notify => Ok(known),
        _ => Ok(Vec::new()),
    }
}
