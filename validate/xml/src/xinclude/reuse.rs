//! Editions include the same few lists in the header of every document, and those are often larger
//! than the documents. So the latest parses are kept: small files by each thread, and large files by
//! the resolver, which frees them at the end of its run.

use std::cell::RefCell;
use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Document, Limits, ParseOptions};

const MOST_FILES: usize = 16;
/// In bytes of XML, for all kept files together.
const MOST_IN_THREAD: usize = 2 << 20;
const MOST_IN_RESOLVER: usize = 32 << 20;
/// A thread leaves a larger file to the resolver, if that keeps any.
const LARGEST_SMALL_FILE: usize = 128 << 10;

/// A parse that depended on nothing but its URI, these bytes and these limits.
pub(super) struct Parsed {
    pub bytes: Arc<[u8]>,
    pub limits: Limits,
    pub document: Arc<Document>,
}

#[derive(Default)]
struct Latest(VecDeque<Arc<Parsed>>);

impl Latest {
    fn find(&self, uri: &str) -> Option<Arc<Parsed>> {
        self.0.iter().find(|it| it.document.uri() == uri).cloned()
    }

    fn add(&mut self, file: Parsed, most_bytes: usize) {
        if file.bytes.len() > most_bytes {
            return;
        }
        let files = &mut self.0;
        files.retain(|it| it.document.uri() != file.document.uri());
        files.push_back(Arc::new(file));
        while files.len() > MOST_FILES
            || files.iter().map(|it| it.bytes.len()).sum::<usize>() > most_bytes
        {
            files.pop_front();
        }
    }
}

thread_local! {
    static OF_THREAD: RefCell<Latest> = const { RefCell::new(Latest(VecDeque::new())) };
}

/// The large files that several documents of one run include.
#[doc(hidden)]
#[derive(Default)]
pub struct SharedIncludes {
    latest: Mutex<Latest>,
    /// The URIs of all that were parsed. A file that only one document includes is not kept.
    seen: Mutex<HashSet<String>>,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn keeper<'a>(bytes: &[u8], options: &ParseOptions<'a>) -> Option<&'a SharedIncludes> {
    let shared = options.resolver.shared_includes();
    shared.filter(|_| bytes.len() > LARGEST_SMALL_FILE)
}

pub(super) fn recall(uri: &str, bytes: &[u8], options: &ParseOptions<'_>) -> Option<Arc<Document>> {
    let known = match keeper(bytes, options) {
        Some(shared) => locked(&shared.latest).find(uri),
        None => OF_THREAD.with_borrow(|latest| latest.find(uri)),
    }?;
    (known.limits == *options.limits && *known.bytes == *bytes).then(|| known.document.clone())
}

pub(super) fn remember(file: Parsed, options: &ParseOptions<'_>) {
    let Some(shared) = keeper(&file.bytes, options) else {
        return OF_THREAD.with_borrow_mut(|latest| latest.add(file, MOST_IN_THREAD));
    };
    if !locked(&shared.seen).insert(file.document.uri().to_owned()) {
        locked(&shared.latest).add(file, MOST_IN_RESOLVER);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ResolveError, Resolver};

    struct Large(Mutex<String>, SharedIncludes);

    impl Resolver for Large {
        fn read(&self, _uri: &str) -> Result<Arc<[u8]>, ResolveError> {
            let (name, text) = (locked(&self.0), "x".repeat(LARGEST_SMALL_FILE));
            Ok(format!("<{name}>{text}</{name}>").into_bytes().into())
        }

        fn shared_includes(&self) -> Option<&SharedIncludes> {
            Some(&self.1)
        }
    }

    #[test]
    fn a_large_file_is_kept_from_its_second_use_until_it_changes() {
        let resolver = Large(Mutex::new("old".to_owned()), SharedIncludes::default());
        let options = ParseOptions {
            resolver: &resolver,
            limits: &Limits::default(),
            xinclude: true,
        };
        let included_name = || {
            let text = b"<include xmlns='http://www.w3.org/2001/XInclude' href='list.xml'/>";
            let document = Document::parse(text, "file:///a.xml", &options).unwrap();
            document.root_element().unwrap().local_name().to_owned()
        };
        let kept = || locked(&resolver.1.latest).find("file:///list.xml");
        included_name();
        assert!(kept().is_none());
        included_name();
        let second = kept().unwrap();
        assert_eq!(included_name(), "old");
        assert!(Arc::ptr_eq(&second, &kept().unwrap()));
        *locked(&resolver.0) = "new".to_owned();
        assert_eq!(included_name(), "new");
    }
}
