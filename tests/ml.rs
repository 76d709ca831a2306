//! Runs the programs of `tests/ml` through the `seck` command, one case each.
//!
//! `NAME.out` is what `NAME.ml` prints. A program that must fail has, instead, a comment on the line to blame:
//! `(* refused: KIND *)` or `(* traps: MESSAGE *)`. Those in `memory/` run within 16 MiB, and those in
//! `limits/` name their own limits: `(* runs with: OPTIONS *)`.
//!
//! `NAME.in`, if there is one, is the program's standard input. A folder with a `main.ml` is one program of several files,
//! and the comment may be in any of them. Those in `control/` and `papers/` are also run after `seck cps`: by
//! seck, and by OCaml's interpreter if `SECK_ML_OCAML` names it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output, Stdio};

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
    for path in ["control", "papers"].into_iter().flat_map(|folder| programs(&root.join(folder))) {
        let name = path.file_stem().expect("a file name").display().to_string();
        if path.with_extension("out").exists() {
            trials.push(Trial::test(format!("cps/{name}"), move || check_translation(&name, &path)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn programs(directory: &Path) -> Vec<PathBuf> {
    let main = directory.join("main.ml");
    if main.exists() {
        return vec![main];
    }
    let entries = fs::read_dir(directory).expect("a directory of programs");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable entry").path()).collect();
    paths.sort();
    let all = paths.into_iter().flat_map(|path| if path.is_dir() { programs(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "ml")).collect()
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(problem().into()) }
}

fn seck_run(path: &Path, options: &[&str]) -> Outcome<Output> {
    let input = path.with_extension("in");
    let stdin = if input.exists() { Stdio::from(fs::File::open(input)?) } else { Stdio::null() };
    Ok(Command::new(env!("CARGO_BIN_EXE_seck")).arg("run").arg(path).args(options).stdin(stdin).output()?)
}

/// The exit status, and the report that `--json` prints.
fn report(path: &Path, options: &[&str]) -> Outcome<(Option<i32>, Json)> {
    let output = seck_run(path, &[&["--json"], options].concat())?;
    let json = serde_json::from_slice(&output.stdout).map_err(|_| format!("no report: {output:?}"))?;
    Ok((output.status.code(), json))
}

/// A comment that blames a line.
#[derive(Debug)]
struct Mark {
    /// None for the main file.
    file: Option<String>,
    line: usize,
    text: String,
}

impl Mark {
    /// `place` is an error, or a frame of its backtrace.
    fn is_at(&self, place: &Json) -> bool {
        place["line"] == self.line && place["file"].as_str() == self.file.as_deref()
    }
}

/// The comment that starts with `marker`, in any file of the program whose main file is `main`.
fn marked(main: &Path, marker: &str) -> Outcome<Option<Mark>> {
    let mut files = vec![main.to_path_buf()];
    if main.ends_with("main.ml") {
        let entries = fs::read_dir(main.with_file_name(""))?;
        files = entries.map(|entry| Ok(entry?.path())).collect::<Outcome<_>>()?;
        files.retain(|file| file.extension().is_some_and(|extension| extension == "ml" || extension == "mli"));
    }
    for file in files {
        for (line, source) in (1..).zip(fs::read_to_string(&file)?.lines()) {
            if let Some((text, _)) = source.split_once(marker).and_then(|(_, rest)| rest.split_once(" *)")) {
                let file = (file != main).then(|| file.display().to_string());
                return Ok(Some(Mark { file, line, text: text.to_string() }));
            }
        }
    }
    Ok(None)
}

fn check_program(path: &Path) -> Outcome {
    if let Some(mark) = marked(path, "(* refused: ")? {
        let (status, report) = report(path, &[])?;
        let as_marked = status == Some(1) && report["error"]["kind"] == mark.text && mark.is_at(&report["error"]);
        require(as_marked, || format!("expected a refusal as in {mark:?}, got {report}"))
    } else if let Some(mark) = marked(path, "(* traps: ")? {
        let (status, report) = report(path, &["--max-memory", "16MiB"])?;
        let error = &report["error"];
        let says_so = error["message"].as_str().is_some_and(|text| text.contains(&mark.text));
        let blames_line = error["backtrace"].as_array().into_iter().flatten().any(|frame| mark.is_at(frame));
        require(status == Some(3) && says_so && blames_line, || format!("expected a trap as in {mark:?}, got {report}"))
    } else if let Some(mark) = marked(path, "(* runs with: ")? {
        prints_expected(path, &mark.text.split(' ').collect::<Vec<_>>())
    } else if path.parent().is_some_and(|directory| directory.ends_with("memory")) {
        prints_expected(path, &["--max-memory", "16MiB", "--no-collector"])
    } else {
        prints_expected(path, &[])?;
        prints_expected(path, &["--engine", "interpreter"])?;
        prints_expected(path, &["--checked", "--stress-collector"])
    }
}

fn prints_expected(path: &Path, options: &[&str]) -> Outcome {
    let expected = fs::read(path.with_extension("out"))?;
    let output = seck_run(path, options)?;
    require(output.status.success() && output.stdout == expected, || {
        let [expected, printed, errors] =
            [&expected, &output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        format!(
            "with {options:?}: {}\n--- expected\n{expected}--- printed\n{printed}--- errors\n{errors}",
            output.status
        )
    })
}

/// What `seck cps` makes of a program prints the same.
fn check_translation(name: &str, path: &Path) -> Outcome {
    let output = Command::new(env!("CARGO_BIN_EXE_seck")).arg("cps").arg(path).output()?;
    require(output.status.success(), || String::from_utf8_lossy(&output.stderr).into())?;
    let translated = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("cps-{name}.ml"));
    fs::write(&translated, output.stdout)?;
    let expected = fs::read(path.with_extension("out"))?;
    fs::write(translated.with_extension("out"), &expected)?;
    if let Some(interpreter) = std::env::var_os("SECK_ML_OCAML") {
        let output = Command::new(interpreter).args(["-w", "-a"]).arg(&translated).output()?;
        require(output.status.success() && output.stdout == expected, || format!("in OCaml: {output:?}"))?;
    }
    prints_expected(&translated, &[])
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
    let others = [("fib", 15, 987), ("acker", 3, 61), ("acker_mon", 3, 61), ("quick", 500, 500)];
    let appel = [("appel1", 100, 0), ("appel2", 100, 100), ("appel3", 100, 0)];
    [&sums[..], &others, &appel].concat().into_iter().try_for_each(|(name, size, result)| {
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
