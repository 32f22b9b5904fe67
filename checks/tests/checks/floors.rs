//! The modules of this crate stay on their floors.

use std::fs;
use std::path::Path;

/// From the bottom.
const FLOORS: [&str; 10] = [
    "model", "settings", "sources", "families", "rules", "passes", "compare", "policies", "assist",
    "compat",
];
/// The modules within these floors know nothing of one another.
const SEPARATE: [&str; 2] = ["families", "policies"];

fn visit(path: &Path, module: &[&str], uses: &mut usize) {
    let stem = path.file_stem().unwrap().to_str().unwrap();
    let module = [module, &[stem]].concat();
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap() {
            visit(&entry.unwrap().path(), &module, uses);
        }
        return;
    }
    let floor = |name: &str| FLOORS.iter().position(|floor| *floor == name);
    let (text, own) = (fs::read_to_string(path).unwrap(), floor(module[0]));
    assert!(own.is_some(), "{path:?} is on no floor");
    assert!(
        !text.contains("super::super"),
        "{path:?} leaves its folder by `super`"
    );
    if module[0] == "compat" {
        return;
    }
    for rest in text.split("crate::").skip(1) {
        let mut names = rest.split(|next: char| !next.is_alphanumeric() && next != '_');
        let (used, part) = (names.next().unwrap(), names.find(|name| !name.is_empty()));
        assert!(
            floor(used).is_some() && floor(used) <= own,
            "{path:?} uses {used}"
        );
        if used == module[0] && SEPARATE.contains(&used) {
            assert_eq!(part, Some(module[1]), "{path:?} uses its neighbour");
        }
        *uses += 1;
    }
}

#[test]
fn a_module_uses_only_the_floors_below_it() {
    let mut uses = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        if !path.ends_with("lib.rs") {
            visit(&path, &[], &mut uses);
        }
    }
    assert!(uses > 50, "only {uses} imports were seen");
}
