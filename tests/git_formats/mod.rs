//! Repositories with reftable refs or SHA-256 ids give the same answers as any other.

mod commands;
mod daemon;
mod damage;
mod hooks;
mod revisions;
mod transcript;

use std::fs;

use self::transcript::Transcript;
use crate::support::Folder;
use crate::support::edition::{edition, poem};

/// How a repository keeps its refs and names its objects.
#[derive(Clone, Copy)]
struct Format {
    has_reftable: bool,
    ids: &'static str,
}

const USUAL: Format = Format {
    has_reftable: false,
    ids: "sha1",
};
const REFTABLE: Format = Format {
    has_reftable: true,
    ..USUAL
};
const SHA256: Format = Format {
    ids: "sha256",
    ..USUAL
};
const BOTH: Format = Format {
    has_reftable: true,
    ..SHA256
};

impl Format {
    /// Runs `git init` or `git clone`.
    fn create(self, folder: &Folder, arguments: &[&str]) {
        // Older versions of git do not have the option `--ref-format`.
        let option: &[&str] = if self.has_reftable {
            &["--ref-format=reftable"]
        } else {
            &[]
        };
        folder.git(&[arguments, &["-q"], option].concat());
    }

    fn init(self, folder: &Folder, arguments: &[&str]) {
        let init = ["init", "-b", "main", "--object-format", self.ids];
        self.create(folder, &[&init, arguments].concat());
    }

    /// The files of the test edition, in a repository that has no commits.
    fn unborn_edition(self) -> Folder {
        let folder = edition();
        fs::remove_dir_all(folder.path.join(".git")).unwrap();
        self.init(&folder, &[]);
        folder
    }

    fn edition(self) -> Folder {
        let folder = self.unborn_edition();
        folder.commit("Begin the edition");
        folder
    }

    /// An empty bare repository, which becomes the `origin` of `clone`.
    fn origin(self, clone: &Folder) -> Folder {
        let server = clone.sibling("server.git");
        self.init(&server, &["--bare"]);
        clone.git(&["remote", "add", "origin", server.path.to_str().unwrap()]);
        server
    }

    fn clone_of(self, source: &Folder, name: &str, arguments: &[&str]) -> Folder {
        let (clone, url) = (source.sibling(name), source.path.to_str().unwrap());
        self.create(
            &clone,
            &[&["clone", "--no-local", url, "."], arguments].concat(),
        );
        clone
    }
}

fn broken(id: &str) -> String {
    poem(id, &["created"], "<oops/>")
}

/// Runs `scenario` in each of `formats`, where it must give the same output as in the usual format.
fn same_as_usual(formats: &[Format], scenario: fn(Format, &mut Transcript)) {
    let run = |format| {
        let mut transcript = Transcript::default();
        scenario(format, &mut transcript);
        transcript
    };
    let usual = run(USUAL);
    for &format in formats {
        run(format).must_equal(&usual);
    }
}
