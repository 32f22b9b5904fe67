//! What stands in the way of a rename, apart from pointers that cannot be rewritten.

use std::collections::BTreeSet;

use corpus_finding::{Place, Point};
use corpus_xml::decode_lossily;
use percent_encoding::percent_decode_str;

use super::Remark;
use super::plan::{Fate, Plan};
use crate::families::pointer::links::Address;
use crate::families::pointer::site::Site;
use crate::model::{Purpose, comparable, decoded_text, file_name, quoted};
use crate::passes::Evaluation;
use crate::policies::editing::draft::Draft;
use crate::policies::editing::references::host::Host;
use crate::policies::editing::references::mentions;
use crate::policies::editing::references::survey::Survey;
use crate::settings::Target;

/// `text` with its numeric character references and percent signs decoded.
fn plain(text: &str) -> String {
    let mut pieces = text.split("&#");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let character = piece.split_once(';').and_then(|(number, rest)| {
            let digits = number.strip_prefix('x');
            let code = digits.map_or(number.parse(), |digits| u32::from_str_radix(digits, 16));
            Some((char::from_u32(code.ok()?)?, rest))
        });
        let (first, rest) = character.unwrap_or(('#', piece));
        plain.push(first);
        plain.push_str(rest);
    }
    comparable(&percent_decode_str(&plain).decode_utf8_lossy())
}

/// The files that cannot be parsed, and may have a pointer that must change.
pub(super) fn in_unreadable_files(survey: &Survey<'_>, plan: &Plan) -> Vec<Remark> {
    let moved = plan.moved.as_ref().map(|(old, _)| old.as_str());
    let stem = moved
        .map(file_name)
        .map(|it| it.rsplit_once('.').map_or(it, |(stem, _)| stem));
    let addresses = plan.fates.keys().map(Address::value);
    let names = BTreeSet::from_iter(addresses.chain(stem).map(comparable));
    let (checker, fix) = (survey.checker, "run `corpus check` on it, and fix it first");
    let each = survey.unreadable().filter_map(|path| {
        let at = |line, message| Some(Remark::new(Place::at(path, Point::new(line, 1)), message));
        if Some(path) == moved {
            return at(
                1,
                format!(
                    "this file cannot be read as XML, so its own pointers cannot be kept; {fix}"
                ),
            );
        }
        let bytes = match checker
            .snapshot()
            .read(path, checker.rules().limits().file_size)
        {
            Ok(content) => content.bytes,
            Err(error) => {
                return at(
                    1,
                    format!("this file cannot be searched for pointers: {error}"),
                );
            }
        };
        let text = decode_lossily(&bytes);
        let (name, line) = text.lines().zip(1..).find_map(|(line, number)| {
            let line = plain(line);
            Some((names.iter().find(|name| mentions(&line, name))?, number))
        })?;
        at(
            line,
            format!(
                "this file cannot be read as XML, and may point to {} here; {fix}",
                quoted(name)
            ),
        )
    });
    each.collect()
}

/// What needs the file that moves at its old path, or cannot use it at the new one.
pub(super) fn of_move(survey: &Survey<'_>, evaluation: &Evaluation, plan: &Plan) -> Vec<Remark> {
    let Some((old, new)) = &plan.moved else {
        return Vec::new();
    };
    let (rules, snapshot) = (survey.checker.rules(), survey.checker.snapshot());
    let (settings, text) = (&rules.settings, &rules.config().text);
    let mut found = Vec::new();
    let mut add = |path: &str, message| found.push(Remark::new(Place::start_of(path), message));
    if settings.may_be_document(old) && !settings.may_be_document(new) {
        add(
            old,
            format!(
                "as {new}, this file would no longer be checked; choose a path like those of the other documents"
            ),
        );
    }
    let id = snapshot.id(old);
    for link in survey
        .links
        .iter()
        .filter(|link| id.is_some() && snapshot.id(link) == id)
    {
        add(
            link,
            format!(
                "this symbolic link leads to the content of {old}, and corpus does not change links"
            ),
        );
    }
    let inputs = evaluation
        .results()
        .iter()
        .flat_map(|result| &result.inputs);
    let of_rules = inputs.filter(|input| input.purpose != Purpose::Part);
    let uris = BTreeSet::from_iter(of_rules.map(|input| &*input.uri));
    let is_read = uris
        .iter()
        .any(|uri| matches!(rules.locate(uri), Target::Path(path) if path == *old));
    if is_read || settings.files.iter().any(|(path, _)| path == old) {
        add(old, "the rules or a schema read this file by its name, and corpus does not change them; rename it by hand".into());
    }
    // An external DTD may declare it as an entity.
    let parts = evaluation
        .results()
        .iter()
        .flat_map(|result| &result.inputs);
    let parts = BTreeSet::from_iter(
        parts
            .filter(|it| it.purpose == Purpose::Part)
            .map(|it| &*it.uri),
    );
    for path in parts.into_iter().filter_map(corpus_xml::uri::to_path) {
        let content = snapshot.read(&path, rules.limits().file_size);
        let source = content.map(|content| decoded_text(&content.bytes, &path));
        let is_declared = |text: &str| {
            let mut declarations = text.split("<!ENTITY").skip(1);
            declarations
                .any(|it| plain(it.split('>').next().unwrap_or(it)).contains(file_name(old)))
        };
        if source.is_ok_and(|it| !it.text.contains("<!DOCTYPE") && is_declared(&it.text)) {
            add(
                &path,
                format!("this DTD declares {old} as an entity, and corpus does not change DTDs"),
            );
        }
    }
    let files = rules.pointers.files_without(old, new);
    let patterns = Vec::from_iter(
        files
            .into_iter()
            .flat_map(|it| it.split(", "))
            .chain([&**old]),
    );
    for (line, number) in text.as_str().lines().zip(1..) {
        let mut values = line.split(['"', '\'']).skip(1).step_by(2);
        let is_named =
            |value: &str| patterns.contains(&value) || value.trim_start_matches("./") == old;
        if !line.trim_start().starts_with('#') && values.any(is_named) {
            let message = format!(
                "this setting names {old}, and corpus does not change the rules; make it match both names first, as with `*`"
            );
            found.push(Remark::new(
                Place::at(text.file(), Point::new(number, 1)),
                message,
            ));
        }
    }
    found
}

/// The computed pointers in the documents at `paths` that still ask for an old name in `draft`.
pub(super) fn still_computed(
    survey: &Survey<'_>,
    plan: &Plan,
    paths: &[String],
    draft: &Draft,
) -> Vec<Remark> {
    let (old, new) = plan
        .moved
        .as_ref()
        .map(|(old, new)| (&**old, &**new))
        .unzip();
    let mut found = Vec::new();
    for path in BTreeSet::from_iter(paths) {
        let now = new.filter(|_| old == Some(path)).unwrap_or(path);
        let Some(host) = Host::open(draft.checker(), now) else {
            continue;
        };
        for link in host.links(&survey.targets).pointers {
            let address = link.address(&comparable(path));
            let is_old = address.is_some_and(|it| match plan.fates.get(&it) {
                Some(Fate::Becomes { address, .. }) => *address != it,
                fate => fate.is_some(),
            });
            if matches!(link.site, Site::Computed(_))
                && (is_old || (old.is_some() && link.file() == old))
            {
                let message = format!(
                    "a rule in corpus.toml computes the pointer {} in this file, so it cannot be rewritten; make the rule select the attribute itself",
                    quoted(&link.value)
                );
                found.push(Remark::new(Place::start_of(path), message));
            }
        }
    }
    found
}
