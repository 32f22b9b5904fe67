//! `[mail]` and `[[report]]`, checked. None of these types is `Debug`, so no log can show a password.

use std::path::PathBuf;
use std::time::Duration;

use corpus_config::{ConfigError, Mail, Report, ServerConfig, Setting, Tls};
use jiff::tz::TimeZone;
use lettre::message::Mailbox;

use super::login::{Login, SecretSource, TokenCommand};
use super::schedule::Schedule;
use crate::settings::Source;

pub(super) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
const SUBMISSION_PORT: u16 = 587;
const IMPLICIT_TLS_PORT: u16 = 465;

#[derive(Clone, PartialEq)]
pub(crate) struct MailSettings {
    pub from: Mailbox,
    pub route: Route,
    pub timeout: Duration,
    pub reports: Vec<Subscription>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Route {
    Smtp(Server),
    Sendmail,
    Directory(PathBuf),
}

#[derive(Clone, PartialEq)]
pub(crate) struct Server {
    pub host: String,
    pub port: u16,
    pub encryption: Encryption,
    /// PEM.
    pub authorities: Option<String>,
    pub login: Option<Login>,
    pub names: &'static SettingNames,
}

/// What advice calls the settings, which are in `server.toml` or in environment variables.
#[derive(PartialEq)]
pub(crate) struct SettingNames {
    pub smtp: &'static str,
    pub from: &'static str,
    pub user: &'static str,
    pub secrets: &'static str,
    pub ca_file: &'static str,
    /// The setting that turns encryption off, with its value.
    pub no_tls: &'static str,
}

const KEYS: SettingNames = SettingNames {
    smtp: "`smtp`",
    from: "`from`",
    user: "`user`",
    secrets: "`password-file` or token",
    ca_file: "`ca-file`",
    no_tls: "`tls = \"none\"`",
};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Encryption {
    None,
    StartTls,
    Implicit,
}

/// One `[[report]]`.
#[derive(Clone, PartialEq)]
pub(crate) struct Subscription {
    /// What the ledger knows it by.
    pub name: String,
    pub to: Vec<Mailbox>,
    pub schedule: Schedule,
    pub zone: TimeZone,
    pub collections: Vec<String>,
    /// The one editor whom it is for.
    pub who: Option<String>,
    pub link: Option<String>,
}

impl MailSettings {
    pub fn of(server: &ServerConfig, source: &Source<'_>) -> Result<Option<Self>, ConfigError> {
        let Some(mail) = &server.mail else {
            let lack = |report: &Report| {
                source.text.error(
                    &report.every,
                    "a report needs a [mail] section that says how to send it",
                )
            };
            return server
                .reports
                .first()
                .map_or(Ok(None), |report| Err(lack(report)));
        };
        let mut reports: Vec<Subscription> = Vec::new();
        for report in &server.reports {
            let subscription = Subscription::of(report, source)?;
            if reports
                .iter()
                .any(|earlier| earlier.name == subscription.name)
            {
                let place = report.name.as_ref().unwrap_or(&report.every);
                return Err(source.text.error(
                    place,
                    "this report has the same name as an earlier one; give each a different `name`",
                ));
            }
            reports.push(subscription);
        }
        let timeout = source
            .seconds(mail.timeout_seconds.as_ref())?
            .unwrap_or(DEFAULT_TIMEOUT);
        Ok(Some(Self {
            from: address(&mail.from, source)?,
            route: Route::of(mail, source)?,
            timeout,
            reports,
        }))
    }
}

impl Route {
    fn of(mail: &Mail, source: &Source<'_>) -> Result<Self, ConfigError> {
        match (
            &mail.smtp,
            mail.sendmail.as_deref() == Some(&true),
            &mail.directory,
        ) {
            (Some(url), false, None) => Server::of(url, mail, source).map(Self::Smtp),
            (None, true, None) => Ok(Self::Sendmail),
            (None, false, Some(folder)) => Ok(Self::Directory(source.path(folder))),
            _ => Err(source.text.error(
                &mail.from,
                "[mail] needs exactly one of `smtp`, `sendmail = true` and `directory`",
            )),
        }
    }
}

impl Server {
    fn of(url: &Setting, mail: &Mail, source: &Source<'_>) -> Result<Self, ConfigError> {
        let server = Self::at(url, mail.tls, &KEYS).map_err(|flaw| source.text.error(url, flaw))?;
        let login = login(mail, source)?;
        let authorities = mail.ca_file.as_ref().map(|file| match source.read(file)? {
            pem if has_certificate(&pem) => Ok(pem),
            _ => Err(source
                .text
                .error(file, "this file has no certificate in PEM format")),
        });
        Ok(Self {
            authorities: authorities.transpose()?,
            login,
            ..server
        })
    }

    /// The server at `url`, with no login. No error repeats the URL, which may have a password in it.
    pub fn at(url: &str, tls: Tls, names: &'static SettingNames) -> Result<Self, String> {
        const MALFORMED: &str =
            "write `smtp://host:587` for STARTTLS, or `smtps://host:465` for implicit TLS";
        if url.contains('@') {
            let SettingNames { user, secrets, .. } = names;
            return Err(format!(
                "give the login as {user} and {secrets}, not in the URL"
            ));
        }
        let (scheme, rest) = url.split_once("://").ok_or(MALFORMED)?;
        let (encryption, usual_port) = match (scheme, tls) {
            ("smtp", Tls::Required) => (Encryption::StartTls, SUBMISSION_PORT),
            ("smtp", Tls::None) => (Encryption::None, 25),
            ("smtps", Tls::Required) => (Encryption::Implicit, IMPLICIT_TLS_PORT),
            ("smtps", Tls::None) => {
                let no_tls = names.no_tls;
                return Err(format!(
                    "`smtps://` is encrypted; remove {no_tls} or write `smtp://`"
                ));
            }
            _ => return Err(MALFORMED.to_owned()),
        };
        let (host, port) =
            host_and_port(rest.trim_end_matches('/'), usual_port).ok_or(MALFORMED)?;
        Ok(Self {
            host: host.to_owned(),
            port,
            encryption,
            authorities: None,
            login: None,
            names,
        })
    }
}

pub(super) fn has_certificate(pem: &str) -> bool {
    pem.contains("-----BEGIN CERTIFICATE-----")
}

fn login(mail: &Mail, source: &Source<'_>) -> Result<Option<Login>, ConfigError> {
    const INCOMPLETE: &str = "a login needs both `user` and `password-file`, or `user` and one of `token-file` and `token-command`";
    let text = source.text;
    let Some(user) = &mail.user else {
        let file = mail.password_file.as_ref().or(mail.token_file.as_ref());
        return match (file, &mail.token_command) {
            (Some(file), _) => Err(text.error(file, INCOMPLETE)),
            (_, Some(command)) => Err(text.error(command, INCOMPLETE)),
            (None, None) => Ok(None),
        };
    };
    let secret = match (&mail.password_file, &mail.token_file, &mail.token_command) {
        (Some(file), None, None) => {
            SecretSource::Password(source.read(file)?.trim_end_matches(['\r', '\n']).to_owned())
        }
        (None, Some(file), None) => SecretSource::TokenFile(source.path(file)),
        (None, None, Some(words)) => SecretSource::TokenCommand(
            TokenCommand::new(words, source.folder)
                .ok_or_else(|| text.error(words, "name a program, and then its arguments"))?,
        ),
        (None, None, None) => return Err(text.error(user, INCOMPLETE)),
        _ => {
            let message = "set only one of `password-file`, `token-file` and `token-command`";
            return Err(text.error(user, message));
        }
    };
    Ok(Some(Login {
        user: user.to_string(),
        source: secret,
    }))
}

fn host_and_port(text: &str, usual_port: u16) -> Option<(&str, u16)> {
    let (host, port) = match text.strip_prefix('[') {
        Some(bracketed) => bracketed.split_once(']')?,
        None => text.split_at(text.find(':').unwrap_or(text.len())),
    };
    let port = if port.is_empty() {
        usual_port
    } else {
        port.strip_prefix(':')?.parse().ok()?
    };
    let is_host = !host.is_empty()
        && host
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || ".-_:".contains(character));
    is_host.then_some((host, port))
}

impl Subscription {
    fn of(report: &Report, source: &Source<'_>) -> Result<Self, ConfigError> {
        let text = source.text;
        let schedule = Schedule::parse(&report.every).ok_or_else(|| {
            text.error(
                &report.every,
                "write a weekday and a time such as `monday 07:00`, or `day 07:00`, or `push`",
            )
        })?;
        let zone = report.timezone.as_ref().map(|name| {
            let message = format!("unknown time zone `{name}`; use a name such as `Europe/Berlin`, and check that tzdata is installed");
            TimeZone::get(name).map_err(|_| text.error(name, message))
        });
        let mut to = report
            .to
            .iter()
            .map(|recipient| address(recipient, source))
            .collect::<Result<Vec<_>, _>>()?;
        to.sort_by(|one, other| one.email.cmp(&other.email));
        to.dedup_by(|one, other| one.email == other.email);
        if to.is_empty() {
            return Err(text.error(&report.to, "name at least one recipient"));
        }
        if let Some(link) = &report.link {
            corpus_report::qa::check_link(link)
                .map_err(|error| text.error(link, error.to_string()))?;
        }
        let addresses: Vec<String> = to
            .iter()
            .map(|recipient| recipient.email.to_string())
            .collect();
        let mut scope = if report.collections.is_empty() {
            String::new()
        } else {
            format!(" on {}", report.collections.join(", "))
        };
        if let Some(who) = &report.who {
            if who.trim().is_empty() {
                return Err(text.error(who, "name an editor, such as `ada`, or leave `who` out"));
            }
            scope += &format!(" for {}", who.trim());
        }
        let description = || format!("every {} to {}{scope}", report.every, addresses.join(", "));
        Ok(Self {
            name: report
                .name
                .as_ref()
                .map_or_else(description, Setting::to_string),
            to,
            schedule,
            zone: zone.transpose()?.unwrap_or_else(TimeZone::system),
            collections: report.collections.clone(),
            who: report.who.as_ref().map(|who| who.trim().to_owned()),
            link: report.link.as_ref().map(Setting::to_string),
        })
    }
}

fn address(setting: &Setting, source: &Source<'_>) -> Result<Mailbox, ConfigError> {
    mailbox(setting).ok_or_else(|| {
        source.text.error(
            setting,
            "write one address, as `lead@example.org` or `Name <lead@example.org>`",
        )
    })
}

/// Reads `address` or `Name <address>`, where the name may have commas and need not be quoted.
pub(crate) fn mailbox(text: &str) -> Option<Mailbox> {
    let (name, address) = text
        .trim()
        .strip_suffix('>')
        .and_then(|rest| rest.rsplit_once('<'))
        .unwrap_or(("", text.trim()));
    // lettre 0.11.23 panics at a line break in a name, and reads a quoted local part as another address.
    if text.contains(char::is_control) || address.contains('"') || name.contains(['<', '>']) {
        return None;
    }
    let name = Some(name.trim().trim_matches('"').to_owned()).filter(|name| !name.is_empty());
    Some(Mailbox::new(name, address.parse().ok()?))
}

/// The text that [`mailbox`] reads back.
pub(crate) fn written(mailbox: &Mailbox) -> String {
    mailbox.name.as_ref().map_or_else(
        || mailbox.email.to_string(),
        |name| format!("{name} <{}>", mailbox.email),
    )
}
