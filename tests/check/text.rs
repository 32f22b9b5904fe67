//! `[text]`: the checks of characters and language tags.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{collection, tei};
use crate::support::{Folder, test_data};

const ALL: &str = "[text]\nchecks = ['replacement-character', 'invisible-character', 'private-use', \
                   'mojibake', 'mixed-script', 'language-tag']\n";

/// The written text of a finding, and its fixes: `=` before a safe one, `>` before the others.
fn brief(finding: &Value, line: &str) -> String {
    let column = |key: &str| finding[key].as_u64().unwrap() as usize - 1;
    let characters = line.chars().take(column("end_column"));
    let mut brief: String = characters.skip(column("start_column")).collect();
    for fix in finding["fixes"].as_array().into_iter().flatten() {
        brief.push(if fix["safe"] == true { '=' } else { '>' });
        brief.push_str(fix["edits"][0]["text"].as_str().unwrap());
    }
    brief
}

/// Checks each content in a document of its own. All findings must have `code`.
#[track_caller]
fn assert_finds(code: &str, cases: &[(&str, &str)]) {
    let folder = collection(ALL);
    for (index, (content, _)) in cases.iter().enumerate() {
        folder.write(&format!("{index}.xml"), tei("", content));
    }
    let report = folder.check(&[]).exits(0).json();
    assert_eq!(report["summary"]["files"], cases.len());
    let mut wrong = Vec::new();
    for (index, (content, expected)) in cases.iter().enumerate() {
        let all = report["findings"].as_array().unwrap().iter();
        let own =
            all.filter(|it| it["path"] == format!("{index}.xml") && it["code"] != "file/not-nfc");
        let each = own.map(|finding| match finding["code"].as_str().unwrap() {
            found if found == code => brief(finding, content),
            other => other.to_owned(),
        });
        let found = Vec::from_iter(each).join(" | ");
        if found != *expected {
            wrong.push(format!("{content:?} gives {found:?}, not {expected:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn replacement_characters() {
    assert_finds(
        "text/replacement-character",
        &[
            ("K\u{FFFD}nig &amp; M&#xFFFD;nch", "\u{FFFD} | &#xFFFD;"),
            (
                "<p n='&lt; \u{FFFD}'><![CDATA[<\u{FFFD}]]></p>",
                "\u{FFFD} | \u{FFFD}",
            ),
            ("<!-- \u{FFFD} --><?note \u{FFFD}?>", ""),
        ],
    );
}

#[test]
fn invisible_characters() {
    assert_finds(
        "text/invisible-character",
        &[
            ("ex\u{AD}po&#173;litum", "\u{AD}> | &#173;>"),
            (
                "<p n='1\u{200B}'>Mitt\u{FEFF}woch\u{7F}</p>",
                "\u{200B}> | \u{FEFF}> | \u{7F}>",
            ),
            ("Caesar\u{92}s", "\u{92}>’>"),
            ("a\u{2028}b", "\u{2028}> "),
            ("Auf\u{200C}lage λό\u{200D}γος", "\u{200C}> | \u{200D}>"),
            ("Hildesheim\u{200F} \u{202E}x", "\u{200F}> | \u{202E}>"),
            ("ܐ\u{200D} می\u{200C}خواهم क्\u{200D}ष א\u{200D}ל", ""),
            ("<hi>ܡ</hi>\u{200D}<hi>\u{200D}ܠ</hi> ـ\u{200D}", ""),
            (
                "👩\u{200D}🔬 ❤\u{FE0F}\u{200D}🔥 🏴\u{E0067}\u{E0062}\u{E007F}",
                "",
            ),
            (
                "see \u{2067}שלום\u{2069}\u{200E} (1), and ܫܠܡܐ.\u{200F}",
                "",
            ),
            ("<foreign>שלום</foreign>\u{200E} (1)", ""),
            (
                "葛\u{E0100} a\u{34F}\u{323} \u{70F}ܩܕ a\u{A0}b\u{2009}c ไป\u{200B}มา",
                "",
            ),
        ],
    );
}

#[test]
fn private_use_characters() {
    assert_finds(
        "text/private-use",
        &[
            ("mo\u{F20E}te<p n='&#xF0001;'/>", "\u{F20E} | &#xF0001;"),
            ("<g ref='#r'>\u{F20E}</g><g>\u{F20E}</g>", "\u{F20E}"),
            (
                "\u{E001}\u{E002}<charDecl><mapping>&#xE001;</mapping></charDecl>",
                "\u{E002}",
            ),
            ("<charDecl><mapping>U+E001</mapping></charDecl>\u{E001}", ""),
        ],
    );
}

#[test]
fn an_included_header_declares_characters_and_has_its_own_findings() {
    let folder = collection(ALL);
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='header.inc'/>";
    folder.write("a.xml", tei("", &format!("{include}\u{E001}")));
    folder.write(
        "header.inc",
        tei("", "<charDecl>\u{E001}</charDecl>\na\u{AD}b"),
    );
    let run = folder.check(&[]);
    assert_eq!(run.findings(), ["header.inc:3 text/invisible-character"]);
    assert_eq!(
        run.json()["findings"][0]["fixes"][0]["edits"][0]["path"],
        "header.inc"
    );
}

#[test]
fn text_from_an_entity_is_shown_at_the_reference_and_has_no_fix() {
    let folder = collection(ALL);
    let doctype = "<!DOCTYPE TEI [<!ENTITY word 'a&#173;b'>]>";
    folder.write("a.xml", doctype.to_owned() + &tei("", "x &word; y"));
    let report = folder.check(&[]).json();
    assert_eq!(brief(&report["findings"][0], "x &word; y"), "&word;");
}

#[test]
fn twice_encoded_text() {
    assert_finds(
        "text/mojibake",
        &[
            ("cafÃ© itâ€™s <p n='MÃ¼nchen'/>", "Ã©>é | â€™>’ | Ã¼>ü"),
            (
                "Ãœber KÃ–LN, voilÃ\u{A0} cÅ“ur",
                "Ãœ>Ü | Ã–>Ö | Ã\u{A0}>à | Å“>œ",
            ),
            ("MarÃ\u{AD}a Ù&#x86;", "Ã\u{AD}>í | Ù&#x86;>ن"),
            ("Î»ÏŒÎ³Î¿Ï‚", "Î»ÏŒÎ³Î¿Ï‚>λόγος"),
            ("cafÃƒÂ© groÃŸÂ«", "ÃƒÂ©>é | ÃŸÂ«>ß«"),
            ("Kï¿½nig", "ï¿½"),
            ("»Gruß« daß\u{A0}– „Fuß“ ollé\u{A0}– 3\u{A0}×\u{A0}4×½", ""),
            (
                "Knížecí nejbližší Úšovice Í\u{A0}bók oðað’ “IRMÃ” «CAFÉ» Âme",
                "",
            ),
        ],
    );
}

#[test]
fn letters_of_another_alphabet() {
    assert_finds(
        "text/mixed-script",
        &[
            ("λόγ&#x6F;ς βιβλ\u{ED}ον", "&#x6F;>ο | \u{ED}>ί"),
            ("λόγοs ἔsτι λέγο\u{B5}εν λόgος", "s>ς | s>σ | \u{B5}>μ | g"),
            (
                "М\u{6F}сква C\u{430}esar \u{39F}vid",
                "o>о | \u{430}>a | \u{39F}>O",
            ),
            ("<w lemma='λόγoς'/>", "o>ο"),
            (
                "one <hi>A</hi>θῆναι and λόγ<lb break='no'/><supplied>o</supplied>ς",
                "A>Α | o>ο",
            ),
            (
                "<p xml:lang='grc'>\u{39A}AI</p><p>\u{39A}AI</p>",
                "A>Α | I>Ι | \u{39A}>K",
            ),
            ("<l>λόγος</l><l>a</l>λόγος<lb/>o λόγος<note>a</note>", ""),
            (
                "Ω<hi rend='superscript'>a</hi> <choice><abbr>a</abbr><expan>λόγος</expan></choice>",
                "",
            ),
            (
                "hο hιαρός Zaraθuštra μm Δt TNFα bΙΟΝ gυναίκα XIXв otьcь",
                "",
            ),
            (
                "<w xml:id='AI\u{399}AK' corresp='#AI\u{399}AK'>λόγος</w>",
                "",
            ),
        ],
    );
}

#[test]
fn language_tags() {
    let good =
        "la grc de-AT de-1901 zh-hans EN x-sicel la-x-medieval qaa-Latn sr-Latn-RS und zxx tok qu";
    assert_finds(
        "text/language-tag",
        &[
            (
                "<p xml:lang='lat'/><p xml:lang=' ger-AT '/>",
                "lat=la | ger-AT=de-AT",
            ),
            ("<language ident='deu'/><moduleRef ident='deu'/>", "deu=de"),
            (
                "<textLang mainLang='iw' otherLangs='la en_US xx qb'/>",
                "iw=he | en_US=en-US | xx | qb",
            ),
            (
                "<ref targetLang='gre'/><p xml:lang='Latin'/>",
                "gre>el>grc | Latin>la",
            ),
            (
                "<p xml:lang='dk'/><p xml:lang='la de'/><p xml:lang='é'/>",
                "dk>da | la de | é",
            ),
            (
                "<p xml:lang='en-Abcd'/><p xml:lang='i-klingon'/>",
                "en-Abcd | i-klingon=tlh",
            ),
            (&format!("<textLang xml:lang='' otherLangs='{good}'/>"), ""),
        ],
    );
}

#[test]
fn only_listed_checks_run() {
    let content = tei(
        "xml:lang='lat'",
        "a\u{AD}b \u{FFFD} \u{E000} MarÃ\u{AD}a λόγoς",
    );
    let folder = collection("");
    folder.write("a.xml", &content);
    assert!(folder.check(&[]).exits(0).findings().is_empty());
    folder
        .check(&["--only", "text"])
        .says("the `text` checks did not run");
    for (line, name) in [
        (2, "replacement-character"),
        (2, "invisible-character"),
        (2, "private-use"),
        (2, "mojibake"),
        (2, "mixed-script"),
        (1, "language-tag"),
    ] {
        let folder = collection(&format!("[text]\nchecks = ['{name}']"));
        folder.write("a.xml", &content);
        let run = folder
            .check(&["--only", "text"])
            .exits(0)
            .omits("did not run");
        assert_eq!(run.findings(), [format!("a.xml:{line} text/{name}")]);
        folder
            .corpus(&["explain", "a.xml"])
            .says(&format!("Text checks\n  text/{name}\n"));
    }
    let misspelt = collection("[text]\nchecks = ['mojibak']")
        .check(&[])
        .exits(2);
    misspelt.says("corpus.toml:6:11: unknown value `mojibak`; did you mean `mojibake`?");
}

#[test]
fn as_errors_only_new_characters_fail_a_change() {
    let folder = collection(&format!("{ALL}[severity]\ntext = 'error'"));
    folder.git(&["init", "-q", "-b", "main"]);
    folder
        .write("a.xml", tei("", "<l>a\u{AD}b</l>"))
        .commit("Begin");
    folder.edit("a.xml", "<l>", "<l>c</l>\n<l>");
    folder.check(&["--since", "HEAD"]).exits(0);
    folder.edit("a.xml", "<l>c", "<l>c\u{AD}d");
    let report = folder.check(&["--since", "HEAD"]).exits(1).json();
    assert_eq!(
        [0, 1].map(|index| report["findings"][index]["new"].clone()),
        [true, false]
    );
}

/// The counts are of findings that a model read and labelled as true.
#[test]
#[ignore = "needs CORPUS_TEST_DATA"]
fn real_corpora_give_the_findings_that_were_read() {
    let rules = Folder::plain();
    let documents = "[[collection]]\nname = 'all'\nfiles = ['**/*.xml']\nexclude = ['mutants/**']\nschemas = []";
    rules.write("corpus.toml", format!("{ALL}{documents}"));
    for (name, expected) in [
        (
            "bodleian",
            "invisible-character 10, language-tag 7, mixed-script 8, mojibake 1",
        ),
        ("gerdracor", ""),
        ("handrit", "language-tag 4, private-use 19"),
        (
            "isicily",
            "invisible-character 18, language-tag 1, mixed-script 1",
        ),
        ("schnitzler", "invisible-character 1"),
        ("spear", ""),
    ] {
        let folder = rules.sibling(name);
        folder.copy_in(&test_data().join("corpora").join(name), ".");
        let run = folder.check(&["--config", "../edition/corpus.toml", "--only", "text"]);
        let mut counts = BTreeMap::new();
        for finding in run.findings() {
            if let Some((_, code)) = finding.split_once(" text/") {
                *counts.entry(code.to_owned()).or_insert(0) += 1;
            }
        }
        let each = counts.iter().map(|(code, count)| format!("{code} {count}"));
        assert_eq!(Vec::from_iter(each).join(", "), expected, "{name}");
    }
}
