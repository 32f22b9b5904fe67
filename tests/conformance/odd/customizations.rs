//! Makes random customizations of the TEI, some of them mistaken.

use corpus_xml::{Document, DocumentBuilder, Node, ns};

/// The line of the first change in each ODD. Each change has a line of its own.
pub const FIRST_CHANGE: u32 = 3;

const MODULES: [&str; 4] = ["tei", "core", "header", "textstructure"];
const MODES: [&str; 7] = ["change", "change", "change", "add", "replace", "delete", ""];
const TYPES: [&str; 14] = [
    "token",
    "string",
    "ID",
    "IDREF",
    "IDREFS",
    "integer",
    "date",
    "anyURI",
    "boolean",
    "double",
    "NCName",
    "QName",
    "xsd:token",
    "text",
];
/// Some are wrong, and some are right only in other dialects of regular expressions.
const PATTERNS: &str = r"[0-9]+ \d{4} (a|b)* \p{Lu}.* [a-z-]+ [-a-z] [\w-.]+ [a-c-e] [a-z-[aeiou]]
    [+--] [--/] [a--] [^-] [a\-z] [z-a] [] [^] [[a]] a] a} {a a{2,1} a{,2} a{1}{2} a+? a** (?:a) (?i)a
    ^a$ \$ \/ \# \b \1 \s\S\i\c \p{IsGreek} \p{Greek} \p{IsKlingon} \p{IsLatin-1Supplement} \p{Cs}
    \p{IsGreekandCoptic} \p{IsCyrillicSupplement} \p{IsGothic} \p{IsCuneiform} \P{L} [a-\d] ( a| () \u0041";
const FACETS: [(&str, &str); 14] = [
    ("minInclusive", "1"),
    ("maxInclusive", "0"),
    ("maxExclusive", "1900-01-01"),
    ("minExclusive", "x"),
    ("length", "2"),
    ("minLength", "-1"),
    ("maxLength", "3"),
    ("totalDigits", "0"),
    ("totalDigits", "2"),
    ("fractionDigits", "1"),
    ("enumeration", "a"),
    ("whiteSpace", "collapse"),
    ("pattern", "a+"),
    ("", ""),
];
const NEW_NAMES: [&str; 8] = [
    "own",
    "own",
    "mine",
    "x:own",
    "λέξις",
    "1st",
    "a b",
    "ſchrift",
];
const ATTRIBUTES: [&str; 12] = [
    "type", "n", "rend", "xml:id", "xml:lang", "when", "cert", "ref", "id", "own", "x:own", "xmlns",
];

/// A module with an identifier, and with a wildcard that matches the TEI's elements too.
pub const MODULE: &str = "namespace x = 'urn:x'
    sum = element x:sum { attribute id { xsd:ID }?, anything* }
    anything = element * { loose, (text | anything)* }
    loose = attribute * { text }*
    link = attribute to { xsd:IDREF }?";

/// The specifications of the TEI without their prose, which is most of the time spent on them.
pub fn without_prose(source: &Document) -> String {
    fn copy(node: Node, builder: &mut DocumentBuilder) {
        match (node.name(), node.local_name()) {
            (_, "exemplum" | "remarks" | "desc" | "gloss" | "listRef" | "p" | "head")
            | (None, _) => {}
            (_, "constraintSpec" | "content" | "datatype") if node.is_element() => {
                builder.copy(node)
            }
            (Some(name), _) => {
                builder.start_element(name.namespace(), name.qualified(), node.location());
                node.attributes().for_each(|it| builder.copy(it));
                node.child_elements().for_each(|it| copy(it, builder));
                builder.end_element();
            }
        }
    }
    let mut builder = DocumentBuilder::new(source.uri());
    copy(source.root_element().unwrap(), &mut builder);
    corpus_xml::serialize(builder.finish().root_element().unwrap())
}

pub struct Customizer<'a> {
    random: fastrand::Rng,
    specs: Vec<Node<'a>>,
}

impl<'a> Customizer<'a> {
    pub fn new(source: &'a Document, seed: u64) -> Self {
        let is_included = |node: &Node| {
            node.namespace() == ns::TEI
                && node
                    .attribute("module")
                    .is_some_and(|it| MODULES.contains(&it))
        };
        Customizer {
            random: fastrand::Rng::with_seed(seed),
            specs: source.root().descendants().filter(is_included).collect(),
        }
    }

    pub fn odd(&mut self) -> String {
        let prefix = self.pick(&["", "", "tei_"]);
        let modules = MODULES
            .map(|key| format!("<moduleRef key='{key}'/>"))
            .concat();
        let changes = self.several(5, |it| it.change() + "\n");
        format!(
            "<TEI xmlns='{}' xmlns:rng='{}' xmlns:x='urn:x'>\n\
             <schemaSpec ident='random' start='TEI' prefix='{prefix}'>{modules}\n{changes}</schemaSpec></TEI>",
            ns::TEI,
            ns::RELAX_NG,
        )
    }

    fn change(&mut self) -> String {
        let (kind, family) = match self.random.u8(..13) {
            0..5 => ("elementSpec", ""),
            5..7 => ("classSpec type='atts'", "att."),
            7 => ("classSpec type='model'", "model."),
            8 => ("macroSpec", "macro."),
            9..11 => ("dataSpec", "teidata."),
            11 => return self.pick(&[
                "<moduleRef key='tagdocs' include='egXML content'/>",
                "<moduleRef key='figures'/>",
                "<elementRef name='seg'/>",
            ]).to_owned(),
            _ => return "<moduleRef url='module.rnc' prefix='m_'/><macroSpec ident='macro.xtext' mode='change'><content><rng:ref name='m_sum'/></content></macroSpec>".to_owned(),
        };
        let mode = self.mode();
        let is_new = matches!(mode.as_str(), "" | " mode='add'") && self.random.u8(..4) > 0;
        let ident = match is_new {
            true => format!("{family}{}", self.new_name()),
            false => self.existing(family).to_owned(),
        };
        let parts = match family {
            "" => [
                self.maybe(Self::classes),
                self.maybe(Self::content),
                self.maybe(Self::attributes),
            ]
            .concat(),
            "att." => self.maybe(Self::classes) + &self.attributes(),
            "model." => self.classes(),
            "macro." => self.content(),
            _ if self.random.u8(..4) == 0 => self.values(),
            _ => format!("<content>{}</content>", self.datatype()),
        };
        let namespace = self.pick(&["", "", "", " ns='urn:x'"]);
        let end = kind.split(' ').next().unwrap();
        format!("<{kind} ident='{ident}'{mode}{namespace}>{parts}</{end}>")
    }

    fn classes(&mut self) -> String {
        let memberships = self.several(3, |it| {
            let family = it.pick(&["att.", "model."]);
            let key = [it.existing(family), "model.global", "att.global"][it.random.usize(..3)];
            let more = it.pick(&["", "", "", " mode='delete'", " max='unbounded'"]);
            format!("<memberOf key='{key}'{more}/>")
        });
        let mode = self.pick(&["change", "change", "replace"]);
        format!("<classes mode='{mode}'>{memberships}</classes>")
    }

    fn content(&mut self) -> String {
        format!("<content>{}</content>", self.particle(2))
    }

    fn particle(&mut self, depth: u8) -> String {
        let count = self.pick(&[
            "",
            "",
            "",
            " minOccurs='0'",
            " minOccurs='0' maxOccurs='unbounded'",
            " maxOccurs='2'",
        ]);
        let key = self.pick(&["key", "key", "key", "name"]);
        match self.random.u8(..if depth == 0 { 11 } else { 18 }) {
            0..3 => format!("<elementRef {key}='{}'{count}/>", self.existing("")),
            3..5 => {
                let family = self.pick(&["model.", "model.", "model.", "att."]);
                let expand =
                    self.pick(&["", "", " expand='sequence'", " expand='sequenceOptional'"]);
                format!(
                    "<classRef {key}='{}'{expand}{count}/>",
                    self.existing(family)
                )
            }
            5 => format!("<macroRef {key}='{}'{count}/>", self.existing("macro.")),
            6 | 7 => "<textNode/>".to_owned(),
            8 => self.datatype(),
            9 => self
                .pick(&[
                    "<anyElement/>",
                    "<anyElement except='urn:y'/>",
                    "<anyElement require='urn:x'/>",
                    "<empty/>",
                ])
                .to_owned(),
            10 => {
                let (name, kind) = (self.pick(&ATTRIBUTES), self.pick(&TYPES));
                let attribute = format!(
                    "<rng:attribute name='{name}'><rng:data type='{kind}'/></rng:attribute>"
                );
                match self.pick(&[
                    "",
                    "<rng:name>x:own</rng:name>",
                    "<rng:name>p</rng:name>",
                    "<rng:anyName/>",
                ]) {
                    "" => attribute,
                    names => format!("<rng:element>{names}{attribute}</rng:element>"),
                }
            }
            _ => {
                let kind = self.pick(&[
                    "sequence",
                    "alternate",
                    "alternate",
                    "sequence preserveOrder='false'",
                ]);
                let members = self.several(3, |it| it.particle(depth - 1));
                format!(
                    "<{kind}{count}>{members}</{}>",
                    kind.split(' ').next().unwrap()
                )
            }
        }
    }

    fn attributes(&mut self) -> String {
        let items = self.several(3, |it| match it.random.u8(..10) {
            0 => it.attributes(),
            1 => format!("<attRef class='{}'/>", it.existing("att.")),
            _ => it.attribute(),
        });
        format!(
            "<attList{}>{items}</attList>",
            self.pick(&["", "", "", " org='choice'"])
        )
    }

    fn attribute(&mut self) -> String {
        let ident = match self.pick(&ATTRIBUTES) {
            "xmlns" | "own" if self.random.bool() => self.new_name(),
            ident => ident,
        };
        let more = self.pick(&["", "", "", "", " usage='req'", " ns='urn:x'"]);
        let datatype = self.maybe(|it| {
            let count = it.pick(&[
                "",
                "",
                " maxOccurs='unbounded'",
                " minOccurs='0' maxOccurs='2'",
            ]);
            let content = if it.random.u8(..12) == 0 {
                it.particle(0)
            } else {
                it.datatype()
            };
            format!("<datatype{count}>{content}</datatype>")
        });
        let name = self.pick(&[
            "",
            "",
            "",
            "",
            "",
            "",
            "<altIdent>n</altIdent>",
            "<altIdent>other</altIdent>",
        ]);
        let (mode, values) = (self.mode(), self.maybe(Self::values));
        format!("<attDef ident='{ident}'{mode}{more}>{name}{datatype}{values}</attDef>")
    }

    fn datatype(&mut self) -> String {
        let target = match self.random.u8(..10) {
            0 => return self.values(),
            1 => {
                let kind = self.pick(&["sequence", "alternate"]);
                return format!("<{kind}>{}</{kind}>", self.several(2, Self::datatype));
            }
            2..6 => format!("name='{}'", self.pick(&TYPES)),
            _ => format!("key='{}'", self.existing("teidata.")),
        };
        match self.random.u8(..4) {
            0 => {
                let patterns: Vec<&str> = PATTERNS.split_whitespace().collect();
                format!("<dataRef {target} restriction='{}'/>", self.pick(&patterns))
            }
            1 => {
                let facets = self.several(2, |it| {
                    let (name, value) = it.pick(&FACETS);
                    format!("<dataFacet name='{name}' value='{value}'/>")
                });
                format!("<dataRef {target}>{facets}</dataRef>")
            }
            _ => format!("<dataRef {target}/>"),
        }
    }

    fn values(&mut self) -> String {
        let items = self.several(3, |it| {
            let ident = it.pick(&["a", "b", "unknown", "high", "two words", ""]);
            format!("<valItem ident='{ident}'{}/>", it.mode())
        });
        let openness = self.pick(&["closed", "closed", "semi", "open"]);
        format!(
            "<valList type='{openness}'{}>{items}</valList>",
            self.mode()
        )
    }

    /// The name of a specification that starts with `family`, or of an element.
    fn existing(&mut self, family: &str) -> &'a str {
        loop {
            let spec = self.specs[self.random.usize(..self.specs.len())];
            let ident = spec.attribute("ident").unwrap();
            if ident.starts_with(family) && family.is_empty() != ident.contains('.') {
                return ident;
            }
        }
    }

    fn new_name(&mut self) -> &'static str {
        let most = if self.random.u8(..4) == 0 {
            NEW_NAMES.len()
        } else {
            3
        };
        self.pick(&NEW_NAMES[..most])
    }

    fn mode(&mut self) -> String {
        match self.pick(&MODES) {
            "" => String::new(),
            mode => format!(" mode='{mode}'"),
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn maybe(&mut self, make: impl FnOnce(&mut Self) -> String) -> String {
        if self.random.bool() {
            make(self)
        } else {
            String::new()
        }
    }

    fn several(&mut self, most: usize, mut make: impl FnMut(&mut Self) -> String) -> String {
        (0..self.random.usize(1..=most))
            .map(|_| make(self))
            .collect()
    }
}
