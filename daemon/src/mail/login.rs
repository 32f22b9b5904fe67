//! The user of a mail server, and their password or OAuth 2 access token.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use tokio::io::AsyncReadExt;

use super::failure::{Failure, Fault};

/// Far more than any provider's token.
const LONGEST_TOKEN: u64 = 64 << 10;

#[derive(Clone, PartialEq)]
pub(crate) struct Login {
    pub user: String,
    pub source: SecretSource,
}

/// A token expires within hours, so its file or command is used anew for each message.
#[derive(Clone, PartialEq)]
pub(crate) enum SecretSource {
    Password(String),
    Token(String),
    TokenFile(PathBuf),
    TokenCommand(TokenCommand),
}

#[derive(Clone, PartialEq)]
pub(crate) struct TokenCommand {
    program: PathBuf,
    arguments: Vec<String>,
    folder: PathBuf,
}

/// A login as it is valid now.
pub(crate) struct Credentials {
    pub user: String,
    pub secret: String,
    pub is_token: bool,
}

impl Login {
    pub async fn credentials(&self, timeout: Duration) -> Result<Credentials, Failure> {
        let secret = match &self.source {
            SecretSource::Password(secret) | SecretSource::Token(secret) => Ok(secret.clone()),
            SecretSource::TokenFile(path) => token_from_file(path, timeout)
                .await
                .map_err(|flaw| format!("the token file {} {flaw}", path.display())),
            // Its arguments may have a secret in them.
            SecretSource::TokenCommand(command) => command
                .token(timeout)
                .await
                .map_err(|flaw| format!("the token command {} {flaw}", command.program.display())),
        };
        Ok(Credentials {
            user: self.user.clone(),
            secret: secret.map_err(|reason| Failure::new(Fault::Unreachable, reason))?,
            is_token: !matches!(self.source, SecretSource::Password(_)),
        })
    }
}

impl TokenCommand {
    /// The program and arguments in `words`, to be run in `folder`. `None` if no program is named.
    pub fn new(words: &[String], folder: &Path) -> Option<Self> {
        let (program, arguments) = words.split_first()?;
        let program = match Path::new(program).components().count() {
            0 => return None,
            1 => PathBuf::from(program),
            _ => folder.join(program),
        };
        Some(Self {
            program,
            arguments: arguments.to_vec(),
            folder: folder.to_owned(),
        })
    }

    async fn token(&self, timeout: Duration) -> Result<String, String> {
        // What it says on standard error is dropped, because that may repeat the token.
        let mut child = tokio::process::Command::new(&self.program)
            .args(&self.arguments)
            .current_dir(&self.folder)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .kill_on_drop(true)
            .spawn()
            .map_err(|error| format!("cannot be started: {error}"))?;
        let mut printed = Vec::new();
        let finished = tokio::time::timeout(timeout, async {
            if let Some(output) = child.stdout.take() {
                let mut output = output.take(LONGEST_TOKEN + 1);
                output.read_to_end(&mut printed).await?;
            }
            child.wait().await
        });
        match finished.await {
            Ok(Ok(status)) if status.success() => token_in(&printed),
            Ok(Ok(status)) => Err(format!("failed ({status}); run it yourself to see why")),
            Ok(Err(error)) => Err(format!("failed: {error}")),
            Err(_) => {
                // It may have ended just now.
                let _ = child.kill().await;
                Err(format!("did not finish within {} s", timeout.as_secs()))
            }
        }
    }
}

async fn token_from_file(path: &Path, timeout: Duration) -> Result<String, String> {
    let path = path.to_owned();
    let reading = tokio::task::spawn_blocking(move || {
        let mut bytes = Vec::new();
        let mut file = std::fs::File::open(path)?.take(LONGEST_TOKEN + 1);
        file.read_to_end(&mut bytes).map(|_| bytes)
    });
    let read = async { tokio::time::timeout(timeout, reading).await?? };
    let bytes: std::io::Result<Vec<u8>> = read.await;
    token_in(&bytes.map_err(|error| format!("cannot be read: {error}"))?)
}

/// An error does not quote the text, which may hold a token among other things.
fn token_in(bytes: &[u8]) -> Result<String, String> {
    let text = corpus_config::decoded_text(bytes);
    let token = text.trim();
    let is_one_word = token.bytes().all(|byte| byte.is_ascii_graphic());
    if token.is_empty() {
        Err("gives no token".to_owned())
    } else if !is_one_word || token.starts_with('{') || bytes.len() as u64 > LONGEST_TOKEN {
        Err("must give the access token and nothing else".to_owned())
    } else {
        Ok(token.to_owned())
    }
}
