//! The programs in `examples/` and `bench/seck/`: what they print, and the memory that they take.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use seck::{Linker, Module, Value};

/// Too long a run to repeat under checking, so it has a test of its own.
const GENERATOR: &str = "generator";

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn programs(directory: &str) -> Vec<PathBuf> {
    let files = fs::read_dir(path(directory)).unwrap().map(|entry| entry.unwrap().path());
    let programs: Vec<_> = files.filter(|file| file.extension().is_some_and(|extension| extension == "seck")).collect();
    assert!(programs.len() >= 12, "{directory} has lost its programs");
    programs
}

fn example(name: &str, extension: &str) -> String {
    fs::read_to_string(path(&format!("examples/{name}.{extension}"))).unwrap()
}

/// The output of a command that must succeed on `source`.
fn seck(command: &str, source: &str, options: &[&str]) -> String {
    output_of(&[&[command, "-"], options].concat(), source)
}

fn output_of(arguments: &[&str], input: &str) -> String {
    let mut process = Command::new(env!("CARGO_BIN_EXE_seck"));
    process.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut process = process.spawn().unwrap();
    process.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = process.wait_with_output().unwrap();
    assert!(output.status.success(), "{}\nfrom {arguments:?} on\n{input}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// The named measures of one run.
fn measure<const N: usize>(source: &str, keys: [&str; N]) -> [u64; N] {
    let report: serde_json::Value = serde_json::from_str(&seck("run", source, &["--stats", "--json"])).unwrap();
    keys.map(|key| report["stats"][key].as_u64().unwrap())
}

/// An example with another number in place of one of its own.
fn resized(name: &str, from: &str, to: &str) -> String {
    let source = example(name, "seck");
    assert_eq!(source.matches(from).count(), 1, "{name} does not have one `{from}`");
    source.replace(from, to)
}

#[test]
fn examples_print_their_output_with_freed_memory_overwritten() {
    for program in programs("examples") {
        let name = program.file_stem().unwrap().to_str().unwrap();
        if name != GENERATOR {
            // One that reads its standard input has that beside it.
            let input = fs::read_to_string(program.with_extension("in")).unwrap_or_default();
            let output = output_of(&["run", program.to_str().unwrap(), "--checked"], &input);
            assert_eq!(output, example(name, "out"), "{name}");
        }
    }
}

#[test]
fn programs_verify_and_are_formatted() {
    for program in programs("examples").into_iter().chain(programs("bench/seck")) {
        let source = fs::read_to_string(&program).unwrap();
        seck("verify", &source, &[]);
        assert_eq!(seck("fmt", &source, &[]), source, "{}", program.display());
    }
}

#[test]
fn example_1_frees_all_but_its_result() {
    // The 2, the 5 and their pair stay; the 3, x and the closure go, each with its region.
    assert_eq!(measure(&example("dangling-pointer", "seck"), ["regions_opened", "final_bytes"]), [3, 4 * 8]);
}

#[test]
fn quicksort_peaks_within_4_1_times_its_result() {
    let [peak, sorted] = measure(&example("quicksort", "seck"), ["peak_bytes", "final_bytes"]);
    assert_eq!(sorted, 5_000 * 16, "only the result is left, at two words for each number");
    assert!(peak * 10 <= sorted * 41, "{peak} bytes");
}

#[test]
fn appel1_takes_memory_linear_in_n() {
    let run =
        |n: &str| measure(&resized("appel1", "quote 100;", &format!("quote {n};")), ["peak_bytes", "values_allocated"]);
    let ([small_peak, small_total], [large_peak, large_total]) = (run("50"), run("500"));
    assert_eq!((large_peak, large_total), (10 * small_peak, 100 * small_total));
}

#[test]
fn life_takes_the_memory_of_two_generations() {
    let [one] = measure(&resized("life", "quote 100_000;", "quote 0;"), ["peak_bytes"]);
    let [peak, boards] = measure(&example("life", "seck"), ["peak_bytes", "values_allocated"]);
    assert_eq!((peak, boards), (2 * one, 100_001));
}

#[test]
fn unwinding_frees_regions() {
    assert_eq!(measure(&example("exceptions", "seck"), ["most_regions", "regions_opened", "final_bytes"]), [3, 6, 0]);
}

#[test]
fn the_generator_runs_in_under_a_mebibyte() {
    // Unoptimised, the whole run takes minutes. A million values still overflow the limit if each keeps one word.
    let (source, output) = match cfg!(debug_assertions) {
        true => (resized(GENERATOR, "quote 100_000_000;", "quote 1_000_000;"), "500000500000 : int\n".into()),
        false => (example(GENERATOR, "seck"), example(GENERATOR, "out")),
    };
    assert_eq!(seck("run", &source, &["--max-memory", "1MiB", "--no-collector"]), output);
}

#[test]
fn deep_programs_fit_the_default_limits_and_a_small_native_stack() {
    for (name, expected) in [("nested-resets", 200_000), ("deep-regions", 500_000_500_000)] {
        let run = move || {
            let module = Module::new(example(name, "seck")).unwrap();
            let stack = Linker::new().instantiate(&module, ()).unwrap().final_stack().unwrap();
            assert!(matches!(stack[..], [Value::Int(result)] if result == expected), "{name}");
        };
        std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
    }
}

/// Unoptimised, the workloads take minutes.
#[cfg(not(debug_assertions))]
#[test]
fn workloads_print_their_checksums_in_8_mebibytes() {
    for program in programs("bench/seck") {
        let expected = path("bench/expected").join(program.file_name().unwrap()).with_extension("txt");
        let output = seck("run", &fs::read_to_string(&program).unwrap(), &["--max-memory", "8MiB", "--no-collector"]);
        assert_eq!(output, fs::read_to_string(expected).unwrap(), "{}", program.display());
    }
}
