//! Makes a change visible where the old and the new text would look the same.

use corpus_checks::comparable;
use corpus_checks::diff::{Piece, PieceKind};

/// Characters that have no shape, or look like a plain space.
fn is_unseen(character: char) -> bool {
    (character.is_whitespace() && !character.is_ascii())
        || matches!(
            character,
            '\u{ad}' | '\u{34f}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'
        )
}

fn spelled_out(text: &str, is_spelled: impl Fn(char) -> bool) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if is_spelled(character) {
            shown += &format!("⟨U+{:04X}⟩", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

pub(super) fn with_code_points(text: &str) -> String {
    spelled_out(text, is_unseen)
}

/// The text of each piece. Where two differ only in their Unicode form, the characters that differ are spelled out.
pub(super) fn shown(pieces: &[Piece]) -> impl Iterator<Item = (PieceKind, String)> {
    pieces.iter().enumerate().map(|(index, piece)| {
        let other = match piece.kind {
            PieceKind::Removed => pieces.get(index + 1),
            PieceKind::Added => pieces[..index].last(),
            _ => return (piece.kind, piece.text.clone()),
        };
        let twin = other.filter(|it| {
            it.kind != PieceKind::Same && comparable(&it.text) == comparable(&piece.text)
        });
        let differs = |it: char| !it.is_ascii() && twin.is_some_and(|twin| !twin.text.contains(it));
        (
            piece.kind,
            spelled_out(&piece.text, |it| is_unseen(it) || differs(it)),
        )
    })
}
