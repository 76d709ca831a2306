//! What each command prints, and its exit status.

use std::io::{Read, Write};

use serde_json::json;

use crate::*;

const PRINT: &str = "import print: string -{stdout}-> unit\n";

#[test]
fn run_prints_the_final_stack_top_first() {
    let program = "quote (); quote 1; ref r1; quote \"a\\x1b\"; quote 1.5; quote true; quote 3";
    let expected = "3 : int\ntrue : bool\n1.5 : float\n\"a\\x1b\" : string\n<location> : ref(r1, int)\n() : unit\n";
    assert_eq!(seck(&["run", "-"], program).out, expected);
    let stack = &seck(&["run", "-", "--json"], "quote (); quote 3").json()["stack"];
    assert_eq!(*stack, json!([{ "type": "int", "value": 3 }, { "type": "unit", "value": null }]));
}

#[test]
fn verify_lists_the_boundary() {
    let program = format!("{PRINT}export func id(n: int) -> int {{ fetch n }}\nquote true; quote 1; ref r1; get");
    let expected = "import print: string -{stdout}-> unit\nexport id: int -> int\nstack: [int, bool]\neffects: {init(r1), read(r1)}\n";
    assert_eq!(seck(&["verify", "-"], &program).out, expected);
    let object = seck(&["verify", "--json", "-"], &program).json();
    assert_eq!(
        (&object["ok"], &object["stack"], &object["effects"]),
        (&json!(true), &json!(["int", "bool"]), &json!(["init(r1)", "read(r1)"]))
    );
}

#[test]
fn each_kind_of_failure_has_its_status() {
    let spin = "while { quote true } do { quote 1; ref heap; drop }";
    let deep = "quote 1".to_string() + &"; ref r0".repeat(300);
    let cases: [(&[&str], &[u8], &str, i32); 9] = [
        (&[], b"quote", "syntax", 1),
        (&["--ml"], b"let () = print_int true", "type", 1),
        (&[], b"\x89SECK\r\n\x1a", "malformed", 1),
        (&[], b"add", "verify", 1),
        (&["--allow", "stderr"], PRINT.as_bytes(), "policy", 1),
        (&[], deep.as_bytes(), "limit", 1),
        (&[], b"quote 1; quote 0; div", "trap", 3),
        (&["--fuel", "1000"], spin.as_bytes(), "trap", 3),
        (&["--max-memory", "64KiB", "--no-collector"], spin.as_bytes(), "trap", 3),
    ];
    for (flags, input, kind, status) in cases {
        let ran = seck(&[&["run", "-", "--json"], flags].concat(), input);
        assert_eq!(
            (ran.status, &ran.json()["ok"], &ran.json()["error"]["kind"]),
            (status, &json!(false), &json!(kind)),
            "{ran:?}"
        );
        assert!(ran.err.starts_with("error[E0"), "{ran:?}");
    }
    for arguments in [
        &["run", "absent.seck"][..],
        &["run", "src"],
        &["run"],
        &["run", "-", "--max-memory", "lots"],
        &["explain", "E9999"],
    ] {
        let ran = seck(arguments, "");
        assert_eq!((ran.status, ran.out.as_str()), (2, ""), "{ran:?}");
    }
}

#[test]
fn invoke_reads_arguments_by_their_types() {
    let program = "export func f<r>(n: int, x: float, s: string @r, l: list((int * option(bool) @r) @r) @r) -{put(r)}->
        (int * float * string @r * list((int * option(bool) @r) @r) @r) @r { fetch n; fetch x; fetch s; fetch l; tuple 4 @r }";
    let ran = seck(&["run", "-", "--invoke", "f", "-3", "2", "a b", "[[1, true], [2, null]]"], program);
    assert!(
        ran.out.starts_with("(-3, 2.0, \"a b\", [(1, Some(true)), (2, None)]) : (int * float * string @"),
        "{ran:?}"
    );
    for wrong in [&["g"][..], &["f", "1"], &["f", "x", "2", "", "[]"]] {
        assert_eq!(seck(&[&["run", "-", "--invoke"], wrong].concat(), program).status, 2);
    }
}

#[test]
fn a_policy_can_be_for_one_export() {
    let program = format!(
        "{PRINT}export func id(n: int) -> int {{ fetch n }}\nexport func say() -{{stdout}}-> int {{ quote 1 }}"
    );
    let status = |flags: &[&str]| seck(&[&["verify", "-", "--allow"], flags].concat(), &program).status;
    assert_eq!(
        [&["stdout,args"][..], &["none"], &["pure", "--export", "id"], &["pure", "--export", "say"]].map(status),
        [0, 1, 0, 1]
    );
}

#[test]
fn a_policy_never_restricts_less_than_it_seems_to() {
    let status =
        |flags: &[&str]| seck(&[&["run", "-", "--allow"], flags].concat(), "region cfg; quote 0; ref cfg").status;
    assert_eq!(
        [&["none"][..], &["pure,none"], &["pure", "--allow", "pure"], &["pure,stdout"]].map(status),
        [0, 1, 1, 2]
    );
    assert_eq!(["cfg", "cgf", "r1"].map(|region| status(&["none", "--read-only", region])), [1, 2, 0]);
    assert_eq!(status(&["pure", "--export", "f"]), 2);
}

#[test]
fn a_trap_has_a_position_in_json() {
    let error = &seck(&["run", "-", "--json"], "quote 1\nquote 0; div").json()["error"];
    assert_eq!((&error["line"], &error["column"]), (&json!(2), &json!(10)));
}

#[test]
fn a_printed_option_can_be_passed_back() {
    let program = "export func id(x: option(option(int))) -> option(option(int)) { fetch x }";
    let some_none = json!({ "variant": "Some", "fields": [null] });
    let ran = seck(&["run", "-", "--json", "--invoke", "id", &some_none.to_string()], program);
    assert_eq!(ran.json()["stack"][0]["value"], some_none);
}

#[test]
fn output_survives_a_trap_and_an_exit() {
    let said = format!("{PRINT}import exit: int -{{exit}}-> unit\nfetch print; quote \"said\"; app; drop\n");
    let trapped = seck(&["run", "-"], format!("{said}trap \"\\x1b[2J\""));
    assert_eq!((trapped.status, trapped.out.as_str(), trapped.err.contains('\x1b')), (3, "said", false));
    let exited = seck(&["run", "-"], format!("{said}fetch exit; quote 7; app"));
    assert_eq!((exited.status, exited.out.as_str(), exited.err.as_str()), (7, "said", ""));
    assert_eq!(seck(&["run", "-", "--json"], &said).json()["output"], "said");
}

#[test]
fn a_program_gets_its_arguments_and_input() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("echo.ml"), "let () = print_string (Sys.argv.(1) ^ Sys.argv.(2) ^ read_line ())")
        .unwrap();
    let ran = finish(&mut command(&folder, &["run", "echo.ml", "--", "--json", "b"]), "c\nd\n");
    assert_eq!((ran.status, ran.out.as_str()), (0, "--jsonbc"));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = command(ROOT, &["run", "-"]).spawn().unwrap();
    let program = format!("{PRINT}while {{ quote true }} do {{ fetch print; quote \"yes\\n\"; app; drop }}");
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux"))]
fn the_default_engine_is_native_and_perf_can_name_its_functions() {
    let program = "func square(n: int) -> int { fetch n; dup; mul } fetch square; quote 7; app";
    assert_eq!(seck(&["run", "-", "--stats", "--json"], program).json()["stats"]["engine"], "native");
    assert!(seck(&["run", "-", "--stats"], program).err.ends_with(" native\n"));

    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_seck"));
    command.args(["run", "--perf-map", concat!(env!("CARGO_MANIFEST_DIR"), "/tests/passes/native.seck")]);
    let mut child = command.spawn().unwrap();
    assert!(child.wait().unwrap().success());
    let path = format!("/tmp/perf-{}.map", child.id());
    let map = std::fs::read_to_string(&path).unwrap();
    std::fs::remove_file(path).unwrap();
    assert!(map.lines().any(|line| line.ends_with(" seck f1 sum")), "{map}");
}

#[test]
fn stats_count_regions_values_memory_and_fuel() {
    let program = "letregion a { quote 1; ref a; letregion b { quote 1; dup; tuple 2 @b; drop }; drop }; letregion c { }; quote 1; ref r0";
    let stats = &seck(&["run", "-", "--stats", "--json", "--engine", "interpreter"], program).json()["stats"];
    let expected = json!({
        "most_regions": 2, "regions_opened": 3, "values_allocated": 3, "peak_bytes": 24, "final_bytes": 8, "fuel": 13,
        "collections": 0, "reclaimed_bytes": 0, "total_pause_us": 0, "longest_pause_us": 0, "engine": "interpreter",
    });
    assert_eq!(*stats, expected);
    assert!(seck(&["run", "-", "--stats"], program).err.contains("regions opened"));
    let stats = &seck(&["run", "-", "--stats", "--json", "--stress-collector"], program).json()["stats"];
    assert_eq!((&stats["collections"], &stats["reclaimed_bytes"]), (&json!(2), &json!(8)));
}

#[test]
fn the_profile_names_regions_and_escapes_the_file_name() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a&b.seck"), "letregion big {\nquote 128; quote 0; array_new big; drop }")
        .unwrap();
    assert_eq!(finish(&mut command(&folder, &["run", "a&b.seck", "--profile", "out.svg"]), "").status, 0);
    let svg = std::fs::read_to_string(folder.path().join("out.svg")).unwrap();
    assert!(
        svg.contains("a&amp;b.seck (peak 1.01 KiB)") && svg.contains("big (line 1)") && svg.contains("<polygon"),
        "{svg}"
    );
}

#[test]
fn disasm_shows_types_as_far_as_the_code_verifies() {
    let ran = seck(&["disasm", "--types", "-"], "quote 1; let x; fetch x; ref r1; add");
    assert!(
        ran.out.contains("stack []  env [x: int]") && ran.out.contains("stack [ref(r1, int)]  effects {init(r1)}"),
        "{ran:?}"
    );
    assert_eq!((ran.status, ran.err.contains("E0301")), (1, true));
}

#[test]
fn every_code_is_explained() {
    for code in seck::Code::ALL {
        assert!(code.explanation().lines().count() > 2, "{}", code.id());
    }
    assert!(seck(&["explain", "e307"], "").out.starts_with("E0307"));
    assert_eq!(seck(&["explain"], "").out.lines().count(), seck::Code::ALL.len());
}

#[test]
fn colour_follows_the_terminal_and_no_color() {
    let is_coloured = |variables: &[&str]| {
        finish(command(ROOT, &["run", "-"]).envs(variables.iter().map(|name| (name, "1"))), "add").err.contains('\x1b')
    };
    assert_eq!([&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]].map(is_coloured), [false, true, false]);
}

#[test]
fn there_are_completions() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(seck(&["completions", shell], "").out.contains("max-memory"));
    }
}

#[test]
fn the_clock_and_the_seed_have_capabilities_of_their_own() {
    let program = "import cpu_time: unit -{clock}-> float
        import random_seed: unit -{random}-> int
        fetch cpu_time; quote (); app; fetch random_seed; quote (); app";
    let run = |allowed: &str| seck(&["run", "-", "--json", "--allow", allowed], program).json();
    let (first, second) = (run("clock,random"), run("clock,random"));
    assert_ne!(first["stack"][0]["value"].as_i64().unwrap(), second["stack"][0]["value"].as_i64().unwrap());
    let seconds = first["stack"][1]["value"].as_f64().unwrap();
    assert!(seconds > 0.0 && seconds < 10.0, "{seconds}");
    for allowed in ["stdin,stdout,stderr,args,exit,clock", "stdin,stdout,stderr,args,exit,random"] {
        assert_eq!(run(allowed)["error"]["code"], "E0501");
    }
}
