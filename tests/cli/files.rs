//! Commands that write files never damage one.

use std::fs;

use crate::*;

fn listing(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap());
    let mut files: Vec<_> =
        entries.map(|entry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())).collect();
    files.sort();
    files
}

#[test]
fn asm_writes_a_whole_module_or_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| finish(&mut command(&folder, arguments), "");
    for (name, text) in [("good.seck", "quote 1"), ("bad.seck", "quote"), ("out.seckb", "precious")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let before = listing(folder.path());
    assert_eq!(run(&["asm", "bad.seck", "-o", "out.seckb"]).status, 1);
    assert_eq!(run(&["asm", "good.seck", "-o", "./good.seck"]).status, 2);
    assert_eq!(run(&["asm", "good.seck", "-o", "absent/out.seckb"]).status, 2);
    assert_eq!(run(&["run", "good.seck", "--profile", "good.seck"]).status, 2);
    assert_eq!(listing(folder.path()), before);
    assert_eq!(run(&["asm", "good.seck", "-o", "out.seckb"]).status, 0);
    assert_eq!(
        (run(&["run", "out.seckb"]).out.as_str(), run(&["disasm", "out.seckb"]).out.as_str()),
        ("1 : int\n", "quote 1\n")
    );
    assert_eq!(listing(folder.path()).len(), 3);
}

#[test]
fn fmt_rewrites_what_it_can_and_check_rewrites_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments: &[&str]| finish(&mut command(&folder, arguments), "").status;
    for (name, text) in [("untidy.seck", "   quote   1 // one\n"), ("broken.seck", "cond { \"")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let before = listing(folder.path());
    assert_eq!((run(&["fmt", "--check", "untidy.seck"]), listing(folder.path())), (1, before.clone()));
    assert_eq!((run(&["fmt", "broken.seck", "untidy.seck"]), run(&["fmt", "--check", "untidy.seck"])), (1, 0));
    let after = listing(folder.path());
    assert_eq!(after[0], before[0]);
    assert!(after[1].1.starts_with(b"quote 1") && after[1].1.ends_with(b"// one\n"));
}

#[test]
fn files_as_editors_save_them_give_the_same_result() {
    let text = "// é\nquote 1\nquote\t2\u{a0}add\n";
    let utf16 =
        |order: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let latin1 = b"// \xe9\nquote 1; quote 2; add".to_vec();
    let respelled =
        [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")].map(String::into_bytes);
    for bytes in respelled.into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), latin1]) {
        assert_eq!(seck(&["run", "-"], bytes).out, "3 : int\n");
    }
}

#[test]
fn the_plugins_of_the_example_are_made_from_their_text() {
    for text in files_in("examples/plugin_host", "seck") {
        let made = command(ROOT, &["asm", "--strip", text.to_str().unwrap(), "-o", "-"]).output().unwrap();
        assert_eq!(made.stdout, fs::read(text.with_extension("seckb")).unwrap(), "{}", text.display());
    }
}
