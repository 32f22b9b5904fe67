//! A web server on loopback for the files of a release.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use super::VERSION;
use super::release::Files;

struct Answer {
    status: u16,
    body: Arc<[u8]>,
}

type Answers = Arc<Mutex<HashMap<String, Answer>>>;

/// It has the addresses of the repository `team/corpus` on GitHub.
pub struct Server {
    pub url: String,
    answers: Answers,
}

fn release_path(name: &str) -> String {
    format!("/team/corpus/releases/download/v{VERSION}/{name}")
}

impl Server {
    pub fn with_release(files: &Files) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            answers: Answers::default(),
        };
        for (name, content) in files {
            server.replace(name, content.clone());
        }
        let answers = Arc::downgrade(&server.answers);
        std::thread::spawn(move || {
            for stream in listener.incoming() {
                let Some(answers) = answers.upgrade() else {
                    return;
                };
                respond(&stream.unwrap(), &answers);
            }
        });
        server
    }

    pub fn release_url(&self) -> String {
        format!("{}{}", self.url, release_path("").trim_end_matches('/'))
    }

    pub fn serve(&self, path: &str, status: u16, body: impl Into<Arc<[u8]>>) {
        let body = body.into();
        let mut answers = self.answers.lock().unwrap();
        answers.insert(path.to_owned(), Answer { status, body });
    }

    pub fn replace(&self, name: &str, content: impl Into<Arc<[u8]>>) {
        self.serve(&release_path(name), 200, content);
    }

    pub fn refuse(&self, name: &str, status: u16) {
        self.serve(&release_path(name), status, []);
    }

    /// Changes each checksum, and leaves the packages as they are.
    pub fn spoil_checksums(&self, files: &Files) {
        let lines = str::from_utf8(&files["SHA256SUMS"]).unwrap().lines();
        let spoiled: String = lines
            .map(|line| format!("00000000{}\n", &line[8..]))
            .collect();
        self.replace("SHA256SUMS", spoiled.as_bytes());
    }
}

fn respond(mut stream: &TcpStream, answers: &Answers) {
    let request: Vec<String> = BufReader::new(stream)
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let Some(path) = request
        .first()
        .and_then(|line| line.split([' ', '?']).nth(1))
    else {
        return;
    };
    let answers = answers.lock().unwrap();
    let (status, body) = answers
        .get(path)
        .map_or((404, &[][..]), |answer| (answer.status, &answer.body));
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status} Status\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
    );
    // A client may hang up once it has seen the status.
    let _ = stream.write_all(&[head.as_bytes(), body].concat());
}
