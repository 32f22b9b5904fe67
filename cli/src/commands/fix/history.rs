//! The renames that git shows, committed or not.

use corpus_checks::editing::{Draft, EarlierNames};
use corpus_checks::{ContentId, join_path};
use corpus_repository::Corpus;
use corpus_snapshot::StoreError;

pub fn renamed(corpus: &Corpus, draft: &Draft) -> Result<EarlierNames, StoreError> {
    let mut renamed = EarlierNames::default();
    let Some(git) = corpus.git() else {
        return Ok(renamed);
    };
    let Some(head) = git.head()? else {
        return Ok(renamed);
    };
    let documents = Vec::from_iter(draft.evaluation().documents().map(|it| it.path.as_str()));
    let from_top = Vec::from_iter(
        documents
            .iter()
            .map(|path| join_path(corpus.prefix(), path)),
    );
    let from_top = Vec::from_iter(from_top.iter().map(String::as_str));
    let uncommitted = git.committed_names(head, &from_top)?;
    let committed = from_top
        .iter()
        .map(|path| uncommitted.get(*path).map_or(*path, String::as_str));
    let committed: Vec<&str> = committed.collect();
    let logs = git.file_logs(head, &committed)?;

    let (root, largest) = (
        format!("{}/", corpus.prefix()),
        draft.checker().rules().limits().file_size,
    );
    let mut add = |path: &str, old_path: &str, old: Option<ContentId>| {
        // A partial clone may lack the old bytes. The path is still known.
        let content = old.and_then(|id| git.content(id, largest).ok());
        let bytes = content.as_ref().map_or(&[][..], |content| &content.bytes);
        if let Some(old_path) = old_path.strip_prefix(root.trim_start_matches('/')) {
            renamed.add(draft, path, old_path, bytes);
        }
    };
    for ((path, now), then) in documents.iter().zip(&from_top).zip(&committed) {
        if now != then {
            add(path, then, git.blob_at(head, then).ok().flatten());
        }
        for change in logs.of(then).unwrap_or_default().changes {
            if let Some(old_path) = &change.commit.renamed_from {
                add(path, old_path, change.before.first().copied());
            }
        }
    }
    Ok(renamed)
}
