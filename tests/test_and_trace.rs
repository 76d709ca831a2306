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
