//! `use`, `seck link` and the library, as a user at a terminal meets them.

use std::fs;

use crate::several_files::{folder_with, run_in};
use crate::*;

#[test]
fn the_word_counter_is_short_and_counts() {
    assert!(fs::read_to_string(Path::new(ROOT).join("examples/word-count.seck")).unwrap().lines().count() < 60);
    let ran =
        seck(&["run", "examples/word-count.seck", "--checked"], "The cat; THE dog\r\n\nb c d e f g h i j\nthe dog");
    let rest: String = ["b", "c", "cat", "d", "e", "f", "g", "h"].map(|word| format!("      1 {word}\n")).concat();
    assert_eq!(ran.out, format!("      3 the\n      2 dog\n{rest}"), "{ran:?}");
}

#[test]
fn the_library_reads_the_streams_and_the_arguments() {
    let program = "use io, list
        call io.arguments; fetch io.print_line; tapp(; heap); do call list.each
        call io.next_line; case { Some => { do call io.print } None => { } }
        call io.read_all; do call io.eprint
        quote 2.5; do call io.print_float; quote 7; do call io.print_int";
    let folder = folder_with(&[("main.seck", program)]);
    let ran = finish(&mut command(&folder, &["run", "main.seck", "--checked", "--", "a", "b"]), "one\r\ntwo\n\nthree");
    assert_eq!((ran.out.as_str(), ran.err.as_str()), ("a\nb\none2.57", "two\n\nthree"));
}

#[test]
fn the_manual_lists_every_function_of_the_library() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/seck-library.md")).unwrap();
    for (name, text) in seck_assembler::LIBRARY {
        let section = page.split("\n## ").find(|section| section.starts_with(name)).unwrap();
        for (export, _) in seck::Module::new(text).unwrap().summary().exports {
            assert!(section.contains(&format!("`{export}`")), "{name}.{export}");
        }
    }
}

#[test]
fn three_files_with_errors_in_three_functions_show_all_three() {
    let folder = folder_with(&[
        ("main.seck", "use a, b\nfunc f() -> int { call a.f; call b.f; add; not }"),
        ("a.seck", "use b\nexport func f() -> int { call b.f; fetch nothing }"),
        ("lib/b.seck", "\n\nexport func f() -> int { quote true }"),
    ]);
    let ran = run_in(&folder, "run main.seck -I lib");
    let places = Vec::from_iter(ran.err.lines().filter_map(|line| line.trim().strip_prefix("--> ")));
    assert_eq!((ran.status, places), (1, vec!["lib/b.seck:3:26", "a.seck:2:42", "main.seck:2:44"]), "{}", ran.err);
    let error = &run_in(&folder, "verify main.seck -I lib --json").json()["error"];
    assert_eq!((&error["file"], error["others"].as_array().unwrap().len()), (&"lib/b.seck".into(), 2));
}

#[test]
fn text_binaries_and_ml_link_into_one_binary() {
    let folder = folder_with(&[
        (
            "app.seck",
            "use io\nimport greet: string -> string\nimport name: string\nfetch name; call greet; do call io.print",
        ),
        ("words.ml", "let[@export] greet name = \"Hello, \" ^ name\nlet () = print_string \"> \""),
        ("name.seck", "quote \"world\"; export name"),
    ]);
    assert_eq!(run_in(&folder, "asm name.seck -o name.seckb --strip").status, 0);
    let ran = run_in(&folder, "link app.seck words.ml name.seckb -o whole.seckb");
    assert_eq!(ran.out, "app.seck gets `greet` from words.ml\napp.seck gets `name` from name.seckb\n", "{ran:?}");
    assert_eq!(run_in(&folder, "run whole.seckb").out, "> Hello, world");

    let met = &run_in(&folder, "link app.seck words.ml name.seckb -o part.seckb --host name --json").json()["met"];
    assert_eq!(*met, serde_json::json!([{ "name": "greet", "importer": "app.seck", "exporter": "words.ml" }]));
    assert!(run_in(&folder, "verify part.seckb").out.contains("import name: string"));
    assert_eq!(run_in(&folder, "link app.seck name.seck -o name.seck").status, 2);
    assert_eq!(run_in(&folder, "link app.seck name.seck -o x.seckb --meet nmae").status, 2);
}

#[test]
fn each_module_is_verified_alone_before_any_is_linked() {
    let folder = folder_with(&[
        ("secret.seck", "quote 42; ref r1; frame; quote 0; frame"),
        ("spy.seck", "fetch 1; get"),
        ("bad.seck", "add"),
    ]);
    let ran = run_in(&folder, "link secret.seck spy.seck bad.seck -o out.seckb");
    assert!(ran.status == 1 && ran.err.contains("spy.seck:1:1") && ran.err.contains("bad.seck:1:1"), "{ran:?}");
    let error = &run_in(&folder, "link secret.seck spy.seck bad.seck -o out.seckb --json").json()["error"];
    assert_eq!((&error["file"], &error["others"][0]["file"]), (&"spy.seck".into(), &"bad.seck".into()));
    assert!(!folder.path().join("out.seckb").exists());
}

#[cfg(unix)]
#[test]
fn a_program_cannot_get_another_file_quoted() {
    let folder = folder_with(&[
        ("outside.seck", "SECRET"),
        ("app/notes.txt", "SECRET"),
        ("app/main.seck", "use far, odd, named"),
    ]);
    let app = folder.path().join("app");
    std::os::unix::fs::symlink("../outside.seck", app.join("far.seck")).unwrap();
    std::os::unix::fs::symlink("notes.txt", app.join("odd.seck")).unwrap();
    let named = seck_assembler::assemble("add", "app/notes.txt", &seck::Limits::default()).unwrap();
    fs::write(app.join("named.seckb"), seck_spec::binary::encode(&named)).unwrap();
    let ran = run_in(&folder, "run app/main.seck");
    assert!(ran.status == 1 && ran.err.matches("error[").count() == 3 && !ran.err.contains("SECRET"), "{ran:?}");
    assert!(!run_in(&folder, "link app/named.seckb -o out.seckb").err.contains("SECRET"));
}

#[test]
fn a_trap_in_the_library_is_shown_at_the_call() {
    let ran = seck(&["run", "-"], "use vector\ncall vector.new(int)\nquote 3; call vector.get");
    assert!(ran.err.contains("--> <stdin>:3:10") && ran.err.contains("<library>/vector.seck:"), "{ran:?}");
}

#[test]
fn each_word_of_shorthand_is_explained_with_an_example_that_runs() {
    for word in ["use", "call", "let", "do", "break", "continue", "return"] {
        let shown = seck(&["explain", word], "").out;
        let last = |label| shown.lines().rev().find_map(|line| line.strip_prefix(label)).unwrap();
        let example = last("example  ");
        assert!(example.contains(word), "{shown}");
        assert_eq!(seck(&["run", "-"], example).out, format!("{} : int\n", last("gives    ")), "{example}");
    }
}

#[test]
fn a_backtrace_keeps_the_inlined_calls_of_each_linked_module() {
    let inlining = |name: &str| format!("let {name}_in n = 10 / n\n\nlet[@export] {name} n = 1 + {name}_in n");
    let folder = folder_with(&[
        ("a.ml", &inlining("a")),
        ("b.ml", &inlining("b")),
        ("app.seck", "import b: int -{raise(Division_by_zero)}-> int\nexception Division_by_zero\nquote 0; call b"),
        ("user.seck", "use part\nquote 0; call part.b"),
    ]);
    assert_eq!(run_in(&folder, "link a.ml b.ml app.seck -o whole.seckb").status, 0);
    assert_eq!(run_in(&folder, "asm b.ml -o part.seckb").status, 0);
    for program in ["whole.seckb", "user.seck"] {
        let ran = run_in(&folder, &format!("run {program}"));
        assert!(ran.err.contains("in b_in at b.ml:1") && ran.err.contains("in b at b.ml:3"), "{}", ran.err);
    }
}
