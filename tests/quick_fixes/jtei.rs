//! The eleven fixes in the ODD of the Journal of the TEI.

use super::{TEI, apply, findings};
use crate::support::{Folder, test_data};

const SETTINGS: &str = r#"version = 1
[odd]
source = "p5subset.xml"
[urls]
"https://jenkins.tei-c.org/job/TEIP5/lastStableBuild/artifact/P5/release/doc/tei-p5-doc/VERSION" = "VERSION"
[[collection]]
name = "articles"
files = ["articles/*.xml"]
schemas = ["tei_jtei.odd"]
"#;

/// An article without findings.
fn article() -> String {
    let text = format!(
        r##"<TEI xmlns="{TEI}" rend="jTEI">
  <teiHeader>
    <fileDesc>
      <titleStmt>
        <title type='main'>On Fixes</title>
        <author><name><forename>Ada</forename> <surname>Example</surname></name>
          <affiliation>Ada Example edits letters.</affiliation><email>ada@example.org</email></author>
      </titleStmt>
      <publicationStmt><publisher>TEI Consortium</publisher><date/>
        <availability><licence target="https://example.org/licence"><p>Free.</p></licence></availability></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
    <profileDesc><langUsage><language ident="en">en</language></langUsage>
      <textClass><keywords xml:lang="en"><term>fixes</term></keywords></textClass></profileDesc>
  </teiHeader>
  <text>
    <front><div type="abstract" xml:id="abstract"><p>Short.</p></div></front>
    <body>
      <div xml:id="one">
        <head>One</head>
        <p>The editor’s pen &amp; the scribe’s.</p>
        <p>Ink—black &#38;
          thick—dries.</p>
        <p>See pages 1&#50;–14 and 20–22.</p>
        <p>Old hands, e.g., this one, i.e., mine.</p>
        <p>Ten leaves &#x26; two quires.</p>
        <p>He calls it <soCalled>a <emph>fair</emph> copy</soCalled> there.</p>
        <p>As <ref target='#doe' type='bibl'>Doe 2020</ref> says, see <ptr target="#one" type="crossref"/>.</p>
        <p>Read <ptr target="https://www.tei-c.org/Vault/P5/4.9.0/doc/tei-p5-doc/en/html/?a=1&#38;b=2"/>.</p>
        <p>Read <ptr target='https://journals.openedition.org/jtei/123'/>.</p>
      </div>
      <div xml:id="two"><head>Two</head><p>More.</p></div>
    </body>
    <back><div type="bibliography"><listBibl>
      <bibl xml:id="doe"><author>Doe, Jo</author>. <date>2020</date>. <title level="m">Pens</title>.</bibl>
    </listBibl></div></back>
  </text>
</TEI>
"##
    );
    text.replace('\n', "\r\n")
}

/// The id of a fix, its title, a piece of the article, and that piece with the mistake.
#[rustfmt::skip]
const CASES: [[&str; 4]; 11] = [
    ["type.add", "Add a @type='main' attribute to the first title.", "<title type='main'>", "<title type='sub'>"],
    ["bibltype.add", "Add @type='bibl'.", "'#doe' type='bibl'", "'#doe'"],
    ["apostrophe.replace", "Replace straight apostrophe with ’.", "editor’s pen &amp; the scribe’s", "editor's pen &amp; the scribe&apos;s"],
    ["dash.replace", "Replace double hyphens with —.", "—black &#38;\r\n          thick—", "--black &#38;\r\n          thick--"],
    ["hyphen.replace", "Replace hyphen with –.", "1&#50;–14 and 20–22", "1&#50;-14 and 20-22"],
    ["comma.add", "Add a comma.", "e.g., this one, i.e., mine", "e.g. this one, i.e. mine"],
    ["nonbreakingspace.remove", "Normalize non-breaking space to normal space character.", "Ten leaves &#x26; two quires", "Ten&#160;leaves &#x26; two\u{a0}quires"],
    ["quotation.remove", "Remove quotation marks.", "a <emph>fair</emph> copy", "“a <emph>fair</emph> copy&quot;"],
    ["crossreftype.add", "Add @type='crossref'.", "\"#one\" type=\"crossref\"", "\"#one\""],
    ["teiURL.fix", "Change TEI URL to a versioned URL in the Vault (currently at version 4.9.0).", "https://www.tei-c.org/Vault/P5/4.9.0/", "http://tei-c.org/release/"],
    ["jteiURL.fix", "Change jTEI URL to https://journals.openedition.org/jtei/123.", "https://journals.openedition.org/jtei/", "http://jtei.revues.org/"],
];

#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn each_fix_gives_back_the_article_without_its_mistake() {
    let folder = Folder::plain();
    let read = |path: &str| std::fs::read_to_string(test_data().join(path)).unwrap();
    let odd = read("quickfix/tei_jtei.odd");
    assert_eq!(odd.matches("<sqf:fix ").count(), CASES.len());
    folder.write("tei_jtei.odd", &odd);
    folder.write("p5subset.xml", read("tei/p5subset.xml"));
    folder
        .write("corpus.toml", SETTINGS)
        .write("VERSION", "4.9.0\n");
    let (article, path) = (article(), |id: &str| format!("articles/{id}.xml"));
    for [id, _, right, wrong] in CASES {
        assert!(odd.contains(&format!("<sqf:fix id=\"{id}\"")), "{id}");
        assert_eq!(article.matches(right).count(), 1, "{id}");
        folder.write(&path(id), article.replace(right, wrong));
    }

    let found = findings(&folder, &[]);
    for [id, title, ..] in CASES {
        let in_file = found.iter().filter(|finding| finding["path"] == path(id));
        let fixes: Vec<_> = in_file
            .flat_map(|finding| finding["fixes"].as_array().unwrap())
            .collect();
        assert_eq!(
            Vec::from_iter(fixes.iter().map(|fix| &fix["title"])),
            [title],
            "{found:#?}"
        );
        apply(&folder, fixes[0]);
        assert_eq!(folder.read(&path(id)), article, "{id}");
    }
    let remaining = findings(&folder, &[]);
    let mut remaining = remaining
        .iter()
        .filter(|finding| finding["code"] != "schema/odd");
    assert_eq!(remaining.next(), None);
}
