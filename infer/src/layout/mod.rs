//! Which documents belong together, and which files are no part of the corpus.

mod division;
mod layers;
mod naming;
mod omissions;

pub use self::division::by_subfolder;
pub use self::omissions::Omissions;
use crate::share::{self, listed};
use crate::survey::{File, Survey};
use crate::{identity, paths};

/// More files of entries than this are a corpus in their own right.
const MOST_REGISTERS: usize = 30;

/// Documents that can have the same rules.
pub type Group<'a> = Vec<&'a File>;

pub struct Layout<'a> {
    /// Largest first, with the registers last.
    pub collections: Vec<Collection<'a>>,
    pub omissions: Omissions<'a>,
}

pub struct Collection<'a> {
    pub name: String,
    pub files: Group<'a>,
    pub holds_registers: bool,
}

impl Collection<'_> {
    /// `count` is the number of its documents.
    pub fn description(&self, count: usize) -> String {
        if self.holds_registers {
            let paths = Vec::from_iter(self.files.iter().map(|file| file.path.as_str()));
            return format!(
                "Authority files (lists of entries with identifiers): {}.",
                listed(&paths)
            );
        }
        let folder = match folder_of(&self.files) {
            "" if self.files.iter().any(|file| file.path.contains('/')) => "several folders",
            "" => "the top folder",
            folder => folder,
        };
        let root = root_of(&self.files).filter(|root| *root != "TEI");
        let root = root.map_or_else(String::new, |root| format!(" with the root <{root}>"));
        format!("{}{root} in {folder}.", share::files(count))
    }
}

pub fn folder_of<'a>(files: &[&'a File]) -> &'a str {
    paths::common_folder(files.iter().map(|file| file.path.as_str()))
}

/// The root element that most of `files` have.
pub fn root_of<'a>(files: &[&'a File]) -> Option<&'a str> {
    share::commonest(files.iter().filter_map(|file| file.root.as_deref()))
}

impl<'a> Layout<'a> {
    /// `by_grammar` divides a group whose folders need different grammars.
    pub fn of(survey: &'a Survey, by_grammar: impl Fn(Group<'a>) -> Vec<Group<'a>>) -> Self {
        let (documents, mut omissions) = Omissions::sort_out(survey);
        let (mut registers, mut texts): (Group, Group) =
            documents.iter().partition(|file| file.is_named_register());
        if texts.is_empty() || registers.len() > MOST_REGISTERS {
            (registers, texts) = (Vec::new(), documents);
        }
        let groups = division::by_root(texts).into_iter();
        let groups = groups
            .flat_map(division::by_conventions)
            .flat_map(layers::apart);
        let mut groups = Vec::from_iter(
            groups
                .flat_map(by_grammar)
                .flat_map(identity::without_strays),
        );
        let is_unknown = |files: &mut Group<'_>| {
            files
                .iter()
                .all(|file| file.root.is_none() && file.schemas.is_empty())
        };
        omissions.add_unreadable(groups.extract_if(.., is_unknown).flatten());
        groups.sort_by_key(|files| std::cmp::Reverse(files.len()));

        let names = naming::names(&groups, !registers.is_empty());
        let each = names
            .into_iter()
            .zip(groups)
            .map(|(name, files)| Collection {
                name,
                files,
                holds_registers: false,
            });
        let mut collections = Vec::from_iter(each);
        if !registers.is_empty() {
            collections.push(Collection {
                name: naming::REGISTERS.to_owned(),
                files: registers,
                holds_registers: true,
            });
        }
        Self {
            collections,
            omissions,
        }
    }

    /// The documents that are not registers.
    pub fn texts(&self) -> impl Iterator<Item = &'a File> {
        self.collections
            .iter()
            .filter(|collection| !collection.holds_registers)
            .flat_map(|collection| collection.files.iter().copied())
    }
}
