//! `seck test` and `seck trace`, through the real command.

use std::fs;
use std::path::Path;
use std::process::Command;

const SECK: &str = env!("CARGO_BIN_EXE_seck");

/// The exit status, standard output and standard error.
fn seck(directory: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output = Command::new(SECK).current_dir(directory).args(arguments).env("NO_COLOR", "1").output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn with_file(name: &str, contents: &str, arguments: &[&str]) -> (i32, String, String) {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join(name), contents).unwrap();
    seck(directory.path(), arguments)
}

#[test]
fn seck_passes_its_own_suite_as_an_outside_command() {
    let scripts = ["execution/host", "execution/numbers", "execution/fuel", "loading/binary", "safety/escapes"];
    let paths = scripts.map(|script| format!("conformance/suite/{script}.seckt"));
    let arguments = [&["test", "--command", SECK, "conformance/fixtures"], &paths.each_ref().map(String::as_str)[..]];
    let (status, out, _) = seck(Path::new(env!("CARGO_MANIFEST_DIR")), &arguments.concat());
    assert!(status == 0 && out.ends_with(" passed, 0 failed, 0 filtered out\n"), "{out}");
}

const SCRIPT: &str = "=== right\nquote 1\n--- result 1\n=== wrong value\nquote 1\n--- result 2
=== too much fuel\nquote 1\n--- fuel 3\n=== too little fuel\nquote 1\n--- fuel 1\n=== silent\nquote 1\n--- stdout \"2\"";

#[test]
fn every_subject_reports_the_same_failures() {
    for subject in [&[][..], &["--reference"], &["--checked"], &["--command", SECK]] {
        let (status, out, _) = with_file("a.seckt", SCRIPT, &[&["test", "."], subject].concat());
        assert_eq!(status, 1);
        assert!(
            out.contains("a.seckt:4: wrong value\n  result, top first\n    expected: [2]\n       found: [1]"),
            "{out}"
        );
        assert!(out.ends_with("\n1 passed, 4 failed, 0 filtered out\n"), "{out}");
    }
}

#[test]
fn a_filter_and_the_export_take_the_same_cases() {
    let (status, out, _) = with_file("a.seckt", SCRIPT, &["test", "a.seckt", "--filter", "right"]);
    assert_eq!((status, out.as_str()), (0, "1 passed, 0 failed, 4 filtered out\n"));
    let (status, out, _) = with_file("a.seckt", SCRIPT, &["test", "a.seckt", "--filter", "right", "--export"]);
    assert_eq!((status, out.matches("\"module\"").count()), (0, 1));
}

#[test]
fn a_command_that_breaks_the_contract_fails_every_case() {
    let (status, out, _) = with_file("a.seckt", SCRIPT, &["test", ".", "--command", SECK, "--command", "--version"]);
    assert!(status == 1 && out.contains("outside the contract") && out.contains("0 passed, 5 failed"), "{out}");
}

#[test]
fn running_no_case_is_not_success() {
    for (name, arguments, words) in [
        ("a.txt", &["test", "."][..], "found no script"),
        ("a.seckt", &["test", "missing"], "missing"),
        ("a.seckt", &["test", ".", "--filter", "absent"], "no case has `absent`"),
        ("a.seckt", &["test", ".", "--command", "./missing"], "cannot start ./missing"),
    ] {
        let (status, _, error) = with_file(name, SCRIPT, arguments);
        assert!(status == 2 && error.contains(words), "{arguments:?}: {error}");
    }
}

#[test]
fn a_trace_shows_the_configuration_after_each_step() {
    let (status, out, _) = with_file("a.seck", "quote 7\nref r1\nget", &["trace", "a.seck", "--skip", "2"]);
    let expected = "
step 3: get (instruction 2, line 3)
  S = [7]
  H = [r1 {0: ref 7}, heap {}]
  E = []
  C = []
  K = []
  φ = {init(r1), read(r1)}

done in 3 steps
7 : int
";
    assert_eq!((status, out.as_str()), (0, expected));
}

#[test]
fn a_trace_escapes_output_and_ends_as_a_run_does() {
    let program = "import print: string -{stdout}-> unit\nfetch print; quote \"\\x1b\"; app; trap \"stop\"";
    let (status, out, error) = with_file("a.seck", program, &["trace", "a.seck"]);
    assert!(status == 3 && out.starts_with("start\n") && out.contains("  stdout \"\\x1b\"\n"), "{out}");
    assert!(error.contains("E0704") && error.contains("a.seck:2"), "{error}");
    assert_eq!(with_file("a.seck", "add", &["trace", "a.seck"]).0, 1);
}

#[test]
fn a_trace_uses_names_and_can_be_held_to_one_function() {
    let program = "func other() -> int { quote 1 }
func square(n: int) -> int { letregion r { fetch n; ref r; get; dup; mul } }
func main() -> int { fetch square; fetch other; app 0; app; neg }
fetch main; app 0";
    let (status, out, _) = with_file("a.seck", program, &["trace", "a.seck", "--function", "square"]);
    let steps: Vec<&str> = out.lines().filter(|line| line.starts_with("step")).collect();
    assert!(status == 0 && steps.len() == 8 && steps.iter().all(|step| step.ends_with("line 2, in square)")), "{out}");
    for shown in [": fetch n (", "  S = [r#1.0]", "  E = [n = 1, main = ", "  K = [region r#1, frame of main at "] {
        assert!(out.contains(shown), "{shown}: {out}");
    }
    let inlined = "let next n = n + 1 let () = print_int (next 1)";
    let (status, out, _) = with_file("a.ml", inlined, &["trace", "a.ml", "--function", "next"]);
    assert!(status == 0 && out.contains(": fetch n ("), "{out}");
    let (status, _, error) = with_file("a.seck", program, &["trace", "a.seck", "--function", "cube"]);
    assert!(status == 2 && error.contains("no function `cube`"), "{error}");
}

const MIXED: &str = "=== text\nquote 1\n--- result 1\n=== unreadable\nquote\n--- error syntax E0102
=== refused\nadd\n--- error verify E0301\n=== source\n--- ml\nlet () = print_int 4\n--- stdout \"4\"
=== sine\nquote 0.0; fsin\n--- result 0.0\n=== bytes\n--- header\n--- bytes ff\n--- result";

/// The name and language of each exported case, and whether it is marked as needing `libm`.
fn exported(flags: &[&str]) -> Vec<String> {
    let (_, out, _) = with_file("a.seckt", MIXED, &[&["test", ".", "--export"], flags].concat());
    let json: serde_json::Value = serde_json::from_str(&out).unwrap();
    let describe = |case: &serde_json::Value| {
        let mark = if case["needs"][0] == "libm" { "*" } else { "" };
        format!("{}.{}{mark}", case["name"].as_str().unwrap(), case["language"].as_str().unwrap())
    };
    json["cases"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn cases_are_chosen_by_phase_form_and_need() {
    let all = ["text.seck", "unreadable.seck", "refused.seck", "source.ml", "sine.seck*", "bytes.seckb"];
    assert_eq!(exported(&[]), all);
    assert_eq!(exported(&["--phase", "syntax,verify"]), all[1..3]);
    assert_eq!(exported(&["--phase", "done", "--no-libm"]), ["text.seck", "source.ml", "bytes.seckb"]);
    assert_eq!(
        exported(&["--binaries-only"]),
        ["text.seckb", "refused.seckb", "source.seckb", "sine.seckb*", "bytes.seckb"]
    );
    for (phase, words) in [("trap", "leave no case"), ("run", "limit, trap, done")] {
        let (status, _, error) = with_file("a.seckt", MIXED, &["test", ".", "--phase", phase]);
        assert!(status == 2 && error.contains(words), "{error}");
    }
}

/// Runs `script` on a command that is a line of shell, in which `$0` is the verb and `$1` the file.
#[cfg(unix)]
fn on_shell(script: &str, line: &str, flags: &[&str]) -> String {
    let command = ["test", "a.seckt", "--command", "sh", "--command", "-c", "--command", line];
    with_file("a.seckt", script, &[&command, flags].concat()).1
}

#[cfg(unix)]
#[test]
fn a_command_with_no_assembler_is_given_only_binaries() {
    let line = format!(r#"case "$1" in *.seckb) exec '{SECK}' "$0" "$@";; esac"#);
    assert_eq!(on_shell(MIXED, &line, &["--binaries-only"]), "5 passed, 0 failed, 1 filtered out\n");
    assert!(on_shell(MIXED, &line, &[]).ends_with("1 passed, 5 failed, 0 filtered out\n"));
}

#[cfg(unix)]
#[test]
fn a_malformed_reply_is_explained() {
    for (line, words) in [
        ("echo hello", "to `verify --json`: standard output is not one JSON value"),
        ("echo '{}'", "`ok` is not `true` or `false`"),
        (r#"echo '{"ok": false}'; exit 1"#, "`error.kind` is not a string"),
        (r#"echo '{"ok": false, "error": {"kind": "trap"}}'; exit 1"#, "the exit status must be 3"),
        (r#"echo '{"ok": true}'"#, "to `run --json`: `stack` is not an array"),
        (r#"echo '{"ok": true, "stack": [{"type": "int", "value": "1"}]}'"#, "`stack[0]` is not"),
        ("kill $$", "a signal ended it"),
    ] {
        let out = on_shell("=== a\nquote 1\n--- result 1", line, &[]);
        assert!(out.contains("malformed reply") && out.contains(words), "{line}: {out}");
    }
}

#[test]
fn an_error_is_reported_at_its_line_in_the_script_or_the_file_that_that_names() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("part.seck"), "quote 1\n\nnot\n").unwrap();
    let script = "// a comment\n=== own\nquote 1\n\n// another\n--- result 1\nnot\n=== other\nquote 2\n--- file part.seck\n--- result";
    fs::write(directory.path().join("a.seckt"), script).unwrap();
    for subject in [&[][..], &["--command", SECK], &["--command", SECK, "--binaries-only"]] {
        let (_, out, _) = seck(directory.path(), &[&["test", "a.seckt"], subject].concat());
        let names =
            |line: &str, file: &str| out.lines().any(|it| it.contains(&format!("at line {line}")) && it.contains(file));
        assert!(names("7", " of a.seckt") && names("3", " of part.seck") && !out.contains("case.seck"), "{out}");
    }
}

#[test]
fn expected_failures_must_fail_and_must_exist() {
    let directory = tempfile::tempdir().unwrap();
    fs::create_dir(directory.path().join("suite")).unwrap();
    fs::write(directory.path().join("suite/a.seckt"), SCRIPT).unwrap();
    let run = |list: &str| {
        fs::write(directory.path().join("known.txt"), list).unwrap();
        seck(directory.path(), &["test", "suite", "--expected-failures", "known.txt"])
    };
    let list = "\u{feff}# known\r\na.seckt: wrong value\r\n\r\nFAILED suite/a.seckt:99: silent\r\n./suite/a.seckt: too much fuel
        a.seckt: too little fuel\nnot_run.seckt: right\n";
    assert_eq!(run(list), (0, "1 passed, 0 failed, 0 filtered out, 4 failed as expected\n".into(), String::new()));
    let (status, out, _) = run(&format!("{list}a.seckt: right"));
    assert!(status == 1 && out.starts_with("PASSED suite/a.seckt:1: right\n  but it is listed"), "{out}");
    let (status, out, _) = run("a.seckt: silent");
    assert!(status == 1 && out.ends_with("3 failed, 0 filtered out, 1 failed as expected\n"), "{out}");
    for (list, words) in [("\na.seckt: gone", "known.txt: line 2: a.seckt has no case `gone`"), ("silent", "a line is")]
    {
        let (status, _, error) = run(list);
        assert!(status == 2 && error.contains(words), "{error}");
    }
}
