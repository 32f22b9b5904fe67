//! Reads a server's replies. Only the code counts, so the rest may have any form and any length.

use std::io;

use tokio::io::{AsyncBufRead, AsyncBufReadExt, AsyncReadExt};

/// Of a reply, only so much is kept in memory. The rest is read and dropped.
const LONGEST_LINE: u64 = 2048;
const MOST_LINES: usize = 500;

pub(super) struct Reply {
    pub code: u16,
    /// Without their codes.
    pub lines: Vec<String>,
}

impl Reply {
    /// Lines without a code are passed over, but a reply may not begin with one if `is_greeting`.
    pub async fn read(
        input: &mut (impl AsyncBufRead + Unpin),
        is_greeting: bool,
    ) -> io::Result<Self> {
        let mut lines = Vec::new();
        loop {
            let line = read_line(input).await?;
            let line = line.trim();
            let Some((code, rest)) = split_code(line) else {
                if is_greeting && lines.is_empty() && !line.is_empty() {
                    return Err(io::Error::other(
                        "what answers there is not a mail server; check the host and the port",
                    ));
                }
                continue;
            };
            if lines.len() < MOST_LINES {
                lines.push(rest.trim_start_matches('-').trim().to_owned());
            }
            if !rest.starts_with('-') {
                return Ok(Self { code, lines });
            }
        }
    }

    /// The reply to a whole message. A positive one is known by its code, and the rest is not
    /// awaited: the server has the message, even if its reply never ends.
    pub async fn read_verdict(input: &mut (impl AsyncBufRead + Unpin)) -> io::Result<Self> {
        let mut start = Vec::new();
        while start.len() < 3 && !start.ends_with(b"\n") {
            let byte = input.read_u8().await?;
            if !start.is_empty() || !byte.is_ascii_whitespace() {
                start.push(byte);
            }
        }
        match split_code(&String::from_utf8_lossy(&start)) {
            Some((code @ 200..300, _)) => Ok(Self {
                code,
                lines: Vec::new(),
            }),
            _ => Self::read(&mut start.as_slice().chain(input), false).await,
        }
    }

    pub fn is_positive(&self) -> bool {
        (200..300).contains(&self.code)
    }

    pub fn text(&self) -> String {
        self.lines.join(" ")
    }

    /// In a reply to EHLO, the parameters of an extension, in capitals.
    pub fn extension(&self, name: &str) -> Option<Vec<String>> {
        let mut found: Option<Vec<String>> = None;
        for line in &self.lines {
            let mut words = line.split([' ', '\t', '=']).filter(|word| !word.is_empty());
            if words.next().is_some_and(|it| it.eq_ignore_ascii_case(name)) {
                found
                    .get_or_insert_default()
                    .extend(words.map(str::to_ascii_uppercase));
            }
        }
        found
    }
}

fn split_code(line: &str) -> Option<(u16, &str)> {
    let rest = line.trim_start_matches(|character: char| character.is_ascii_digit());
    let digits = &line[..line.len() - rest.len()];
    let code = digits.parse().ok()?;
    (digits.len() == 3 && (200..600).contains(&code)).then_some((code, rest))
}

async fn read_line(input: &mut (impl AsyncBufRead + Unpin)) -> io::Result<String> {
    let (mut first, mut piece) = (None, Vec::new());
    loop {
        piece.clear();
        let mut limited = (&mut *input).take(LONGEST_LINE);
        if limited.read_until(b'\n', &mut piece).await? == 0 {
            return first.ok_or(io::ErrorKind::UnexpectedEof.into());
        }
        let line = first.get_or_insert_with(|| String::from_utf8_lossy(&piece).into_owned());
        if piece.ends_with(b"\n") {
            return Ok(std::mem::take(line));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_the_beginning_of_a_huge_reply_is_kept() {
        let line = format!("250-{}\r\n", "x".repeat(5000));
        let input = line.repeat(1000) + "250 end\r\n354 next\r\n";
        let mut input = input.as_bytes();
        let reply = Reply::read(&mut input, false).await.unwrap();
        assert_eq!(
            (reply.code, reply.lines.len(), reply.lines[0].len()),
            (250, 500, 2044)
        );
        assert_eq!(input, b"354 next\r\n");
    }
}
