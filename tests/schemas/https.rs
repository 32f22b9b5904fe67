//! Downloads over TLS, from OpenSSL's own server.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::naming;
use super::web::online_with;
use crate::support::Folder;
use crate::support::certificates::make_certificates;
use crate::support::edition::GRAMMAR;

#[test]
#[ignore = "needs openssl"]
fn a_schema_is_taken_only_from_a_trusted_server() {
    let folder = Folder::plain();
    let site = folder.sibling("site");
    make_certificates(site.write("poem.rnc", GRAMMAR));
    let arguments = "s_server -WWW -accept 127.0.0.1:0 -cert server.pem -key server.key".split(' ');
    let mut server = site
        .command("openssl")
        .args(arguments)
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let address = lines
        .find_map(|line| line.strip_prefix("ACCEPT ").map(str::to_owned))
        .unwrap();

    folder.write(
        "p.xml",
        naming(&format!("https://{address}/poem.rnc"), "<b/>"),
    );
    let authority = site.path.join("authority.pem");
    let untrusted = online_with(&folder, &[], &["check"]);
    let trusted = online_with(
        &folder,
        &[("SSL_CERT_FILE", authority.to_str().unwrap())],
        &["check"],
    );
    server.kill().unwrap();
    server.wait().unwrap();
    untrusted
        .exits(1)
        .says("schema/unavailable")
        .says("certificate");
    trusted.exits(1).says("relaxng/element-not-allowed");
}
