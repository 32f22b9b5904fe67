//! The mail that tells an author which errors their commits brought.

use corpus_finding::Finding;

use crate::escaping::escape;
use crate::findings::one_line;
use crate::sheet::Sheet;
use crate::text::{counted, escape_controls, short_commit, shortened};

/// The attachment has all of them.
const MOST_SHOWN: usize = 30;
const LONGEST_NAME: usize = 100;

/// A commit, and the errors of it that are still there.
pub struct CommitErrors {
    /// Its id.
    pub commit: String,
    /// The first line of its message.
    pub subject: String,
    /// The branch on which it arrived.
    pub branch: String,
    /// Each error, with the rows that show its place in the source.
    pub errors: Vec<(Finding, Vec<String>)>,
}

/// One mail to one author.
pub struct AuthorMail<'a> {
    /// The name of the repository.
    pub repository: &'a str,
    /// The author's commits.
    pub commits: &'a [CommitErrors],
}

enum Block {
    Words(String),
    Listing(String),
}

fn quoted_name(text: &str) -> String {
    escape_controls(&shortened(text, LONGEST_NAME)).into_owned()
}

impl AuthorMail<'_> {
    fn count(&self) -> usize {
        self.commits.iter().map(|commit| commit.errors.len()).sum()
    }

    /// The subject line.
    pub fn subject(&self) -> String {
        let source = match self.commits {
            [only] => format!("commit {}", short_commit(&only.commit)),
            several => counted(several.len(), "commit"),
        };
        let errors = counted(self.count(), "new error");
        format!(
            "{}: {errors} in your {source}",
            quoted_name(self.repository)
        )
    }

    fn blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::new();
        let mut room = MOST_SHOWN;
        for commit in self.commits {
            if room == 0 {
                break;
            }
            blocks.push(Block::Words(format!(
                "Your commit {} (\"{}\") on the branch {} brought {}:",
                short_commit(&commit.commit),
                quoted_name(&commit.subject),
                quoted_name(&commit.branch),
                counted(commit.errors.len(), "new error")
            )));
            for (error, source) in commit.errors.iter().take(room) {
                let rows = std::iter::once(one_line(error)).chain(source.iter().cloned());
                blocks.push(Block::Listing(Vec::from_iter(rows).join("\n")));
            }
            room = room.saturating_sub(commit.errors.len());
        }
        if self.count() > MOST_SHOWN {
            let more = counted(self.count() - MOST_SHOWN, "more error");
            blocks.push(Block::Words(format!("The attached table has {more}.")));
        }
        let closing = [
            "Your work is saved. The line numbers are those of the newest version of the branch, so pull first. Then fix the errors and push again.",
            "If you have the program corpus, `corpus check FILE` checks a file, and `corpus explain CODE` explains the code in square brackets.",
            "This mail was sent automatically. You will not get another one about these errors.",
        ];
        blocks.extend(closing.map(|words| Block::Words(words.to_owned())));
        blocks
    }

    /// The body as plain text.
    pub fn text(&self) -> String {
        let blocks = self.blocks().into_iter();
        let texts = blocks.map(|(Block::Words(text) | Block::Listing(text))| text + "\n");
        Vec::from_iter(texts).join("\n")
    }

    /// The body as HTML.
    pub fn html(&self) -> String {
        let body = self.blocks().into_iter().map(|block| match block {
            Block::Words(text) => format!("<p>{}</p>\n", escape(&text)),
            Block::Listing(text) => format!(
                "<pre style=\"white-space: pre-wrap\">{}</pre>\n",
                escape(&text)
            ),
        });
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head><meta charset=\"utf-8\"><title>{}</title></head>\n<body>\n{}</body>\n</html>\n",
            escape(&self.subject()),
            String::from_iter(body)
        )
    }

    /// All the errors as a table.
    pub fn csv(&self) -> std::io::Result<String> {
        let mut bytes = Vec::new();
        let mut sheet = Sheet::new(&mut bytes);
        sheet.record([
            "path", "line", "column", "code", "message", "commit", "branch",
        ])?;
        for commit in self.commits {
            for (error, _) in &commit.errors {
                sheet.record([
                    error.place.path.as_str(),
                    &error.place.line.to_string(),
                    &error.place.column.to_string(),
                    error.code_name(),
                    &error.full_message(),
                    &commit.commit,
                    &commit.branch,
                ])?;
            }
        }
        sheet.finish()?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}
