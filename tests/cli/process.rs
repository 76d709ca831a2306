//! The command as a process: its memory, its pipes and its signals.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;

use crate::*;

/// Runs the command in a process that may have only this much data.
pub fn limited(mebibytes: usize, arguments: &str) -> Command {
    let script = format!("ulimit -d {}; exec \"$0\" {arguments}", mebibytes << 10);
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_seck")]).current_dir(Path::new(ROOT).join("tests/cases/limits"));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[test]
fn a_copy_to_the_host_is_held_to_the_limit_by_what_it_takes_there() {
    for call in ["shared-result.seck --invoke go 60", "shared-rows.seck --invoke go 362500"] {
        let ran = finish(&mut limited(56, &format!("run --max-memory 32MiB {call}")), "");
        assert!(ran.status == 3 && ran.err.contains("E0706"), "{call}: {ran:?}");
    }
    let ran = finish(&mut limited(56, "run --max-memory 32MiB shared-rows.seck --invoke go 100000"), "");
    assert_eq!((ran.status, ran.out.matches("[0]").count()), (0, 100_000));
}

#[test]
fn output_is_streamed() {
    let ran = finish(&mut limited(32, "run wide-result.seck --max-memory 8MiB --invoke go 250"), "");
    assert_eq!((ran.status, ran.out.matches("\\x01").count()), (0, 7_500_000), "{}", ran.err);
    let ran = finish(&mut limited(32, "run wide-result.seck --max-memory 8MiB --invoke go 250 --json"), "");
    assert_eq!(ran.json()["stack"][0]["value"][249].as_str().map(str::len), Some(30_000));
    let program = "let () = let s = String.make 1000 'a' in for i = 1 to 67000 do print_string s done";
    let ran = finish(&mut limited(48, "run - --ml --max-memory 1MiB --json"), program);
    assert_eq!(ran.json()["output"].as_str().map(str::len), Some(67_000_000));
}

#[test]
fn json_output_may_split_a_character_between_writes() {
    let program = r#"let () = String.iter print_char "\xe2\x82\xac\xe2\x82!\x1b\"\xf0\x9f""#;
    assert_eq!(seck(&["run", "-", "--ml", "--json"], program).json()["output"], "€\u{fffd}!\x1b\"\u{fffd}");
}

#[test]
fn a_program_goes_on_when_nobody_reads_its_messages() {
    let mut child = command(ROOT, &["run", "tests/cases/limits/closed-stderr.ml"]).spawn().unwrap();
    drop(child.stderr.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(7), &b"result\n"[..]));
}

#[test]
fn a_filter_writes_in_blocks_and_still_answers_before_it_waits() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("cat.ml"), "let () = while true do print_endline (read_line ()) done").unwrap();
    let mut child = command(&folder, &["run", "cat.ml"]).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all("line\n".repeat(5000).as_bytes()).unwrap();
    assert_eq!(BufReader::new(child.stdout.as_mut().unwrap()).lines().take(5000).count(), 5000);
    // Not every kernel counts system calls.
    if let Ok(counts) = std::fs::read_to_string(format!("/proc/{}/io", child.id())) {
        let writes: usize = counts.lines().find_map(|line| line.strip_prefix("syscw: ")).unwrap().parse().unwrap();
        assert!(writes < 100, "{writes} writes");
    }
    child.kill().and_then(|()| child.wait()).unwrap();
}

#[test]
fn a_signal_loses_no_output() {
    // The first part is too long for the buffer, so it shows when the second has been printed.
    let program =
        "let () = print_string (String.make 32760 'a'); print_string \"the last words\"; while true do () done";
    for (name, number, json) in [("TERM", 15, false), ("TERM", 15, true), ("INT", 2, false)] {
        let mut command = Command::new("env");
        command
            .args(["--default-signal", env!("CARGO_BIN_EXE_seck"), "run", "-", "--ml"])
            .args(json.then_some("--json"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
        let mut output = child.stdout.take().unwrap();
        let mut text = String::new();
        (&mut output).take(1).read_to_string(&mut text).unwrap();
        assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
        output.read_to_string(&mut text).unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        if json {
            let object: serde_json::Value = serde_json::from_str(&text).unwrap();
            assert_eq!((&object["ok"], &object["signal"]), (&false.into(), &number.into()));
            text = object["output"].as_str().unwrap().into();
        }
        assert!(text.ends_with("athe last words"), "{name}");
    }
}

#[test]
fn costly_sources_are_refused_within_the_compilers_allowance() {
    let lines = |count, line: &dyn Fn(usize) -> String| (0..count).map(|at| line(at) + "\n").collect::<String>();
    let copies = include_str!("../cases/limits/many-wide-copies.ml");
    let closures = format!(
        "let f n = {} List.length [{}] {} let _ = f 1",
        lines(2_000, &|at| format!("let f{at} x{at} =")),
        lines(2_000, &|at| format!("x{at};")),
        lines(2_000, &|at| format!("in f{0} n + f{0} 2", 1_999 - at)),
    );
    let exceptions = lines(10_000, &|at| format!("exception E{at} of int"))
        + "let f0 x = x\n"
        + &lines(10_000, &|at| format!("let rec f{} x = if x = 0 then raise (E{at} x) else f{at} x + 1", at + 1))
        + "let _ = f10000 (read_int ())";
    let padded = format!("{copies} (* {} *)", "padding ".repeat(120_000));
    for source in [copies, include_str!("../cases/limits/many-record-copies.ml"), &closures, &exceptions, &padded] {
        let ran = finish(&mut limited(512, "verify - --ml --json"), source);
        assert_eq!((ran.status, &ran.json()["error"]["kind"]), (1, &"limit".into()), "{source:.80}");
    }
}

#[test]
fn an_ordinary_source_compiles_in_a_small_address_space() {
    let source = "let () = print_int 1\n".repeat(1_000);
    assert_eq!(finish(&mut limited(512, "run - --ml"), &source).out, "1".repeat(1_000));
}
