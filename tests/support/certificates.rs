//! A private certificate authority for servers on loopback.

use super::{Folder, Run};

/// Writes `authority.pem`, and `server.pem` with `server.key` for 127.0.0.1.
pub fn make_certificates(folder: &Folder) {
    let common = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2";
    let authority = "-subj /CN=Authority -keyout authority.key -out authority.pem";
    let server = "-subj /CN=Server -keyout server.key -out server.pem -CA authority.pem -CAkey authority.key \
                  -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    for own in [authority, server] {
        Run::of(
            folder
                .command("openssl")
                .args(common.split_whitespace())
                .args(own.split_whitespace()),
        )
        .exits(0);
    }
}
