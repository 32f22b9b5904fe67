//! One download, within limits of time and size.

use std::collections::HashMap;
use std::io::{ErrorKind, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use corpus_xml::uri;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use ureq::http::{Response, Uri};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Body, Error, Timeout};

use super::{lock, proxy};

const TIMEOUT_VARIABLE: &str = "CORPUS_DOWNLOAD_TIMEOUT";
const SIZE_VARIABLE: &str = "CORPUS_DOWNLOAD_SIZE";
/// How many seconds a server may stay silent.
const DEFAULT_TIMEOUT: f64 = 15.0;
const DEFAULT_SIZE: usize = 64 << 20;
/// A whole download may take this many times as long as a silence.
const WHOLE_DOWNLOAD: u32 = 10;
/// While the network seems dead, a connection gets this fraction of the usual time.
const OFFLINE_DIVISOR: u32 = 8;
const MOST_REDIRECTS: usize = 10;
/// What documents write in URLs and HTTP does not allow there.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'`')
    .add(b'^')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Why a URL gave nothing.
#[derive(Clone)]
pub(super) struct Failure {
    pub reason: String,
    /// Whether the server answered, but has no such file.
    pub is_missing: bool,
}

impl From<String> for Failure {
    fn from(reason: String) -> Self {
        Self {
            reason,
            is_missing: false,
        }
    }
}

pub(super) struct Reply {
    pub bytes: Vec<u8>,
    /// Where the redirects ended.
    pub url: String,
}

#[derive(Default)]
pub(super) struct Client {
    tls: OnceLock<TlsConfig>,
    /// The servers that cannot be reached or stay silent, and why. None is waited for twice.
    dead_servers: Mutex<HashMap<String, String>>,
    /// Whether the last attempt to connect timed out.
    seems_cut_off: AtomicBool,
}

/// The limits of one download.
struct DownloadLimits {
    silence: Duration,
    deadline: Instant,
    size: usize,
    size_setting: &'static str,
}

impl DownloadLimits {
    fn starting_now(file_size: usize) -> Result<Self, String> {
        const LONGEST_TIMEOUT: f64 = 86_400.0;
        let seconds = setting(TIMEOUT_VARIABLE, DEFAULT_TIMEOUT)?;
        let silence = Duration::from_secs_f64(seconds.min(LONGEST_TIMEOUT));
        let (size, size_setting) =
            (setting(SIZE_VARIABLE, DEFAULT_SIZE)?, SIZE_VARIABLE).min((file_size, "`file-size`"));
        Ok(Self {
            silence,
            deadline: Instant::now() + silence * WHOLE_DOWNLOAD,
            size,
            size_setting,
        })
    }

    fn exceeded(&self, timeout: Timeout, host: &str) -> String {
        let seconds = self.silence.as_secs_f64();
        match timeout {
            Timeout::Global => format!(
                "{host} took too long ({WHOLE_DOWNLOAD} times the limit {TIMEOUT_VARIABLE} = {seconds} seconds)"
            ),
            _ => format!(
                "{host} did not answer in time (limit {TIMEOUT_VARIABLE} = {seconds} seconds)"
            ),
        }
    }
}

fn setting<T: std::str::FromStr + PartialOrd + Default>(
    variable: &str,
    default: T,
) -> Result<T, String> {
    let Ok(text) = std::env::var(variable) else {
        return Ok(default);
    };
    let value = text
        .trim()
        .parse()
        .ok()
        .filter(|value| *value > T::default());
    value.ok_or_else(|| format!("{variable} must be a number above 0, not \"{text}\""))
}

impl Client {
    /// Downloads `url`. `announce` is called unless that is hopeless.
    pub fn get(&self, url: &str, file_size: usize, announce: &dyn Fn()) -> Result<Reply, Failure> {
        let limits = DownloadLimits::starting_now(file_size)?;
        let mut current = url.to_owned();
        for redirects in 0..=MOST_REDIRECTS {
            let address = web_address(&current).ok_or_else(|| match redirects {
                0 => "only valid http and https addresses can be downloaded".to_owned(),
                _ => {
                    format!(
                        "the server redirects to {current}, which is not an http or https address"
                    )
                }
            })?;
            if let Some(reason) = lock(&self.dead_servers).get(&server_of(&address)) {
                return Err(reason.clone().into());
            }
            if redirects == 0 {
                announce();
            }
            let response = self
                .request(&address, &limits)
                .map_err(|error| self.explain(error, &address, &limits))?;
            self.seems_cut_off.store(false, Ordering::Relaxed);
            let status = response.status();
            if status.is_redirection()
                && let Some(location) = response.headers().get("location")
            {
                current = uri::resolve(&current, &String::from_utf8_lossy(location.as_bytes()));
            } else if status != 200 {
                return Err(Failure {
                    reason: format!("the server answers {status}"),
                    is_missing: status.is_client_error(),
                });
            } else {
                let bytes = self.read_body(response.into_body(), &address, &limits)?;
                return refusal(url, &bytes).map_or(
                    Ok(Reply {
                        bytes,
                        url: current,
                    }),
                    Err,
                );
            }
        }
        Err(format!("the server redirects more than {MOST_REDIRECTS} times").into())
    }

    fn request(&self, address: &Uri, limits: &DownloadLimits) -> Result<Response<Body>, Error> {
        let patience = limits.silence
            / if self.seems_cut_off.load(Ordering::Relaxed) {
                OFFLINE_DIVISOR
            } else {
                1
            };
        let mut config = Agent::config_builder()
            .user_agent(concat!("corpus/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_global(Some(
                limits.deadline.saturating_duration_since(Instant::now()),
            ))
            .timeout_resolve(Some(patience))
            .timeout_connect(Some(patience))
            .timeout_per_read(Some(limits.silence))
            .timeout_per_write(Some(limits.silence));
        if address.scheme_str() == Some("https") {
            config = config.tls_config(self.tls.get_or_init(tls_settings).clone());
        }
        proxy::get(config, address)
    }

    fn read_body(
        &self,
        body: Body,
        address: &Uri,
        limits: &DownloadLimits,
    ) -> Result<Vec<u8>, Failure> {
        let too_large = || {
            format!(
                "the file is larger than the limit {} = {} bytes",
                limits.size_setting, limits.size
            )
            .into()
        };
        if body
            .content_length()
            .is_some_and(|length| length > limits.size as u64)
        {
            return Err(too_large());
        }
        // The limit is on what comes out, since a small compressed reply can unpack to any size.
        let mut bytes = Vec::new();
        let read = body
            .into_reader()
            .take((limits.size as u64).saturating_add(1))
            .read_to_end(&mut bytes);
        read.map_err(|error| self.explain(error.into(), address, limits))?;
        if bytes.len() > limits.size {
            Err(too_large())
        } else {
            Ok(bytes)
        }
    }

    /// Words an error, and remembers a server that is not worth asking again.
    fn explain(&self, error: Error, address: &Uri, limits: &DownloadLimits) -> Failure {
        let host = address.host().unwrap_or_default();
        let by_proxy = proxy::of(address)
            .ok()
            .flatten()
            .map(|proxy| format!(" through the proxy {}:{}", proxy.host(), proxy.port()));
        let unreachable = |cause: &str| {
            format!(
                "{host} cannot be reached{} ({cause})",
                by_proxy.as_deref().unwrap_or_default()
            )
        };
        let reason = match error {
            Error::Timeout(timeout) => {
                self.seems_cut_off.fetch_or(
                    matches!(timeout, Timeout::Resolve | Timeout::Connect),
                    Ordering::Relaxed,
                );
                limits.exceeded(timeout, host)
            }
            Error::HostNotFound => unreachable("the name is unknown, or there is no network"),
            Error::Io(cause) => match cause.kind() {
                ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset => {
                    return format!("{host} closed the connection too early").into();
                }
                ErrorKind::InvalidData | ErrorKind::InvalidInput => {
                    return format!("the connection to {host} failed ({cause})").into();
                }
                _ => unreachable(&cause.to_string()),
            },
            Error::InvalidProxyUrl => {
                return "the proxy variable in the environment is not a valid address"
                    .to_owned()
                    .into();
            }
            other => return unreachable(&other.to_string()).into(),
        };
        lock(&self.dead_servers).insert(server_of(address), reason.clone());
        reason.into()
    }
}

fn web_address(url: &str) -> Option<Uri> {
    let address: Uri = utf8_percent_encode(url, ESCAPED).to_string().parse().ok()?;
    (matches!(address.scheme_str(), Some("http" | "https"))
        && address.host().is_some_and(|host| !host.is_empty()))
    .then_some(address)
}

/// The scheme, host and port.
pub(super) fn server_of(address: &Uri) -> String {
    let authority = address
        .authority()
        .and_then(|authority| authority.as_str().rsplit('@').next());
    format!(
        "{}://{}",
        address.scheme_str().unwrap_or_default(),
        authority.unwrap_or_default()
    )
}

/// The system's certificates, which a university's proxy needs, and Mozilla's, which a bare container lacks.
#[expect(
    deprecated,
    reason = "ring has no post-quantum key exchange, which public schemas do not need"
)]
pub fn tls_settings() -> TlsConfig {
    let system = rustls_native_certs::load_native_certs().certs;
    let all = system
        .iter()
        .chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    let certificates: Vec<_> = all
        .map(|certificate| Certificate::from_der(certificate).to_owned())
        .collect();
    TlsConfig::builder()
        // The one that mail uses too. ureq's default would build a second library of ciphers.
        .unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into())
        .root_certs(RootCerts::from(certificates))
        .build()
}

/// Login portals, parked domains and forges answer with a web page and call it a success.
fn refusal(url: &str, bytes: &[u8]) -> Option<Failure> {
    const HEAD: usize = 1024;
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD)]).to_lowercase();
    let head = head
        .trim_start_matches(|character: char| character == '\u{feff}' || character.is_whitespace());
    let is_page = [
        "<!doctype html",
        "<html",
        "<head>",
        "<body",
        "<meta ",
        "<script",
        "<h1",
    ]
    .iter()
    .any(|start| head.starts_with(start))
        || corpus_xml::read_prolog(bytes, url)
            .root
            .is_some_and(|(_, name)| name.eq_ignore_ascii_case("html"))
        || (head.starts_with("<!--") && head.contains("<!doctype html"));
    let is_wanted = [".html", ".xhtml", ".htm"]
        .iter()
        .any(|extension| url.to_lowercase().ends_with(extension));
    let reason = if bytes.is_empty() {
        "the server sent an empty file"
    } else if !is_page || is_wanted {
        return None;
    } else if url.contains("/blob/") {
        "the server sent a web page about the file (its \"Raw\" link gives the file itself)"
    } else {
        "the server sent a web page in place of the file"
    };
    Some(Failure {
        reason: reason.to_owned(),
        is_missing: true,
    })
}
