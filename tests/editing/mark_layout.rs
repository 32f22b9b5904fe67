//! `corpus mark` writes in the manner of each file, and changes no other byte.

use crate::support::Folder;

const CONFIG: &str = "[[collection]]\nname = 'all'\nfiles = ['*.xml']\nschemas = []\nworkflow = 'w'\n[workflow.w]\nsteps = ['a', 'b', 'c', 'd']\n";
const TEI: &str = "http://www.tei-c.org/ns/1.0";

fn marked(bytes: &[u8], arguments: &[&str]) -> Vec<u8> {
    let folder = Folder::plain();
    folder.write("corpus.toml", CONFIG).write("x.xml", bytes);
    folder
        .corpus(&[&["mark"], arguments, &["x.xml"]].concat())
        .exits(0);
    std::fs::read(folder.path.join("x.xml")).unwrap()
}

/// In `expected`, what marking adds stands in ⟦ ⟧ and what it removes in ⟪ ⟫.
#[track_caller]
fn assert_marks(arguments: &[&str], expected: &str) {
    let without = |open, close| {
        let kept = expected.split([open, close]).step_by(2).collect::<String>();
        kept.replace(['⟦', '⟧', '⟪', '⟫'], "")
    };
    assert_eq!(
        String::from_utf8(marked(without('⟦', '⟧').as_bytes(), arguments)).unwrap(),
        without('⟪', '⟫')
    );
}

#[track_caller]
fn assert_header(step: &str, header: &str) {
    assert_marks(
        &[step, "--when", "2024"],
        &format!("<TEI xmlns=\"{TEI}\">\n <teiHeader>{header}</teiHeader>\n</TEI>"),
    );
}

#[test]
fn the_order_of_the_file_is_followed() {
    let [a, b, c] = [("a", 2020), ("b", 2021), ("c", 2024)]
        .map(|(step, year)| format!("\n\t\t<change status=\"{step}\" when=\"{year}\"/>"));
    assert_header(
        "c",
        &format!("<revisionDesc>{a}{b}⟦{c}⟧\n\t</revisionDesc>"),
    );
    assert_header(
        "c",
        &format!("<revisionDesc>⟦{c}⟧{b}{a}\n\t</revisionDesc>"),
    );
    assert_header(
        "c",
        &format!(
            "<revisionDesc><listChange>{a}</listChange><listChange>{b} <!-- of b -->⟦{c}⟧\n</listChange></revisionDesc>"
        ),
    );
    let undated = |step| format!("<change status=\"{step}\"/>");
    assert_header(
        "c",
        &format!(
            "<revisionDesc>{}{}⟦{}⟧</revisionDesc>",
            undated("a"),
            undated("b"),
            c.trim()
        ),
    );
    let later = "\n\t\t<change when=\"2025\">A note</change>";
    assert_header(
        "c",
        &format!("<revisionDesc>{later}⟦{c}⟧{b}{a}</revisionDesc>"),
    );
}

#[test]
fn a_first_entry_gets_the_elements_that_it_needs() {
    let entry = "<change status=\"a\" when=\"2024\"/>";
    assert_header(
        "a",
        &format!("\n  <fileDesc/>⟦\n  <revisionDesc>\n   {entry}\n  </revisionDesc>⟧\n "),
    );
    assert_header(
        "a",
        &format!("\n  <revisionDesc⟪/>⟫⟦>\n   {entry}\n  </revisionDesc>⟧\n "),
    );
    assert_header(
        "a",
        &format!("\n  <revisionDesc>⟦\n   {entry}\n  ⟧</revisionDesc>\n "),
    );
    assert_header(
        "a",
        &format!(
            "\n  <revisionDesc>\n   <listChange>\n    <!-- <none/> -->⟦\n    {entry}⟧\n   </listChange>\n  </revisionDesc>"
        ),
    );
    assert_header(
        "a",
        &format!("<fileDesc/>⟦<revisionDesc>{entry}</revisionDesc>⟧"),
    );
    let genesis = "<profileDesc><creation><listChange><change status=\"x\"/></listChange></creation></profileDesc>";
    assert_header(
        "a",
        &format!("{genesis}⟦<revisionDesc>{entry}</revisionDesc>⟧"),
    );
}

#[test]
fn prefix_quotes_attribute_order_and_line_ends_are_followed() {
    let entries = "⟦\r\n    <t:change who='#o&apos;b' when='2024' status='b'>1 &lt; 2\r\n&amp; ]]&gt;</t:change>⟧\r\n    <t:change who='#x' when='2020' status='a' />";
    let text = format!(
        "\u{feff}<t:TEI xmlns:t='{TEI}'><t:teiHeader>\r\n  <t:revisionDesc status = '⟪a⟫⟦b⟧'>{entries}\r\n  </t:revisionDesc></t:teiHeader>&#233;</t:TEI>\r\n"
    );
    assert_marks(
        &["b", "--when", "2024", "--who", "#o'b", "-m", "1 < 2\n& ]]>"],
        &text,
    );
}

#[test]
fn the_encoding_is_kept() {
    let text = |encoding: &str, entry: &str| {
        format!(
            "<?xml version=\"1.0\" encoding=\"{encoding}\"?><TEI xmlns=\"{TEI}\" n=\"Müller\"><teiHeader><revisionDesc>{entry}</revisionDesc></teiHeader></TEI>"
        )
    };
    let arguments = ["a", "--when", "2024", "-m", "é α"];
    let entry = |note: &str| format!("<change status=\"a\" when=\"2024\">{note}</change>");
    let latin1 = |entry: &str| {
        text("ISO-8859-1", entry)
            .chars()
            .map(|character| character as u8)
            .collect::<Vec<_>>()
    };
    assert_eq!(marked(&latin1(""), &arguments), latin1(&entry("é &#945;")));
    let utf16 = |entry: &str| {
        format!("\u{feff}{}", text("UTF-16", entry))
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect::<Vec<_>>()
    };
    assert_eq!(marked(&utf16(""), &arguments), utf16(&entry("é α")));
}

#[test]
fn a_file_that_writes_times_gets_a_time() {
    let text = format!(
        "<TEI xmlns='{TEI}'><teiHeader><revisionDesc><change status='a' when='2020-01-01T10:00:00'/></revisionDesc></teiHeader></TEI>"
    );
    assert!(
        String::from_utf8(marked(text.as_bytes(), &["b"]))
            .unwrap()
            .contains("+00:00'/><change status='a'")
    );
}

#[test]
fn the_entry_joins_the_list_that_holds_the_steps() {
    let notes = "<listChange><change when=\"2022\">A note</change></listChange>";
    let steps = "<change status=\"a\" when=\"2020\"/><change status=\"b\" when=\"2021\"/>";
    let new = "⟦<change status=\"c\" when=\"2024\"/>⟧";
    assert_header(
        "c",
        &format!("<revisionDesc><listChange>{steps}{new}</listChange>{notes}</revisionDesc>"),
    );
}

#[test]
fn an_entry_without_when_is_placed_by_its_other_date() {
    let [a, later] = [
        "<change status=\"a\" to=\"2020\"/>",
        "<change><date when=\"2025\"/></change>",
    ];
    let new = "⟦<change status=\"b\" when=\"2024\"/>⟧";
    assert_header(
        "b",
        &format!("<revisionDesc>{later}{new}{a}</revisionDesc>"),
    );
}

#[test]
fn a_list_of_items_gets_an_item_or_must_be_converted() {
    let folder = Folder::plain();
    let grammar = format!(
        "default namespace = '{TEI}'
        start = element TEI {{ element teiHeader {{ element revisionDesc {{ attribute status {{ text }}?, (items | change+) }} }} }}
        items = element list {{ element item {{ mixed {{ element date {{ attribute when {{ text }} }} }} }}+ }}
        change = element change {{ attribute * {{ text }}* }}"
    );
    let text = |status: &str, new: &str| {
        format!(
            "<TEI xmlns='{TEI}'><teiHeader><revisionDesc{status}><list>{new}<item><date when='2020'/> Typed.</item></list></revisionDesc></teiHeader></TEI>"
        )
    };
    let rules = CONFIG.replace("[]", "['s.rnc']");
    folder
        .write("s.rnc", grammar)
        .write("x.xml", text("", ""))
        .write("corpus.toml", &rules);
    let mark = || folder.corpus(&["mark", "a", "x.xml", "--when", "2024", "-m", "Read."]);
    mark()
        .exits(2)
        .says("rename that <list> to <listChange>")
        .omits("relaxng/");

    folder.write("corpus.toml", rules + "from = 'revisionDesc/@status'");
    mark().exits(0);
    let item = "<item><date when='2024'/> a: Read.</item>";
    assert_eq!(folder.read("x.xml"), text(" status='a'", item));

    folder
        .write("corpus.toml", CONFIG)
        .write("x.xml", text("", ""));
    mark().exits(0);
    let item = "<item><change status='a' when='2024'>Read.</change></item>";
    assert_eq!(folder.read("x.xml"), text("", item));
}
