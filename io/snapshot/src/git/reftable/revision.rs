//! Revision names such as `main@{upstream}~2`, as `git help revisions` describes them.
//!
//! A name has a base (`main`), selectors (`@{upstream}`) and steps (`~2`). The base and the selectors need
//! refs, so they are resolved here. The steps need only objects, and are left to libgit2.

use std::{fs, io};

use git2::{ErrorClass, ErrorCode, Object, Oid};

use super::Reftable;
use super::log::{LogEntry, read_log};
use crate::error::StoreError;
use crate::git::ids::{id_format, oid, parse_id};

/// These can hold several ids, so git keeps them in files in every format.
const REFS_IN_FILES: [&str; 2] = ["FETCH_HEAD", "MERGE_HEAD"];

/// Git takes a number from here on for a time in seconds.
const FIRST_TIME: usize = 100_000_000;

enum Failure {
    /// The name leads to nothing. This has the form of libgit2's errors, so that both are reported alike.
    Name(git2::Error),
    /// Git may know the name, but its form is not read here.
    Unsupported,
    Repository(StoreError),
}

impl From<git2::Error> for Failure {
    fn from(error: git2::Error) -> Self {
        Self::Name(error)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        Self::Repository(error)
    }
}

fn not_found(message: String) -> Failure {
    git2::Error::new(ErrorCode::NotFound, ErrorClass::Reference, message).into()
}

fn invalid(message: &str) -> Failure {
    git2::Error::new(ErrorCode::InvalidSpec, ErrorClass::Invalid, message).into()
}

struct Revision<'a> {
    base: &'a str,
    /// What is in the braces of each `@{…}`.
    selectors: Vec<&'a str>,
    steps: &'a str,
}

impl<'a> Revision<'a> {
    fn parse(name: &'a str) -> Result<Self, Failure> {
        if name.starts_with(":/") {
            return Err(Failure::Unsupported);
        }
        let ends = [name.find(['~', '^', ':']), name.find("@{")];
        let (base, mut steps) =
            name.split_at(ends.into_iter().flatten().min().unwrap_or(name.len()));
        let mut selectors = Vec::new();
        while let Some((selector, rest)) = steps
            .strip_prefix("@{")
            .and_then(|rest| rest.split_once('}'))
        {
            selectors.push(selector);
            steps = rest;
        }
        let has_start = !base.is_empty() || !selectors.is_empty();
        if !has_start || !(steps.is_empty() || steps.starts_with(['~', '^', ':'])) {
            return Err(invalid("it is not a valid revision name"));
        }
        Ok(Self {
            base,
            selectors,
            steps,
        })
    }
}

fn is_hex(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|digit| digit.is_ascii_digit())
}

/// The id in a name from `git describe`, such as `v1-3-g1a2b3c4`.
fn described_id(name: &str) -> Option<&str> {
    let (start, id) = name.rsplit_once("-g")?;
    let (_tag, distance) = start.rsplit_once('-')?;
    (is_number(distance) && is_hex(id)).then_some(id)
}

impl<'a> Reftable<'a> {
    /// The object that `name` stands for. The inner error means that there is no such object.
    pub fn find_revision(&self, name: &str) -> Result<Result<Object<'a>, git2::Error>, StoreError> {
        let found = Revision::parse(name).and_then(|revision| {
            let start = self.start_of(&revision)?;
            let by_id = format!("{start}{}", revision.steps);
            Ok(self.repository.revparse_single(&by_id)?)
        });
        match found {
            Ok(object) => Ok(Ok(object)),
            Err(Failure::Name(error)) => Ok(Err(error)),
            Err(Failure::Unsupported) => Err(StoreError::UnsupportedRevision {
                name: name.to_owned(),
            }),
            Err(Failure::Repository(error)) => Err(error),
        }
    }

    /// The object at which the steps start.
    fn start_of(&self, revision: &Revision<'_>) -> Result<Oid, Failure> {
        let mut name = revision.base.to_owned();
        for (index, &selector) in revision.selectors.iter().enumerate() {
            let is_last = index + 1 == revision.selectors.len();
            let number = |digits: &str| digits.parse().ok().filter(|_| is_number(digits));
            if ["u", "upstream"].contains(&&*selector.to_ascii_lowercase()) {
                name = self.upstream(&name)?;
            } else if let Some(count) = selector.strip_prefix('-').and_then(number)
                && name.is_empty()
            {
                name = self.earlier_checkout(count)?;
            } else if let Some(count) = number(selector)
                && is_last
                && count < FIRST_TIME
            {
                return self.earlier_value(&name, count);
            } else {
                return Err(Failure::Unsupported);
            }
        }
        self.object_named(&name)
    }

    /// The object that a ref or an id names. A ref comes before a short id, as in git.
    fn object_named(&self, name: &str) -> Result<Oid, Failure> {
        let whole_id = 2 * id_format(self.repository).id_size();
        if name.len() == whole_id && is_hex(name) {
            return Ok(parse_id(name)?);
        }
        if REFS_IN_FILES.contains(&name) {
            let path = self.repository.path().join(name);
            match fs::read(&path) {
                Ok(bytes) => {
                    let id = bytes.get(..whole_id).unwrap_or_default();
                    return Ok(parse_id(&String::from_utf8_lossy(id))?);
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(StoreError::io(&path)(error).into()),
            }
        }
        if let Some(full_name) = self.full_name(name)?
            && let Some(id) = self.object(full_name.as_bytes())?
        {
            return Ok(id);
        }
        let short_id = described_id(name).unwrap_or(name);
        if is_hex(short_id) && short_id.len() <= whole_id {
            match self.repository.find_object_by_prefix(short_id, None) {
                Err(error) if error.code() == ErrorCode::NotFound => {}
                found => return Ok(found?.id()),
            }
        }
        Err(no_such(name))
    }

    /// The first ref that `name` can be short for.
    fn full_name(&self, name: &str) -> Result<Option<String>, StoreError> {
        for candidate in [
            name.to_owned(),
            format!("refs/{name}"),
            format!("refs/tags/{name}"),
            format!("refs/heads/{name}"),
            format!("refs/remotes/{name}"),
            format!("refs/remotes/{name}/HEAD"),
        ] {
            if self.follow(candidate.as_bytes())?.is_some() {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }

    /// The full name of the remote branch that `branch` follows. An empty name means the current branch.
    fn upstream(&self, branch: &str) -> Result<String, Failure> {
        let full_name = match branch {
            "" | "HEAD" => self
                .symbolic_target(b"HEAD")?
                .map(|name| String::from_utf8_lossy(&name).into_owned())
                .ok_or_else(|| invalid("HEAD is not on a branch"))?,
            _ if branch.starts_with("refs/heads/") => branch.to_owned(),
            _ => format!("refs/heads/{branch}"),
        };
        // libgit2 needs only the settings for this.
        let upstream = self.repository.branch_upstream_name(&full_name)?;
        Ok(String::from_utf8_lossy(&upstream).into_owned())
    }

    fn log(&self, full_name: &[u8]) -> Result<Vec<LogEntry>, StoreError> {
        let (folder, name) = self.home(full_name);
        read_log(&folder, id_format(self.repository), name)
    }

    /// The branch or commit that was left `count` checkouts ago.
    fn earlier_checkout(&self, count: usize) -> Result<String, Failure> {
        let log = self.log(b"HEAD")?;
        let mut left = log.iter().filter_map(|entry| {
            let names = entry.message.strip_prefix("checkout: moving from ")?;
            Some(names.split_once(" to ")?.0)
        });
        let name = count.checked_sub(1).and_then(|skipped| left.nth(skipped));
        name.map(str::to_owned)
            .ok_or_else(|| not_found(format!("the reflog has no checkout number {count}")))
    }

    /// The value of a ref `count` changes ago. An empty name means the current branch.
    fn earlier_value(&self, name: &str, count: usize) -> Result<Oid, Failure> {
        let given = if name.is_empty() { "HEAD" } else { name };
        let full_name = self.full_name(given)?.ok_or_else(|| no_such(given))?;
        let direct = self.follow(full_name.as_bytes())?;
        let direct = direct.ok_or_else(|| no_such(given))?;
        if count == 0 {
            return Ok(direct.id);
        }
        // A symbolic ref can have a log of its own.
        let mut log = match name {
            "" => Vec::new(),
            _ => self.log(full_name.as_bytes())?,
        };
        if log.is_empty() {
            log = self.log(&direct.name)?;
        }
        let entry = log
            .get(count)
            .ok_or_else(|| not_found(format!("its reflog has only {} entries", log.len())))?;
        Ok(oid(entry.new))
    }
}

fn no_such(name: &str) -> Failure {
    not_found(format!("revspec '{name}' not found"))
}
