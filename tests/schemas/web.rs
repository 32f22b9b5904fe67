//! A web server on the loopback interface, which answers as a test tells it to.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::support::{BINARY, Folder, Run};

#[derive(Clone)]
pub enum Answer {
    File(String),
    Redirect(String),
    /// These bytes, head and all.
    Raw(&'static str),
    /// Nothing, until the client gives up.
    Silence,
    /// A body without end, with this pause after each piece.
    Endless(Duration),
}

#[derive(Default)]
struct Site {
    answers: HashMap<String, Answer>,
    /// The head of each request.
    requests: Vec<String>,
}

pub struct Web {
    pub origin: String,
    site: Arc<Mutex<Site>>,
    /// Its port is taken, but nothing listens there.
    dead_end: TcpStream,
}

impl Web {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, site) = (
            listener.local_addr().unwrap(),
            Arc::<Mutex<Site>>::default(),
        );
        let served = site.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let site = served.clone();
                std::thread::spawn(move || respond(stream, &site));
            }
        });
        Self {
            origin: format!("http://{address}"),
            site,
            dead_end: TcpStream::connect(address).unwrap(),
        }
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.origin)
    }

    /// A host and port that refuse connections.
    pub fn dead_address(&self) -> String {
        self.dead_end.local_addr().unwrap().to_string()
    }

    pub fn answer(&self, target: &str, answer: Answer) -> &Self {
        self.site
            .lock()
            .unwrap()
            .answers
            .insert(target.to_owned(), answer);
        self
    }

    pub fn serve(&self, target: &str, text: &str) -> &Self {
        self.answer(target, Answer::File(text.to_owned()))
    }

    /// The heads of the requests since the last call.
    pub fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.site.lock().unwrap().requests)
    }
}

fn respond(mut stream: TcpStream, site: &Mutex<Site>) -> io::Result<()> {
    let lines = BufReader::new(&stream).lines().map_while(Result::ok);
    let head = lines
        .take_while(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n");
    let Some(target) = head.split(' ').nth(1) else {
        return Ok(());
    };
    let answer = site.lock().unwrap().answers.get(target).cloned();
    site.lock().unwrap().requests.push(head);
    let mut reply = |status: &str, body: &str| {
        write!(
            stream,
            "HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
            body.len()
        )
    };
    match answer {
        None => reply("404 Not Found", "<html>Not found</html>"),
        Some(Answer::File(text)) => reply("200 OK", &text),
        Some(Answer::Redirect(to)) => reply(&format!("302 Found\r\nLocation: {to}"), ""),
        Some(Answer::Raw(text)) => stream.write_all(text.as_bytes()),
        Some(Answer::Silence) => io::copy(&mut stream, &mut io::sink()).map(drop),
        Some(Answer::Endless(pause)) => {
            stream.write_all(b"HTTP/1.1 200 OK\r\nConnection: close\r\n\r\n")?;
            loop {
                stream.write_all(&[b' '; 512])?;
                std::thread::sleep(pause);
            }
        }
    }
}

/// Runs corpus without `--offline`.
pub fn online(folder: &Folder, arguments: &[&str]) -> Run {
    online_with(folder, &[], arguments)
}

/// The same, with environment variables.
pub fn online_with(folder: &Folder, variables: &[(&str, &str)], arguments: &[&str]) -> Run {
    Run::of(
        folder
            .command(BINARY)
            .envs(variables.iter().copied())
            .args(arguments),
    )
}
