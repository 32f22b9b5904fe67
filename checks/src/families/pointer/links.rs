//! Every pointer of a document, also those that no rule selects and that the check passes over.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use corpus_finding::digest;
use corpus_xml::{Node, NodeKind, ns, token_ranges};
use serde::{Deserialize, Serialize};

use super::reach::{Reach, Reading, decoded};
use super::site::Site;
use super::{Lookup, PointerRule, pointer_ranges};
use crate::model::{comparable, file_name};
use crate::settings::{CollectionRules, Selected, select_values};

/// The attributes that always hold pointers in TEI. In others, a value counts only if it has a `#`.
const POINTER_ATTRIBUTES: &str = "active adj adjFrom adjTo ana calendar change children copyOf corresp \
    datingMethod datingPoint decls domains edRef exclude facs feats follow fVal given hand href inst \
    lemmaRef mergedIn mutual new next nymRef parent parts passive perf period prev ref rendition require \
    resp sameAs scribeRef scriptRef since source spanTo synch target targetEnd toWhom unitRef uri url \
    where who wit";
/// These may have a `#` that begins no pointer.
const TEXT_ATTRIBUTES: &str = "matchPattern n rend replacementPattern style";

/// A name under which pointers find an identifier.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Address {
    /// An ID in the document at `host`, which may have it from a file that it includes.
    Anchor { host: String, id: String },
    /// A key in the key space with this number.
    Key { space: usize, key: String },
    /// A target of the pointer rule with this number in the document at `host`.
    Own {
        host: String,
        rule: usize,
        key: String,
    },
    /// A URL that an identity rule selects.
    Url(String),
}

impl Address {
    /// The identifier, key or URL.
    pub fn value(&self) -> &str {
        let (Self::Anchor { id: value, .. }
        | Self::Key { key: value, .. }
        | Self::Own { key: value, .. }
        | Self::Url(value)) = self;
        value
    }
}

/// What the whole corpus has, as far as that decides how a value is read.
#[derive(Default)]
pub(crate) struct Targets {
    /// In how many places each key and URL is defined.
    pub addresses: HashMap<Address, usize>,
    pub files: HashSet<String>,
}

impl Targets {
    /// Each address and file, as a [`Reading`] notes it when it looks for one.
    pub fn hashes(&self) -> HashSet<u64> {
        let files = self.files.iter().map(digest);
        files.chain(self.addresses.keys().map(digest)).collect()
    }
}

/// How a value is read.
#[derive(Clone)]
pub(super) enum Form<'a> {
    Uri(Node<'a>),
    /// A URI that is an identifier, whatever file `[urls]` would make of it.
    Url,
    Key(Node<'a>, &'a PointerRule, usize),
    Own(&'a PointerRule, usize),
    IdReference,
    Name,
    /// A URI without prefix and fragment, and its base.
    Reference(String),
    /// The same for the folder in a `replacementPattern`. It may be empty.
    Folder(String),
    /// The `xpointer` of an include of this path.
    Part(String),
}

/// What a link is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Job {
    Pointer,
    /// It makes another file, or a part of it, a part of this one.
    Inclusion,
    /// It says where other things are: `xml:base`, a schema, a style sheet.
    Setting,
    /// It is the path in a `replacementPattern`.
    Pattern,
}

/// A pointer, or another mention of a file.
pub(crate) struct Link<'a> {
    pub site: Site<'a>,
    pub value: String,
    pub reach: Reach,
    pub job: Job,
    /// Whether white space would cut it in two.
    pub(super) is_token: bool,
    pub(super) form: Form<'a>,
}

impl Link<'_> {
    /// The address that it asks for, if it stands in the document at `host`.
    pub fn address(&self, host: &str) -> Option<Address> {
        let anchor = |host: &str, id: &String| Address::Anchor {
            host: host.to_owned(),
            id: id.clone(),
        };
        Some(match &self.reach {
            Reach::File { path, id } if !id.is_empty() => anchor(path, id),
            Reach::Bare(id) => anchor(host, id),
            Reach::Key { space, key, .. } => Address::Key {
                space: *space,
                key: key.clone(),
            },
            Reach::Own { rule, key } => Address::Own {
                host: host.to_owned(),
                rule: *rule,
                key: key.clone(),
            },
            Reach::Url(url) => Address::Url(without_fragment(url).to_owned()),
            _ => return None,
        })
    }

    /// The path that it names.
    pub fn file(&self) -> Option<&str> {
        match &self.reach {
            Reach::File { path, .. } | Reach::Scheme { path } => Some(path),
            Reach::Key { file, .. } => file.as_deref(),
            _ => None,
        }
    }
}

pub(super) fn without_fragment(url: &str) -> &str {
    url.split('#').next().unwrap_or(url)
}

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|listed| listed == name)
}

/// Whether `path` ends as the name of a file does. Pictures are often not in the repository.
fn has_file_extension(path: &str) -> bool {
    let name = file_name(path);
    name.rsplit_once('.').is_some_and(|(_, extension)| {
        (2..=5).contains(&extension.len())
            && extension.starts_with(|first: char| first.is_ascii_alphabetic())
            && !name.starts_with("www.")
    })
}

/// The bytes of `text` without the white space at its ends.
pub(crate) fn trimmed_range(text: &str) -> Range<usize> {
    let mut tokens = token_ranges(text);
    let first = tokens.next().unwrap_or(0..0);
    first.start..tokens.last().map_or(first.end, |last| last.end)
}

impl<'a> Reading<'a> {
    fn finds(&mut self, address: &Address, targets: &Targets) -> bool {
        let is_there = targets.addresses.contains_key(address);
        self.lookups.push((digest(address), is_there));
        is_there
    }

    fn finds_file(&mut self, path: &str, targets: &Targets) -> bool {
        let is_there = targets.files.contains(path);
        self.lookups.push((digest(path), is_there));
        is_there
    }

    /// What `value` reaches if it is read in this `form`.
    pub(super) fn reach(&mut self, form: &Form<'a>, value: &str) -> Option<Reach> {
        let whole_file = |path| Reach::File {
            path,
            id: String::new(),
        };
        Some(match form {
            Form::Uri(node) => self.of_uri(*node, value).ok()?,
            Form::Url => Reach::Url(self.prefixes.resolve(value).ok()?),
            &Form::Key(node, rule, space) => {
                let read = self.of_key((rule, space), node, value);
                let (key, file) = read.unwrap_or_else(|| (value.to_owned(), None));
                Reach::Key { space, key, file }
            }
            &Form::Own(rule, number) => Reach::Own {
                rule: number,
                key: rule.stripped(value).unwrap_or(value).to_owned(),
            },
            Form::IdReference => Reach::Bare(value.to_owned()),
            Form::Name => Reach::Name(decoded(value.strip_prefix('#').unwrap_or(value))),
            Form::Folder(base) if value.is_empty() => {
                whole_file(self.local_path(&self.after_move(base.clone()), "./")?)
            }
            Form::Reference(base) | Form::Folder(base) => {
                whole_file(self.local_path(&self.after_move(base.clone()), value)?)
            }
            Form::Part(path) if value.contains('(') => Reach::Scheme {
                path: self.path_after_move(path),
            },
            Form::Part(path) => Reach::File {
                path: self.path_after_move(path),
                id: value.to_owned(),
            },
        })
    }

    pub(super) fn link(
        &mut self,
        site: Site<'a>,
        value: String,
        form: Form<'a>,
        job: Job,
    ) -> Option<Link<'a>> {
        Some(Link {
            reach: self.reach(&form, &value)?,
            site,
            value,
            job,
            is_token: true,
            form,
        })
    }

    /// The pointers of a document of `collection`. It fails with the `select` of a rule that cannot run.
    pub fn pointers(
        &mut self,
        collection: Option<&CollectionRules>,
        targets: &Targets,
    ) -> Result<Vec<Link<'a>>, String> {
        let (document, limits) = (self.document, self.settings.limits());
        let (mut links, mut ruled) = (Vec::new(), HashSet::new());
        for (number, rule) in self.rules.of(collection).iter().enumerate() {
            let select = |it| select_values(it, document, limits).map_err(|_| rule.source.clone());
            let mut own_targets = HashSet::new();
            if let Lookup::OwnDocument(target) = &rule.lookup {
                own_targets.extend(select(target)?.into_iter().map(|target| target.value));
            }
            for selected in select(&rule.select)? {
                let (node, key) = (selected.node, selected.value.clone());
                let is_one_key = key.contains(' ')
                    && match rule.lookup {
                        Lookup::Keys(space) => self.finds(&Address::Key { space, key }, targets),
                        _ => own_targets.contains(&key),
                    };
                if !selected.is_computed {
                    ruled.insert(node.id().index());
                }
                let is_token = rule.is_list && !is_one_key;
                for (site, value) in tokens(&selected, is_token) {
                    if value.is_empty() || rule.is_placeholder(&value) {
                        continue;
                    }
                    let form = match rule.lookup {
                        Lookup::Uri => self.as_url(&value, targets).unwrap_or(Form::Uri(node)),
                        Lookup::Keys(space) => Form::Key(node, rule, space),
                        Lookup::OwnDocument(_) => Form::Own(rule, number),
                    };
                    let link = self.link(site.clone(), value, form, Job::Pointer);
                    let Some(link) = link else { continue };
                    let mut is_unknown_key = || match &link.reach {
                        Reach::Key { .. } => link
                            .address("")
                            .is_some_and(|key| !self.finds(&key, targets)),
                        Reach::Own { key, .. } => !own_targets.contains(key),
                        _ => false,
                    };
                    // It is an error for its rule, but it may still lead somewhere as a URI.
                    if link.value.contains('#') && is_unknown_key() {
                        if let Some(whole) = self.key_before_id(&link, targets) {
                            links.push(Link { is_token, ..whole });
                            continue;
                        }
                        let value = link.value.clone();
                        let as_uri = self.link(site, value, Form::Uri(node), Job::Pointer);
                        let leads_somewhere = |link: &Link<'_>| match &link.reach {
                            Reach::File { path, id } if *path == self.own_path => self.has_id(id),
                            _ => link.file().is_some_and(|it| self.finds_file(it, targets)),
                        };
                        if let Some(as_uri) = as_uri.filter(leads_somewhere) {
                            links.push(as_uri);
                            continue;
                        }
                    }
                    links.push(Link { is_token, ..link });
                }
            }
        }
        let is_free = |node: &Node<'_>| {
            node.kind() == NodeKind::Attribute && !ruled.contains(&node.id().index())
        };
        for attribute in document.nodes().filter(is_free) {
            self.add_unruled(attribute, targets, &mut links);
        }
        Ok(links)
    }

    /// For a `link` of the form `key#id`, the link that its key is.
    fn key_before_id(&mut self, link: &Link<'a>, targets: &Targets) -> Option<Link<'a>> {
        let Site::Value(node, bytes) = &link.site else {
            return None;
        };
        let key = bytes.start..bytes.start + node.string_value()[bytes.clone()].find('#')?;
        let value = link.value.split('#').next()?.to_owned();
        let whole = self.link(Site::Value(*node, key), value, link.form.clone(), link.job)?;
        let is_known = self.finds(&whole.address("")?, targets);
        (is_known && matches!(whole.reach, Reach::Key { .. })).then_some(whole)
    }

    fn as_url(&mut self, value: &str, targets: &Targets) -> Option<Form<'a>> {
        if !value.contains(':') {
            return None;
        }
        let expanded = self.prefixes.resolve(value).ok()?;
        let url = Address::Url(without_fragment(&expanded).to_owned());
        self.finds(&url, targets).then_some(Form::Url)
    }

    fn add_unruled(&mut self, attribute: Node<'a>, targets: &Targets, links: &mut Vec<Link<'a>>) {
        let (name, text) = (attribute.local_name(), attribute.value());
        let is_pointer = is_pointer_attribute(attribute);
        let may_point = is_pointer
            || name == "key"
            || attribute.is_id_reference()
            || (text.contains('#') && !is_among(TEXT_ATTRIBUTES, name));
        // An example is a small document of its own.
        let is_foreign =
            |element: Node<'_>| [ns::XINCLUDE, ns::TEI_EXAMPLES].contains(&element.namespace());
        if !may_point
            || attribute.namespace() == ns::XML
            || attribute.parent().is_some_and(is_foreign)
        {
            return;
        }
        for bytes in pointer_ranges(text) {
            let value = comparable(&text[bytes.clone()]);
            let form = if attribute.is_id_reference() {
                Form::IdReference
            } else if let Some((rule, space)) = self.rules.stripping(&value) {
                Form::Key(attribute, rule, space)
            } else if let Some(form) = self.as_url(&value, targets) {
                form
            } else if is_pointer || value.contains('#') {
                Form::Uri(attribute)
            } else if name == "key" {
                Form::Name
            } else {
                continue;
            };
            let site = Site::Value(attribute, bytes);
            let Some(link) = self.link(site, value, form, Job::Pointer) else {
                continue;
            };
            let is_name = match &link.reach {
                Reach::File { path, id } if *path == self.own_path => {
                    link.value.starts_with('#') && !self.has_id(id)
                }
                Reach::File { path, id } if id.is_empty() && !link.value.contains(':') => {
                    !has_file_extension(path)
                        && !path.ends_with('/')
                        && !self.finds_file(path, targets)
                }
                _ => false,
            };
            if is_name {
                links.extend(self.link(link.site, link.value, Form::Name, Job::Pointer));
            } else {
                links.push(link);
            }
        }
    }

    /// The nodes that pointers can find in a document of `collection`, each with its value and address.
    pub fn targets(&self, collection: Option<&CollectionRules>) -> Vec<(Selected<'a>, Address)> {
        let (document, host) = (self.document, &self.own_path);
        let mut found = Vec::new();
        let attributes = document
            .nodes()
            .filter(|it| it.kind() == NodeKind::Attribute);
        for node in attributes.filter(|attribute| is_id(*attribute)) {
            let (value, is_computed) = (comparable(node.value()), false);
            let (host, id) = (host.clone(), value.clone());
            let selected = Selected {
                node,
                value,
                is_computed,
            };
            found.push((selected, Address::Anchor { host, id }));
        }
        let mut add = |target, address: &dyn Fn(String) -> Address| {
            // The check reports a rule that fails.
            let values = select_values(target, document, self.settings.limits());
            for selected in values.unwrap_or_default() {
                let address = address(selected.value.clone());
                found.push((selected, address));
            }
        };
        for (space, keys) in self.rules.key_spaces.iter().enumerate() {
            if keys.files.matches(host) {
                add(&keys.target, &|key| Address::Key { space, key });
            }
        }
        for (rule, compiled) in self.rules.of(collection).iter().enumerate() {
            if let Lookup::OwnDocument(target) = &compiled.lookup {
                let host = || host.clone();
                add(target, &|key| Address::Own {
                    host: host(),
                    rule,
                    key,
                });
            }
        }
        found
    }
}

pub(crate) fn is_pointer_attribute(node: Node<'_>) -> bool {
    static NAMES: std::sync::LazyLock<HashSet<&str>> =
        std::sync::LazyLock::new(|| POINTER_ATTRIBUTES.split(' ').collect());
    node.kind() == NodeKind::Attribute && NAMES.contains(node.local_name())
}

/// Whether `attribute` is an `xml:id`, or an `id` that a DTD declares as an ID.
fn is_id(attribute: Node<'_>) -> bool {
    let is_declared = || {
        let found = attribute.document().element_by_id(attribute.value());
        let is_its_element = found.map(Node::id) == attribute.parent().map(Node::id);
        let has_xml_id = found.is_some_and(|it| it.attribute_ns(ns::XML, "id").is_some());
        is_its_element && !has_xml_id
    };
    attribute.has_name(ns::XML, "id")
        || (attribute.local_name().eq_ignore_ascii_case("id") && is_declared())
}

/// The pointers in one selected value.
fn tokens<'a>(selected: &Selected<'a>, is_list: bool) -> Vec<(Site<'a>, String)> {
    let text = if selected.is_computed {
        selected.value.as_str().into()
    } else {
        selected.node.string_value()
    };
    let ranges = if is_list {
        pointer_ranges(&text).collect()
    } else {
        Vec::from([trimmed_range(&text)])
    };
    let each = ranges.into_iter().map(|bytes| {
        let value = comparable(&text[bytes.clone()]);
        if selected.is_computed {
            (Site::Computed(selected.node), value)
        } else {
            (Site::Value(selected.node, bytes), value)
        }
    });
    each.collect()
}
