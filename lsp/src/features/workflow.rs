//! Where a document stands, and the recording of its next step.

use corpus_checks::live::{Move, Moves};
use corpus_checks::workflow::{History, Mark, Refusal, record_steps};
use corpus_finding::TextRange;
use serde_json::{Value, json};

use super::{Handled, Outcome, Reply, Request, failure, refused};
use crate::protocol::{Failure, field};

pub const MARK: &str = "corpus.mark";

pub(super) fn command(title: &str, uri: &str, step: &str) -> Value {
    json!({ "title": title, "command": MARK, "arguments": [{ "uri": uri, "step": step }] })
}

fn standing(request: &mut Request<'_>) -> Option<(History, Moves)> {
    let (workbench, path) = (&mut request.project.workbench, &request.path);
    let history = workbench.result(path).document.as_ref()?.history.clone();
    let moves = Moves::of(workbench.checker().workflow_of(path)?, &history);
    Some((history, moves))
}

pub(super) fn steps(mut request: Request<'_>) -> Handled {
    let (_, moves) = standing(&mut request).unwrap_or_default();
    let plain = |it: &Move| json!({ "track": it.track, "step": it.step });
    let next = moves.next.iter().map(|it| {
        let mut step = plain(it);
        if it.is_alone {
            step["alone"] = true.into();
        }
        step
    });
    let back = moves.back.iter().map(plain);
    Ok(json!({ "next": Value::from_iter(next), "back": Value::from_iter(back) }).into())
}

pub(super) fn lenses(mut request: Request<'_>) -> Handled {
    let (history, moves) = standing(&mut request).unwrap_or_default();
    let range = request.text.range(TextRange::empty_at(history.point()));
    let mut commands = Vec::new();
    for state in &history.tracks {
        let step = state.step.as_deref().unwrap_or("no step yet");
        commands.push(json!({ "title": format!("{}: {step}", state.name), "command": "" }));
        for next in moves.next.iter().filter(|it| it.track == state.name) {
            let mut command = command(
                &format!("Mark as {}", next.step),
                &request.uri(),
                &next.step,
            );
            if next.is_alone {
                command["arguments"][0]["track"] = next.track.as_str().into();
            }
            commands.push(command);
        }
    }
    let lens = |command| json!({ "range": range, "command": command });
    Ok(Value::from_iter(commands.into_iter().map(lens)).into())
}

pub(super) fn mark(request: Request<'_>) -> Handled {
    let step: String = field(request.parameters, "step")?;
    let note: Option<String> = field(request.parameters, "message")?;
    let track: Option<String> = field(request.parameters, "track")?;
    request.project.require_rules()?;
    // Errors that involve other files block an approval.
    if request.lacks_scan() {
        return Ok(Outcome::AfterScan);
    }
    let Request { project, path, .. } = request;
    if let Some(error) = &project.scan_error {
        return Err(Failure::refused(error));
    }
    let elsewhere = (project.review(&path)).errors_elsewhere(&project.workbench.result(&path));
    let (checker, who) = (project.workbench.checker(), project.who());
    let mark = Mark {
        step: &step,
        who: who.as_deref(),
        when: None,
        note: note.as_deref().filter(|note| !note.trim().is_empty()),
        now: &jiff::ZonedDateTime::now(),
    };
    let outcome = record_steps(checker, &[(&path, elsewhere)], &mark, track.as_deref()).remove(0);
    let mut marked = outcome.map_err(|refusal| {
        let what = format!("\"{step}\" is refused");
        let mut failure = match refusal {
            // Their lines are those of a text that is not written, and the editor shows the errors.
            Refusal::Failing(findings) => {
                let messages = findings.iter().map(|finding| finding.full_message());
                let without_advice = |it: &str| it.split("; `corpus check`").take(1).collect();
                refused(&what, messages.map(|message| without_advice(&message)))
            }
            other => failure(&what, other),
        };
        let mut words = failure.message.split(|it: char| !it.is_alphanumeric());
        if who.is_none() && words.any(|word| word == "who") {
            failure.message +=
                "\nSay who you are in the editor's setting corpus.who, such as #ada.";
        }
        failure
    })?;
    if track.is_none() && marked.moves.len() > 1 {
        let back = marked.moves.iter().filter(|it| it.is_back);
        marked.remarks.extend(back.map(|it| {
            let (track, from) = (&it.track, it.from.as_deref().unwrap_or_default());
            format!("\"{step}\" counts for every track that has it, so it sends \"{track}\" back from \"{from}\". If you did not mean that, undo it.")
        }));
    }
    let edit = request.places.replacements(&marked.files)?;
    Ok(Outcome::Ready(Reply {
        remarks: marked.remarks,
        ..Reply::applying(format!("Mark as {step}"), edit)
    }))
}
