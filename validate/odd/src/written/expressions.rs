//! Where Jing is stricter about a regular expression than our own validator.

use corpus_finding::{Code, Finding};
use corpus_xml::{Document, Node, ns};

use super::all;

/// The blocks of Unicode 3.1, which are those that XML Schema 1.0 names.
const BLOCKS: &str = "BasicLatin Latin-1Supplement LatinExtended-A LatinExtended-B IPAExtensions \
    SpacingModifierLetters CombiningDiacriticalMarks Greek Cyrillic Armenian Hebrew Arabic Syriac \
    Thaana Devanagari Bengali Gurmukhi Gujarati Oriya Tamil Telugu Kannada Malayalam Sinhala Thai \
    Lao Tibetan Myanmar Georgian HangulJamo Ethiopic Cherokee UnifiedCanadianAboriginalSyllabics \
    Ogham Runic Khmer Mongolian LatinExtendedAdditional GreekExtended GeneralPunctuation \
    SuperscriptsandSubscripts CurrencySymbols CombiningMarksforSymbols LetterlikeSymbols \
    NumberForms Arrows MathematicalOperators MiscellaneousTechnical ControlPictures \
    OpticalCharacterRecognition EnclosedAlphanumerics BoxDrawing BlockElements GeometricShapes \
    MiscellaneousSymbols Dingbats BraillePatterns CJKRadicalsSupplement KangxiRadicals \
    IdeographicDescriptionCharacters CJKSymbolsandPunctuation Hiragana Katakana Bopomofo \
    HangulCompatibilityJamo Kanbun BopomofoExtended EnclosedCJKLettersandMonths CJKCompatibility \
    CJKUnifiedIdeographsExtensionA CJKUnifiedIdeographs YiSyllables YiRadicals HangulSyllables \
    PrivateUse CJKCompatibilityIdeographs AlphabeticPresentationForms ArabicPresentationForms-A \
    CombiningHalfMarks CJKCompatibilityForms SmallFormVariants ArabicPresentationForms-B Specials \
    HalfwidthandFullwidthForms OldItalic Gothic Deseret ByzantineMusicalSymbols MusicalSymbols \
    MathematicalAlphanumericSymbols CJKUnifiedIdeographsExtensionB \
    CJKCompatibilityIdeographsSupplement Tags";

pub fn is_expression(node: Node) -> bool {
    node.has_name(ns::RELAX_NG, "param") && node.attribute("name").map(str::trim) == Some("pattern")
}

/// A correct `expression` with a backslash before each hyphen in brackets that stands for itself.
pub fn with_escaped_hyphens(expression: &str) -> String {
    let pieces: Vec<&str> = pieces(expression).collect();
    let mut escaped = String::new();
    let mut depth = 0_usize;
    let mut may_start_range = false;
    let mut ends_range = false;
    for (index, &piece) in pieces.iter().enumerate() {
        let is_negation = piece == "^" && index > 0 && pieces[index - 1] == "[";
        let is_hyphen = piece == "-" && depth > 0;
        let following = &pieces[index + 1..];
        let is_range =
            is_hyphen && may_start_range && !matches!(following, ["]" | "[", ..] | ["-", "[", ..]);
        if is_hyphen && !is_range && following.first() != Some(&"[") {
            escaped.push('\\');
        }
        escaped.push_str(piece);
        match piece {
            "[" => depth += 1,
            "]" => depth = depth.saturating_sub(1),
            _ => {}
        }
        may_start_range =
            !(ends_range || is_range || is_negation || piece == "[" || stands_for_set(piece));
        ends_range = is_range;
    }
    escaped
}

/// A fault for each expression that names a block which was added to Unicode later.
pub fn unknown_blocks(grammar: &Document) -> Vec<Finding> {
    let mut faults = Vec::new();
    for parameter in all(grammar, "param").filter(|node| is_expression(*node)) {
        let expression = parameter.string_value();
        let block = |piece: &'_ str| {
            let name = piece.get(2..)?.strip_prefix("{Is")?.strip_suffix('}')?;
            BLOCKS
                .split(' ')
                .all(|it| it != name)
                .then(|| name.to_owned())
        };
        if let Some(name) = pieces(&expression).find_map(block) {
            let message = format!(
                "Jing and oXygen do not know the Unicode block \"{name}\"; write its characters \
                 as a range, such as [&#x500;-&#x52F;]"
            );
            faults.push(parameter.anchor().finding(Code::SchemaInvalid, message));
        }
    }
    faults.dedup();
    faults
}

/// The characters and escapes of an expression.
fn pieces(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = if rest.starts_with("\\p{") || rest.starts_with("\\P{") {
            rest.find('}').map_or(rest.len(), |end| end + 1)
        } else {
            let count = if rest.starts_with('\\') { 2 } else { 1 };
            rest.chars().take(count).map(char::len_utf8).sum()
        };
        let piece;
        (piece, rest) = rest.split_at(length);
        (length > 0).then_some(piece)
    })
}

fn stands_for_set(piece: &str) -> bool {
    let letter = piece.strip_prefix('\\').and_then(|it| it.chars().next());
    letter.is_some_and(|letter| "sdwicp".contains(letter.to_ascii_lowercase()))
}
