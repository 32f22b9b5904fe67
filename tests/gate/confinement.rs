//! Pushed content reads nothing outside the pushed tree and opens no connection.

use std::net::TcpListener;
use std::os::unix::fs::symlink;

use super::{gated, refuses};
use crate::support::edition::poem;

/// If it were read, a finding would quote it.
const SECRET: &str = "secret-of-the-server";

#[test]
fn no_reference_leaves_the_pushed_tree() {
    let (clone, server) = gated();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    listener.set_nonblocking(true).unwrap();
    let outside = server.sibling("outside");
    let content = format!("<l xmlns=\"http://www.tei-c.org/ns/1.0\" rend=\"{SECRET}\"/>");
    outside.write("secret.xml", &content);
    server.write("secret.xml", &content);
    let file = outside.path.join("secret.xml").display().to_string();
    let url = format!("http://{}/secret.xml", listener.local_addr().unwrap());
    let targets = [
        url,
        format!("file://{file}"),
        format!("file://localhost{file}"),
        file.clone(),
        "../../outside/secret.xml".into(),
        "../secret.xml".into(),
    ];

    for target in &targets {
        let entity = format!(
            "<!DOCTYPE TEI [<!ENTITY e SYSTEM \"{target}\">]>{}",
            poem("p4", &["created"], "&e;")
        );
        refuses(clone.write("poems/p4.xml", entity), "error[xml/").omits(SECRET);

        let include =
            format!("<include xmlns=\"http://www.w3.org/2001/XInclude\" href=\"{target}\"/>");
        refuses(
            clone.write("poems/p4.xml", poem("p4", &["created"], &include)),
            "error[xml/",
        )
        .omits(SECRET);

        clone.edit(
            "schema/poem.sch",
            "doc('../styles.xml')//style",
            &format!("doc('{target}')//@rend"),
        );
        refuses(&clone, "schema/unavailable").omits(SECRET);

        refuses(
            clone.edit("corpus.toml", "schema/poem.rnc", target),
            "schema/unavailable",
        )
        .omits(SECRET);
    }
    for target in [file.as_str(), "../../outside/secret.xml"] {
        symlink(target, clone.path.join("poems/p4.xml")).unwrap();
        refuses(&clone, "error[file/symlink]").omits(SECRET);
    }
    assert_eq!(
        listener.accept().unwrap_err().kind(),
        std::io::ErrorKind::WouldBlock
    );

    // The same reference within the tree is followed, so the silence above is the gate's doing.
    let include = "<include xmlns=\"http://www.w3.org/2001/XInclude\" href=\"../secret.xml\"/>";
    refuses(
        clone
            .write("secret.xml", &content)
            .write("poems/p4.xml", poem("p4", &["created"], include)),
        SECRET,
    );
}

#[test]
fn a_link_is_no_way_around_the_checks() {
    let (clone, _server) = gated();
    clone.write("drafts/p4.txt", poem("p4", &["created"], "<l/>"));
    symlink("../drafts/p4.txt", clone.path.join("poems/p4.xml")).unwrap();
    super::accepts(&clone);
    refuses(
        clone.edit("drafts/p4.txt", "<l/>", "<b/>"),
        "poems/p4.xml:9:5",
    );
}

#[test]
fn control_characters_do_not_reach_the_pushers_terminal() {
    let (clone, _server) = gated();
    refuses(clone.write("poems/\u{1b}[2J.xml", "<"), "\\u{1b}[2J.xml").omits("\u{1b}[2J");
}

#[test]
fn a_link_in_place_of_a_folder_is_pointed_out() {
    let (clone, _server) = gated();
    clone.write("drafts/p4.xml", poem("p4", &["created"], "<b/>"));
    symlink("../drafts", clone.path.join("poems/more")).unwrap();
    super::accepts(&clone).says("poems/more:1:1: warning[file/symlink]");
}
