//! Fits a preset to the files that are there, by replacing the lines that depend on them.

use std::collections::HashSet;

use corpus_config::{CorpusConfig, Preset};

use crate::draft::{Draft, list_setting, quoted};
use crate::globs::Patterns;
use crate::layout::Layout;
use crate::schemas::{Chooser, Trials, Tried};
use crate::share::{self, Share, listed, tally};
use crate::survey::record::Place;
use crate::survey::{File, Survey, comparable};
use crate::urls::{Urls, namesake};
use crate::{InferError, Project, globs, paths, schemas, workflow};

/// With more prefixes, the files are not those of a few partners.
const MOST_PARTNERS: usize = 24;

struct Fitting<'a> {
    draft: Draft,
    survey: &'a Survey,
    /// The documents that the preset is for.
    files: Vec<&'a File>,
}

pub fn fit(
    preset: Preset,
    partners: &[String],
    survey: &Survey,
    urls: Urls,
    project: &Project,
) -> Result<Draft, InferError> {
    let layout = Layout::of(survey, |files| vec![files]);
    let mut files: Vec<&File> = layout.texts().collect();
    let is_of_its_kind = |file: &&File| match preset {
        Preset::Spear => paths::stem(&file.path)
            .bytes()
            .all(|byte| byte.is_ascii_digit()),
        Preset::Enrich => file
            .identifiers
            .iter()
            .any(|identifier| identifier.select.contains(":msDesc/")),
        _ => true,
    };
    // A folder with no document of the preset's kind holds something else, such as documentation.
    let kindred = layout.collections.iter().filter(|collection| {
        !collection.holds_registers && collection.files.iter().any(is_of_its_kind)
    });
    let kindred: Vec<&File> = kindred
        .flat_map(|collection| collection.files.iter().copied())
        .collect();
    if !kindred.is_empty() {
        files = kindred;
    }
    // A list of editors with one entry is too short to be known for a register.
    files.retain(|file| preset != Preset::Spear || paths::name(&file.path) != "editors.xml");

    let mut fitting = Fitting {
        draft: Draft::default(),
        survey,
        files,
    };
    fitting.draft.line(preset.text().trim_end());
    layout
        .omissions
        .explain(fitting.files.len(), &mut fitting.draft);
    fitting
        .draft
        .heading(format!("Preset \"{}\"", preset.name()));
    fitting.fit_files(&layout);
    let urls = fitting.fit_schemas(preset, urls, project)?;
    match preset {
        Preset::Rhodomanologia => fitting.fit_root_id(),
        Preset::Spear => fitting.fit_editors(),
        Preset::Enrich => {
            fitting.fit_partners(partners);
            fitting.fit_publication_idno();
            fitting.fit_registers();
        }
        Preset::Tei => fitting.fit_status(),
        Preset::Bare => {}
    }
    urls.write(&mut fitting.draft);
    Ok(fitting.draft)
}

impl<'a> Fitting<'a> {
    /// The first value that each file has at a place whose XPath ends in `ending`.
    fn values(&self, ending: &'a str) -> impl Iterator<Item = (&'a File, &'a str)> {
        self.files.iter().filter_map(move |file| {
            Some((
                *file,
                &*file
                    .identifiers
                    .iter()
                    .find(|identifier| identifier.select.ends_with(ending))?
                    .value,
            ))
        })
    }

    /// The ids after `#` in these attributes that are not in their own document, and how often each is cited.
    fn cited(&self, attributes: &[&str]) -> Vec<(&'a str, usize)> {
        let usages = self.files.iter().flat_map(|file| &file.pointers);
        let pointers = usages
            .filter(|usage| attributes.contains(&&*usage.attribute))
            .flat_map(|usage| &usage.open);
        let ids = pointers.filter_map(|pointer| {
            Some(std::iter::repeat_n(
                pointer.written.rsplit_once('#')?.1,
                pointer.count,
            ))
        });
        tally(ids.flatten())
    }

    fn fit_files(&mut self, layout: &Layout<'_>) {
        if self.files.is_empty() {
            return self
                .draft
                .evidence("There are no documents yet, so it applies to every .xml file.");
        }
        let mut patterns = Patterns::of(&self.files, self.survey);
        let documents = self.files.iter().map(|file| file.path.as_str());
        let documents: HashSet<&str> = documents.collect();
        let all = layout
            .collections
            .iter()
            .flat_map(|it| it.files.iter().copied());
        let mut others = Vec::from_iter(all.filter(|file| !documents.contains(&*file.path)));
        if !others.is_empty() {
            let paths = Vec::from_iter(others.iter().map(|file| &file.path));
            self.draft
                .evidence(format!("It is not meant for {}.", listed(&paths)));
        }
        others.extend(layout.omissions.by_products());
        patterns.disown(&others, &documents);
        self.draft.evidence(format!(
            "It applies to {}: {}.",
            listed(&patterns.files),
            share::files(self.files.len())
        ));
        let settings = patterns.settings();
        self.draft
            .replace_line("files = [\"**/*.xml\"]", |draft| draft.lines(&settings));
    }

    /// Prefers a copy of the preset's schema, then what the project has, then a download.
    fn fit_schemas(
        &mut self,
        preset: Preset,
        mut urls: Urls,
        project: &Project,
    ) -> Result<Urls, InferError> {
        let settings = CorpusConfig::parse(preset.name(), preset.text().as_bytes())?;
        let url = settings
            .collections
            .iter()
            .find_map(|collection| collection.schemas.as_ref()?.first());
        let copy = url.and_then(|url| {
            ["rng", "rnc", "odd"].iter().find_map(|extension| {
                namesake(&format!("{}.{extension}", paths::stem(url)), self.survey)
            })
        });
        if let Some(copy) = copy {
            self.draft.evidence(format!(
                "The repository has a copy of the preset's schema: {copy}."
            ));
            self.draft
                .replace_line("schemas = ", |draft| draft.list("schemas", &[copy]));
            urls.forget_remote();
            return Ok(urls);
        }
        let checker = project.checker(&urls.settings())?;
        let chooser = Chooser {
            survey: self.survey,
            trials: &Trials::new(project, self.survey, urls.settings(), Tried::default()),
            rules: checker.rules(),
        };
        let choice = chooser.choose(&self.files, false);
        match url {
            Some(url) if !choice.is_local => {
                self.draft.evidence(format!(
                    "The repository has no copy of the preset's schema, {url}."
                ));
                self.draft.advise(schemas::PIN_ADVICE);
                urls.forget_remote();
            }
            _ if self.files.is_empty() => {}
            Some(_) => self
                .draft
                .replace_line("schemas = ", |draft| choice.write(draft)),
            None => self
                .draft
                .replace_line("# Without `schemas`", |draft| choice.write(draft)),
        }
        for schema in choice.schemas.iter().flatten() {
            urls.add_those_read_by(schema, self.survey, project, project.checker("")?.rules());
        }
        Ok(urls)
    }

    fn fit_root_id(&mut self) {
        let named = Share::of(self.values("/tei:TEI/@xml:id"), |(file, id)| {
            id == comparable(paths::stem(&file.path))
        });
        if named.total > 0 && !named.at_least(50) {
            self.draft.replace_line("equals = \"{stem}\"", |draft| {
                draft.reason(&format!(
                    "It equals the file name in only {named} files, so this is not required."
                ));
            });
        }
    }

    fn fit_editors(&mut self) {
        const SETTING: &str = "files = [\"**/editors.xml\"]";
        let cited = self.cited(&["who", "resp"]);
        let hits = |file: &File| cited.iter().filter(|(id, _)| file.has_id(id)).count();
        let is_list =
            |file: &&File| paths::name(&file.path) == "editors.xml" || hits(file) * 2 > cited.len();
        match self
            .survey
            .files
            .iter()
            .filter(is_list)
            .max_by_key(|file| (hits(file), file.ids.len()))
        {
            Some(list) => {
                self.draft
                    .evidence(format!("The list of editors is {}.", list.path));
                let absent = cited.iter().filter(|(id, _)| !list.has_id(id));
                let absent: Vec<String> = absent
                    .map(|(id, count)| format!("{id} ({count})"))
                    .collect();
                if !absent.is_empty() {
                    self.draft.evidence(format!(
                        "The files name some people who are not in this list: {}.",
                        listed(&absent)
                    ));
                }
                self.draft.replace_line(SETTING, |draft| {
                    draft.line(&list_setting("files", &[globs::literal(&list.path)]))
                });
            }
            None if self.files.is_empty() => {}
            None => {
                self.draft.remove_paragraph(SETTING);
                self.draft.evidence(
                    "The repository has no list of editors, so @who and @resp are not checked.",
                );
                self.draft.advise("Copy Syriaca.org's editors.xml into the repository, and run `corpus init --preset spear --force`.");
            }
        }
    }

    fn fit_partners(&mut self, given: &[String]) {
        let ids: Vec<&str> = self.values(":msDesc/@xml:id").map(|(_, id)| id).collect();
        let mut seen = tally(ids.iter().filter_map(|id| {
            id.split(|character: char| !character.is_alphabetic())
                .next()
        }));
        seen.retain(|(prefix, _)| !prefix.is_empty());
        // A prefix that only one file has is a slip, unless many files are like that.
        let shared = Share {
            count: seen
                .iter()
                .map(|(_, count)| *count)
                .filter(|count| *count > 1)
                .sum(),
            total: ids.len(),
        };
        let commonest_is_usual = Share {
            count: seen.first().map_or(0, |(_, count)| *count),
            total: ids.len(),
        }
        .is_nearly_all(90);
        seen.retain(|(_, count)| *count > 1 || !(commonest_is_usual && shared.count > 0));
        let prefixes: Vec<&str> = match given {
            [] if seen.len() <= MOST_PARTNERS => seen.iter().map(|(prefix, _)| *prefix).collect(),
            _ => given.iter().map(String::as_str).collect(),
        };
        if prefixes.is_empty() {
            return self.draft.advise("Set your institution's prefix with `--partner`. Until then, any prefix before a hyphen is accepted.");
        }
        let obeying = Share::of(&ids, |id| {
            prefixes.iter().any(|prefix| id.starts_with(prefix))
        });
        self.draft.evidence(format!(
            "msDesc/@xml:id starts with {} in {obeying} files.",
            listed(&prefixes)
        ));
        let pattern = format!(
            "^(?:{})",
            prefixes
                .iter()
                .map(|prefix| regex::escape(prefix))
                .collect::<Vec<_>>()
                .join("|")
        );
        self.draft
            .replace_line("matches = ", |draft| draft.text("matches", &pattern));
    }

    fn fit_publication_idno(&mut self) {
        const SELECT: &str = "/tei:TEI/tei:teiHeader/tei:fileDesc/tei:publicationStmt/tei:idno";
        let present = Share::of(&self.files, |file| {
            file.identifiers
                .iter()
                .any(|identifier| identifier.select.starts_with(SELECT))
        });
        if present.total >= 5 && !present.at_least(50) {
            self.draft.replace_line(&format!("select = {}", quoted(SELECT)), |draft| {
                draft.text("select", SELECT);
                draft.reason(&format!("publicationStmt/idno is present in {present} files. Remove `required = false` to require it."));
                draft.line("required = false");
            });
        }
    }

    /// `ref="#HOC001"` may lead to a person in an authority file.
    fn fit_registers(&mut self) {
        let cited = self.cited(&["ref"]);
        let is_text = |file: &File| self.files.iter().any(|text| std::ptr::eq(*text, file));
        let registers = self.survey.files.iter().filter(|file| {
            file.is_register && cited.iter().any(|(id, _)| file.has_id(id)) && !is_text(file)
        });
        let registers: Vec<String> = registers.map(|file| globs::literal(&file.path)).collect();
        if registers.is_empty() {
            return;
        }
        self.draft.replace_line("select = \"//@facs", |draft| {
            draft.text(
                "select",
                "//@facs | //@start | //@ref[not(starts-with(., '#'))]",
            );
            draft.table("[[collection.pointer]]");
            draft.reason(&format!(
                "A @ref that has no target in its own document is looked up in {}.",
                listed(&registers)
            ));
            draft.text(
                "select",
                "//@ref[starts-with(., '#')][not(id(substring(., 2)))]",
            );
            draft.list("files", &registers);
        });
    }

    fn fit_status(&mut self) {
        if workflow::place_of(&self.files) == Some(Place::ChangeStatus) {
            self.draft.replace_line("from = ", |draft| {
                draft.reason("The files keep their status in change/@status.");
                draft.text("from", Place::ChangeStatus.setting());
            });
        }
    }
}
