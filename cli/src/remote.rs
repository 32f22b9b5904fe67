//! Asks a daemon on another machine over HTTP.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context as _, bail};
use corpus_report::status::RemoteStatus;

const TOKEN_VARIABLE: &str = "CORPUS_TOKEN";
const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
const ANSWER_PATIENCE: Duration = Duration::from_secs(60);
/// Room for several hundred thousand documents.
const LARGEST_ANSWER: u64 = 512 << 20;

/// The status from the daemon whose dashboard is at `url`.
pub fn status(url: &str, token_file: Option<&Path>) -> anyhow::Result<RemoteStatus> {
    if !url.starts_with("http://") && !url.starts_with("https://") {
        bail!(
            "`{url}` is not a valid address for --server; give the address of the dashboard, such as http://127.0.0.1:7878"
        );
    }
    let settings = ureq::Agent::config_builder()
        .tls_config(corpus_download::tls_settings())
        .http_status_as_error(false)
        .timeout_connect(Some(CONNECT_PATIENCE))
        .timeout_global(Some(ANSWER_PATIENCE));
    let mut request = ureq::Agent::from(settings.build()).get(format!(
        "{}/api/status",
        url.trim_end_matches('/').replace(' ', "%20")
    ));
    if let Some(token) = token(token_file)? {
        request = request.header("Authorization", format!("Bearer {token}"));
    }
    let mut response = request
        .call()
        .with_context(|| format!("the daemon at {url} does not answer"))?;
    let body = response
        .body_mut()
        .with_config()
        .limit(LARGEST_ANSWER)
        .read_to_vec();
    let body = body.with_context(|| format!("the answer from {url} cannot be read"))?;
    match response.status().as_u16() {
        200 => RemoteStatus::parse(&body)
            .with_context(|| format!("the answer from {url} is not the status of a corpus")),
        401 => bail!(
            "the daemon at {url} needs the correct token; put the token in {TOKEN_VARIABLE}, or name its file with --token-file"
        ),
        _ => {
            let explanation =
                serde_json::from_slice::<serde_json::Value>(&body).unwrap_or_default();
            let cause = explanation["error"]
                .as_str()
                .unwrap_or("is this the address of a corpus dashboard?");
            bail!("{url} answered {}: {cause}", response.status())
        }
    }
}

fn token(file: Option<&Path>) -> anyhow::Result<Option<String>> {
    let written = match file {
        Some(file) => Some(
            std::fs::read(file)
                .map(|bytes| corpus_config::decoded_text(&bytes))
                .with_context(|| format!("cannot read the token in {}", file.display()))?,
        ),
        None => std::env::var(TOKEN_VARIABLE).ok(),
    };
    Ok(written
        .map(|token| token.trim().to_owned())
        .filter(|token| !token.is_empty()))
}
