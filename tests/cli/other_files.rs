//! A binary that was made from several files names them, and gets none of them opened.

use std::fs;

use seck_spec::{FileChange, Limits, binary};

use crate::*;

/// `text` as a binary, whose instructions from line 2 on claim to come from `other`.
fn binary_of(text: &str, other: &str) -> Vec<u8> {
    let mut module = seck_assembler::assemble(text, "main.ml", &Limits::default()).unwrap();
    let instruction = module.debug.spans.iter().position(|span| span.line == 2).unwrap() as u32;
    module.debug.other_files = vec![other.to_string()];
    module.debug.file_changes = vec![FileChange { instruction, file: 1 }];
    binary::encode(&module)
}

const TRAPS: &str = "quote 1\nquote 0; div";
const MISTYPED: &str = "quote true\nquote 0; div";

#[test]
fn a_file_that_a_binary_names_is_never_quoted() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["main.ml", "money.ml"] {
        fs::write(folder.path().join(name), "secret one\nsecret two\n").unwrap();
    }
    for (text, status) in [(TRAPS, 3), (MISTYPED, 1)] {
        fs::write(folder.path().join("a.seckb"), binary_of(text, "money.ml")).unwrap();
        for name in ["run", "trace"] {
            let ran = finish(&mut command(&folder, &[name, "a.seckb", "-I", "."]), "");
            assert!(ran.status == status && ran.err.contains("--> money.ml:2"), "{ran:?}");
            assert!(!(ran.out + &ran.err).contains("secret"));
        }
    }
}

#[test]
fn a_place_in_the_main_file_is_told_from_one_in_another() {
    let ran = seck(&["run", "-"], binary_of(MISTYPED, "money.ml"));
    assert!(ran.err.contains("at line 1 of main.ml"), "{ran:?}");
    let ran = seck(&["trace", "-"], binary_of(TRAPS, "money.ml"));
    assert!(ran.out.contains("(instruction 0, line 1)"), "{ran:?}");
    assert!(ran.out.contains("(instruction 1, line 2 of money.ml)"), "{ran:?}");
}

#[test]
fn the_name_of_a_file_stays_text() {
    let name = "\u{1b}[2J\n<b>.ml";
    let ran = seck(&["run", "-", "--json"], binary_of(TRAPS, name));
    let error = &ran.json()["error"];
    assert_eq!((&error["file"], &error["backtrace"][0]["file"]), (&name.into(), &name.into()));
    assert!(ran.err.contains("in <main> at \\u{1b}[2J\\n<b>.ml:2") && !ran.err.contains('\u{1b}'), "{ran:?}");
    assert!(!seck(&["trace", "-"], binary_of(TRAPS, name)).out.contains('\u{1b}'));

    let ran = seck(&["run", "-", "--json"], binary_of(TRAPS, &"é".repeat(100_000)));
    assert!(ran.status == 3 && ran.out.len() + ran.err.len() < 20_000);
}

#[test]
fn a_profile_names_the_file_of_a_region() {
    let folder = tempfile::tempdir().unwrap();
    let module = binary_of("quote 1\nletregion r { quote 2; ref r; get }", "lib/<money>.ml");
    assert_eq!(finish(&mut command(&folder, &["run", "-", "--profile", "out.svg"]), module).status, 0);
    assert!(fs::read_to_string(folder.path().join("out.svg")).unwrap().contains("r (&lt;money&gt;.ml:2)"));
}

#[test]
fn stripping_leaves_a_module_of_version_1() {
    let folder = tempfile::tempdir().unwrap();
    let module = binary_of(TRAPS, "money.ml");
    let assembled = |flags: &[&str]| {
        let ran = finish(&mut command(&folder, &[&["asm", "-", "-o", "out.seckb"], flags].concat()), &module);
        assert_eq!(ran.status, 0, "{ran:?}");
        fs::read(folder.path().join("out.seckb")).unwrap()
    };
    assert_eq!((module[8], assembled(&[])), (2, module.clone()));
    let stripped = assembled(&["--strip"]);
    assert_eq!(stripped[8], 1);
    assert!(!String::from_utf8_lossy(&stripped).contains("money"));
}
