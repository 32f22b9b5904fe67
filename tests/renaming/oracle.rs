//! Follows the pointers of the corpus in `random`, with no code of the product.
//!
//! Every element of interest has a label in `@n` that no rename changes.

use std::collections::BTreeMap;

pub type Files = BTreeMap<String, Vec<u8>>;

/// A start tag, after includes.
struct Tag {
    name: String,
    attributes: BTreeMap<String, String>,
    /// The path that its pointers are relative to.
    base: String,
    text: String,
}

fn without_references(text: &str) -> String {
    let mut pieces = text.split("&#");
    let mut plain = pieces.next().unwrap().to_owned();
    for (number, rest) in pieces.map(|piece| piece.split_once(';').unwrap()) {
        let code = match number.strip_prefix('x') {
            Some(digits) => u32::from_str_radix(digits, 16),
            None => number.parse(),
        };
        plain.push(char::from_u32(code.unwrap()).unwrap());
        plain.push_str(rest);
    }
    plain
}

fn without_percent(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
    for piece in pieces {
        bytes.push(u8::from_str_radix(&piece[..2], 16).unwrap());
        bytes.extend(piece[2..].bytes());
    }
    String::from_utf8(bytes).unwrap()
}

fn join(base: &str, reference: &str) -> String {
    let reference = without_percent(reference);
    if let Some(rest) = reference.strip_prefix("https://example.org/texts/") {
        return format!("docs/{rest}");
    } else if reference.is_empty() {
        return base.to_owned();
    }
    let mut names = Vec::from_iter(base.split('/'));
    names.pop();
    for name in reference.split('/') {
        match name {
            "." => {}
            ".." => drop(
                names
                    .pop()
                    .unwrap_or_else(|| panic!("{reference} leaves {base}")),
            ),
            _ => names.push(name),
        }
    }
    names.join("/")
}

fn tags(files: &Files, path: &str) -> Vec<Tag> {
    let text = std::str::from_utf8(files.get(path).unwrap_or_else(|| panic!("no {path}"))).unwrap();
    let (mut found, mut bases) = (Vec::new(), vec![path.to_owned()]);
    for (markup, text) in text
        .split('<')
        .skip(1)
        .map(|it| it.split_once('>').unwrap())
    {
        if markup.starts_with('/') {
            bases.pop();
            continue;
        }
        let (name, rest) = markup.split_once(' ').unwrap_or((markup, ""));
        let pieces = Vec::from_iter(rest.split(['"', '\'']));
        let pair = |it: &[&str]| (it[0].trim().replace('=', ""), without_references(it[1]));
        let attributes = BTreeMap::from_iter(pieces.chunks_exact(2).map(pair));
        let base = join(
            bases.last().unwrap(),
            attributes.get("xml:base").map_or("", |it| it),
        );
        if !markup.ends_with(['/', '?']) {
            bases.push(base.clone());
        }
        if name == "xi:include" {
            found.extend(tags(files, &join(&base, &attributes["href"])));
            continue;
        }
        let (name, text) = (name.to_owned(), text.to_owned());
        found.push(Tag {
            name,
            attributes,
            base,
            text,
        });
    }
    found
}

/// A label for each thing that has an identifier, with its file and that identifier.
pub fn identifiers(files: &Files) -> BTreeMap<String, (String, String)> {
    let mut found = BTreeMap::new();
    for path in files
        .keys()
        .filter(|it| it.ends_with(".xml") && !it.starts_with("parts/"))
    {
        for Tag { attributes, .. } in tags(files, path) {
            if let Some(id) = attributes.get("xml:id") {
                found.insert(attributes["n"].clone(), (path.clone(), id.clone()));
            }
        }
    }
    found
}

/// The labels that the pointers of each element reach. It panics if one reaches nothing.
pub fn reached(files: &Files) -> BTreeMap<String, Vec<String>> {
    let paths = files.keys().filter(|path| path.ends_with(".xml"));
    let all = BTreeMap::from_iter(paths.map(|path| (path.clone(), tags(files, path))));
    let is_labelled = |tag: &&Tag| tag.attributes.contains_key("n");
    let label = |tag: &Tag| tag.attributes["n"].clone();
    let in_file = |path: &str, id: &str| {
        let has_id =
            |tag: &&Tag| id.is_empty() || tag.attributes.get("xml:id").is_some_and(|it| it == id);
        all.get(path)?
            .iter()
            .filter(is_labelled)
            .find(has_id)
            .map(label)
    };
    let mut reached = BTreeMap::new();
    for (path, tags) in all.iter().filter(|(path, _)| !path.starts_with("parts/")) {
        let follow = |tag: &Tag, is_key: bool, pointer: &str| -> Option<String> {
            let (prefix, rest) = pointer.split_once(':').unwrap_or_default();
            let mut definitions = tags.iter().map(|tag| &tag.attributes);
            let definition = definitions.find(|it| it.get("ident").is_some_and(|it| it == prefix));
            let pointer = definition.map_or(pointer.into(), |it| {
                it["replacementPattern"].replace("$1", rest)
            });
            if pointer.starts_with("https://example.org/id/") {
                let has_it = |tags: &&Vec<Tag>| {
                    tags.iter()
                        .any(|it| it.name == "idno" && it.text == pointer)
                };
                return all
                    .values()
                    .find(has_it)?
                    .iter()
                    .find(is_labelled)
                    .map(label);
            }
            let key = pointer
                .trim_start_matches("https://example.org/person/")
                .trim_start_matches('#');
            if is_key && !key.contains('#') {
                let mut lists = all.keys().filter(|path| path.starts_with("lists/"));
                return lists.find_map(|list| in_file(list, key));
            }
            let (file, id) = pointer.split_once('#').unwrap_or((&pointer, ""));
            in_file(&join(&tag.base, file), &without_percent(id))
        };
        for tag in tags {
            if tag.name == "?xml-model" {
                assert_eq!(join(path, &tag.attributes["href"]), "any.rnc");
            }
            for name in ["target", "corresp", "key"] {
                let Some(list) = tag.attributes.get(name) else {
                    continue;
                };
                let each = list.split_whitespace().map(|pointer| {
                    let found = follow(tag, name == "key", pointer);
                    found.unwrap_or_else(|| panic!("{pointer} in {path} reaches nothing"))
                });
                reached.insert(label(tag), each.collect());
            }
        }
    }
    reached
}
