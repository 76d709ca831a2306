//! A snapshot of each pass of the compiler and the translator. `tests/passes/NAME.ml` or `NAME.seck` is the input of
//! the pass `NAME`, and `NAME.snap` has it again above what the pass makes of it.
//!
//! After a change that is meant to alter them: `INSTA_UPDATE=always cargo test --test passes`, and read the difference.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

fn disasm(arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
    command.arg("disasm").args(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap()
}

fn after(pass: &str, file: &str) -> String {
    let output = disasm(&["--after", pass, file]);
    assert!(output.status.success(), "{pass} of {file}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Native code reaches an instance's state through `r8`, at offsets that the Rust compiler chooses.
fn without_state_offsets(listing: &str) -> String {
    let mut parts = listing.split("[r8");
    let first = parts.next().unwrap().to_string();
    parts.fold(first, |text, part| text + "[r8+offset" + &part[part.find(']').unwrap()..])
}

fn passes() -> Vec<String> {
    let help = String::from_utf8(disasm(&["--after", "help"]).stdout).unwrap();
    let names = help.lines().filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.map(String::from).collect()
}

#[test]
fn each_pass_changes_its_input_as_recorded() {
    let passes = passes();
    assert!(passes.len() > 20);
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for (nth, pass) in passes.iter().enumerate() {
        if pass == "native" && !cfg!(all(target_arch = "x86_64", target_os = "linux")) {
            continue;
        }
        let files = ["ml", "seck"].map(|extension| format!("tests/passes/{pass}.{extension}"));
        let file = files.iter().find(|file| root.join(file).exists());
        let file = file.unwrap_or_else(|| panic!("the pass `{pass}` needs an input, {} or {}", files[0], files[1]));
        let output = after(pass, file);
        if nth > 0 && pass != "lower" {
            assert_ne!(output, after(&passes[nth - 1], file), "`{pass}` does nothing to {file}");
        }
        let output = without_state_offsets(&output);
        let snapshot = format!("{}\n--- after {pass}\n\n{output}", fs::read_to_string(root.join(file)).unwrap());
        insta::with_settings!({ snapshot_path => "passes", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(pass.as_str(), snapshot);
        });
    }
}

#[test]
fn every_pass_shows_whole_programs() {
    for file in ["tests/ml/syntax_corners.ml", "tests/ml/control/lazy_raises_beside_capture.ml"] {
        passes().iter().for_each(|pass| assert!(after(pass, file).lines().count() > 3, "{pass} of {file}"));
    }
    for pass in passes().iter().skip_while(|pass| *pass != "lower") {
        assert!(after(pass, "tests/api/everything.seck").contains("f0 <main>"), "{pass}");
    }
}

#[test]
fn a_wrong_request_is_a_usage_error() {
    for (arguments, message) in [
        (&["--after", "nothing", "examples/quicksort.seck"][..], "no such pass"),
        (&["--after", "parse", "examples/quicksort.seck"], "is not ML"),
        (&["--after", "lower"], "name the file"),
    ] {
        let output = disasm(arguments);
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{arguments:?}");
    }
}
