//! `server.toml` in the form that the daemon uses.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use corpus_config::{ConfigError, Http, ServerConfig, Setting, SettingsText};
use corpus_repository::Corpus;

use crate::mail::MailSettings;
use crate::mirror::MirrorSettings;

/// The settings of one repository, with the files that they name read.
#[derive(Clone, PartialEq)]
pub(crate) struct Settings {
    pub poll: Option<Duration>,
    pub dashboard: Option<Endpoint>,
    pub mail: Option<MailSettings>,
    pub mirror: Option<MirrorSettings>,
}

/// Repositories with equal endpoints share a dashboard.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Endpoint {
    pub address: SocketAddr,
    pub token: Option<String>,
    pub limits: crate::http::RequestLimits,
}

impl Settings {
    pub fn of(corpus: &Corpus) -> Result<Self, ConfigError> {
        let server = corpus.server()?;
        let source = Source::of(corpus, server);
        Ok(Self {
            poll: source.seconds(server.daemon.poll_seconds.as_ref())?,
            dashboard: Endpoint::of(&server.http, &source)?,
            mail: MailSettings::of(server, &source)?,
            mirror: MirrorSettings::of(corpus, server, &source)?,
        })
    }
}

impl Endpoint {
    fn of(http: &Http, source: &Source<'_>) -> Result<Option<Self>, ConfigError> {
        let Some(listen) = &http.listen else {
            return Ok(None);
        };
        let local = listen
            .strip_prefix("localhost:")
            .and_then(|port| Some(SocketAddr::from((Ipv4Addr::LOCALHOST, port.parse().ok()?))));
        let Some(address) = local.or_else(|| listen.parse().ok()) else {
            return Err(source.text.error(
                listen,
                "give an IP address and a port, such as `127.0.0.1:7878`",
            ));
        };
        let token = http
            .token_file
            .as_ref()
            .map(|file| source.read(file).map(|token| token.trim().to_owned()))
            .transpose()?;
        if token.is_none() && !address.ip().is_loopback() {
            return Err(source.text.error(
                listen,
                "other machines can reach this address, so it needs a `token-file`",
            ));
        }
        Ok(Some(Self {
            address,
            token,
            limits: crate::http::RequestLimits::new(http),
        }))
    }
}

/// Where settings were read from.
pub(crate) struct Source<'a> {
    pub text: &'a SettingsText,
    pub folder: &'a Path,
}

impl<'a> Source<'a> {
    pub fn of(corpus: &'a Corpus, server: &'a ServerConfig) -> Self {
        Self {
            text: &server.text,
            folder: corpus.state_folder(),
        }
    }

    /// Relative paths start beside `server.toml`.
    pub fn path(&self, setting: &Setting) -> PathBuf {
        self.folder.join(&**setting)
    }

    /// The text of the file that a setting names, which must not be blank.
    pub fn read(&self, setting: &Setting) -> Result<String, ConfigError> {
        let path = self.path(setting);
        match std::fs::read(&path).map(|bytes| corpus_config::decoded_text(&bytes)) {
            Ok(text) if text.trim().is_empty() => Err(self
                .text
                .error(setting, format!("{} is empty", path.display()))),
            Ok(text) => Ok(text),
            Err(error) => Err(self.text.error(
                setting,
                format!("{} cannot be read: {error}", path.display()),
            )),
        }
    }

    pub fn seconds(&self, setting: Option<&Setting<u32>>) -> Result<Option<Duration>, ConfigError> {
        match setting {
            Some(seconds) if **seconds == 0 => {
                Err(self.text.error(seconds, "give at least 1 second"))
            }
            _ => Ok(setting.map(|seconds| Duration::from_secs((**seconds).into()))),
        }
    }
}
