//! A small SMTP client: one connection takes one message to one recipient.
//!
//! The clients in lettre and mail-send fail at replies that real servers send. If that is the reply
//! to a message, the message has arrived and would be sent again for ever.

mod authentication;
mod refusal;
mod reply;
mod tls;

use std::io;
use std::net::IpAddr;
use std::time::Duration;

use corpus_report::text::{escape_controls, shortened};
use lettre::Address;
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

pub(super) use self::refusal::speaks_of_size;
use self::refusal::{Cause, Stage, blames_attachment};
use self::reply::Reply;
use super::failure::{Failure, Fault};
use super::login::Credentials;
use super::settings::{Encryption, Server};

/// The characters of a server's text that are searched for secrets, and those that are shown.
const LONGEST_SEARCHED: usize = 4000;
const LONGEST_QUOTE: usize = 400;
/// How long the reply to QUIT is awaited. Nothing depends on it.
const FAREWELL: Duration = Duration::from_secs(1);

trait Duplex: AsyncRead + AsyncWrite + Unpin {}
impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}
type Stream = Box<dyn Duplex>;

/// A message and its envelope.
pub(super) struct Submission<'a> {
    pub from: &'a Address,
    pub to: &'a Address,
    pub content: &'a [u8],
    /// There is a smaller form, so this one is not offered to a server that announces a lower limit.
    pub can_shrink: bool,
}

pub(super) struct Connection<'a> {
    stream: BufReader<Stream>,
    server: &'a Server,
    credentials: Option<&'a Credentials>,
    own_name: String,
}

impl<'a> Connection<'a> {
    /// Connects, and encrypts the connection if the settings ask for that.
    pub async fn open(
        server: &'a Server,
        credentials: Option<&'a Credentials>,
    ) -> Result<Self, Failure> {
        let socket = TcpStream::connect((server.host.as_str(), server.port))
            .await
            .map_err(broken)?;
        let own_name = own_name(socket.local_addr().map_err(broken)?.ip());
        let mut stream: Stream = Box::new(socket);
        if server.encryption == Encryption::Implicit {
            stream = tls::encrypt(stream, server).await?;
        }
        let mut connection = Self {
            stream: BufReader::new(stream),
            server,
            credentials,
            own_name,
        };
        let greeting = Reply::read(&mut connection.stream, true).await;
        connection.require(Stage::Connection, &greeting.map_err(broken)?)?;
        if server.encryption == Encryption::StartTls {
            return connection.start_tls().await;
        }
        Ok(connection)
    }

    async fn start_tls(mut self) -> Result<Self, Failure> {
        let is_offered = self.hello().await?.extension("STARTTLS").is_some();
        // It is tried anyway, because the list of extensions may only be malformed.
        let reply = self.ask("STARTTLS").await;
        if !is_offered && !reply.as_ref().is_ok_and(|reply| reply.code == 220) {
            let reason = format!(
                "it does not offer STARTTLS; use another port, or {} for a local relay",
                self.server.names.no_tls
            );
            return Err(Failure::new(Fault::Misconfigured, reason));
        }
        self.require(Stage::Connection, &reply?)?;
        // What is left in the buffer came without encryption, so anyone may have written it. It is dropped.
        let stream = tls::encrypt(self.stream.into_inner(), self.server).await?;
        Ok(Self {
            stream: BufReader::new(stream),
            ..self
        })
    }

    /// Returns as soon as the server has taken the message.
    pub async fn submit(&mut self, submission: &Submission<'_>) -> Result<(), Failure> {
        let hello = self.hello().await?;
        let sender = mail_command(submission, &hello)?;
        if let Some(credentials) = self.credentials {
            self.log_in(credentials, &hello).await?;
        }
        let reply = self.ask(&sender).await?;
        self.require(Stage::Sender, &reply)?;
        let reply = self.ask(&format!("RCPT TO:<{}>", submission.to)).await?;
        self.require(Stage::Recipient, &reply)?;
        let reply = self.ask("DATA").await?;
        if !(300..400).contains(&reply.code) {
            return Err(self.refusal(Stage::Message, &reply));
        }
        let written = self.write(&data(submission.content)).await;
        // A server that has had enough may say why and then close the connection.
        match (written, Reply::read_verdict(&mut self.stream).await) {
            (Ok(()), Ok(verdict)) => self.require(Stage::Message, &verdict),
            (Err(_), Ok(verdict)) if !verdict.is_positive() => {
                Err(self.refusal(Stage::Message, &verdict))
            }
            (Err(error), _) | (_, Err(error)) => Err(Failure {
                fault: Fault::Deferred,
                ..broken(error)
            }),
        }
    }

    pub async fn quit(mut self) {
        let _ = tokio::time::timeout(FAREWELL, self.ask("QUIT")).await;
    }

    async fn hello(&mut self) -> Result<Reply, Failure> {
        let reply = self.ask(&format!("EHLO {}", self.own_name)).await?;
        if reply.is_positive() {
            return Ok(reply);
        }
        if reply.code >= 500
            && let Ok(older) = self.ask(&format!("HELO {}", self.own_name)).await
            && older.is_positive()
        {
            return Ok(older);
        }
        Err(self.refusal(Stage::Connection, &reply))
    }

    async fn log_in(&mut self, credentials: &Credentials, hello: &Reply) -> Result<(), Failure> {
        let names = self.server.names;
        let exchange = credentials.exchange(hello).map_err(|reason| {
            let reason = format!("{}; check {}", self.quote(&reason), names.secrets);
            Failure::new(Fault::Misconfigured, reason)
        })?;
        let mut reply = self.ask(&exchange.command).await?;
        for answer in &exchange.answers {
            if reply.code == 334 {
                reply = self.ask(answer).await?;
            }
        }
        self.require(Stage::Login, &reply).map_err(|mut failure| {
            if hello.extension("AUTH").is_none() {
                failure.reason += ", or remove them, because this server offers no login";
            }
            failure
        })
    }

    async fn ask(&mut self, command: &str) -> Result<Reply, Failure> {
        let line = format!("{command}\r\n");
        self.write(line.as_bytes()).await.map_err(broken)?;
        Reply::read(&mut self.stream, false).await.map_err(broken)
    }

    async fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        // Surplus lines of the last reply must not pass for the next one.
        self.stream.consume(self.stream.buffer().len());
        self.stream.write_all(bytes).await?;
        self.stream.flush().await
    }

    fn require(&self, stage: Stage, reply: &Reply) -> Result<(), Failure> {
        if reply.is_positive() {
            return Ok(());
        }
        Err(self.refusal(stage, reply))
    }

    fn refusal(&self, stage: Stage, reply: &Reply) -> Failure {
        let cause = Cause::of(stage, reply);
        let mut reason = format!("{} was not accepted ({})", stage.noun(), reply.code);
        let said = self.quote(&reply.text());
        if !said.is_empty() {
            reason += &format!(": {said}");
        }
        if let Some(advice) = cause.advice(self.server.names) {
            reason += &format!("; {advice}");
        }
        Failure {
            fault: cause.fault(stage),
            reason,
            blames_attachment: blames_attachment(stage, reply),
        }
    }

    /// Makes what the server said fit for a log.
    fn quote(&self, text: &str) -> String {
        let mut text: String = text.trim().chars().take(LONGEST_SEARCHED).collect();
        if let Some(credentials) = self.credentials {
            text = credentials.redact(&text);
        }
        shortened(&escape_controls(&text), LONGEST_QUOTE).into_owned()
    }
}

fn broken(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Failure::new(Fault::Unreachable, "it closed the connection too early")
        }
        _ => Failure::new(Fault::Unreachable, error),
    }
}

/// Strict servers refuse a name that is not a full domain name, but they take an address.
fn own_name(address: IpAddr) -> String {
    let name = hostname::get().unwrap_or_default();
    let name = name.to_string_lossy();
    let is_legal = |byte: u8| byte.is_ascii_alphanumeric() || b".-".contains(&byte);
    match address {
        _ if name.contains('.') && name.bytes().all(is_legal) => name.into_owned(),
        IpAddr::V4(address) => format!("[{address}]"),
        IpAddr::V6(address) => format!("[IPv6:{address}]"),
    }
}

fn mail_command(submission: &Submission<'_>, hello: &Reply) -> Result<String, Failure> {
    let mut command = format!("MAIL FROM:<{}>", submission.from);
    if let Some(parameters) = hello.extension("SIZE") {
        let size = submission.content.len();
        let limit = parameters.first().and_then(|limit| limit.parse().ok());
        if submission.can_shrink && limit.is_some_and(|limit| (1..size).contains(&limit)) {
            return Err(Failure {
                blames_attachment: true,
                ..Failure::new(Fault::NotAllowed, "the message is too large")
            });
        }
        command += &format!(" SIZE={size}");
    }
    if !command.is_ascii() || !submission.to.to_string().is_ascii() {
        if hello.extension("SMTPUTF8").is_none() {
            let reason = "it takes only addresses in ASCII; use other addresses or another server";
            return Err(Failure::new(Fault::NotAllowed, reason));
        }
        command += " SMTPUTF8";
    }
    if !submission.content.is_ascii() && hello.extension("8BITMIME").is_some() {
        command += " BODY=8BITMIME";
    }
    Ok(command)
}

/// The message as it is sent. Each line ends in CRLF, and no line of it can be taken for the end.
fn data(content: &[u8]) -> Vec<u8> {
    let mut data = Vec::with_capacity(content.len() + 5);
    let content = content.strip_suffix(b"\n").unwrap_or(content);
    let lines = content
        .split(|byte| *byte == b'\n')
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
        .flat_map(|line| line.split(|byte| *byte == b'\r'));
    for line in lines {
        if line.starts_with(b".") {
            data.push(b'.');
        }
        data.extend_from_slice(line);
        data.extend_from_slice(b"\r\n");
    }
    data.extend_from_slice(b".\r\n");
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_dot_in_a_message_ends_it() {
        assert_eq!(
            data(b".a\r\n\r\n.\r\nb\n.\nc\r.\r\n"),
            b"..a\r\n\r\n..\r\nb\r\n..\r\nc\r\n..\r\n.\r\n"
        );
    }
}
