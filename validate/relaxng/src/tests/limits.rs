use corpus_finding::Finding;

use super::*;

/// Runs on a stack of the size that callers provide.
fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(64 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

fn assert_refused(result: Result<Grammar, Vec<Finding>>, limit: &str) {
    let fault = result.unwrap_err().remove(0);
    assert!(
        fault.code().name() == "schema/limit" && fault.full_message().contains(limit),
        "{fault:?}"
    );
}

/// `d0` to `d{count}`, where each but the last is `body` with `#` standing for the next.
fn chain(count: usize, body: &str, last: &str) -> String {
    let links = (0..count).map(|link| {
        format!(
            "d{link} = {}\n",
            body.replace('#', &format!("d{}", link + 1))
        )
    });
    format!("{}d{count} = {last}\n", links.collect::<String>())
}

#[test]
fn deep_schemas_are_refused() {
    on_large_stack(|| {
        let nested =
            |open: &str, close: &str| format!("{}empty{}", open.repeat(5000), close.repeat(5000));
        assert_refused(load(&nested("(", ")")), "`schema-depth`");
        assert_refused(load(&nested("element a {", "}")), "`schema-depth`");
        assert_refused(load(&nested("a [", "]")), "`schema-depth`");
        assert_refused(
            load(&format!(
                "start = element a {{ d0 }} {}",
                chain(5000, "#", "empty")
            )),
            "`schema-depth`",
        );
        // Used from the far end, no link takes any recursion to expand.
        let uses: Vec<_> = (0..3000).rev().map(|link| format!("d{link}")).collect();
        for link in ["text, #", "#"] {
            let links = chain(3000, link, "text");
            let schema = format!("start = element a {{ {} }} {links}", uses.join("|"));
            assert_refused(load(&schema), "`schema-depth`");
        }
    });
}

#[test]
fn includes_cannot_multiply_without_bound() {
    let padding = "x".repeat(20_000);
    let files: Vec<_> = (0..40)
        .map(|level| {
            (
                format!("{level}"),
                format!("## {padding}\nexternal '{0}' | external '{0}'", level + 1),
            )
        })
        .chain([("40".to_owned(), "element a { empty }".to_owned())])
        .collect();
    let files: Vec<_> = files
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .collect();
    assert_refused(load_files(&files, &Limits::default()), "`schema-size`");
}

#[test]
fn long_and_much_shared_patterns_are_no_burden() {
    let sequence = vec!["b"; 20_000].join(",");
    let schema = format!("start = element a {{ {sequence} }} b = element b {{ empty }}");
    assert_eq!(
        messages(&schema, &format!("<a>{}</a>", "<b/>".repeat(19_999))),
        ["<a> is incomplete; add <b>"]
    );
    let schema = format!(
        "start = element a {{ d0 }} {}",
        chain(60, "#, #", "element b { empty }")
    );
    assert_eq!(
        messages(&schema, "<a><b/><b/></a>"),
        ["<a> is incomplete; add <b>"]
    );
}

#[test]
fn explosive_ambiguity_ends_in_a_limit() {
    let schema = format!(
        "start = element a {{ list {{ d0 }} }} {}",
        chain(60, "#?, #?", "xsd:int")
    );
    let mut validator = validator(&format!("{schema} start |= element b {{ empty }}"));
    let findings = check(&mut validator, "<a>1 2 3</a>");
    assert!(
        matches!(&findings[..], [only] if only.code().name() == "relaxng/limit" && only.full_message().contains("`grammar-states`"))
    );
    assert_eq!(check(&mut validator, "<b/>"), []);
}

#[test]
fn a_pattern_too_large_to_build_passes_nothing() {
    let limits = Limits {
        regex_size: 2000,
        ..Limits::default()
    };
    let grammar = load_files(
        &[(
            "schema",
            "element a { string - xsd:string { pattern = '(a|bc){500}' } }",
        )],
        &limits,
    );
    let findings = check(&mut Validator::new(Arc::new(grammar.unwrap())), "<a>a</a>");
    assert!(
        matches!(&findings[..], [only] if only.code().name() == "relaxng/limit" && only.full_message().contains("`regex-size`"))
    );
}

#[test]
fn patterns_are_bounded_together() {
    let schema = |count: usize, pattern: &str| {
        let types =
            (0..count).map(|number| format!("xsd:string {{ pattern = '{pattern}{number}' }}"));
        load(&format!(
            "element a {{ {} }}",
            types.collect::<Vec<_>>().join("|")
        ))
    };
    assert!(schema(1000, "[a-z]+-").is_ok());
    assert!(schema(4, "(a{1000}){200}").is_ok());
    assert_refused(schema(40, "(a{1000}){200}"), "too large together");
}

#[test]
fn findings_stop_at_their_limit() {
    let document =
        Document::parse_str(&with_body(&"<p x=''/>\n".repeat(100_000)), "file:///a.xml").unwrap();
    let codes = |findings_per_file| {
        let findings = validator(EDITION).check(
            &document,
            &Limits {
                findings_per_file,
                ..Limits::default()
            },
        );
        (findings.len(), findings.last().unwrap().code().name())
    };
    assert_eq!(codes(100_000), (100_000, "relaxng/attribute-not-allowed"));
    assert_eq!(codes(10), (11, "relaxng/limit"));
}
