//! Runs the programs of `tests/ml` through the `seck` command, one case each.
//!
//! `NAME.out` is what `NAME.ml` prints. A program that must fail has, instead, a comment on the line to blame:
//! `(* refused: KIND *)` or `(* traps: MESSAGE *)`. Those in `memory/` run within 16 MiB, and those in
//! `limits/` name their own limits: `(* runs with: OPTIONS *)`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::Value as Json;

type Outcome<T = ()> = Result<T, Failed>;

fn main() -> ExitCode {
    let root = in_project("tests/ml");
    let mut trials = vec![
        Trial::test("regions/sumit_is_constant", sumit_is_constant),
        Trial::test("regions/appel3_is_linear", appel3_is_linear),
        Trial::test("regions/quick_boxed_peaks_below_the_paper", quick_boxed_peaks_below_the_paper),
        Trial::test("regions/every_benchmark_computes_its_result", region_benchmarks_compute_their_results),
        Trial::test("huge_types/forty_pairings", || ends_briefly("pairings", &pairings(""))),
        Trial::test("huge_types/in_an_error", || ends_briefly("pairings-error", &pairings("let n = p40 + 1"))),
        Trial::test("huge_types/compared", || ends_briefly("pairings-compared", &pairings("let f () = p40 < p40"))),
        Trial::test("huge_types/forty_squarings", || ends_briefly("squarings", &squarings())),
    ];
    for path in programs(&root) {
        let name = path.strip_prefix(&root).expect("a path under the root").with_extension("");
        trials.push(Trial::test(name.display().to_string(), move || check_program(&path)));
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn programs(directory: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(directory).expect("a directory of programs");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable entry").path()).collect();
    paths.sort();
    let all = paths.into_iter().flat_map(|path| if path.is_dir() { programs(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "ml")).collect()
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(problem().into()) }
}

fn seck_run(path: &Path, options: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seck"));
    command.arg("run").arg(path).args(options).stdin(Stdio::null());
    command
}

/// The exit status, and the report that `--json` prints.
fn report(path: &Path, options: &[&str]) -> Outcome<(Option<i32>, Json)> {
    let output = seck_run(path, &[&["--json"], options].concat()).output()?;
    let json = serde_json::from_slice(&output.stdout).map_err(|_| format!("no report: {output:?}"))?;
    Ok((output.status.code(), json))
}

/// The number of the line with a comment that starts with `marker`, and the rest of that comment.
fn marked<'a>(source: &'a str, marker: &str) -> Option<(usize, &'a str)> {
    let mut lines = (1..).zip(source.lines());
    lines.find_map(|(number, line)| Some((number, line.split_once(marker)?.1.split_once(" *)")?.0)))
}

fn check_program(path: &Path) -> Outcome {
    let source = fs::read_to_string(path)?;
    if let Some((line, kind)) = marked(&source, "(* refused: ") {
        let (status, report) = report(path, &[])?;
        let as_marked = status == Some(1) && report["error"]["kind"] == kind && report["error"]["line"] == line;
        require(as_marked, || format!("expected an error of kind {kind} on line {line}, got {report}"))
    } else if let Some((line, message)) = marked(&source, "(* traps: ") {
        let (status, report) = report(path, &["--max-memory", "16MiB"])?;
        let error = &report["error"];
        let says_so = error["message"].as_str().is_some_and(|text| text.contains(message));
        let blames_line = error["backtrace"].as_array().into_iter().flatten().any(|frame| frame["line"] == line);
        require(status == Some(3) && says_so && blames_line, || {
            format!("expected a trap with `{message}` on line {line}, got {report}")
        })
    } else if let Some((_, options)) = marked(&source, "(* runs with: ") {
        prints_expected(path, &options.split(' ').collect::<Vec<_>>())
    } else if path.parent().is_some_and(|directory| directory.ends_with("memory")) {
        prints_expected(path, &["--max-memory", "16MiB", "--no-collector"])
    } else {
        prints_expected(path, &[]).and_then(|()| prints_expected(path, &["--checked", "--stress-collector"]))
    }
}

fn prints_expected(path: &Path, options: &[&str]) -> Outcome {
    let expected = fs::read(path.with_extension("out"))?;
    let output = seck_run(path, options).output()?;
    require(output.status.success() && output.stdout == expected, || {
        let [expected, printed, errors] =
            [&expected, &output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        format!(
            "with {options:?}: {}\n--- expected\n{expected}--- printed\n{printed}--- errors\n{errors}",
            output.status
        )
    })
}

fn region_benchmark(name: &str, size: u64) -> Outcome<Json> {
    let path = in_project(&format!("bench/regions/{name}.ml"));
    let (status, report) = report(&path, &["--stats", "--", &size.to_string()])?;
    require(status == Some(0), || format!("{name} {size} failed: {report}"))?;
    Ok(report)
}

fn peak_bytes(name: &str, size: u64) -> Outcome<u64> {
    Ok(region_benchmark(name, size)?["stats"]["peak_bytes"].as_u64().ok_or("no peak in the report")?)
}

fn region_benchmarks_compute_their_results() -> Outcome {
    let sums = ["sum", "sumit", "hsumit"].map(|name| (name, 100, 5050));
    let others = [("fib", 15, 987), ("acker", 3, 61), ("quick", 500, 500)];
    let appel = [("appel1", 100, 0), ("appel2", 100, 100), ("appel3", 100, 0)];
    [sums, others, appel].concat().into_iter().try_for_each(|(name, size, result)| {
        let report = region_benchmark(name, size)?;
        require(report["output"] == format!("{result}\n"), || format!("{name} {size} gave {report}"))
    })
}

fn sumit_is_constant() -> Outcome {
    let (short, long) = (peak_bytes("sumit", 10_000)?, peak_bytes("sumit", 99_999)?);
    require(short == long, || format!("the peak grew from {short} to {long} bytes"))
}

fn appel3_is_linear() -> Outcome {
    let (small, large) = (peak_bytes("appel3", 100)?, peak_bytes("appel3", 400)?);
    require(large <= 4 * small, || format!("four times the size took the peak from {small} to {large} bytes"))
}

fn quick_boxed_peaks_below_the_paper() -> Outcome {
    let (peak, result) = (peak_bytes("quick_boxed", 5000)?, 5000 * 3 * 8);
    require(10 * peak <= 41 * result, || format!("the peak is {peak} bytes, for a result of {result}"))
}

/// Definitions whose last type has 2^40 leaves, then `ending`.
fn pairings(ending: &str) -> String {
    let definitions: String = (0..40).map(|n| format!("let p{} = (p{n}, p{n})\n", n + 1)).collect();
    format!("let p0 = Array.length Sys.argv\n{definitions}{ending}\n")
}

/// Functions whose last result type is 2^40 levels deep.
fn squarings() -> String {
    let definitions: String = (0..40).map(|n| format!("let f{} x = f{n} (f{n} x)\n", n + 1)).collect();
    format!("let f0 x = (x, x)\n{definitions}")
}

/// The program either runs or is refused, with a short message that is not the verifier's.
fn ends_briefly(name: &str, source: &str) -> Outcome {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.ml"));
    fs::write(&path, source)?;
    let (status, report) = report(&path, &[])?;
    let refused = status == Some(1) && matches!(report["error"]["kind"].as_str(), Some("type" | "limit"));
    let text = report.to_string();
    require((status == Some(0) || refused) && text.len() < 4000, || format!("{text:.4000}"))
}
