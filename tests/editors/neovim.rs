//! Neovim, set up with exactly the lines of the manual.

use std::fs;
use std::path::Path;

use super::installed;
use crate::first_contact::{checkout, example};
use crate::support::{BINARY, Run};

fn lines_of_the_manual() -> String {
    let page = fs::read_to_string(checkout().join("docs/other-editors.md")).unwrap();
    let (_, rest) = page.split_once("```lua\n").unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

#[test]
#[ignore = "needs Neovim"]
fn a_typo_is_fixed_a_key_completes_and_a_step_is_recorded() {
    let edition = example();
    edition.git(&["config", "corpus.who", "#editor"]);
    let home = edition.sibling("home");
    home.write(".config/nvim/init.lua", lines_of_the_manual())
        .write("session.lua", include_str!("neovim.lua"));
    let programs = Path::new(BINARY).parent().unwrap().display();
    let mut neovim = edition.command(installed("bin/nvim").to_str().unwrap());
    neovim
        .env("PATH", format!("{programs}:/usr/bin:/bin"))
        .args(["--headless", "-n", "poems/p093.xml"])
        .args(["-c", "luafile ~/session.lua"]);
    let seen = Run::of(&mut neovim).exits(0).json();

    assert_eq!(seen["underlined"], "mte");
    assert_eq!(seen["odd"], "xml");
    assert_eq!(seen["code"], "relaxng/attribute-not-allowed");
    assert_eq!(seen["offered_in_text"], 0);
    let poem = edition.read("poems/p093.xml");
    for text in [
        r#"<!-- 𐌰 é --><lg met="elegiac">"#,
        r#"<persName key="caesar">"#,
        r#"<change type="readyForQMTrans""#,
    ] {
        assert!(poem.contains(text), "no {text} in:\n{poem}");
    }
    assert_eq!(edition.check(&[]).exits(0).findings(), [""; 0]);
}
