//! Encrypts a connection to a mail server.

use std::io;
use std::sync::Arc;

use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, RootCertStore};
use tokio_rustls::TlsConnector;

use super::Stream;
use crate::mail::failure::{Failure, Fault};
use crate::mail::settings::Server;

pub(super) async fn encrypt(stream: Stream, server: &Server) -> Result<Stream, Failure> {
    let wrong = |reason: String| Failure::new(Fault::Misconfigured, reason);
    let name = ServerName::try_from(server.host.clone())
        .map_err(|error| wrong(format!("{error}; check {}", server.names.smtp)))?;
    let config = config(server).map_err(|error| {
        let file = server.names.ca_file;
        wrong(format!("a certificate in {file} cannot be used: {error}"))
    })?;
    let connector = TlsConnector::from(Arc::new(config));
    match connector.connect(name, stream).await {
        Ok(encrypted) => Ok(Box::new(encrypted)),
        Err(error) => Err(explain(&error, server)),
    }
}

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but downloads use it too"
)]
fn config(server: &Server) -> anyhow::Result<ClientConfig> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    // The small images in which CI jobs run often have no certificates.
    if roots.is_empty() {
        roots.add_parsable_certificates(webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().cloned());
    }
    let own = server.authorities.as_deref().unwrap_or_default();
    for certificate in CertificateDer::pem_slice_iter(own.as_bytes()) {
        roots.add(certificate?)?;
    }
    let provider = rustls::crypto::ring::default_provider();
    Ok(ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth())
}

fn explain(error: &io::Error, server: &Server) -> Failure {
    let advice = match error.get_ref().and_then(|cause| cause.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(rustls::CertificateError::UnknownIssuer)) => {
            let file = server.names.ca_file;
            format!("for a private certificate authority, set {file}")
        }
        Some(rustls::Error::InvalidMessage(_)) => {
            "if this port expects STARTTLS, write `smtp://`".to_owned()
        }
        Some(_) => format!("check {}", server.names.smtp),
        None => return Failure::new(Fault::Unreachable, format!("encryption failed: {error}")),
    };
    let reason = format!("encryption failed: {error}; {advice}");
    Failure::new(Fault::Misconfigured, reason)
}
