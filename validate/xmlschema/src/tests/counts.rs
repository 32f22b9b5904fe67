//! Random content models with counts inside counts, against a matcher that tries every way.

use std::collections::BTreeSet;

use corpus_relaxng::Validator;
use corpus_xml::{Document, Limits};
use fastrand::Rng;

use super::{read, root};

struct Particle {
    term: Term,
    least: usize,
    /// `None` for any number.
    most: Option<usize>,
}

enum Term {
    Element(char),
    Sequence(Vec<Particle>),
    Choice(Vec<Particle>),
}

type Positions = BTreeSet<usize>;

impl Particle {
    fn random(rng: &mut Rng, depth: usize) -> Self {
        let term = if depth == 3 || (depth > 0 && rng.bool()) {
            Term::Element(rng.char('b'..='c'))
        } else {
            let parts = (0..rng.usize(1..=2)).map(|_| Self::random(rng, depth + 1));
            let parts = parts.collect();
            [Term::Sequence, Term::Choice][rng.usize(..2)](parts)
        };
        let least = rng.usize(..=2);
        let most = (rng.usize(..5) > 0).then(|| least.max(1) + rng.usize(..=2));
        Self { term, least, most }
    }

    fn written(&self) -> String {
        let most = self.most.map_or("unbounded".into(), |it| it.to_string());
        let counts = format!("minOccurs='{}' maxOccurs='{most}'", self.least);
        let (name, parts) = match &self.term {
            Term::Element(name) => return format!("<xs:element name='{name}' {counts}/>"),
            Term::Sequence(parts) => ("sequence", parts),
            Term::Choice(parts) => ("choice", parts),
        };
        let parts = String::from_iter(parts.iter().map(Self::written));
        format!("<xs:{name} {counts}>{parts}</xs:{name}>")
    }

    /// Where in `names` a match can end, if it begins at one of `starts`.
    fn ends(&self, names: &[char], starts: Positions) -> Positions {
        let (mut current, mut ends) = (starts, Positions::new());
        for count in 0..=self.most.unwrap_or(self.least + names.len()) {
            if count >= self.least {
                ends.extend(&current);
            }
            current = match &self.term {
                Term::Element(name) => {
                    current.retain(|&at| names.get(at) == Some(name));
                    current.iter().map(|at| at + 1).collect()
                }
                Term::Sequence(parts) => parts.iter().fold(current, |at, it| it.ends(names, at)),
                Term::Choice(parts) => {
                    let each = parts.iter().flat_map(|it| it.ends(names, current.clone()));
                    each.collect()
                }
            };
        }
        ends
    }
}

#[test]
fn the_validator_accepts_what_some_way_of_counting_accepts() {
    let (mut rng, mut verdicts) = (Rng::with_seed(1), [0, 0]);
    for _ in 0..150 {
        let model = Particle::random(&mut rng, 0);
        let written = model.written();
        let schema = read(&root(&written), "").unwrap();
        let mut validator = Validator::new(schema.grammar().clone());
        for length in (0..10).chain(0..10) {
            let share_of_b = rng.usize(..=4);
            let name = |_| {
                if rng.usize(..4) < share_of_b {
                    'b'
                } else {
                    'c'
                }
            };
            let names = Vec::from_iter((0..length).map(name));
            let children = String::from_iter(names.iter().map(|name| format!("<{name}/>")));
            let document = Document::parse_str(&format!("<a>{children}</a>"), "a.xml").unwrap();
            let outcome = schema.check(&mut validator, &document, &Limits::default(), 0);
            let is_valid = model.ends(&names, [0].into()).contains(&names.len());
            assert_eq!(
                outcome.findings.is_empty(),
                is_valid,
                "{written} {children}"
            );
            verdicts[usize::from(is_valid)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}
