//! Characters that cannot be seen, where the text around them has no use for them.

use std::ops::Range;

use corpus_finding::Code;
use corpus_xml::{Node, NodeId, is_space};
use icu_properties::props::{
    BidiClass, BidiControl, DefaultIgnorableCodePoint, ExtendedPictographic, GeneralCategory,
    GeneralCategoryGroup, Script,
};
use icu_properties::{CodePointMapData, CodePointSetData};

use super::flaw::{Flaw, named};
use super::mojibake::windows_character;

const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
/// How many characters, and how many nodes, are searched on each side for the text around a character.
const REACH: usize = 48;

/// Checks the characters of one node.
pub(super) struct Invisibles<'a> {
    node: Node<'a>,
    has_right_to_left: Option<bool>,
}

impl<'a> Invisibles<'a> {
    pub fn new(node: Node<'a>) -> Self {
        Self {
            node,
            has_right_to_left: None,
        }
    }

    pub fn check(&mut self, bytes: Range<usize>, character: char) -> Option<Flaw<'a>> {
        if !is_invisible(character) || self.is_needed(&bytes, character) {
            return None;
        }
        let name = named(character);
        let flaw = |advice: &str| {
            let message = format!("{name} cannot be seen, but affects searches; {advice}");
            Flaw::new(Code::InvisibleCharacter, self.node, bytes, message)
        };
        let remove = format!("Remove {name}");
        Some(match (character, windows_character(character)) {
            (_, Some(meant)) => flaw(&format!("in Windows-1252 its number means \"{meant}\""))
                .or_write(meant, format!("Change to \"{meant}\""))
                .or_write("", remove),
            ('\u{2028}' | '\u{2029}', _) => flaw("write a space, or <lb/> for a new line")
                .or_write(" ", format!("Change {name} to a space")),
            ('\u{AD}', _) => flaw("remove it, or write <lb break=\"no\"/> if the line ends here")
                .or_write("", remove),
            _ => flaw("remove it").or_write("", remove),
        })
    }

    /// Whether the writing system around it uses it.
    fn is_needed(&mut self, bytes: &Range<usize>, character: char) -> bool {
        let node = self.node;
        // Whether the nearest character on one side, apart from those that are passed over, fits.
        let is_beside = |is_passed: fn(char) -> bool, fits: fn(char) -> bool| {
            let before = before(node, bytes.start).find(|next| !is_passed(*next));
            let after = after(node, bytes.end).find(|next| !is_passed(*next));
            before.into_iter().chain(after).any(fits)
        };
        let is_attached = |next: char| is_mark(next) || is_invisible(next);
        match character {
            '\u{200C}' | '\u{200D}' => {
                is_beside(is_attached, |next| is_shaped(next) || is_emoji(next))
            }
            '\u{200B}' | '\u{2060}' => is_beside(is_attached, has_no_word_spaces),
            '\u{180E}' | '\u{1BCA0}'..='\u{1BCA3}' => is_beside(is_attached, is_shaped),
            '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' => {
                is_beside(is_attached, |next| script(next) == Script::Hangul)
            }
            // Tags make flags.
            '\u{E0020}'..='\u{E007F}' => is_beside(is_attached, is_emoji),
            // Beams, ties and slurs belong to musical symbols.
            '\u{1D173}'..='\u{1D17A}' => true,
            '\u{2061}'..='\u{2064}' => node.parent().is_some_and(|it| it.namespace() == MATHML),
            _ if CodePointSetData::new::<BidiControl>().contains(character) => {
                let has_right_to_left = || node.value().contains(is_right_to_left);
                *self.has_right_to_left.get_or_insert_with(has_right_to_left)
                    || is_beside(|next| !next.is_alphabetic(), is_right_to_left)
            }
            _ => false,
        }
    }
}

/// Combining marks and variation selectors have no shape of their own either, but they change a letter.
fn is_invisible(character: char) -> bool {
    match character {
        '\u{AD}' | '\u{2028}' | '\u{2029}' | '\u{FFF9}'..='\u{FFFC}' => true,
        ..'\u{600}' => character.is_control() && !is_space(character),
        _ => {
            CodePointSetData::new::<DefaultIgnorableCodePoint>().contains(character)
                && !is_mark(character)
        }
    }
}

pub(super) fn is_mark(character: char) -> bool {
    let category = CodePointMapData::<GeneralCategory>::new().get(character);
    GeneralCategoryGroup::Mark.contains(category)
}

pub(super) fn script(character: char) -> Script {
    CodePointMapData::<Script>::new().get(character)
}

fn is_right_to_left(character: char) -> bool {
    let class = CodePointMapData::<BidiClass>::new().get(character);
    (class == BidiClass::RightToLeft || class == BidiClass::ArabicLetter)
        && !is_invisible(character)
}

/// Whether its script may join or stack letters, which joiners control.
fn is_shaped(character: char) -> bool {
    const UNSHAPED: [Script; 9] = [
        Script::Common,
        Script::Inherited,
        Script::Unknown,
        Script::Latin,
        Script::Greek,
        Script::Cyrillic,
        Script::Han,
        Script::Hiragana,
        Script::Katakana,
    ];
    is_right_to_left(character) || !UNSHAPED.contains(&script(character))
}

/// Such scripts mark the ends of words with a zero-width space.
fn has_no_word_spaces(character: char) -> bool {
    const SCRIPTS: [Script; 8] = [
        Script::Thai,
        Script::Lao,
        Script::Khmer,
        Script::Myanmar,
        Script::Tibetan,
        Script::Javanese,
        Script::Balinese,
        Script::TaiTham,
    ];
    SCRIPTS.contains(&script(character))
}

fn is_emoji(character: char) -> bool {
    // "©" and "®" count as pictures too.
    character > '\u{FF}' && CodePointSetData::new::<ExtendedPictographic>().contains(character)
}

/// The characters before `offset`, the nearest first. Those of a text go on across markup.
fn before(node: Node<'_>, offset: usize) -> impl Iterator<Item = char> {
    let others = texts(node, (0..node.id().index()).rev());
    let all = std::iter::once(&node.value()[..offset]).chain(others);
    all.flat_map(|text| text.chars().rev()).take(REACH)
}

fn after(node: Node<'_>, offset: usize) -> impl Iterator<Item = char> {
    let others = texts(node, node.id().index() + 1..node.document().node_count());
    let all = std::iter::once(&node.value()[offset..]).chain(others);
    all.flat_map(str::chars).take(REACH)
}

fn texts(from: Node<'_>, indexes: impl Iterator<Item = usize>) -> impl Iterator<Item = &str> {
    let indexes = indexes.take(if from.is_text() { REACH } else { 0 });
    let nodes = indexes.map(move |index| from.document().node(NodeId::from_index(index)));
    nodes.filter(|node| node.is_text()).map(Node::value)
}
