//! Each program in `diagnostics/` is beside the exact text that a user sees. `BLESS=1` rewrites those.

use std::fs;

use crate::*;

#[test]
fn messages_are_as_recorded() {
    for path in files_in("tests/cli/diagnostics", "seck") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (shown, recorded) =
            (finish(&mut command(path.parent().unwrap(), &["run", name]), "").err, path.with_extension("err"));
        if std::env::var_os("BLESS").is_some() {
            fs::write(&recorded, &shown).unwrap();
        }
        assert!(shown.starts_with("error["), "{name}");
        assert_eq!(shown, fs::read_to_string(recorded).unwrap(), "{name}");
    }
}

#[test]
fn a_huge_line_and_control_characters_do_not_reach_the_terminal() {
    let ran = seck(&["run", "-"], "quote 1; drop; ".repeat(5_000) + "add // \x1b[2J \u{9b} \u{202e}");
    assert!(ran.err.contains("<stdin>:1:75001") && ran.err.len() < 1_000, "{ran:?}");
    assert!(!ran.err.contains(['\x1b', '\u{9b}', '\u{202e}']));
}
