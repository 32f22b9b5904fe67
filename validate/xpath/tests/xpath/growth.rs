//! Rules that look at all the lines of a poem from each of them. Their steps must grow as the poem does.

use corpus_xml::{Document, Limits};
use corpus_xpath::{Binding, Error, ErrorKind, Program, Session};

use crate::{context, document, pool};

/// Two books, each with a heading and half of the lines.
fn poem(lines: usize) -> Document {
    let line = |n: usize| {
        let (kind, year) = (["a", "b", "c"][n % 3], 1000 + n);
        format!("<l n='{n}' id='l{n}' type='{kind}' feet='6' when='{year}-01-01'>arma</l>")
    };
    let book = |first: usize| -> String { (first..first + lines / 2).map(line).collect() };
    let (one, two) = (book(1), book(1 + lines / 2));
    document(&format!(
        "<div><div><head/>{one}</div><div><head/>{two}</div></div>"
    ))
}

/// The steps that it takes to show that a rule holds for every line.
fn steps(rule: &str, poem: &Document, limits: &Limits) -> Result<usize, Error> {
    let (mut program, mut context) = (Program::default(), context());
    for (name, text, binding) in [
        ("all", "//l", Binding::Document),
        ("numbers", "//l/@n", Binding::Document),
        ("n", "@n", Binding::Node),
        ("line", ".", Binding::Node),
        ("siblings", "../l", Binding::Node),
        ("before", "preceding::l", Binding::Node),
    ] {
        let variable = program.define(text, &context, binding)?;
        context = context.with_variable(name, variable);
    }
    let (lines, kind) = (
        program.compile_pattern("l", &context)?,
        program.compile("@type", &context)?,
    );
    program.add_key("type", &context, lines, kind);
    let (query, pool) = (program.compile(rule, &context)?, pool());
    let mut session = Session::new(&program, Some(poem), &pool, limits);
    for line in poem.nodes().filter(|node| node.local_name() == "l") {
        assert!(session.test(&query, Some(line))?, "{rule} on {line:?}");
    }
    Ok(session.steps_taken())
}

fn assert_linear(rules: &[&str]) {
    let poems = [poem(400), poem(1600)];
    let too_steep = rules.iter().filter_map(|rule| {
        let steps_on = |poem| steps(rule, poem, &Limits::default()).unwrap();
        let (few, many) = (steps_on(&poems[0]), steps_on(&poems[1]));
        // Quadratic work would be 16 times as much.
        (many > 6 * few).then(|| format!("{rule}: {few} steps, then {many}"))
    });
    assert_eq!(too_steep.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn counting_along_an_axis() {
    assert_linear(&[
        "@n = count(preceding::l) + 1",
        "@n = count($before) + 1",
        "count(preceding-sibling::l) + count(following-sibling::l) + 1 = count($siblings)",
        "count(following::l[@n]) = count($all) - @n",
        "count(preceding::*) > @n - 1",
        "count(preceding-sibling::l | preceding-sibling::head) = count(preceding-sibling::*)",
        "count(preceding::l[@type = current()/@type]) = (@n - 1) idiv 3",
        "count(preceding::l[@type = 'a'][not(@part)]) = (@n - 1) idiv 3",
        "count(preceding::l intersect ancestor::div[1]//l) = count(preceding-sibling::l)",
        "count(preceding::l[.. is current()/..]) = count(preceding-sibling::l)",
        "count(../preceding-sibling::div/l) + count(preceding-sibling::l) + 1 = @n",
        "count(//l[. << current()]) + 1 = @n",
        "count(//div/l[. >> $line]) = count(//l) - @n",
        "count(ancestor::div//l) = count(//l)",
        "count(../l | ../head) = count(../*)",
        "count(preceding::l | .) = @n",
        "count((preceding::l, following::l)) = count($all) - 1",
        "count(. | $all) = count($all)",
        "sum(preceding::l/@feet) = 6 * (@n - 1)",
    ]);
}

#[test]
fn neighbours_and_positions() {
    assert_linear(&[
        "preceding::head[1] is ../head",
        "preceding-sibling::head[1]",
        "preceding-sibling::*[last()] is ../head",
        "preceding-sibling::*[not(@n)][1] is ../head",
        "not(following-sibling::head)",
        "not(preceding::l/note)",
        "count(preceding::l[position() <= 3]) <= 3",
        "preceding-sibling::*[position() = 1 and (self::l or self::head)]",
        "count($before[last() - 1]) <= 1",
        "(//l)[number($n)] is .",
        "count(subsequence($all, 1, @n)) = @n",
        "empty(following::l[@n = $n][1])",
    ]);
}

#[test]
fn comparing_with_all_lines() {
    assert_linear(&[
        "@n = //l/@n",
        "number(@n) = $numbers",
        "not(@n = preceding-sibling::l/@n)",
        "not(number(@n) = following::l/@n)",
        "not(@n = $before/@n)",
        "not(@n = (preceding::l | following::l)/@n)",
        "not(@n = (preceding::l/@n, following::l/@n))",
        "count(//l[@n[. = $n]]) = 1",
        "not(preceding::l/@type = 'x')",
        "not(@id = (//l except .)/@id)",
        "not(@n = ../l[not(. is current())]/@n)",
        "not(number(@n) <= preceding::l/@n)",
        "count(//l[@n = current()/@n]) = 1",
        "count(../l[@n = $n]) = 1",
        "count($siblings[@n = $n and @feet = 6]) = 1",
        "count(ancestor::div//l[@n = $n]) = 1",
        "count(//l[@n = $n + 1]) <= 1",
        "count(//l[@n = $n or @id = $n]) = 1",
        "count(//l[@type = current()/@type]) > 1",
        "count($numbers[. = $n]) = 1",
        "not(//l[generate-id() != generate-id(current())][@n = $n])",
        "not(preceding::l[number(@n) >= $n])",
        "not(following::l[xs:date(@when) lt xs:date(current()/@when)])",
    ]);
}

#[test]
fn functions_and_quantifiers() {
    assert_linear(&[
        "count(index-of(//l/@n, @n)) = 1",
        "index-of($all/generate-id(), generate-id()) = @n",
        "index-of(../l, .)[1] = 1",
        "empty(index-of(preceding::l/@n, @n))",
        "count(distinct-values(../l/@n)) = count(../l)",
        "count(distinct-values(preceding::l/@type)) <= 3",
        "count(distinct-values(following::l/@type)) <= 3",
        "count(distinct-values(following::l/@n)) = count(following::l)",
        "not(max(preceding::l/@n) >= @n)",
        "not(min(following-sibling::l/xs:integer(@n)) <= @n)",
        "some $other in //l/@n satisfies $other = @n",
        "some $other in $all satisfies $other/@id eq @id",
        "every $other in //l satisfies $other is . or $other/@n != @n",
        "every $other in $before satisfies number($other/@n) < number(@n)",
        "every $other in following-sibling::l satisfies not($other/@id = @id)",
        "every $other in preceding::l satisfies $other/@n",
        "some $other in $all satisfies $other[@n = $n]",
        "every $other in $all satisfies if ($other is .) then true() else $other/@n != @n",
        "some $index in 1 to count($all) satisfies $all[$index] is .",
        "count(for $other in $all return if ($other/@n = @n) then $other else ()) = 1",
        "not(@id = (for $other in $before return string($other/@id)))",
    ]);
}

#[test]
fn functions_of_an_axis() {
    assert_linear(&[
        "reverse(preceding-sibling::*)[last()] is ../head",
        "count(reverse(preceding::l)) = @n - 1",
        "not(reverse(following::l)[position() < 3]/@n = @n)",
        "not(@n = data(preceding-sibling::l/@n))",
        "count(data(following::l)) = count($all) - @n",
        "count(preceding::l/..) <= 2",
        "count(preceding-sibling::*/..) = 1",
        "count(following::l/ancestor::div[1]) <= 2",
        "not(preceding::l/parent::div[@n = $n])",
    ]);
}

#[test]
fn long_groups_of_a_key() {
    assert_linear(&[
        "(generate-id() = generate-id(key('type', @type)[1])) = (@n <= 3)",
        "count(key('type', @type)) >= count($all) idiv 3",
        "count(key('type', @type)[@n = $n]) = 1",
        "count(. | key('type', @type)) = count(key('type', @type))",
    ]);
}

#[test]
fn names_as_keys() {
    assert_linear(&[
        "count(preceding::*[node-name(.) eq node-name(current())]) = @n - 1",
        "count(../*[node-name() = node-name($line)]) = count(../l)",
        "count(index-of(preceding::l/node-name(), node-name())) = @n - 1",
        "count(distinct-values(preceding::*/node-name())) <= 3",
    ]);
}

#[test]
fn positions_that_change() {
    assert_linear(&[
        "count((//l)[position() < $n]) = @n - 1",
        "count(//l[position() < $n]) >= @n - 1",
        "count(//l[position() = $n]) <= 2",
        "count(../..//l[$n >= position()][@feet]) >= @n",
        "count(../l[position() <= $n]) <= @n",
    ]);
}

#[test]
fn functions_of_two_lines() {
    assert_linear(&[
        "count(//l[contains(@id, $n)]) > 0",
        "count(//l[contains(@type, current()/@type)]) > 1",
        "count(//l[not(contains(@when, current()/@when))]) = count($all) - 1",
        "count(//l[contains(concat(' ', @id, ' '), concat(' l', $n, ' '))]) = 1",
        "count(//l[contains-token(@id, current()/@id)]) = 1",
        "not(following::l[starts-with(@when, current()/@when)])",
        "every $other in $before satisfies not(ends-with($other/@id, @id))",
        "not(preceding-sibling::l[deep-equal(., current())])",
        "not(some $other in following::l satisfies deep-equal(., $other))",
    ]);
}

#[test]
fn work_without_a_shortcut_still_meets_the_limit() {
    let limits = Limits {
        xpath_steps: 2_000_000,
        ..Limits::default()
    };
    let poem = poem(1600);
    for rule in [
        "count(//l[matches($n, @feet)]) >= 0",
        "count($before/string-join(following::l/@id)) < @n",
    ] {
        let error = steps(rule, &poem, &limits).unwrap_err();
        assert_eq!(error.kind, ErrorKind::Limit, "{rule}: {error}");
    }
}
