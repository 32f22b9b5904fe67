//! The mail settings of a scheduled job, which come from environment variables.
//!
//! No error repeats a value, because secrets are easily pasted into the wrong variable.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, anyhow, bail};
use corpus_config::Tls;

use super::login::{Login, SecretSource, TokenCommand};
use super::settings::{
    DEFAULT_TIMEOUT, MailSettings, Route, Server, SettingNames, has_certificate, mailbox,
};

const SMTP: &str = "CORPUS_SMTP";
const FROM: &str = "CORPUS_MAIL_FROM";
const USER: &str = "CORPUS_SMTP_USER";
const PASSWORD: &str = "CORPUS_SMTP_PASSWORD";
const TOKEN: &str = "CORPUS_SMTP_TOKEN";
const TOKEN_FILE: &str = "CORPUS_SMTP_TOKEN_FILE";
const TOKEN_COMMAND: &str = "CORPUS_SMTP_TOKEN_COMMAND";
const TLS: &str = "CORPUS_SMTP_TLS";
const CA_FILE: &str = "CORPUS_SMTP_CA_FILE";
const TIMEOUT: &str = "CORPUS_SMTP_TIMEOUT";

const NAMES: SettingNames = SettingNames {
    smtp: SMTP,
    from: FROM,
    user: USER,
    secrets: "CORPUS_SMTP_PASSWORD or token",
    ca_file: CA_FILE,
    no_tls: "CORPUS_SMTP_TLS=none",
};

pub(super) struct Variables<'a> {
    pub look_up: &'a dyn Fn(&str) -> Option<OsString>,
    /// Where relative paths start.
    pub folder: &'a Path,
}

impl Variables<'_> {
    pub fn settings(&self) -> anyhow::Result<MailSettings> {
        let url = self.trimmed(SMTP)?.with_context(|| {
            format!(
                "{SMTP} is not set; set it to the mail server, such as smtps://mail.example.org"
            )
        })?;
        let server = Server::at(&url, self.tls()?, &NAMES);
        let server = Server {
            authorities: self.authorities()?,
            login: self.login()?,
            ..server.map_err(|flaw| anyhow!("{SMTP}: {flaw}"))?
        };
        let from = self.trimmed(FROM)?.with_context(|| {
            format!("{FROM} is not set; set it to the sender's address, such as qa@example.org")
        })?;
        Ok(MailSettings {
            from: mailbox(&from).with_context(|| {
                format!("{FROM}: write one address, as `qa@example.org` or `Name <qa@example.org>`")
            })?,
            route: Route::Smtp(server),
            timeout: self.timeout()?,
            reports: Vec::new(),
        })
    }

    /// CI gives an empty variable for a secret that does not exist.
    fn value(&self, name: &str) -> anyhow::Result<Option<String>> {
        let value = (self.look_up)(name).unwrap_or_default().into_string();
        let value = value.map_err(|_| anyhow!("{name} is not valid UTF-8"))?;
        Ok((!value.trim().is_empty()).then_some(value))
    }

    fn trimmed(&self, name: &str) -> anyhow::Result<Option<String>> {
        Ok(self.value(name)?.map(|value| value.trim().to_owned()))
    }

    fn tls(&self) -> anyhow::Result<Tls> {
        match self.trimmed(TLS)?.as_deref() {
            None | Some("required") => Ok(Tls::Required),
            Some("none") => Ok(Tls::None),
            Some(_) => bail!("{TLS}: write `required` or `none`"),
        }
    }

    fn timeout(&self) -> anyhow::Result<Duration> {
        match self.trimmed(TIMEOUT)?.map(|text| text.parse::<u32>()) {
            None => Ok(DEFAULT_TIMEOUT),
            Some(Ok(seconds @ 1..)) => Ok(Duration::from_secs(seconds.into())),
            Some(_) => bail!("{TIMEOUT}: write a whole number of seconds, at least 1"),
        }
    }

    fn authorities(&self) -> anyhow::Result<Option<String>> {
        let Some(path) = self.trimmed(CA_FILE)? else {
            return Ok(None);
        };
        let bytes = std::fs::read(self.folder.join(path))
            .with_context(|| format!("the file that {CA_FILE} names cannot be read"))?;
        let pem = corpus_config::decoded_text(&bytes);
        if !has_certificate(&pem) {
            bail!("the file that {CA_FILE} names has no certificate in PEM format");
        }
        Ok(Some(pem))
    }

    fn login(&self) -> anyhow::Result<Option<Login>> {
        let mut sources = Vec::new();
        if let Some(password) = self.value(PASSWORD)? {
            let password = password.trim_end_matches(['\r', '\n']).to_owned();
            sources.push((PASSWORD, SecretSource::Password(password)));
        }
        if let Some(token) = self.trimmed(TOKEN)? {
            if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                bail!("{TOKEN} must hold the access token and nothing else");
            }
            sources.push((TOKEN, SecretSource::Token(token)));
        }
        if let Some(path) = self.trimmed(TOKEN_FILE)? {
            sources.push((TOKEN_FILE, SecretSource::TokenFile(self.folder.join(path))));
        }
        if let Some(line) = self.trimmed(TOKEN_COMMAND)? {
            let command = shlex::split(&line)
                .and_then(|words| TokenCommand::new(&words, self.folder))
                .with_context(|| {
                    format!("{TOKEN_COMMAND}: name a program, and close each quotation mark")
                })?;
            sources.push((TOKEN_COMMAND, SecretSource::TokenCommand(command)));
        }
        match (self.trimmed(USER)?, &sources[..]) {
            (None, []) => Ok(None),
            (Some(user), [(_, source)]) => Ok(Some(Login {
                user,
                source: source.clone(),
            })),
            (Some(_), []) => bail!(
                "{USER} is set, so also set {PASSWORD}, or one of {TOKEN}, {TOKEN_FILE} and {TOKEN_COMMAND}"
            ),
            (None, [(name, _)]) => bail!("{name} is set, so also set {USER}"),
            (_, [(one, _), (other, _), ..]) => bail!("set only one of {one} and {other}"),
        }
    }
}
