//! `corpus/documents`: where the saved documents of all corpora stand.

use std::collections::HashSet;
use std::sync::Arc;

use corpus_analysis::filter::Filter;
use corpus_checks::Status;
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::{Outcome, Reply};
use crate::client::Client;
use crate::places::Places;
use crate::workspace::Workspace;

#[derive(Serialize)]
struct Documents<'a> {
    documents: Vec<Box<RawValue>>,
    tracks: Vec<Value>,
    who: Option<&'a str>,
}

pub(super) fn list(workspace: &mut Workspace, client: &Arc<Client>) -> Outcome {
    workspace.find_corpora();
    (workspace.projects.values_mut()).for_each(|project| project.scan_everything());
    if workspace.projects.values().any(|project| project.is_busy()) {
        return Outcome::AfterScan;
    }
    let corpora = workspace.projects.values().filter_map(|project| {
        let status = project.workbench.scan()?.status()?.clone();
        Some((status, project.places(client), project.who()))
    });
    let corpora = Vec::from_iter(corpora);
    Outcome::Job(Box::new(move || {
        let (mut documents, mut tracks) = (Vec::new(), Vec::new());
        for (status, places, who) in &corpora {
            documents.extend(rows(status, places, who.as_deref()));
            for track in status.workflows.iter().flat_map(|it| &it.tracks) {
                let track = json!({ "name": track.name, "steps": track.steps });
                if !tracks.contains(&track) {
                    tracks.push(track);
                }
            }
        }
        let who = corpora.iter().find_map(|(.., who)| who.as_deref());
        Ok(Reply::of(&Documents {
            documents,
            tracks,
            who,
        }))
    }))
}

fn rows(status: &Status, places: &Places, who: Option<&str>) -> Vec<Box<RawValue>> {
    let passing = |filter: Filter| {
        let documents = filter.apply(status, jiff::Timestamp::now());
        HashSet::<&str>::from_iter(documents.map(|document| document.path.as_str()))
    };
    let waiting = passing(Filter {
        waiting: true,
        ..Filter::default()
    });
    let failing = passing(Filter {
        failing: true,
        ..Filter::default()
    });
    let mine = who.map(|who| {
        passing(Filter {
            who: Some(who.to_owned()),
            ..Filter::default()
        })
    });
    let each = status.documents.iter().map(|document| {
        let (path, tracks) = (document.path.as_str(), document.tracks.iter());
        json!({
            "uri": places.uri(path),
            "path": path,
            "title": document.title,
            "tracks": Map::from_iter(tracks.map(|it| (it.name.clone(), json!(it.step)))),
            "ready": document.ready,
            "waiting": waiting.contains(path),
            "mine": mine.as_ref().is_some_and(|mine| mine.contains(path)),
            "failing": failing.contains(path),
            "errors": document.errors,
        })
    });
    each.map(|row| Reply::of(&row).result).collect()
}
