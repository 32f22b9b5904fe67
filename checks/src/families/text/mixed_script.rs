//! A Latin letter in a Greek or Cyrillic word, or the reverse.
//!
//! Scholars also mix alphabets on purpose: heta in "hο", the transliteration "Zaraθuštra", the unit
//! "μm", a siglum before or after a word. So a letter counts only if it has a look-alike in the
//! word's alphabet or stands inside the word, and if no convention puts it there.

use corpus_finding::Code;
use corpus_xml::{Document, shortened};
use icu_properties::props::Script;
use unicode_normalization::UnicodeNormalization;

use super::flaw::{Flaw, Flaws, named};
use super::invisible::script;
use super::look_alikes::Alphabet;
use super::words::{self, Letter};

/// Heta, yod, digamma and koppa, as editions of inscriptions and grammars write them.
const USUAL_IN_GREEK: &str = "hjywFq";
/// Letters of transliterations, phonetic spelling and formulas.
const USUAL_IN_LATIN: &str = "βγδεηθϑλμξπσςφϕχψωΓΔΘΛΞΠΣΦΨΩΩϝ";
/// Transliterations of Slavic keep them.
const YERS: &str = "ъьЪЬ";
/// They are symbols too, at the beginning or end of a Latin word.
const SYMBOLS: &str = "ακνρ";
const LONGEST_QUOTE: usize = 40;

pub(super) fn check<'a>(document: &'a Document, flaws: &mut Flaws<'a>) {
    words::for_each(document, |word| {
        let has_latin = || word.iter().any(|it| alphabet(it) == Some(Alphabet::Latin));
        if !flaws.is_full() && has_latin() {
            check_word(word, flaws);
        }
    });
}

fn alphabet(letter: &Letter<'_>) -> Option<Alphabet> {
    match letter.character {
        // The micro sign belongs to no script, but comes from Latin fonts and keyboards.
        'µ' | ..='\x7F' => Some(Alphabet::Latin),
        // Raised letters are signs of their own.
        'ª' | 'º' | '\u{2B0}'..='\u{2FF}' | '\u{1D2C}'..='\u{1DBF}' | '\u{2070}'..='\u{218F}' => {
            None
        }
        other => match script(other) {
            Script::Latin => Some(Alphabet::Latin),
            Script::Greek => Some(Alphabet::Greek),
            Script::Cyrillic => Some(Alphabet::Cyrillic),
            _ => None,
        },
    }
}

fn letters_of<'w, 'a>(
    word: &'w [Letter<'a>],
    wanted: Alphabet,
) -> impl Iterator<Item = (usize, &'w Letter<'a>)> {
    let numbered = word.iter().enumerate();
    numbered.filter(move |(_, letter)| alphabet(letter) == Some(wanted))
}

fn check_word<'a>(word: &[Letter<'a>], flaws: &mut Flaws<'a>) {
    let count = |alphabet| letters_of(word, alphabet).count();
    let other = std::cmp::max_by_key(Alphabet::Cyrillic, Alphabet::Greek, |it| count(*it));
    if count(other) == 0 || is_capitals_with_ending(word) {
        return;
    }
    let (own, foreign) = if is_latin_word(word, other) {
        (Alphabet::Latin, other)
    } else {
        (other, Alphabet::Latin)
    };
    let has_own = |part: &[Letter<'_>]| letters_of(part, own).next().is_some();
    for (index, letter) in letters_of(word, foreign) {
        let character = letter.character;
        let base = std::iter::once(character).nfd().next().unwrap_or(character);
        let is_inside = has_own(&word[..index]) && has_own(&word[index..]);
        let mut meant = own.look_alike(character, foreign);
        let is_usual = match own {
            Alphabet::Greek => USUAL_IN_GREEK.contains(base),
            Alphabet::Latin => {
                USUAL_IN_LATIN.contains(base)
                    || YERS.contains(base)
                    || (!is_inside && SYMBOLS.contains(character))
            }
            Alphabet::Cyrillic => false,
        };
        if is_usual || (meant.is_none() && !is_inside) {
            continue;
        }
        if index + 1 < word.len() {
            meant = meant.map(|meant| meant.replace('ς', "σ"));
        }
        flaws.add(flaw(letter, word, own, meant));
    }
}

/// An acronym or a Roman numeral with an ending in another alphabet, such as "XIXв".
fn is_capitals_with_ending(word: &[Letter<'_>]) -> bool {
    let capitals = word
        .iter()
        .take_while(|it| it.character.is_ascii_uppercase());
    let (capitals, ending) = word.split_at(capitals.count());
    capitals.len() > 1
        && ending
            .iter()
            .all(|it| !it.character.is_uppercase() && alphabet(it) != Some(Alphabet::Latin))
}

/// The majority decides, and a letter that cannot be mistaken counts twice. The language comes first,
/// unless only the Latin letters are of that kind, as in an English note on a Greek text.
fn is_latin_word(word: &[Letter<'_>], other: Alphabet) -> bool {
    let evidence = |own: Alphabet, foreign: Alphabet| {
        let letters = || letters_of(word, own).map(|(_, letter)| letter.character);
        let is_shared = |letter| match foreign {
            Alphabet::Greek => USUAL_IN_GREEK.contains(letter),
            _ => YERS.contains(letter),
        };
        let unmistakable =
            letters().filter(|it| foreign.look_alike(*it, own).is_none() && !is_shared(*it));
        (unmistakable.count(), letters().count())
    };
    let (latin_alone, latin) = evidence(Alphabet::Latin, other);
    let (others_alone, others) = evidence(other, Alphabet::Latin);
    let language = word[0].node.language().and_then(|it| it.split('-').next());
    let is_language_of_other = match language {
        Some("el" | "grc") => other == Alphabet::Greek,
        Some("be" | "bg" | "cu" | "mk" | "orv" | "ru" | "uk") => other == Alphabet::Cyrillic,
        _ => false,
    };
    if is_language_of_other && (others_alone > 0 || latin_alone == 0) {
        return false;
    }
    // Such as "Δt".
    let is_formula = matches!(word, [symbol, letter]
        if USUAL_IN_LATIN.contains(symbol.character) && letter.character.is_ascii());
    is_formula || latin + latin_alone > others + others_alone
}

fn flaw<'a>(
    letter: &Letter<'a>,
    word: &[Letter<'a>],
    own: Alphabet,
    meant: Option<String>,
) -> Flaw<'a> {
    let word: String = word.iter().map(|letter| letter.character).collect();
    let mut message = format!(
        "the {} word \"{}\" has {}",
        own.name(),
        shortened(&word, LONGEST_QUOTE),
        named(letter.character)
    );
    let names = |text: &str| Vec::from_iter(text.chars().map(named)).join(" + ");
    if let Some(meant) = &meant {
        message += &format!(", which looks like {}", names(meant));
    }
    let bytes = letter.offset..letter.offset + letter.character.len_utf8();
    let flaw = Flaw::new(Code::MixedScript, letter.node, bytes, message);
    match meant {
        Some(meant) => flaw.or_write(&meant, format!("Change to {}", names(&meant))),
        None => flaw,
    }
}
