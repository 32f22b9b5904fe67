//! The system's paths, and those with `/` that the checks use.
//!
//! To the checks, a machine has one tree of files. So each drive is a folder at the top of that
//! tree, such as `/D:`, and each network share is a folder such as `/UNC/server/share`.

use std::io;
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::{Mutex, PoisonError};

use windows_sys::Win32::Foundation::{
    ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, ERROR_UNRECOGNIZED_VOLUME,
};

use super::files::has_code;

const SHARES: &str = "UNC";

/// Windows logs in to any server that a path names, so a document alone cannot lead to one.
static ALLOWED_SHARES: Mutex<Vec<Vec<String>>> = Mutex::new(Vec::new());

/// The path has no `\\?\` before it, which neither people nor git expect.
pub fn real(path: &Path) -> io::Result<PathBuf> {
    const NO_ANSWER: [u32; 3] = [
        ERROR_INVALID_FUNCTION,
        ERROR_NOT_SUPPORTED,
        ERROR_UNRECOGNIZED_VOLUME,
    ];
    let real = match path.canonicalize() {
        // Some virtual drives cannot tell the real path of a file.
        Err(error) if has_code(&error, &NO_ANSWER) => {
            path.metadata()?;
            std::path::absolute(path)?
        }
        outcome => outcome?,
    };
    let plain = real.to_str().and_then(|_| from_names(&names(&real)));
    Ok(plain.unwrap_or(real))
}

pub fn of_argument(folder: &Path, argument: &Path) -> PathBuf {
    // Windows PowerShell turns `'.\my poems\'`, which its Tab key writes, into `.\my poems"`.
    let unquoted = argument.to_str().and_then(|text| text.strip_suffix('"'));
    let path = folder.join(unquoted.map_or(argument, Path::new));
    // `D:poems` is relative to the current folder of that drive.
    std::path::absolute(&path).unwrap_or(path)
}

pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}

pub fn names(path: &Path) -> Vec<String> {
    let text = |name: &std::ffi::OsStr| name.to_string_lossy().into_owned();
    let mut names = Vec::new();
    for component in path.components() {
        match component {
            Component::Prefix(prefix) => match prefix.kind() {
                Prefix::Disk(letter) | Prefix::VerbatimDisk(letter) => {
                    names.push(format!("{}:", char::from(letter.to_ascii_uppercase())));
                }
                Prefix::UNC(server, share) | Prefix::VerbatimUNC(server, share) => {
                    names.extend([SHARES.to_owned(), text(server), text(share)]);
                }
                Prefix::Verbatim(_) | Prefix::DeviceNS(_) => names.push(text(prefix.as_os_str())),
            },
            Component::RootDir => {}
            other => names.push(text(other.as_os_str())),
        }
    }
    names
}

fn is_drive(name: &str) -> bool {
    matches!(name.as_bytes(), [letter, b':'] if letter.is_ascii_alphabetic())
}

fn from_names(names: &[String]) -> Option<PathBuf> {
    let (start, rest) = match names {
        [drive, rest @ ..] if is_drive(drive) => (format!(r"{drive}\"), rest),
        [top, server, share, rest @ ..] if top == SHARES => (format!(r"\\{server}\{share}\"), rest),
        _ => return None,
    };
    Some(PathBuf::from(start + &rest.join(r"\")))
}

/// Windows would read these as another name, as a device, or as a stream inside a file.
fn is_legal(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end();
    let is_device = matches!(
        stem.to_ascii_uppercase().as_bytes(),
        b"CON"
            | b"PRN"
            | b"AUX"
            | b"NUL"
            | b"CONIN$"
            | b"CONOUT$"
            | [b'C', b'O', b'M', b'1'..=b'9']
            | [b'L', b'P', b'T', b'1'..=b'9']
    );
    !is_device
        && !name.ends_with(['.', ' '])
        && !name.contains(|character| character < ' ' || r#"<>:"\|?*"#.contains(character))
}

pub fn join(folder: &Path, path: &str) -> Option<PathBuf> {
    let home = names(folder);
    let mut names = home.clone();
    let mut path = path.split('/').peekable();
    if path.next_if_eq(&"").is_some() && path.peek().is_some() {
        // An absolute path that names no drive is on the drive of `folder`.
        let has_drive = path
            .peek()
            .is_some_and(|top| is_drive(top) || *top == SHARES);
        let kept = share(&home).map_or(1, <[String]>::len);
        names.truncate(if has_drive { 0 } else { kept });
    }
    let mut is_home = !names.is_empty();
    for name in path {
        match name {
            "" | "." => {}
            ".." => {
                is_home = false;
                names.pop();
            }
            _ if is_legal(name) || (names.is_empty() && is_drive(name)) => names.push(name.into()),
            _ => return None,
        }
    }
    if is_home && from_names(&home).is_none() {
        // A volume that has no letter.
        return Some(folder.join(names.get(home.len()..)?.join(r"\")));
    }
    let allowed = ALLOWED_SHARES
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    let is_allowed = |wanted| share(&home) == Some(wanted) || allowed.iter().any(|it| it == wanted);
    if !share(&names).is_none_or(is_allowed) {
        return None;
    }
    from_names(&names)
}

/// The first of `names`, if they lead to a network share.
fn share(names: &[String]) -> Option<&[String]> {
    names.get(..3).filter(|start| start[0] == SHARES)
}

pub fn allow_share_of(path: &Path) {
    let mut allowed = ALLOWED_SHARES
        .lock()
        .unwrap_or_else(PoisonError::into_inner);
    if let Some(share) = share(&names(path))
        && !allowed.iter().any(|known| known == share)
    {
        allowed.push(share.to_vec());
    }
}

pub(super) fn is_on_share(path: &Path) -> bool {
    share(&names(path)).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_leads_to_any_drive_but_to_no_device_and_no_foreign_share() {
        allow_share_of(Path::new(r"\\?\UNC\named\share\tei.rng"));
        let (local, remote) = (r"C:\Users\José\ed", r"\\home\share\ed");
        for (folder, path, expected) in [
            (local, "", Some(local)),
            (local, "a/./b.xml", Some(r"C:\Users\José\ed\a\b.xml")),
            (local, "../s.rng", Some(r"C:\Users\José\s.rng")),
            (local, "../../../../D:/s.rng", Some(r"D:\s.rng")),
            (local, "/d:/s.rng", Some(r"d:\s.rng")),
            (local, "/schemas/s.rng", Some(r"C:\schemas\s.rng")),
            (local, "/UNC/named/share/s", Some(r"\\named\share\s")),
            (local, "/UNC/other/share/s", None),
            (local, "../../../../UNC/other/share/s", None),
            (local, "//other/share/s", Some(r"C:\other\share\s")),
            (local, r"\\other\share\s", None),
            (local, "C:/s.rng", None),
            (local, "a.xml:stream", None),
            (local, "a.xml.", None),
            (local, "poems/con.xml", None),
            (remote, "../s.rng", Some(r"\\home\share\s.rng")),
            (remote, "/s.rng", Some(r"\\home\share\s.rng")),
            (remote, "../../secret/s.rng", None),
            (remote, "../../../../C:/s.rng", Some(r"C:\s.rng")),
        ] {
            let joined = join(Path::new(folder), path);
            assert_eq!(joined.as_deref().and_then(Path::to_str), expected, "{path}");
        }
    }

    #[test]
    fn every_spelling_of_a_drive_or_share_has_the_same_names() {
        for path in [r"c:\a\b", "C:/a/b", r"\\?\C:\a\b"] {
            assert_eq!(names(Path::new(path)), ["C:", "a", "b"]);
        }
        for path in [r"\\s\h\a", "//s/h/a", r"\\?\UNC\s\h\a"] {
            assert_eq!(names(Path::new(path)), ["UNC", "s", "h", "a"]);
        }
    }
}
