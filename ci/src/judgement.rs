//! Judges the checked-out files as the gate would, and fetches what that needs.

use corpus_checks::baseline::KnownErrors;
use corpus_checks::{Checker, Evaluation, Selection};
use corpus_finding::{Finding, Listing};
use corpus_repository::{Accepted, CheckOptions, Corpus};
use corpus_snapshot::{CommitId, StoreError};
use corpus_store::StoredMemory;

use crate::base::head;
use crate::{Base, CiError, Remote};

/// Each round can show that further files are needed: the rules, then a schema, then what that includes.
const MOST_ROUNDS: usize = 10;
const SHORT_ID: usize = 8;

/// What a job found.
#[non_exhaustive]
pub struct Judgement {
    pub checker: Checker,
    pub evaluation: Evaluation,
    /// In output order, each marked as new, old, known or unfixed.
    pub findings: Vec<Finding>,
    /// What people call the version that it was compared with.
    pub since: Option<String>,
    /// How many documents fail only because the rules changed.
    pub made_to_fail: Option<usize>,
    /// If there is a `corpus.baseline`, how many of its errors were fixed.
    pub fixed: Option<usize>,
}

/// Judges the corpus that `open` gives against `base`.
pub fn judge(
    open: &dyn Fn() -> Result<Corpus, StoreError>,
    base: &Base,
    remote: &Remote<'_>,
    options: &CheckOptions,
) -> Result<Judgement, CiError> {
    let tips = Vec::from_iter([head(remote)?].into_iter().chain(base.replaced));
    if let Some(main) = base.main.or(base.replaced) {
        remote.join(main, &tips)?;
    }
    if remote.git().promisor()?.is_none() {
        return judge_once(&open()?, base, tips[0], options);
    }
    // A file that is missing looks like one that cannot be read, and such results must not be kept.
    let options = CheckOptions {
        no_cache: true,
        ..options.clone()
    };
    for _ in 0..MOST_ROUNDS {
        let corpus = open()?;
        let outcome = judge_once(&corpus, base, tips[0], &options);
        let git = corpus.require_git()?;
        if git.require_objects().is_ok() {
            return outcome;
        }
        let ids = git.missing_ids();
        if ids.is_empty() || remote.objects(&ids).is_err() {
            break;
        }
    }
    remote.all_objects(&Vec::from_iter(tips.iter().copied().chain(base.main)))?;
    judge_once(&open()?, base, tips[0], &options)
}

fn judge_once(
    corpus: &Corpus,
    base: &Base,
    head: CommitId,
    options: &CheckOptions,
) -> Result<Judgement, CiError> {
    let checker = corpus.checker(corpus.default_revision()?, options)?;
    let known = KnownErrors::load(&**checker.snapshot()).map_err(StoreError::from);
    let known = corpus.unless_objects_missing(known)?;
    let memory = StoredMemory::new(corpus, options);
    let evaluation = memory.check(&checker, &Selection::default(), &|_, _| ());
    let evaluation = corpus.unless_objects_missing(evaluation)?;

    // With the file, a branch answers for all that it has brought, and not only for its last push.
    let replaced = base.replaced;
    let replaced =
        replaced.filter(|it| known.is_none() || base.is_for_main || base.main == Some(*it));
    let compared = replaced.or(base.main);
    let verdict = (compared.is_some() || base.is_first).then(|| {
        let accepted = Accepted::new(corpus.require_git()?, base.main, Vec::from_iter(replaced));
        memory.judge_descent(&checker, &accepted.descent(&[head], replaced)?, None)
    });
    let verdict = verdict.transpose()?;

    let recognition = known.as_ref().map(|it| it.recognize(&checker, &evaluation));
    let listing = |finding: &Finding| {
        let unfixed = (base.is_for_main && finding.is_error()).then_some(Listing::Unfixed);
        recognition.as_ref()?.listing(finding).or(unfixed)
    };
    let findings = match (&verdict, &recognition) {
        (Some(verdict), _) => verdict.mark_with(&evaluation, |_| true, &listing),
        (None, Some(recognition)) => recognition.findings(),
        (None, None) => evaluation.findings(),
    };
    let fixed = recognition.map(|recognition| recognition.fixed());
    let name = base.name.clone().filter(|_| compared == base.main);
    Ok(Judgement {
        findings,
        since: compared.map(|it| name.unwrap_or_else(|| it.to_string()[..SHORT_ID].to_owned())),
        made_to_fail: verdict.and_then(|verdict| verdict.made_to_fail),
        fixed,
        checker,
        evaluation,
    })
}
