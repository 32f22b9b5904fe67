//! The parts of the protocol's messages that the server reads. A URI stays text, because editors
//! send some that a strict parser refuses.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Position {
    pub line: u64,
    pub character: u64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    /// Whether they overlap or only meet.
    pub fn touches(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

#[derive(Debug, Clone, Deserialize)]
pub struct Change {
    /// Without it, the whole text is replaced.
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorCode {
    NotJson = -32700,
    InvalidRequest = -32600,
    UnknownMethod = -32601,
    InvalidParameters = -32602,
    Internal = -32603,
    NotInitialized = -32002,
    Cancelled = -32800,
    ContentModified = -32801,
    Refused = -32803,
}

/// Why a request has no result.
#[derive(Debug, Clone)]
pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code, message }
    }

    /// The request is understood, but cannot be done.
    pub fn refused(reason: impl ToString) -> Self {
        Self::new(ErrorCode::Refused, reason.to_string())
    }
}

pub type Answer = Result<Value, Failure>;

/// The member `name` of a message's parameters.
pub fn field<T: DeserializeOwned>(parameters: &Value, name: &str) -> Result<T, Failure> {
    T::deserialize(&parameters[name]).map_err(|error| {
        let message = format!("the parameter `{name}` is missing or wrong: {error}");
        Failure::new(ErrorCode::InvalidParameters, message)
    })
}

/// The URI of the document that a message is about.
pub fn uri_in(parameters: &Value) -> Option<&str> {
    let argument = &parameters["arguments"][0];
    let holders = [&parameters["textDocument"], parameters, argument];
    holders.into_iter().find_map(|it| it["uri"].as_str())
}
