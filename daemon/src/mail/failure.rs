//! Why a message was not delivered.

/// How far a failure reaches.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Fault {
    /// This message will never be taken.
    Refused,
    /// This message may be taken later.
    Deferred,
    /// This message is not taken until someone changes the settings, ours or the server's.
    NotAllowed,
    /// No message is taken until then.
    Misconfigured,
    /// No message can be sent just now.
    Unreachable,
    /// The time ran out, which may be due to the server or to this message.
    Silent,
}

impl Fault {
    /// Whether other messages would fail too. Repeating a refused login can also lock the account.
    pub fn stops_all(self) -> bool {
        matches!(self, Self::Misconfigured | Self::Unreachable | Self::Silent)
    }

    /// Whether it may pass without anyone doing anything.
    pub fn is_transient(self) -> bool {
        matches!(self, Self::Deferred | Self::Unreachable | Self::Silent)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Failure {
    pub fault: Fault,
    /// The cause and what to do. It has no secret and no control character.
    pub reason: String,
    /// The message might be taken with a smaller attachment, or with none.
    pub blames_attachment: bool,
}

impl Failure {
    pub fn new(fault: Fault, reason: impl ToString) -> Self {
        Self {
            fault,
            reason: reason.to_string(),
            blames_attachment: false,
        }
    }
}
