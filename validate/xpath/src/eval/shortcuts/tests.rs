//! Random rules on random documents give the same items and errors with and without shortcuts.

use std::sync::Arc;

use corpus_xml::{Document, Limits, MemoryResolver};
use fastrand::Rng;

use super::Thresholds;
use crate::optimize::Optimizer;
use crate::routine::Need;
use crate::{Binding, DocumentPool, Program, Query, Session, StaticContext};

const NEVER: Thresholds = Thresholds {
    long_list: usize::MAX / 8,
    rounds: 0,
    long_walk: usize::MAX,
    small_job: 0,
};
const AT_ONCE: Thresholds = Thresholds {
    long_list: 2,
    rounds: 0,
    long_walk: 0,
    small_job: 0,
};

/// Each `{name}` is replaced by one of the forms that are listed for it, apart by `;`.
const GRAMMAR: [(&str, &str); 15] = [
    (
        "rule",
        "{nodes};{nodes};count({nodes});exists({nodes});{values};{values} {op} {sought};{sought} {op} {values};\
         index-of({values}, {sought});distinct-values({values});max({values});min({values});sum({values});\
         some $x in {nodes} satisfies {claim};every $x in {nodes} satisfies {claim};\
         some $x in {values} satisfies $x {op} {sought};every $x in {values} satisfies {sought} {vop} $x;\
         for $x in {nodes} return if ({claim}) then $x else ();for $x in {nodes} return $x/{key};\
         let $v := {sought} return {step}[{key} {op} $v];let $all := {nodes} return $all[{test}]",
    ),
    (
        "nodes",
        "{step};{step};{step}[{test}];{step}[{test}];{step}[{test}][{test}];{step}[{place}];{step}[{test}][{place}];\
         {step}[{place}][{test}];({nodes})[{place}];({nodes})[{test}];{step}/l[{test}];{step}/*;{step}/..;\
         $lines;$lines[{test}];$near[{test}];$other[{test}];({step} except .);({nodes} except {step});\
         ({step} intersect {step});({step} | {step});({step} | .);subsequence({step}, 2, 5);tail({nodes});\
         ({step}, {step});({step}, .);remove({step}, 3);reverse({step});reverse({nodes});\
         {nodes}/..;{step}/parent::lg[{test}];{step}/ancestor::*[1];//{name}[{place}];.//{name}[{place}][{test}];\
         ../..//{name}[position() {op} {sought}];(@t, {step}, @n)[1]",
    ),
    (
        "step",
        "preceding::{name};following::{name};preceding-sibling::{name};following-sibling::{name};//{name};\
         ../{name};ancestor::lg//{name};.//{name};descendant-or-self::{name};/*/*/{name};@n/preceding::{name};\
         @n/following::{name};//@n;$other",
    ),
    ("name", "l;l;l;l;lg;*;node()"),
    (
        "values",
        "{nodes}/{key};{step}/{key};{step}/{key};({step} ! {key});({step}/@n, {step}/@n);({step}/@n | @n);{step};$other/@n;$other/string(@t);\
         data({nodes});data({step}/@n)",
    ),
    (
        "key",
        "@n;@n;@n;@t;number(@n);xs:integer(@n);xs:decimal(@n);xs:float(@n);string(@t);(@n, @t);l/@n;generate-id();\
         xs:date(@when);count(*);boolean(@t);node-name(.);node-name(..);.;concat(@when, @when, @when, @when, @n)",
    ),
    (
        "sought",
        "current()/{key};current()/{key};$n;$n;($n + 1);2;'2';2.0;($n, '3');($n, 4);();true();number('x')",
    ),
    (
        "test",
        "@t;not(@t);{key} {op} {sought};{key} = {sought};{sought} {op} {key};{key} {vop} {sought};{key} = 'a';\
         . {order} current();.. {order} current()/..;not({test});{test} and {test};({test} or {test});$n;\
         contains(@n, $n);l[{key} {op} {sought}];@n[{sought} {op} .];(*)[{test}];(if ({test}) then {test} else {test});\
         {function}({key}, {sought});not({function}({key}, {sought}));deep-equal(., current());deep-equal({sought}, {key});\
         string-length(normalize-space({own})) {op} 2;normalize-space({own}) {op} '';ancestor::lg/@n;../self::lg[{test}]",
    ),
    (
        "claim",
        "$x/{key} {op} {sought};$x/{key} = @n;$x/{key} != @n;{key} {vop} $x/{key};$x {order} .;$x/@t;@t;\
         $x[{key} {op} {sought}];$x[{test}];(if ({claim}) then {claim} else {claim});not({claim});{claim} and {claim};({claim} or {claim});\
         {function}($x/{key}, {key});deep-equal($x, .);deep-equal(*, $x/*)",
    ),
    (
        "place",
        "1;2;0;last();last() - 1;position() {op} 3;2.5e0 {vop} position();position() {op} last() - 1;\
         position() < 4 and {test};position() mod 2 = 0;number($n);position() {op} number($n);\
         position() {op} $n;$n {vop} position()",
    ),
    (
        "function",
        "contains;contains;starts-with;ends-with;contains-token",
    ),
    ("own", ";.;string();string(.);@t"),
    ("op", "=;=;!=;<;<=;>;>="),
    ("vop", "eq;eq;ne;lt;ge"),
    ("order", "is;<<;>>"),
];

fn expand(form: &str, rng: &mut Rng) -> String {
    let Some((before, rest)) = form.split_once('{') else {
        return form.to_owned();
    };
    let (name, after) = rest.split_once('}').unwrap();
    let (_, forms) = GRAMMAR.iter().find(|(it, _)| *it == name).unwrap();
    let chosen = rng.choice(forms.split(';').collect::<Vec<_>>()).unwrap();
    format!("{before}{}{}", expand(chosen, rng), expand(after, rng))
}

/// Some poems have only plain numbers, because one odd value keeps most shortcuts from being taken.
fn poem(rng: &mut Rng) -> String {
    let odd_values = ["x", "", "01", "-0", "1.5", "NaN", " 2 ", "9007199254740993"];
    let (is_odd, has_gaps, is_nested) = (rng.u8(..3) == 0, rng.bool(), rng.bool());
    let (mut text, mut depth) = (String::new(), 0);
    for line in 0..rng.usize(8..24) {
        if rng.u8(..5) == 0 && depth > 0 {
            (text, depth) = (text + "</lg>", depth - 1);
        }
        if rng.u8(..4) == 0 && (is_nested || depth == 0) {
            (text, depth) = (text + &format!("<lg n='{line}'>"), depth + 1);
        }
        let number = match rng.u8(..6) {
            0 if is_odd => format!(" n='{}'", rng.choice(odd_values).unwrap()),
            1 if has_gaps => String::new(),
            2 | 3 => format!(" n='{}'", rng.u8(..5)),
            _ => format!(" n='{line}'"),
        };
        let kind = rng.choice(["", " t='a'", " t='b'", " t='2'"]).unwrap();
        let day = rng.u8(1..6);
        let words = rng
            .choice(["0", "1", "2", "3", "1<!--c-->", " ", " é\n 2 "])
            .unwrap();
        text += &format!("<l{number}{kind} when='1850-01-0{day}'>{words}</l>");
    }
    format!("<poem>{text}{}</poem>", "</lg>".repeat(depth))
}

/// What a query gives on each element, with the types of its values and the messages of its errors.
fn outcomes(
    (program, query): &(Program, Query),
    (document, other): (&Document, &str),
    thresholds: Thresholds,
) -> (Vec<Result<String, String>>, usize) {
    let files = MemoryResolver::default().with("file:///other.xml", other);
    let limits = Limits::default();
    let pool = DocumentPool::new(Arc::new(files), limits.clone(), 0);
    let mut session = Session::new(program, Some(document), &pool, &limits);
    session.shortcuts.thresholds = thresholds;
    let describe = |item: &crate::Item| match item.as_node() {
        Some(node) => format!("{node:?} of {}; ", node.document().uri()),
        None => format!("{item:?}; "),
    };
    let elements = document.nodes().filter(|node| node.is_element());
    let outcomes = elements.map(|node| match session.select(query, Some(node)) {
        Ok(items) => Ok(items.iter().map(describe).collect()),
        Err(error) => Err(error.to_string()),
    });
    (outcomes.collect(), session.steps_taken())
}

fn compile(rule: &str, is_compatible: bool, rewrites: bool) -> (Program, Query) {
    let mut program = Program::default();
    let mut context = StaticContext::default().with_compatibility(is_compatible);
    for (name, text, binding) in [
        ("lines", "//l", Binding::Document),
        ("other", "doc('file:///other.xml')//l", Binding::Document),
        ("near", "preceding::l", Binding::Node),
        ("n", "@n", Binding::Node),
    ] {
        let variable = program.define(text, &context, binding).unwrap();
        context = context.with_variable(name, variable);
    }
    let parsed = program.parse(rule, &context, Need::Nodes);
    let mut expr = parsed.unwrap_or_else(|error| panic!("{rule}: {error}"));
    if rewrites {
        expr = Optimizer::new(&mut program).optimize(expr);
    }
    let query = Query {
        expr,
        is_compatible,
    };
    (program, query)
}

#[test]
fn shortcuts_change_no_result_and_no_error() {
    let count = std::env::var("CORPUS_TEST_RULES").map_or(1500, |it| it.parse().unwrap());
    let (mut shortened, mut failing) = (0, 0);
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let (text, other) = (poem(rng), poem(rng));
        let document = Document::parse_str(&text, "file:///poem.xml").unwrap();
        let (rule, is_compatible) = (expand("{rule}", rng), rng.u8(..4) == 0);
        let case = format!("seed {seed}, XPath 1.0: {is_compatible}, {rule} on {text}");
        let [written, rewritten] = [false, true].map(|rewrites| {
            let compiled = compile(&rule, is_compatible, rewrites);
            let (plain, plain_steps) = outcomes(&compiled, (&document, &other), NEVER);
            for rounds in [0, 1] {
                let thresholds = Thresholds { rounds, ..AT_ONCE };
                let (short, steps) = outcomes(&compiled, (&document, &other), thresholds);
                assert_eq!(short, plain, "{case}");
                shortened += u64::from(rounds == 0 && !rewrites && steps < plain_steps);
            }
            plain
        });
        failing += u64::from(written.iter().any(Result::is_err));
        // XPath lets a rewritten expression meet other errors, but it must give no other result.
        for pair in written.iter().zip(&rewritten) {
            if let (Ok(written), Ok(rewritten)) = pair {
                assert_eq!(rewritten, written, "{case}");
            }
        }
    }
    assert!(shortened > count / 10, "{shortened} rules took a shortcut");
    assert!(failing > count / 20, "{failing} rules met an error");
}
