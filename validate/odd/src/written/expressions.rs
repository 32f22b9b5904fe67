//! Where Jing is stricter about a regular expression than our own validator.

use corpus_convert::{expression_pieces, is_expression};
use corpus_finding::{Code, Finding};
use corpus_xml::Document;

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
        if let Some(name) = expression_pieces(&expression).find_map(block) {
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
