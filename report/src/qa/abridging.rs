//! Shortens a report until it fits in a mail.

use serde_json::Value;

use crate::text::shortened;

const LONGEST_REASON: usize = 2000;

/// How much of a report is shown.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The entries of each `Listing`.
    entries: usize,
    /// The members of each other list, such as tracks and their steps.
    members: usize,
    /// The characters of each text.
    characters: usize,
}

impl Allowance {
    /// From the most generous to one that fits whatever the report holds.
    pub const ALL: [Self; 6] = [
        Self {
            entries: 10,
            members: 40,
            characters: 300,
        },
        Self {
            entries: 6,
            members: 30,
            characters: 200,
        },
        Self {
            entries: 3,
            members: 20,
            characters: 120,
        },
        Self {
            entries: 2,
            members: 10,
            characters: 80,
        },
        Self {
            entries: 1,
            members: 5,
            characters: 60,
        },
        Self {
            entries: 1,
            members: 2,
            characters: 40,
        },
    ];

    /// Cuts `value` down, and tells whether tracks or steps were lost. A listing shows that by itself.
    pub fn cut(self, value: &mut Value, key: &str) -> bool {
        match value {
            // Half a link is no use.
            Value::String(link) if key == "link" && link.len() > self.characters * 2 => {
                *value = Value::Null
            }
            // An editor needs all of what the reviewer asks for.
            Value::String(text) if key == "reason" && self.entries >= 10 => {
                *text = shortened(text, LONGEST_REASON).into_owned()
            }
            Value::String(text) if key != "link" => {
                *text = shortened(text, self.characters).into_owned()
            }
            Value::Array(members) if key != "trend" => {
                let most = if key == "entries" {
                    self.entries
                } else {
                    self.members
                };
                let is_cut = members.len() > most && matches!(key, "tracks" | "steps");
                members.truncate(most);
                return members
                    .iter_mut()
                    .fold(is_cut, |is_cut, member| self.cut(member, "") | is_cut);
            }
            Value::Object(fields) => {
                return fields
                    .iter_mut()
                    .fold(false, |is_cut, (key, field)| self.cut(field, key) | is_cut);
            }
            _ => {}
        }
        false
    }
}
