//! Language tags, against the IANA registry (BCP 47). Letter case means nothing in a tag.

use corpus_finding::Code;
use corpus_xml::{Document, Name, Node, is_space, ns, token_ranges};
use isolang::Language;
use language_tags::{LanguageTag, ValidationError};
use rustc_hash::FxHashSet;

use super::flaw::{Flaw, Flaws};
use crate::model::{label, quoted};

/// No real tag is longer, and the time for validating one grows with the square of its length.
const LONGEST_TAG: usize = 255;

/// The codes that library catalogues use (ISO 639-2/B), where they differ from those of ISO 639-3.
const LIBRARY_CODES: &str = "alb:sq arm:hy baq:eu bur:my chi:zh cze:cs dut:nl fre:fr geo:ka ger:de \
                             gre:el ice:is mac:mk mao:mi may:ms per:fa rum:ro slo:sk tib:bo wel:cy";
/// Countries and abbreviations that are taken for languages.
const MIX_UPS: &str =
    "at:de cn:zh cz:cs dk:da gb:en ge:de ge:ka gr:grc gr:el jp:ja sp:es ua:uk us:en";

/// Checks the attributes of one document.
pub(super) struct LanguageTags<'a> {
    /// For each name of the document, whether an attribute with that name may hold tags.
    may_hold_tags: Vec<bool>,
    /// A document repeats a few tags very often.
    good: FxHashSet<&'a str>,
}

impl<'a> LanguageTags<'a> {
    pub fn new(document: &'a Document) -> Self {
        let may_hold_tags = |name: &Name| match name.local() {
            "lang" => name.namespace() == ns::XML,
            "ident" | "mainLang" | "otherLangs" | "targetLang" => name.namespace().is_empty(),
            _ => false,
        };
        Self {
            may_hold_tags: document.names().iter().map(may_hold_tags).collect(),
            good: FxHashSet::default(),
        }
    }

    pub fn check(&mut self, attribute: Node<'a>, flaws: &mut Flaws<'a>) {
        if !attribute
            .name_index()
            .is_some_and(|index| self.may_hold_tags[index])
        {
            return;
        }
        let (value, element) = (attribute.value(), attribute.parent().unwrap_or(attribute));
        let mut check = |bytes: std::ops::Range<usize>| {
            let tag = &value[bytes.clone()];
            // An empty xml:lang says that the language is not known.
            if tag.is_empty() || flaws.is_full() || self.good.contains(tag) {
                return;
            }
            let Some(fault) = examine(tag) else {
                self.good.insert(tag);
                return;
            };
            let message = format!(
                "{} in {} {}",
                quoted(tag),
                label(attribute),
                fault.complaint
            );
            let flaw = Flaw::new(Code::LanguageTag, attribute, bytes, message);
            let meant = fault.meant.into_iter();
            flaws.add(meant.fold(flaw, |flaw, tag| flaw.or_meant(tag, fault.is_certain)));
        };
        match attribute.local_name() {
            name if name != "lang" && element.namespace() != ns::TEI => {}
            "ident" if element.local_name() != "language" => {}
            "otherLangs" => token_ranges(value).for_each(check),
            _ => {
                let trimmed = value.trim_end_matches(is_space);
                check(trimmed.len() - trimmed.trim_start_matches(is_space).len()..trimmed.len());
            }
        }
    }
}

struct Fault {
    complaint: String,
    /// Good tags that may have been meant, best first.
    meant: Vec<String>,
    /// Whether nothing else can have been meant.
    is_certain: bool,
}

fn examine(written: &str) -> Option<Fault> {
    let complaint = complaint(written)?;
    let hyphenated = written.replace('_', "-");
    let (language, rest) = hyphenated.split_at(hyphenated.find('-').unwrap_or(hyphenated.len()));
    let (languages, is_certain) = match replacement(&hyphenated) {
        Some((length, current)) => (vec![current + &hyphenated[length..]], true),
        None if is_good(&hyphenated) => (vec![hyphenated.clone()], true),
        None => {
            let (languages, is_certain) = languages_meant_by(language);
            let tags = languages.iter().map(|language| format!("{language}{rest}"));
            (tags.collect(), is_certain)
        }
    };
    Some(Fault {
        complaint,
        meant: languages.into_iter().filter(|tag| is_good(tag)).collect(),
        is_certain,
    })
}

fn parse(written: &str) -> Option<LanguageTag> {
    (written.len() <= LONGEST_TAG).then(|| LanguageTag::parse(written).ok())?
}

fn is_good(written: &str) -> bool {
    complaint(written).is_none()
}

fn complaint(written: &str) -> Option<String> {
    let Some(mut tag) = parse(written) else {
        return Some("is not a language tag such as \"la\" or \"de-AT\"".to_owned());
    };
    let unregistered = || Some("is not a registered language tag".to_owned());
    let language = tag.primary_language();
    // The crate takes anything that sorts between "qaa" and "qtz" for a private code.
    if language.len() != 3 && ("qaa"..="qtz").contains(&language) {
        return unregistered();
    }
    // The registry takes over each new code of ISO 639-3, and our copy of that list is the newer one.
    if Language::from_639_3(language).is_some_and(|it| it.to_639_1().is_none())
        && tag.validate() == Err(ValidationError::PrimaryLanguageNotInRegistry)
    {
        tag = parse(&format!("und{}", &written[language.len()..]))?;
    }
    let kind = match tag.validate() {
        // The registry only recommends which variants go with which languages.
        Ok(()) | Err(ValidationError::WrongVariantPrefix) => {
            return replacement(written).map(|_| "has been replaced in the registry".to_owned());
        }
        Err(ValidationError::PrimaryLanguageNotInRegistry) => return unregistered(),
        Err(ValidationError::ScriptNotInRegistry) => "script",
        Err(ValidationError::RegionNotInRegistry) => "region",
        Err(_) => "subtag",
    };
    Some(format!(
        "has a {kind} that the registry does not allow there; put your own subtags after \"-x-\""
    ))
}

/// The length of a deprecated language at the start of a tag, and what the registry has in its place.
fn replacement(written: &str) -> Option<(usize, String)> {
    let tag = parse(written)?;
    let language = tag.primary_language();
    let current = LanguageTag::canonicalize(&parse(language)?)
        .ok()?
        .into_string();
    (current != language).then_some((language.len(), current))
}

/// The registered languages that `written` may stand for, and whether that is certain.
fn languages_meant_by(written: &str) -> (Vec<&'static str>, bool) {
    let code = written.to_ascii_lowercase();
    let listed = |table: &'static str| {
        let pairs = table.split(' ').filter_map(|pair| pair.split_once(':'));
        Vec::from_iter(
            pairs
                .filter(|(wrong, _)| *wrong == code)
                .map(|(_, right)| right),
        )
    };
    let mut same = listed(LIBRARY_CODES);
    same.extend(Language::from_639_3(&code).and_then(|it| it.to_639_1()));
    match code.as_str() {
        // "gre" is Modern Greek, but is often meant as the ancient language.
        "gre" | "greek" => (vec!["el", "grc"], false),
        _ if !same.is_empty() => (same, true),
        _ if code.len() <= 3 => (listed(MIX_UPS), false),
        _ => {
            let halves = code.split_at_checked(1);
            let name = halves.map(|(first, rest)| first.to_ascii_uppercase() + rest);
            let named = name.and_then(|name| Language::from_name(&name));
            let tag = named.map(|it| it.to_639_1().unwrap_or(it.to_639_3()));
            (Vec::from_iter(tag), false)
        }
    }
}
