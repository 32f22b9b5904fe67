//! The text checks of `[text]`: characters that are probably mistakes, and language tags.
//!
//! Each check looks at the values of texts and attributes, and gives [`Flaw`]s. Only those are then
//! looked up in the file, where a character may be written as a reference.

mod flaw;
mod invisible;
mod language;
mod look_alikes;
mod mixed_script;
mod mojibake;
mod private_use;
mod words;

use corpus_config::{TextCheck, TextChecks};
use corpus_finding::{Code, Family};
use corpus_xml::{Document, Node, NodeKind};

use self::flaw::{Flaw, Flaws, named};
use self::invisible::Invisibles;
use self::language::LanguageTags;
use self::private_use::Declarations;
use crate::model::{FileResult, bounded};
use crate::settings::Settings;

pub(crate) fn check(document: &Document, settings: &Settings, result: &mut FileResult) {
    let checks = &settings.config.text_checks;
    if checks.checks.is_empty() || !settings.runs(Family::Text) {
        return;
    }
    let most = settings.limits().findings_per_file;
    let mut flaws = Flaws::new(most);
    let mut declarations = Declarations::new(document);
    let mut tags = checks
        .has(TextCheck::LanguageTag)
        .then(|| LanguageTags::new(document));
    let mut may_mix_scripts = false;
    for node in document.nodes() {
        match node.kind() {
            NodeKind::Text => {}
            NodeKind::Attribute => tags
                .iter_mut()
                .for_each(|tags| tags.check(node, &mut flaws)),
            _ => continue,
        }
        if !is_plain(node.value()) {
            check_characters(node, checks, &mut declarations, &mut flaws);
            may_mix_scripts = may_mix_scripts || words::has_greek_or_cyrillic(node.value());
        }
        if flaws.is_full() {
            break;
        }
    }
    if may_mix_scripts && checks.has(TextCheck::MixedScript) {
        mixed_script::check(document, &mut flaws);
    }
    let findings = flaws.into_findings(&settings.locator);
    result.add(bounded(Code::TextLimit, findings.into_iter(), most));
}

/// Whether it is all ASCII, without the control character DEL. Most values are.
fn is_plain(value: &str) -> bool {
    // Without an early exit, the compiler compares many bytes at once.
    value.bytes().fold(0, u8::max) < 0x7F
}

/// The checks that need only one value.
fn check_characters<'a>(
    node: Node<'a>,
    checks: &TextChecks,
    declarations: &mut Declarations<'a>,
    flaws: &mut Flaws<'a>,
) {
    let value = node.value();
    let mut invisibles = Invisibles::new(node);
    let (mut offset, mut ordinary_until) = (0, 0);
    while let Some(skipped) = value.as_bytes()[offset..]
        .iter()
        .position(|byte| *byte >= 0x7F)
    {
        let start = offset + skipped;
        let Some(character) = value[start..].chars().next().filter(|_| !flaws.is_full()) else {
            return;
        };
        offset = start + character.len_utf8();
        if start >= ordinary_until
            && let Some(run) = mojibake::run_at(value, start)
        {
            if run.is_mojibake {
                // Its soft hyphens and control characters are halves of letters, and must not be removed.
                offset = run.bytes.end;
                if checks.has(TextCheck::Mojibake) {
                    flaws.add(run.flaw(node));
                }
                continue;
            }
            ordinary_until = run.bytes.end;
        }
        let bytes = start..offset;
        if character == char::REPLACEMENT_CHARACTER {
            if checks.has(TextCheck::ReplacementCharacter) {
                let message = format!(
                    "{} stands where another character was lost; look it up in the source",
                    named(character)
                );
                flaws.add(Flaw::new(Code::ReplacementCharacter, node, bytes, message));
            }
        } else if private_use::is_private(character) {
            if checks.has(TextCheck::PrivateUse) && !declarations.cover(node, character) {
                flaws.add(private_use::flaw(node, bytes, character));
            }
        } else if checks.has(TextCheck::InvisibleCharacter)
            && let Some(flaw) = invisibles.check(bytes, character)
        {
            flaws.add(flaw);
        }
    }
}
