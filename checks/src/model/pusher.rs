//! The person behind a push.

use corpus_config::Gate;

/// Who brings a change, and what the server lets whom do.
#[derive(Clone, Copy)]
pub struct Pusher<'a> {
    /// `None` if the host does not tell.
    pub name: Option<&'a str>,
    /// The server's settings.
    pub gate: &'a Gate,
}

impl Pusher<'_> {
    /// The pusher as the subject of "… not one of them".
    pub(crate) fn subject(&self) -> String {
        self.name
            .map_or("a user without a name".to_owned(), |name| {
                format!("\"{name}\"")
            })
    }
}
