//! The pictures in an ODD, as data that the handbook can hold.

use base64::prelude::{BASE64_STANDARD, Engine};
use corpus_analysis::handbook::Handbook;
use corpus_xml::{Node, Resolver, ns, uri};
use rustc_hash::FxHashMap;

/// In bytes, for all pictures together. The later ones are only named.
const ROOM: usize = 10 << 20;

/// The `data:` URL of each `graphic` that is a file beside the ODD.
pub(super) struct Images<'a>(FxHashMap<Node<'a>, String>);

impl<'a> Images<'a> {
    pub fn read(handbook: &Handbook<'a>, resolver: &dyn Resolver) -> Self {
        let nodes = handbook
            .schema_spec
            .into_iter()
            .flat_map(|it| it.document().root().descendants());
        let mut room = ROOM;
        let each = nodes
            .filter(|it| it.has_name(ns::TEI, "graphic"))
            .filter_map(|graphic| {
                let address = graphic.attribute("url")?.trim();
                let target = uri::resolve(&graphic.base_uri(), address);
                if uri::is_absolute(address) || uri::to_path(&target).is_none() {
                    return None;
                }
                let bytes = resolver.read(&target).ok()?;
                let kind = kind_of(&bytes)?;
                room = room.checked_sub(bytes.len())?;
                Some((
                    graphic,
                    format!("data:image/{kind};base64,{}", BASE64_STANDARD.encode(bytes)),
                ))
            });
        Self(each.collect())
    }

    pub fn of(&self, graphic: Node<'a>) -> Option<&str> {
        self.0.get(&graphic).map(String::as_str)
    }
}

/// The content decides, so that no other file is published by calling it a picture.
fn kind_of(bytes: &[u8]) -> Option<&'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] => Some("png"),
        [0xff, 0xd8, 0xff, ..] => Some("jpeg"),
        [b'G', b'I', b'F', b'8', ..] => Some("gif"),
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => Some("webp"),
        // In an `img`, a browser runs no script of it and loads nothing for it.
        _ => {
            let (namespace, _) = corpus_xml::read_prolog(bytes, "").root?;
            (namespace == "http://www.w3.org/2000/svg").then_some("svg+xml")
        }
    }
}
