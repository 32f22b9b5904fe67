//! The login methods PLAIN, LOGIN and XOAUTH2.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::reply::Reply;
use crate::mail::login::Credentials;

/// A longer command may not carry the first answer (RFC 4954, section 4).
const LONGEST_COMMAND: usize = 510;
/// A word that shares so many bytes with a secret is taken for a piece of it.
const PIECE: usize = 12;

/// What the client says to log in.
pub(super) struct Exchange {
    pub command: String,
    /// One for each challenge of the server.
    pub answers: Vec<String>,
}

impl Credentials {
    /// An error says why no method of the server fits. One that lists none is tried with the usual one.
    pub(super) fn exchange(&self, hello: &Reply) -> Result<Exchange, String> {
        let offered = hello.extension("AUTH").unwrap_or_default();
        let offers = |method: &str| offered.is_empty() || offered.iter().any(|it| it == method);
        if self.is_token && offers("XOAUTH2") {
            Ok(Exchange::of_one_answer("XOAUTH2", self.bearer()))
        } else if !self.is_token && offers("PLAIN") {
            Ok(Exchange::of_one_answer("PLAIN", self.plain()))
        } else if !self.is_token && offers("LOGIN") {
            Ok(Exchange {
                command: "AUTH LOGIN".to_owned(),
                answers: vec![encoded(&self.user), encoded(&self.secret)],
            })
        } else {
            let kind = if self.is_token { "token" } else { "password" };
            Err(format!(
                "it takes no {kind}, and offers only the login methods {}",
                offered.join(", ")
            ))
        }
    }

    fn plain(&self) -> String {
        encoded(&format!("\0{}\0{}", self.user, self.secret))
    }

    fn bearer(&self) -> String {
        let Self { user, secret, .. } = self;
        encoded(&format!("user={user}\x01auth=Bearer {secret}\x01\x01"))
    }

    /// Some servers repeat the login that they refuse, or the beginning of it.
    pub(super) fn redact(&self, text: &str) -> String {
        let label = if self.is_token {
            "[token]"
        } else {
            "[password]"
        };
        let forms = [
            self.bearer(),
            self.plain(),
            encoded(&self.secret),
            self.secret.clone(),
        ];
        let text = forms
            .iter()
            .fold(text.to_owned(), |text, form| text.replace(form, label));
        let is_piece = |word: &str| {
            let mut pieces = (0..word.len()).filter_map(|start| word.get(start..start + PIECE));
            pieces.any(|piece| forms.iter().any(|form| form.contains(piece)))
        };
        let words = text
            .split(' ')
            .map(|word| if is_piece(word) { label } else { word });
        Vec::from_iter(words).join(" ")
    }
}

impl Exchange {
    /// The empty answer ends the exchange after XOAUTH2 has sent its error as a challenge.
    fn of_one_answer(method: &str, answer: String) -> Self {
        let whole = format!("AUTH {method} {answer}");
        if whole.len() <= LONGEST_COMMAND {
            return Self {
                command: whole,
                answers: vec![String::new()],
            };
        }
        Self {
            command: format!("AUTH {method}"),
            answers: vec![answer, String::new()],
        }
    }
}

fn encoded(text: &str) -> String {
    BASE64_STANDARD.encode(text)
}
