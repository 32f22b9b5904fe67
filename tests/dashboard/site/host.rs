//! A web host for static files, on loopback.

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

/// As on GitHub Pages, the site is not at the top of its host.
const PREFIX: &str = "/team/edition/";

/// Serves `files` until the tests end, and gives the address of the site.
pub fn host(files: &BTreeMap<String, String>) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}{PREFIX}", listener.local_addr().unwrap());
    let files = Arc::new(files.clone());
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let files = files.clone();
            // A browser opens connections that it may never use.
            thread::spawn(move || answer(&stream, &files));
        }
    });
    address
}

fn answer(mut stream: &TcpStream, files: &BTreeMap<String, String>) -> io::Result<()> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
    let target = head.first().and_then(|line| line.split([' ', '?']).nth(1));
    let path = match target.and_then(|target| target.strip_prefix(PREFIX)) {
        Some("") => "index.html",
        path => path.unwrap_or_default(),
    };
    let Some(body) = files.get(path) else {
        let page = files.get("404.html").map_or("", String::as_str);
        return write!(
            stream,
            "HTTP/1.0 404 Not Found\r\nContent-Type: text/html\r\n\r\n{page}"
        );
    };
    let kind = match path.rsplit('.').next() {
        Some("css") => "text/css",
        Some("js") => "text/javascript",
        Some("svg") => "image/svg+xml",
        _ => "text/html",
    };
    write!(
        stream,
        "HTTP/1.0 200 OK\r\nContent-Type: {kind}\r\n\r\n{body}"
    )
}
