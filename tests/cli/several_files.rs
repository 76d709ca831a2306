//! ML programs of several files: which files are read, and how places in them are reported.

use std::fs;

use tempfile::TempDir;

use crate::*;

const PRINTS_ANSWER: &str = "let () = print_int Money.answer";

pub fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

pub fn run_in(folder: &impl AsRef<Path>, line: &str) -> Ran {
    finish(&mut command(folder, &line.split(' ').collect::<Vec<_>>()), "")
}

#[test]
fn the_main_files_folder_is_searched_first_and_then_each_of_the_others() {
    let folder = folder_with(&[
        ("app/main.ml", "let () = Printf.printf \"%d %d %d\" Near.n Far.n Capital.n"),
        ("app/near.ml", "let n = 1"),
        ("one/near.ml", "let n = 0"),
        ("one/far.ml", "let n = 2"),
        ("two/far.ml", "let n = 0"),
        ("two/far.mli", "val other : int"),
        ("two/Capital.ml", "let n = 3"),
    ]);
    assert_eq!(run_in(&folder, "run app/main.ml -I one -Itwo").out, "1 2 3");
    assert_eq!(run_in(&folder.path().join("app"), "run -I ../one -I ../two main.ml").out, "1 2 3");
    let ran = run_in(&folder, "run app/main.ml -I one");
    assert!(ran.status == 1 && ran.err.contains("E0402") && ran.err.contains("Capital"), "{ran:?}");
}

#[test]
fn every_command_that_compiles_takes_folders() {
    let folder = folder_with(&[("main.ml", PRINTS_ANSWER), ("lib/money.ml", "let answer = 42")]);
    for name in ["run", "verify", "asm -o out.seckb", "disasm", "disasm --after simplify", "trace", "regions"] {
        assert_eq!(run_in(&folder, &format!("{name} main.ml")).status, 1, "{name}");
        let ran = run_in(&folder, &format!("{name} main.ml -I lib"));
        assert_eq!(ran.status, 0, "{name}: {ran:?}");
    }
    for wrong in ["absent", "main.ml"] {
        let ran = run_in(&folder, &format!("run main.ml -I lib -I {wrong}"));
        assert!(ran.status == 2 && ran.err.contains(wrong), "{ran:?}");
    }
}

#[test]
fn standard_input_has_no_folder_of_its_own() {
    let folder = folder_with(&[("money.ml", "let answer = 42")]);
    assert_eq!(finish(&mut command(&folder, &["run", "--ml", "-"]), PRINTS_ANSWER).status, 1);
    assert_eq!(finish(&mut command(&folder, &["run", "--ml", "-", "-I", "."]), PRINTS_ANSWER).out, "42");
}

#[test]
fn an_error_or_a_warning_quotes_the_file_that_it_is_in() {
    let main = "let () = print_int Money.answer\n(* the main file *)";
    let folder = folder_with(&[("main.ml", main), ("lib/money.ml", "\u{feff}(* é *)\r\nlet answer = 1 + true\r\n")]);
    let ran = run_in(&folder, "run main.ml -I lib --json");
    assert!(ran.err.contains("money.ml:2:18") && ran.err.contains("let answer = 1 + true"), "{ran:?}");
    let error = &ran.json()["error"];
    assert_eq!(Path::new(error["file"].as_str().unwrap()), Path::new("lib/money.ml"));
    assert!(error["line"] == 2 && error["column"] == 18, "{error}");

    fs::write(folder.path().join("lib/money.ml"), "let answer = 1\nlet first (x :: _) = x").unwrap();
    let ran = run_in(&folder, "run main.ml -I lib");
    assert!(ran.out == "1" && ran.err.contains("money.ml:2") && ran.err.contains("let first (x :: _) = x"), "{ran:?}");

    fs::write(folder.path().join("lib/money.mli"), "\nval answer : int ->").unwrap();
    assert!(run_in(&folder, "run main.ml -I lib").err.contains("money.mli:2"));

    fs::write(folder.path().join("lib/money.mli"), "val answer : int").unwrap();
    fs::write(folder.path().join("main.ml"), "let () = print_string Money.answer").unwrap();
    let ran = run_in(&folder, "run main.ml -I lib --json");
    assert!(ran.err.contains("main.ml:1:23") && ran.json()["error"].get("file").is_none(), "{ran:?}");
}

#[test]
fn a_trap_names_the_file_of_each_call_from_source_and_from_a_binary() {
    let money = "(* shares *)\n\nlet rec share n parts = if n = 0 then 100 / parts else 1 + share (n - 1) parts";
    let main = "let parts = Array.length Sys.argv - 1\nlet () = print_int (Money.share parts parts)";
    let folder = folder_with(&[("main.ml", main), ("money.ml", money)]);
    assert_eq!(run_in(&folder, "asm main.ml -o out.seckb").status, 0);
    for (file, is_quoted) in [("main.ml", true), ("out.seckb", false)] {
        let ran = run_in(&folder, &format!("run {file} --json"));
        assert!(ran.err.contains("--> money.ml:3") && ran.err.contains("share at money.ml:3"), "{ran:?}");
        assert!(ran.err.contains("in <main> at main.ml:2"), "{ran:?}");
        assert_eq!(ran.err.contains("100 / parts"), is_quoted);
        let error = &ran.json()["error"];
        assert!(error["file"] == "money.ml" && error["backtrace"][0]["file"] == "money.ml", "{error}");
        assert!(error["backtrace"][1]["line"] == 2 && error["backtrace"][1].get("file").is_none(), "{error}");
    }
    assert!(run_in(&folder, "trace main.ml").out.contains("line 3 of money.ml)"));
}

#[test]
fn a_failed_match_and_a_leak_name_their_file() {
    let money = "let first (x :: _) = x\nlet keep all =\n  for i = 1 to 9 do all := i :: !all done";
    let main = "let all = ref []\nlet () = try Money.first [] with Match_failure (file, line, _) -> \
                Printf.printf \"%s:%d\" file line\nlet () = Money.keep all";
    let folder = folder_with(&[("main.ml", main), ("money.ml", money)]);
    assert_eq!(run_in(&folder, "run main.ml").out, "money.ml:1");
    let ran = run_in(&folder, "regions main.ml");
    assert!(ran.out.contains("\nmoney.ml:3:"), "{ran:?}");
}

#[test]
fn a_program_of_one_file_is_still_of_version_1() {
    let folder = folder_with(&[("main.ml", "let () = print_int (List.length [1])"), ("money.ml", "")]);
    assert_eq!(run_in(&folder, "asm main.ml -o out.seckb").status, 0);
    assert_eq!(fs::read(folder.path().join("out.seckb")).unwrap()[8], 1);
}

#[test]
fn no_file_of_the_program_is_overwritten() {
    let folder = folder_with(&[("main.ml", PRINTS_ANSWER), ("money.ml", "let answer = 42")]);
    assert_eq!(run_in(&folder, "asm main.ml -o ./money.ml").status, 2);
    assert_eq!(run_in(&folder, "run main.ml --profile money.ml").status, 2);
    assert_eq!(run_in(&folder, "run main.ml").out, "42");
}

#[test]
fn files_may_not_use_each_other_or_the_main_one() {
    for money in ["let answer = Main.n", "let answer = Other.n"] {
        let files = [("main.ml", PRINTS_ANSWER), ("money.ml", money), ("other.ml", "let n = Money.answer")];
        let ran = run_in(&folder_with(&files), "run ./main.ml -I .");
        assert!(ran.status == 1 && ran.err.contains("uses itself"), "{ran:?}");
    }
}

#[test]
fn a_tiny_main_file_may_use_the_deepest_syntax() {
    let nested = |depth| format!("let answer = {}42{}", "(".repeat(depth), ")".repeat(depth));
    let folder = folder_with(&[("main.ml", PRINTS_ANSWER), ("money.ml", &nested(4_900))]);
    assert_eq!(run_in(&folder, "run main.ml").out, "42");
    for too_deep in [nested(1_000_000), format!("let answer = 1{}", "+1".repeat(1_000_000))] {
        fs::write(folder.path().join("money.ml"), too_deep).unwrap();
        let ran = run_in(&folder, "run main.ml --json");
        assert!(ran.status == 1 && ran.json()["error"]["kind"] == "limit", "{ran:?}");
    }
}

#[test]
fn a_chain_of_files_ends_at_the_limit_on_their_number() {
    let folder = folder_with(&[("main.ml", "let () = print_int M1.n")]);
    let write = |number: usize, text: &str| fs::write(folder.path().join(format!("m{number}.ml")), text).unwrap();
    (1..1000).for_each(|number| write(number, &format!("let n = M{}.n + 1", number + 1)));
    write(1000, "let n = 1");
    assert_eq!(run_in(&folder, "run main.ml --json").json()["error"]["code"], "E0601");
    write(999, "let n = 1");
    assert_eq!(run_in(&folder, "run main.ml").out, "999");
}

#[test]
fn a_file_that_is_not_text_is_named() {
    let ran = run_in(&folder_with(&[("main.ml", PRINTS_ANSWER), ("money.ml", "%PDF-1.7")]), "run main.ml");
    assert!(ran.status == 1 && ran.err.contains("money.ml") && ran.err.contains("a PDF document"), "{ran:?}");
}

#[cfg(unix)]
#[test]
fn only_regular_ml_files_within_the_folders_are_read() {
    use std::os::unix::fs::symlink;

    let folder = folder_with(&[
        ("app/main.ml", PRINTS_ANSWER),
        ("app/below/real.ml", "let answer = 42"),
        ("app/key.txt", "secret +"),
        ("app-private/real.ml", "secret +"),
    ]);
    let money = folder.path().join("app/money.ml");
    let is_refused_with = |cause: &str| {
        let ran = run_in(&folder, "run app/main.ml");
        assert!(ran.status == 1 && ran.err.contains(cause) && !ran.err.contains("secret"), "{cause}: {ran:?}");
    };
    let links = [
        ("../app-private/real.ml", "leads outside"),
        ("key.txt", "other than an .ml"),
        ("absent.ml", "cannot read money.ml"),
        ("money.ml", "cannot read money.ml"),
    ];
    for (target, cause) in links {
        symlink(target, &money).unwrap();
        is_refused_with(cause);
        fs::remove_file(&money).unwrap();
    }
    fs::create_dir(&money).unwrap();
    is_refused_with("not a regular file");
    fs::remove_dir(&money).unwrap();
    assert!(Command::new("mkfifo").arg(&money).status().unwrap().success());
    is_refused_with("not a regular file");

    // A program that uses the library's `List` is not held up by whatever has that name.
    fs::rename(&money, folder.path().join("app/list.ml")).unwrap();
    fs::write(folder.path().join("app/main.ml"), "let () = print_int (List.hd [Money.answer])").unwrap();
    symlink("below/real.ml", &money).unwrap();
    symlink("app", folder.path().join("link")).unwrap();
    assert_eq!(run_in(&folder, "run link/main.ml").out, "42");
}

#[test]
fn ml_gets_the_clock_and_a_seed_only_if_it_asks() {
    let imports = |program: &str| seck(&["verify", "--ml", "-", "--json"], program).json()["effects"].to_string();
    assert!(imports("let () = print_float (Sys.time ())").contains("clock"));
    assert!(imports("let () = Random.self_init (); print_int (Random.bits ())").contains("random"));
    assert!(!imports("let () = print_int (Random.bits ())").contains("random"));
    let program = "let () = Random.self_init (); Printf.printf \"%d %d\" (Random.bits ()) (Random.bits ())";
    assert_ne!(seck(&["run", "--ml", "-"], program).out, seck(&["run", "--ml", "-"], program).out);
}
