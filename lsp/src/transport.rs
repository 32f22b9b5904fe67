//! Messages with `Content-Length` headers. A damaged one is reported, and the next is read.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use serde_json::Value;

use crate::server::Event;

const LENGTH: &str = "content-length:";
const LONGEST_HEADER: u64 = 1 << 16;
const LARGEST_MESSAGE: u64 = 1 << 30;

/// The next message. `None` at the end of the input.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Event>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_header {
            break;
        }
        has_header |= !line.is_empty();
        // After a damaged header, the body that was not read stands before the next one.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok();
        }
    }
    let Some(length) = length.filter(|length| *length <= LARGEST_MESSAGE) else {
        let complaint = "a message has no usable Content-Length header";
        return Ok(Some(Event::Damaged(complaint.to_owned())));
    };
    let (mut input, mut body) = (input.take(length), Vec::new());
    if !has_room_for(length) {
        (&mut input).take(LONGEST_HEADER).read_to_end(&mut body)?;
        io::copy(&mut input, &mut io::sink())?;
        let opens_file = memchr::memmem::find(&body, br#""textDocument/didOpen""#).is_some();
        return Ok(Some(Event::TooLarge {
            size: length,
            may_be_change: !opens_file,
        }));
    }
    body.reserve_exact(length as usize);
    if input.read_to_end(&mut body)? as u64 != length {
        return Ok(None);
    }
    Ok(Some(
        parse(&body).map_or_else(Event::Damaged, Event::Message),
    ))
}

/// Whether a limit on the memory leaves room for all the copies of a text with `length` bytes.
fn has_room_for(length: u64) -> bool {
    const COPIES: usize = 5;
    let mut room = Vec::<u8>::new();
    let fits = length < 1 << 20
        || room
            .try_reserve_exact(COPIES.saturating_mul(length as usize))
            .is_ok();
    // The compiler may leave out an allocation that nothing uses.
    std::hint::black_box(room);
    fits
}

/// `json` with U+FFFD for each half of a surrogate pair that stands alone. An editor's text may have
/// such halves, and a change that is dropped would leave the two sides with different texts.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let is_low = |unit: u16| (0xDC00..0xE000).contains(&unit);
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let (length, is_lone) = match unit(rest) {
            Some(0xD800..0xDC00) if unit(&rest[6..]).is_some_and(is_low) => (12, false),
            Some(0xD800..0xE000) => (6, true),
            _ => (1 + usize::from(rest[1..].starts_with('\\')), false),
        };
        mended.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

fn parse(body: &[u8]) -> Result<Value, String> {
    serde_json::from_slice(body)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body))))
        .map_err(|error| format!("a message is not JSON: {error}"))
}

pub fn read_in_background(input: impl Read + Send + 'static, events: Sender<Event>) {
    thread::spawn(move || {
        let mut input = BufReader::new(input);
        while let Ok(Some(event)) = read_message(&mut input) {
            let _ = events.send(event);
        }
        let _ = events.send(Event::Closed);
    });
}

/// The thread ends when the sender is dropped and all is written.
pub fn write_in_background(
    mut output: impl Write + Send + 'static,
) -> (Sender<String>, io::Result<JoinHandle<()>>) {
    let (sender, messages) = mpsc::channel::<String>();
    let writer = thread::Builder::new().spawn(move || {
        for body in messages {
            let written = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len());
            if written.and_then(|()| output.flush()).is_err() {
                break;
            }
        }
    });
    (sender, writer)
}
