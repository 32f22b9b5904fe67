//! Collects the errors of one fetch into one letter for each known author.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use corpus_checks::sha256_hex;
use corpus_finding::Finding;
use corpus_hooks::Blamed;
use corpus_report::author_mail::{AuthorMail, CommitErrors};
use corpus_snapshot::{Authorship, Git, StoreError};
use corpus_state::mirror::{Message, MirrorState};
use corpus_state::outbox::Letter;
use lettre::message::Mailbox;

use crate::mail::{message_id, written};

pub(super) struct Letters<'a> {
    known: &'a [Mailbox],
    /// The keys of what needs no further mail.
    told: HashSet<String>,
    new_keys: BTreeSet<String>,
    by_recipient: BTreeMap<String, Vec<CommitErrors>>,
}

/// The same for an error whose commit comes back with another id, after a rebase or a cherry-pick.
fn error_key(author: &Authorship, error: &Finding) -> String {
    let (address, code) = (&author.addresses[0], error.code_name());
    let (path, message) = (&error.place.path, &error.message);
    let text = format!("{address}\0{}\0{path}\0{code}\0{message}", author.time);
    sha256_hex(text.as_bytes())[..32].to_owned()
}

impl<'a> Letters<'a> {
    pub fn new(known: &'a [Mailbox], state: &MirrorState) -> Self {
        Self {
            known,
            told: state.told.iter().cloned().collect(),
            new_keys: BTreeSet::new(),
            by_recipient: BTreeMap::new(),
        }
    }

    pub fn are_wanted(&self) -> bool {
        !self.known.is_empty()
    }

    /// Anyone can write any address into a commit, so the mail goes only to one from the settings.
    fn recipient(&self, author: &Authorship) -> Option<String> {
        let known = author.addresses.iter().find_map(|address| {
            let mut known = self.known.iter();
            known.find(|known| address.eq_ignore_ascii_case(known.email.as_ref()))
        });
        known.map(written)
    }

    /// Adds the errors that have arrived on `branch`. After a failure, nothing has been added.
    pub fn add(&mut self, git: &Git, branch: &str, blamed: Vec<Blamed>) -> Result<(), StoreError> {
        let mut authors = BTreeMap::new();
        for commit in BTreeSet::from_iter(blamed.iter().map(|blamed| blamed.commit)) {
            authors.insert(commit, git.authorship(commit)?);
        }
        for blamed in blamed {
            let (author, commit) = (&authors[&blamed.commit], blamed.commit.to_string());
            let Some(to) = self.recipient(author) else {
                continue;
            };
            let keys = [commit.clone(), error_key(author, &blamed.error)];
            if keys.iter().any(|key| self.told.contains(key)) {
                continue;
            }
            self.new_keys.extend(keys);
            let commits = self.by_recipient.entry(to).or_default();
            let error = (blamed.error, blamed.source);
            // A branch may arrive together with its squashed copy.
            let elsewhere = commits.iter().filter(|known| known.branch != branch);
            let mut listed = elsewhere.flat_map(|known| &known.errors);
            if listed.any(|(known, _)| known.fault_key() == error.0.fault_key()) {
                continue;
            }
            match commits.iter_mut().find(|known| known.commit == commit) {
                Some(known) => known.errors.push(error),
                None => commits.push(CommitErrors {
                    commit,
                    subject: author.subject.clone(),
                    branch: branch.to_owned(),
                    errors: vec![error],
                }),
            }
        }
        self.told.extend(self.new_keys.iter().cloned());
        Ok(())
    }

    /// Puts the letters into `state`, together with the note that they have been written.
    pub fn finish(
        self,
        repository: &str,
        from: &Mailbox,
        state: &mut MirrorState,
    ) -> std::io::Result<()> {
        for (to, commits) in self.by_recipient {
            let mail = AuthorMail {
                repository,
                commits: &commits,
            };
            let letter = Letter {
                date: jiff::Timestamp::now(),
                subject: mail.subject(),
                text: mail.text(),
                html: mail.html(),
                csv: mail.csv()?,
            };
            state.messages.push(Message {
                message_id: message_id(from, &to, &letter.id()),
                to,
                letter,
            });
        }
        state.told.extend(self.new_keys);
        Ok(())
    }
}
