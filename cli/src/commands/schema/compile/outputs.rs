//! Writes all the outputs of a compilation, or none.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, bail};
use corpus_convert::GENERATED_MARK;
use corpus_files::{Destination, Transaction};
use corpus_platform::{paths, stop};
use corpus_report::text::escape_controls;

use crate::context::Context;
use crate::terminal;

/// As the name of an output file, standard output.
pub const STANDARD_OUTPUT: &str = "-";

pub struct Output {
    /// The option that asks for it, without the dashes.
    option: &'static str,
    file: PathBuf,
    text: String,
    /// Whether we chose its name, and not the user.
    is_companion: bool,
}

impl Output {
    /// The output `file`, and the files that it needs in its folder, given by name and content.
    pub fn with_companions(
        option: &'static str,
        file: PathBuf,
        text: String,
        companions: Vec<(String, String)>,
    ) -> anyhow::Result<Vec<Output>> {
        let main = Output {
            option,
            file: file.clone(),
            text,
            is_companion: false,
        };
        if main.is_printed() && !companions.is_empty() {
            bail!(
                "this schema needs {} files, one for each namespace, so it cannot go to standard \
                 output; name a file, as in --{option} schema.{option}",
                companions.len() + 1
            );
        }
        let others = companions.into_iter().map(|(name, text)| Output {
            option,
            file: file.with_file_name(name),
            text,
            is_companion: true,
        });
        Ok(std::iter::once(main).chain(others).collect())
    }

    fn is_printed(&self) -> bool {
        self.file == Path::new(STANDARD_OUTPUT)
    }

    /// Whether both would be written to one place.
    fn collides_with(&self, other: &Output, context: &Context) -> bool {
        if self.is_printed() || other.is_printed() {
            return self.file == other.file;
        }
        is_same_file(&context.file(&self.file), &context.file(&other.file))
    }

    /// Refuses to replace a file that the user did not name, unless an earlier run wrote it.
    fn destination(&self, context: &Context) -> anyhow::Result<Destination> {
        let (path, name) = (context.file(&self.file), self.file.display());
        let destination = Destination::file(&path);
        if !self.is_companion {
            return Ok(destination);
        }
        match std::fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                Ok(destination.expecting_no_file())
            }
            Err(error) => Err(error).with_context(|| format!("cannot read {name}")),
            Ok(old) if is_generated(&old) => Ok(destination.expecting(old)),
            Ok(_) => bail!(
                "--{} also needs to write {name}, but that file exists and corpus did not generate \
                 it; move it, or name a different output file",
                self.option
            ),
        }
    }
}

/// `read` are all the files that were compiled, and `odd` is the ODD among them.
pub fn write(
    outputs: &[Output],
    odd: Option<&Path>,
    read: &[PathBuf],
    context: &Context,
) -> anyhow::Result<()> {
    for (index, output) in outputs.iter().enumerate() {
        let mut earlier = outputs[..index].iter();
        if let Some(other) = earlier.find(|other| other.collides_with(output, context)) {
            let (one, other, name) = (other.option, output.option, output.file.display());
            bail!("--{one} and --{other} name the same file, {name}");
        }
    }
    let (printed, files): (Vec<_>, Vec<_>) = outputs.iter().partition(|it| it.is_printed());
    for output in &files {
        let (path, name) = (context.file(&output.file), output.file.display());
        if odd.is_some_and(|odd| is_same_file(&path, odd)) {
            bail!("{name} is the ODD itself; name a different output file");
        }
        if read.iter().any(|input| is_same_file(&path, input)) {
            bail!("{name} is a file that the schema reads; name a different output file");
        }
    }
    stop::postponed(|| {
        let mut transaction = Transaction::default();
        for output in &files {
            transaction.write(output.destination(context)?, output.text.as_bytes())?;
        }
        anyhow::Ok(transaction.commit()?)
    })?;

    let mut out = terminal::raw_output();
    for output in &files {
        let line = format!("Wrote {}", escape_controls(&output.file.to_string_lossy()));
        if printed.is_empty() {
            writeln!(out, "{line}")?;
        } else {
            terminal::note(&line);
        }
    }
    if let Some(output) = printed.first() {
        out.write_all(output.text.as_bytes())?;
    }
    Ok(out.flush()?)
}

fn is_generated(content: &[u8]) -> bool {
    let text = String::from_utf8_lossy(content);
    let mut first_lines = text.lines().take(2);
    first_lines.any(|line| line.contains("Generated from") && line.contains(GENERATED_MARK))
}

/// Neither file has to exist yet.
fn is_same_file(one: &Path, other: &Path) -> bool {
    let place = |file: &Path| {
        let name = file.file_name()?.to_string_lossy().to_lowercase();
        Some((paths::real(file.parent()?).ok()?, name))
    };
    // New names that differ only in letter case are one file on Windows and macOS.
    same_file::is_same_file(one, other).unwrap_or_else(|_| {
        !one.exists() && !other.exists() && place(one).is_some_and(|it| Some(it) == place(other))
    })
}
