//! Who may ask, and how.

use std::net::IpAddr;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hyper::header::{AUTHORIZATION, CONTENT_LENGTH, HOST, TRANSFER_ENCODING};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;
use hyper::{Method, StatusCode};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Why a request gets no answer.
pub(super) struct Refusal(pub StatusCode, pub String);

pub(super) struct Guard {
    pub token: Option<String>,
    /// Whether only this machine can connect.
    pub is_loopback: bool,
    pub request_size: usize,
}

impl Guard {
    /// What holds for every address, even those that need no token.
    pub fn check_form(&self, request: &Parts) -> Result<(), Refusal> {
        let refuse = |status, cause: &str| Err(Refusal(status, cause.to_owned()));
        let headers = &request.headers;
        let target = request
            .uri
            .path_and_query()
            .map_or(0, |target| target.as_str().len());
        let size = target
            + headers
                .iter()
                .map(|(name, value)| name.as_str().len() + value.len())
                .sum::<usize>();
        if size > self.request_size {
            let cause = format!(
                "the request is too large (limit `request-size` = {} bytes)",
                self.request_size
            );
            return refuse(StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE, &cause);
        }
        if self.is_loopback && !names_this_machine(request) {
            return refuse(
                StatusCode::FORBIDDEN,
                "this dashboard accepts only the Host names localhost, 127.0.0.1 and [::1]",
            );
        }
        if request.method != Method::GET && request.method != Method::HEAD {
            return refuse(
                StatusCode::METHOD_NOT_ALLOWED,
                "the dashboard is read-only; use GET",
            );
        }
        if headers.contains_key(TRANSFER_ENCODING)
            || headers
                .get(CONTENT_LENGTH)
                .is_some_and(|length| length != "0")
        {
            return refuse(
                StatusCode::PAYLOAD_TOO_LARGE,
                "the dashboard does not accept a request with a body",
            );
        }
        Ok(())
    }

    pub fn check_token(&self, request: &Parts) -> Result<(), Refusal> {
        let is_admitted = match &self.token {
            None => self.is_loopback,
            // Digests have one length, so the time taken tells nothing of the token's either.
            Some(token) => offered_token(request).is_some_and(|offered| {
                !offered.is_empty()
                    && Sha256::digest(offered)[..]
                        .ct_eq(&Sha256::digest(token)[..])
                        .into()
            }),
        };
        let cause = "this dashboard needs its token; in a browser, enter it as the password, with any user name";
        if is_admitted {
            Ok(())
        } else {
            Err(Refusal(StatusCode::UNAUTHORIZED, cause.to_owned()))
        }
    }
}

/// A web page can have its own name lead to this machine, but its requests then still deliver that name.
fn names_this_machine(request: &Parts) -> bool {
    let is_local = |authority: &Authority| {
        let host = authority
            .host()
            .trim_start_matches('[')
            .trim_end_matches(']');
        host.eq_ignore_ascii_case("localhost")
            || host
                .parse::<IpAddr>()
                .is_ok_and(|address| address.is_loopback())
    };
    let mut hosts = request.headers.get_all(HOST).iter();
    hosts.all(|host| Authority::try_from(host.as_bytes()).is_ok_and(|host| is_local(&host)))
        && request.uri.authority().is_none_or(is_local)
}

/// Scripts send `Bearer`. Browsers ask for a password and send `Basic`, which unlike a cookie goes to no other port.
fn offered_token(request: &Parts) -> Option<Vec<u8>> {
    let (scheme, credentials) = str::from_utf8(request.headers.get(AUTHORIZATION)?.as_bytes())
        .ok()?
        .split_once(' ')?;
    if scheme.eq_ignore_ascii_case("bearer") {
        return Some(credentials.trim().into());
    }
    let pair = BASE64_STANDARD
        .decode(credentials.trim())
        .ok()
        .filter(|_| scheme.eq_ignore_ascii_case("basic"))?;
    pair.splitn(2, |&byte| byte == b':').nth(1).map(Vec::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn request(name: &str, value: &str) -> Parts {
        hyper::Request::get("/")
            .header(name, value)
            .body(())
            .unwrap()
            .into_parts()
            .0
    }

    fn guard(token: Option<&str>, is_loopback: bool) -> Guard {
        Guard {
            token: token.map(str::to_owned),
            is_loopback,
            request_size: 1000,
        }
    }

    #[test]
    fn only_loopback_minds_the_host() {
        for host in ["localhost", "LOCALHOST:80", "127.0.0.1:7878", "[::1]:7878"] {
            assert!(
                guard(None, true).check_form(&request("host", host)).is_ok(),
                "{host}"
            );
        }
        for host in [
            "example.org",
            "localhost.example.org",
            "127.0.0.1.example.org:80",
            "localhost@example.org",
            "",
        ] {
            assert!(
                guard(None, true)
                    .check_form(&request("host", host))
                    .is_err(),
                "{host}"
            );
            assert!(
                guard(Some("secret"), false)
                    .check_form(&request("host", host))
                    .is_ok(),
                "{host}"
            );
        }
    }

    #[test]
    fn off_loopback_nobody_enters_without_a_token() {
        let enters = |token, authorization| {
            guard(token, false)
                .check_token(&request("authorization", authorization))
                .is_ok()
        };
        assert!(
            enters(Some("se:cret"), "bearer se:cret")
                && enters(Some("se:cret"), "Basic YWRhOnNlOmNyZXQ=")
        );
        assert!(
            !enters(Some("secret"), "Bearer secre")
                && !enters(Some("secret"), "Bearer secrets")
                && !enters(Some("secret"), "secret")
        );
        assert!(
            !enters(None, "Bearer x")
                && !enters(Some(""), "Bearer ")
                && !enters(Some(""), "Basic YWRhOg==")
        );
    }
}
