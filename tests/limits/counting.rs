//! Rules that look at all the lines of a long poem from each line stay below the limit on steps.

use super::{CONFIG, DOCUMENT, lenient_corpus, rules};

const LINES: usize = 15_000;
const TEST: &str = "@n = count(preceding-sibling::l) + 1 and count(index-of(//l/@n, @n)) = 1 \
                    and (some $n in //l/@n satisfies $n = @n)";

#[test]
fn a_long_poem_is_counted_by_schematron_a_house_rule_and_a_query() {
    let line = |number| format!("<l n='{number}'>arma virumque</l>\n");
    let lines: String = (1..LINES).chain([LINES + 1]).map(line).collect();
    let house_rule = format!(
        "[[collection.rule]]\nname = 'numbers'\nselect = '//l'\ntest = '{TEST}'\nmessage = 'Wrong number'\n"
    );
    let folder = lenient_corpus();
    folder
        .write("corpus.toml", format!("{CONFIG}{house_rule}"))
        .write("rules.sch", rules("l", TEST))
        .write(DOCUMENT, format!("<lg>{lines}</lg>"));

    let run = folder.corpus(&["check", "--no-cache"]).exits(1);
    let run = run.omits("limit").says("2 errors");
    run.says("a.xml:15000:1: error[schematron/assert")
        .says("Wrong number");
    // In a query, a name without a prefix is in the namespace of TEI.
    let query = format!("//l[not({TEST})]/@n")
        .replace(":l", ":*:l")
        .replace("/l", "/*:l");
    folder.corpus(&["query", &query]).exits(0).says("15001");
}
