//! A server on loopback that gives the replies that no well-made server can be made to give.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

/// At the end of a reply, this closes the connection.
pub const HANG_UP: &[u8] = b"<hang up>";

#[derive(Default)]
struct State {
    replies: Vec<(&'static str, Vec<u8>)>,
    commands: Vec<String>,
    messages: Vec<String>,
}

pub struct Scripted {
    pub url: String,
    state: Arc<Mutex<State>>,
}

impl Scripted {
    pub fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            url: format!("smtp://{}", listener.local_addr().unwrap()),
            state: Arc::default(),
        };
        let state = server.state.clone();
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                // The client may leave at any time.
                let _ = converse(&client, &state);
            }
        });
        server
    }

    /// The lines of `[mail]` that lead to it.
    pub fn settings(&self) -> String {
        format!("smtp = '{}'\ntls = 'none'\n", self.url)
    }

    /// Gives `reply` once, to the next line that begins with `command`. `greeting` and `.` count too.
    pub fn reply(&self, command: &'static str, reply: impl AsRef<[u8]>) {
        let mut state = self.state.lock().unwrap();
        state.replies.push((command, reply.as_ref().to_vec()));
    }

    /// What has arrived since the last call.
    pub fn take_messages(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().messages)
    }

    pub fn commands(&self) -> Vec<String> {
        self.state.lock().unwrap().commands.clone()
    }
}

fn converse(mut client: &TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let mut lines = BufReader::new(client).lines();
    let mut next_line = || {
        lines
            .next()
            .unwrap_or(Err(io::ErrorKind::UnexpectedEof.into()))
    };
    let mut line = "greeting".to_owned();
    loop {
        let reply = reply_to(&line, &mut state.lock().unwrap());
        if let Some(last_words) = reply.strip_suffix(HANG_UP) {
            return client.write_all(last_words);
        }
        client.write_all(&reply)?;
        line = next_line()?;
        if reply.starts_with(b"354") {
            let mut message = String::new();
            while line != "." {
                message += &format!("{line}\n");
                line = next_line()?;
            }
            state.lock().unwrap().messages.push(message);
        }
    }
}

fn reply_to(line: &str, state: &mut State) -> Vec<u8> {
    state.commands.push(line.to_owned());
    let mut commands = state.replies.iter().map(|(command, _)| command);
    if let Some(place) = commands.position(|command| line.starts_with(command)) {
        return state.replies.remove(place).1;
    }
    let usual = match line.split(' ').next().unwrap() {
        "greeting" => "220 test\r\n",
        "EHLO" => "250-test\r\n250 AUTH PLAIN\r\n",
        "AUTH" => "235 welcome\r\n",
        "DATA" => "354 go on\r\n",
        "QUIT" => "221 bye\r\n",
        _ => "250 ok\r\n",
    };
    usual.into()
}
