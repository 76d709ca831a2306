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

#[test]
fn fmt_keeps_the_encoding_and_the_line_ends() {
    type Save = fn(&str) -> Vec<u8>;
    let saves: [Save; 8] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
        // Latin-1 on one line, and UTF-8 on the next.
        |text| text.split_once('é').map(|(start, end)| [start.as_bytes(), &[0xe9], end.as_bytes()].concat()).unwrap(),
    ];
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.seck");
    for save in saves {
        fs::write(&path, save("  // é\nquote   1 // é\n")).unwrap();
        assert_eq!(finish(&mut command(&folder, &["fmt", "a.seck"]), "").status, 0);
        assert_eq!(fs::read(&path).unwrap(), save("// é\nquote 1  // é\n"));
        assert_eq!(finish(&mut command(&folder, &["fmt", "--check", "a.seck"]), "").status, 0);
    }
}

#[test]
#[cfg(unix)]
fn fmt_keeps_the_owner_the_permissions_and_the_links() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [file, soft, hard] = ["a.seck", "soft.seck", "hard.seck"].map(|name| folder.path().join(name));
    let identity = || fs::metadata(&file).map(|found| (found.uid(), found.gid(), found.mode(), found.nlink())).unwrap();
    symlink("a.seck", &soft).unwrap();
    for has_hard_link in [false, true] {
        fs::write(&file, "quote     1").unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        // Only root can give a file away.
        let _ = chown(&file, Some(1234), Some(1234));
        has_hard_link.then(|| fs::hard_link(&file, &hard).unwrap());
        let before = identity();
        assert_eq!(finish(&mut command(&folder, &["fmt", "soft.seck"]), "").status, 0);
        assert_eq!((identity(), soft.is_symlink()), (before, true));
        assert!(listing(folder.path()).iter().all(|(_, bytes)| bytes == b"quote 1\n"));
    }
    assert_eq!(listing(folder.path()).len(), 3);
}

#[test]
fn the_profile_draws_a_sudden_free_as_a_step() {
    let folder = tempfile::tempdir().unwrap();
    let wait = "quote 5000; let n; while { fetch n; quote 0; gt } do { fetch n; quote 1; sub; assign n }";
    let program = format!("letregion r {{ quote 100; quote 0; array_new r; drop; {wait} }}; {wait}");
    assert_eq!(finish(&mut command(&folder, &["run", "-", "--profile", "out.svg"]), program).status, 0);
    let svg = fs::read_to_string(folder.path().join("out.svg")).unwrap();
    let points = svg.split("points=\"").nth(1).unwrap().split('"').next().unwrap().split_whitespace();
    let corners: Vec<[f64; 2]> =
        points.map(|point| <[&str; 2]>::from(point.split_once(',').unwrap()).map(|n| n.parse().unwrap())).collect();
    assert!(corners.windows(2).all(|edge| edge[0][0] == edge[1][0] || edge[0][1] == edge[1][1]), "{corners:?}");
    let top = corners.iter().map(|[_, y]| *y).fold(f64::MAX, f64::min);
    let freed_at = corners.iter().filter(|[_, y]| *y == top).map(|[x, _]| *x).fold(0.0, f64::max);
    assert!((370.0..390.0).contains(&freed_at), "it is freed half-way, not at {freed_at}");
}

#[test]
fn the_profile_marks_collections() {
    let folder = tempfile::tempdir().unwrap();
    let draw = |rounds: u32, option: &str| {
        let round = "quote 1; ref heap; drop; fetch n; quote 1; sub; assign n";
        let program = format!("quote {rounds}; let n; while {{ fetch n; quote 0; gt }} do {{ {round} }}");
        assert_eq!(finish(&mut command(&folder, &["run", "-", "--profile", "out.svg", option]), program).status, 0);
        fs::read_to_string(folder.path().join("out.svg")).unwrap()
    };
    let marks = |svg: &str| svg.matches("v7").count();
    let few = draw(4, "--stress-collector");
    assert!(few.contains("3 collections, marked under the axis: 24 B reclaimed") && marks(&few) == 3, "{few}");
    let many = draw(5001, "--stress-collector");
    assert!(many.contains("5000 collections") && (512..=1024).contains(&marks(&many)), "{many}");
    assert!(!draw(4, "--no-collector").contains("collection"));
}
