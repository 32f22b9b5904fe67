//! Makes every link of the corpus follow a [`Plan`].

use std::collections::{BTreeMap, HashSet};

use corpus_finding::{Edit, Place, TextRange};
use corpus_xml::Node;

use super::Remark;
use super::plan::{Fate, Plan};
use crate::families::pointer::links::{Address, Job, Link};
use crate::families::pointer::reach::{Reach, Reading};
use crate::families::pointer::site::Site;
use crate::model::{comparable, file_name, quoted};
use crate::policies::editing::references::host::Host;
use crate::policies::editing::references::outline::{Outline, Word};
use crate::policies::editing::references::survey::Survey;
use crate::policies::editing::references::{described, located, path_of, selects_by};

/// The file and the range of a link.
type Spot = (String, TextRange);

/// What becomes of the links.
#[derive(Default)]
pub(super) struct Rewriting {
    pub edits: Vec<Edit>,
    /// The new text of each link that changes. Several documents may see one link, and must agree.
    pub changed: BTreeMap<Spot, String>,
    pub obstacles: Vec<Remark>,
    pub doubts: Vec<Remark>,
    /// The computed pointers that reach an old name, each with its document. They may follow by themselves.
    pub computed: Vec<String>,
    /// The links in included files that some document needs as they are.
    needed: HashSet<Spot>,
}

fn remark((path, range): &Spot, message: String) -> Remark {
    Remark::new(Place::at(path, range.start), message)
}

/// Tells the files in which `plan` may change a link, or whose links may stand in its way.
fn may_be_concerned(survey: &Survey<'_>, plan: &Plan) -> impl Fn(&Outline) -> bool {
    let moved = plan.moved.as_ref().map(|(old, _)| comparable(old));
    let mut words = HashSet::from_iter(plan.fates.keys().flat_map(Word::of_address));
    let names = plan.values.keys().chain(&plan.sole_entries).chain(&moved);
    words.extend(names.map(|name| Word::new(name)));
    words.extend(moved.as_deref().map(file_name).map(Word::new));
    // A new path or identifier can change what any link of its own document means.
    let new_hosts = plan.fates.values().filter_map(|fate| match fate {
        Fate::Becomes {
            address: Address::Anchor { host, .. },
            ..
        } => Some(host.clone()),
        _ => None,
    });
    let changed: HashSet<String> = new_hosts.chain(moved).collect();
    move |file| {
        let mut paths = file.parts.iter().chain([&file.path]);
        // Documents that share a pattern must agree on it, even those that keep their pointers.
        let shares_pattern =
            file.uses_pattern && (!file.parts.is_empty() || survey.is_part(&file.path));
        file.may_link_to(&words)
            || shares_pattern
            || paths.any(|path| changed.contains(&comparable(path)))
    }
}

impl Rewriting {
    pub fn of(survey: &Survey<'_>, plan: &Plan) -> Self {
        let moved = plan
            .moved
            .as_ref()
            .map(|(old, new)| (comparable(old), comparable(new)));
        let mut all = Self::default();
        let shared = "documents that include this file need this pointer in different forms; change it by hand";
        let rewrite = |host: &Host<'_>| {
            let mut rewriter = Rewriter {
                survey,
                plan,
                host,
                own: comparable(&host.path),
                moved: moved.as_ref().map(|(old, new)| (&**old, &**new)),
                done: Self::default(),
            };
            rewriter.run();
            rewriter.done
        };
        for part in survey.each_if(may_be_concerned(survey, plan), rewrite) {
            for (spot, text) in part.changed {
                if all
                    .changed
                    .insert(spot.clone(), text.clone())
                    .is_some_and(|it| it != text)
                {
                    all.obstacles.push(remark(&spot, shared.to_owned()));
                }
            }
            all.edits.extend(part.edits);
            all.obstacles.extend(part.obstacles);
            all.doubts.extend(part.doubts);
            all.computed.extend(part.computed);
            all.needed.extend(part.needed);
        }
        let contested = all.changed.keys().filter(|spot| all.needed.contains(spot));
        all.obstacles
            .extend(contested.map(|spot| remark(spot, shared.to_owned())));
        all
    }
}

/// What a link should reach.
enum Goal {
    Reach(Reach),
    /// Nothing will do. The text ends a sentence about the link.
    Blocked(String),
    /// It may mean what is renamed.
    Doubtful,
}

struct Rewriter<'a> {
    survey: &'a Survey<'a>,
    plan: &'a Plan,
    host: &'a Host<'a>,
    own: String,
    moved: Option<(&'a str, &'a str)>,
    done: Rewriting,
}

impl<'a> Rewriter<'a> {
    fn run(&mut self) {
        let (host, plan) = (self.host, self.plan);
        if plan.removed.is_some() && self.moved.is_some_and(|(old, _)| old == self.own) {
            return;
        }
        let links = host.links(&self.survey.targets);
        if let Some(select) = &links.failed_rule {
            let message = format!(
                "the pointer rule for `{select}` fails in this file, so its pointers cannot be read; run `corpus check` on it"
            );
            self.done
                .obstacles
                .push(Remark::new(Place::start_of(&host.path), message));
        }
        let new_ids = plan.fates.values().filter_map(|fate| match fate {
            Fate::Becomes {
                address: Address::Anchor { host, id },
                ..
            } if *host == self.own => Some(id.clone()),
            _ => None,
        });
        let (new_ids, moved) = (Vec::from_iter(new_ids), self.moved);
        let after = |document| host.reading(document).after(moved, new_ids.clone());
        if let Some(mut reading) = host.as_written().map(after) {
            for link in &links.files {
                let new = self.respell(&mut reading, link, false);
                self.write(link, new);
            }
        }
        let Some(mut reading) = host.document.as_ref().map(after) else {
            return;
        };
        let is_part = self.survey.is_part(&host.path);
        for (link, is_used) in &links.patterns {
            // A pattern in an included file is relative to the documents that use it.
            let is_own = !is_part && self.spot(link).0 == host.path;
            if *is_used || is_own || link.file() == moved.map(|(old, _)| old) {
                let new = self.respell(&mut reading, link, *is_used);
                new.iter().for_each(|new| reading.change_pattern(link, new));
                self.write(link, new);
            }
        }
        let node_of = |link: &Link<'_>| link.site.node().map(Node::id);
        for list in links
            .pointers
            .chunk_by(|one, other| node_of(one) == node_of(other))
        {
            self.rewrite_list(&mut reading, list, is_part);
        }
    }

    /// Rewrites the pointers of one value. A merge leaves one pointer to the entry that stays.
    fn rewrite_list(&mut self, reading: &mut Reading<'a>, list: &[Link<'a>], is_part: bool) {
        let is_merge = self.plan.removed.is_some() && list.len() > 1;
        let mut has_entry =
            is_merge && list.iter().any(|link| self.leads_to_successor(link, false));
        let (mut has_kept_before, mut seen) = (false, HashSet::new());
        for link in list {
            // Only the documents that include a file can tell what its names mean.
            if is_part && matches!(link.reach, Reach::Name(_)) {
                has_kept_before = true;
                continue;
            }
            let new = self.respell(reading, link, false);
            let start = match &link.site {
                Site::Value(_, bytes) => bytes.start,
                _ => 0,
            };
            // Two rules may select the same value.
            let is_repeat = seen.insert(start)
                && is_merge
                && new.is_some()
                && self.leads_to_successor(link, true)
                && std::mem::replace(&mut has_entry, true);
            let spot = is_repeat.then(|| self.spot(link));
            match spot.zip(
                is_repeat
                    .then(|| link.site.removal(has_kept_before))
                    .flatten(),
            ) {
                Some((spot, edit)) => self.record(spot, String::new(), vec![edit]),
                None => {
                    has_kept_before = true;
                    self.write(link, new);
                }
            }
        }
    }

    /// Whether `link` leads to the entry that stays: by the merge, or else already.
    fn leads_to_successor(&self, link: &Link<'_>, is_by_merge: bool) -> bool {
        let address = link.address(&self.own);
        let is_whole_file = address.is_none() && matches!(link.reach, Reach::File { .. });
        let (old, new) = self.moved.unzip();
        match (&link.reach, &address) {
            (Reach::Name(name), _) if is_by_merge => self.plan.values.contains_key(name),
            (Reach::Name(name), _) => self.plan.values.values().any(|new| new == name),
            (_, Some(address)) if is_by_merge => self.plan.fates.contains_key(address),
            (_, Some(address)) => self.plan.successors.contains(address),
            _ => is_whole_file && link.file() == if is_by_merge { old } else { new },
        }
    }

    fn spot(&self, link: &Link<'_>) -> Spot {
        located(self.host, &link.site)
    }

    fn moved_path(&self, path: &str) -> String {
        let moved = self.moved.filter(|(old, _)| *old == path);
        moved.map_or(path, |(_, new)| new).to_owned()
    }

    fn goal(&self, link: &Link<'_>) -> Goal {
        let plan = self.plan;
        let address = link.address(&self.own);
        let fate = address.as_ref().and_then(|address| plan.fates.get(address));
        let is_of_removed_file =
            plan.removed.is_some() && self.moved.is_some_and(|(old, _)| link.file() == Some(old));
        if link.job == Job::Inclusion
            && plan.removed.is_some()
            && (fate.is_some() || is_of_removed_file)
        {
            return Goal::Blocked("includes what the merge removes; take it out first".into());
        }
        if matches!(link.reach, Reach::Scheme { .. })
            && (is_of_removed_file || plan.fates.keys().any(|it| selects_by(link, it)))
        {
            return Goal::Blocked(
                "uses an XPointer scheme, which corpus cannot rewrite; point to an xml:id instead"
                    .into(),
            );
        }
        let (new, hosts, new_host) = match fate {
            None => return self.goal_without_fate(link),
            Some(Fate::Lost(reason)) => return Goal::Blocked(reason.clone()),
            Some(Fate::Becomes {
                address,
                hosts,
                new_host,
            }) => (address, hosts, new_host),
        };
        let places = address
            .as_ref()
            .and_then(|it| self.survey.targets.addresses.get(it));
        if places.is_some_and(|places| *places > 1) {
            match link.file() {
                Some(file) if hosts.iter().any(|host| host == file) => {}
                Some(_) => return self.goal_without_fate(link),
                None if address.as_ref() == Some(new) => {}
                None => return Goal::Blocked("may mean any of several entries with this identifier; change one of them by hand".into()),
            }
        }
        Goal::Reach(match (new.clone(), &link.reach) {
            (Address::Anchor { host, id }, Reach::Bare(_)) if host == self.own => Reach::Bare(id),
            (Address::Anchor { host, id }, _) => Reach::File {
                path: self.moved_path(&host),
                id,
            },
            (Address::Key { space, key }, _) => {
                let file = link
                    .file()
                    .map(|it| new_host.clone().unwrap_or_else(|| self.moved_path(it)));
                Reach::Key { space, key, file }
            }
            (Address::Own { rule, key, .. }, _) => Reach::Own { rule, key },
            (Address::Url(url), Reach::Url(old)) => {
                Reach::Url(url + old.find('#').map_or("", |start| &old[start..]))
            }
            (Address::Url(url), _) => Reach::Url(url),
        })
    }

    /// The goal of a link to something that keeps its identifier.
    fn goal_without_fate(&self, link: &Link<'_>) -> Goal {
        let mut reach = link.reach.clone();
        match &mut reach {
            Reach::File { path, .. }
            | Reach::Scheme { path }
            | Reach::Key {
                file: Some(path), ..
            } => {
                *path = self.moved_path(path);
            }
            Reach::Name(name) => match self.plan.values.get(name).filter(|new| *new != name) {
                Some(new) if self.plan.sole_entries.contains(name) => name.clone_from(new),
                Some(_) => return Goal::Doubtful,
                None => {}
            },
            Reach::Url(url) => {
                let (page, id) = url.split_once('#').unwrap_or((url, ""));
                let has_name = self.moved.is_some_and(|(old, new)| {
                    file_name(page) == file_name(old) && file_name(old) != file_name(new)
                });
                let is_entry = |name: &str| self.plan.sole_entries.iter().any(|it| it == name);
                if link.job == Job::Pointer && (has_name || is_entry(id)) {
                    return Goal::Doubtful;
                }
            }
            _ => {}
        }
        Goal::Reach(reach)
    }

    /// The new text of `link`, if it needs one and one can be found.
    fn respell(
        &mut self,
        reading: &mut Reading<'a>,
        link: &Link<'a>,
        is_needed: bool,
    ) -> Option<String> {
        let outcome = match self.goal(link) {
            Goal::Reach(goal) if goal == link.reach && self.moved.is_none() => {
                Ok(link.value.clone())
            }
            Goal::Reach(goal) => reading
                .respelled(link, &goal)
                .ok_or_else(|| no_spelling(link)),
            Goal::Blocked(reason) => Err(reason),
            Goal::Doubtful => {
                let message = format!(
                    "{} was left as it is, because no rule in corpus.toml says where it leads",
                    described(link)
                );
                self.done.doubts.push(remark(&self.spot(link), message));
                return None;
            }
        };
        if outcome.as_ref() == Ok(&link.value) {
            let has_old_name = matches!(&link.reach, Reach::File { id, .. } | Reach::Bare(id) if self.plan.values.contains_key(id));
            if is_needed || (has_old_name && !self.host.parts.is_empty()) {
                self.done.needed.insert(self.spot(link));
            }
            return None;
        }
        let spot = self.spot(link);
        let is_removed = |(path, range): &Spot| {
            *path == spot.0 && range.start <= spot.1.start && spot.1.end <= range.end
        };
        if matches!(link.site, Site::Computed(_)) {
            self.done.computed.push(self.host.path.clone());
        } else if !self.plan.removed_range.as_ref().is_some_and(is_removed) {
            let blocked = |reason| remark(&spot, format!("{} {reason}", described(link)));
            return outcome
                .map_err(|reason| self.done.obstacles.push(blocked(reason)))
                .ok();
        }
        None
    }

    fn write(&mut self, link: &Link<'_>, new: Option<String>) {
        let Some(new) = new else { return };
        let spot = self.spot(link);
        if self
            .done
            .changed
            .get(&spot)
            .is_some_and(|known| known.is_empty() || *known == new)
        {
            return;
        }
        match link.site.edits(&new) {
            Some(edits) => self.record(spot, new, edits),
            None => {
                let message = format!(
                    "{} comes from an entity or the DTD, or is mixed with markup; write it out there",
                    described(link)
                );
                self.done.obstacles.push(remark(&spot, message));
            }
        }
    }

    fn record(&mut self, spot: Spot, text: String, edits: Vec<Edit>) {
        for mut edit in edits {
            edit.path = path_of(self.host, &edit.path);
            self.done.edits.push(edit);
        }
        self.done.changed.insert(spot, text);
    }
}

/// Why no spelling of `link` reaches its goal.
fn no_spelling(link: &Link<'_>) -> String {
    match link.value.split_once(':') {
        Some((_, rest)) if rest.starts_with("//") => {
            "cannot lead to the new name, because corpus.toml gives no URL for that; change `[urls]` first".into()
        }
        Some((prefix, _)) if !prefix.contains(['/', '#']) => format!(
            "cannot lead to the new name, because that does not fit the <prefixDef> {}; change the <prefixDef>, or write the pointer in full",
            quoted(prefix)
        ),
        _ => "cannot lead to the new name in the form that it has; change it by hand".into(),
    }
}
