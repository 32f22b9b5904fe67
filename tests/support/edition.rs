//! A tiny edition for tests: poems with a grammar, rules, an authority file and a workflow.

use super::Folder;

pub const GRAMMAR: &str = r#"default namespace = "http://www.tei-c.org/ns/1.0"
start = element TEI { attribute xml:id { xsd:ID }?, header, element text { element body { (line | person)* } } }
header = element teiHeader {
  element fileDesc { element titleStmt { element title { text } } },
  element revisionDesc { attribute status { text }?, change* }
}
change = element change { attribute type | status | when | who { text }*, text }
line = element l { attribute xml:id { xsd:ID }?, attribute n | rend | corresp { text }*, mixed { (name | date)* } }
name = element persName { attribute key | ref { text }*, text }
date = element date { attribute when { xsd:date }, text }
person = element person { attribute xml:id { xsd:ID } }
"#;

pub const RULES: &str = r#"<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="tei" uri="http://www.tei-c.org/ns/1.0"/>
  <pattern>
    <rule context="tei:l[@rend]">
      <let name="styles" value="doc('../styles.xml')//style"/>
      <assert test="@rend = $styles">The style <value-of select="@rend"/> is not one of: <value-of select="$styles"/>.</assert>
    </rule>
  </pattern>
</schema>
"#;

pub const CONFIG: &str = r#"version = 1

[[collection]]
name = "poems"
files = ["poems/**/*.xml"]
schemas = ["schema/poem.rnc", "schema/poem.sch"]
workflow = "edition"

[[collection.identity]]
select = "/tei:TEI/@xml:id"
equals = "{stem}"
unique = true

[[collection.pointer]]
select = "//tei:persName/@key"
files = ["persons.xml"]
target = "//tei:person/@xml:id"

[workflow.edition]
from = "change/@type"
amend = "update"

[workflow.edition.tracks.meta]
steps = ["created", "readyForQMMeta", "readyForPublicationMeta"]
covers = "/tei:TEI/tei:teiHeader"

[workflow.edition.tracks.transcription]
steps = ["created", "hasTranscript", "readyForQMTrans", "readyForPublicationTrans"]
covers = "/tei:TEI/tei:text"
"#;

/// The steps of a poem that is ready for publication.
pub const PUBLISHED: [&str; 6] = [
    "created",
    "hasTranscript",
    "readyForQMMeta",
    "readyForQMTrans",
    "readyForPublicationMeta",
    "readyForPublicationTrans",
];

/// A poem with an entry for each step, oldest first and a day apart. With one step, the body is on line 9.
pub fn poem(id: &str, steps: &[&str], body: &str) -> String {
    let entry = |(day, step): (u32, &&str)| {
        format!("      <change type=\"{step}\" when=\"2024-01-{day:02}\" who=\"#editor\"/>\n")
    };
    let entries: String = (1..).zip(steps).map(entry).collect();
    format!(
        r#"<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:id="{id}">
  <teiHeader>
    <fileDesc><titleStmt><title>Poem {id}</title></titleStmt></fileDesc>
    <revisionDesc>
{entries}    </revisionDesc>
  </teiHeader>
  <text><body>
    {body}
  </body></text>
</TEI>
"#
    )
}

/// A repository with one commit: `poems/p1.xml` (created), `p2.xml` (waiting for review) and `p3.xml` (ready).
pub fn edition() -> Folder {
    let folder = Folder::repository();
    folder
        .write("corpus.toml", CONFIG)
        .write("schema/poem.rnc", GRAMMAR)
        .write("schema/poem.sch", RULES)
        .write(
            "styles.xml",
            "<styles><style>center</style><style>right</style></styles>\n",
        )
        .write(
            "persons.xml",
            poem(
                "persons",
                &[],
                "<person xml:id=\"homer\"/>\n    <person xml:id=\"sappho\"/>",
            ),
        )
        .write(
            "poems/p1.xml",
            poem(
                "p1",
                &["created"],
                r#"<l>Sing of <persName key="homer">the bard</persName></l>"#,
            ),
        )
        .write(
            "poems/p2.xml",
            poem(
                "p2",
                &PUBLISHED[..4],
                r#"<l rend="center">A line in the middle</l>"#,
            ),
        )
        .write(
            "poems/p3.xml",
            poem("p3", &PUBLISHED, "<l>A finished line</l>"),
        )
        .commit("Begin the edition");
    folder
}
