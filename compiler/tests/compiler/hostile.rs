//! Programs that are long, deep or explosive get a module or a short error, on a small stack.

use seck_spec::{Instr, Kind, Limits};

use crate::{count, error, output, verified};

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn length_is_not_depth() {
    let list = format!("let () = print_int (List.length [{}])", "1;".repeat(12_000));
    assert_eq!(output(&list), "12000");
    let array = format!("let () = print_int (Array.length [|{}|])", "1;".repeat(12_000));
    assert_eq!(output(&array), "12000");
    verified(&format!("let () = let r = ref 0 in {} print_int !r", "r.contents <- 1; let _ = r in ".repeat(6_000)));
}

#[test]
fn nesting_is_compiled_up_to_its_limit() {
    for (before, after) in [("(", ")"), ("succ (", ")"), ("", " + 1"), ("if true then 0 else ", "")] {
        let nested = |depth| format!("let () = print_int ({}1{})", before.repeat(depth), after.repeat(depth));
        verified(&nested(2_000));
        assert_eq!(error(&nested(5_001)).code.kind(), Kind::Limit, "{before}{after}");
    }
    for (before, after) in [("let f (", "["), ("let x : ", "("), ("let x = ", "!( "), ("let x = ", "{ ")] {
        assert_eq!(error(&format!("{before}{}", after.repeat(50_000))).code.kind(), Kind::Limit, "{before}{after}");
    }
}

#[test]
fn types_that_double_are_shared_or_refused() {
    let pairs = lines(40, |at| format!("let x{} = (x{at}, x{at})", at + 1));
    verified(&format!("let x0 = string_of_int 1\n{pairs}let () = print_int (Array.length [| x40 |])"));
    let mismatch = error(&format!("let x0 = 1\n{pairs}let () = print_int x40"));
    assert!(mismatch.code.kind() == Kind::Type && mismatch.message.len() < 500, "{mismatch}");
    for step in ["f# (f# x)", "ignore (f# (x, 1), f# [ x ])"] {
        let functions = lines(40, |at| format!("let f{} x = {}", at + 1, step.replace('#', &at.to_string())));
        let refusal = error(&format!("let f0 x = (x, x)\n{functions}let _ = f40 1"));
        assert!(refusal.code.kind() == Kind::Limit && refusal.message.len() < 500, "{refusal}");
    }
}

#[test]
fn or_patterns_do_not_multiply() {
    let (pattern, value) = (["(1 | 2 | 3)"; 30].join(", "), ["2"; 30].join(", "));
    assert_eq!(output(&format!("let f = function {pattern} -> 1 | _ -> 0 let () = print_int (f ({value}))")), "1");
}

#[test]
fn every_prefix_of_a_program_is_answered() {
    let source = "type 'a t = { mutable x : 'a * int } exception E of string (* \"*)\" é *)\n\
        let rec f () = try match [| 'a'; '\\n' |], {s|é|s}, 0x1f, 1e3, \"\\u{e9}\\065\" with _ -> () with E _ -> ()";
    let limits = Limits::default();
    let ends = source.char_indices().map(|(at, _)| at);
    let refused = ends.filter(|&end| seck_compiler::compile(&source[..end], "test.ml", &limits).is_err()).count();
    assert!(refused > source.len() / 2);
}

#[test]
fn a_body_may_capture_thousands_of_times() {
    let source = format!(
        "let yield x = shift0 (fun k -> x + k ()) let () = print_int (reset0 (fun () -> {} 0))",
        "yield 1; ".repeat(3_000)
    );
    assert_eq!(count(&source, |instr| matches!(instr, Instr::Reset0(_))), 1);
}

#[test]
fn a_comment_does_not_raise_the_allowance() {
    let copies = lines(18, |at| format!("let f{} x = ignore (f{at} (x, 1), f{at} [ x ])", at + 1));
    let source = format!("let f0 x = ignore x\n{copies}let _ = f18 1");
    let padded = format!("{source} (* {} *)", "padding ".repeat(500_000));
    assert_eq!(error(&source).code.kind(), Kind::Limit);
    assert_eq!(error(&padded), error(&source));
}

#[test]
fn warnings_are_cut_short() {
    let warnings = seck_compiler::compile(&"[@@@a]".repeat(500), "test.ml", &Limits::default()).unwrap().warnings;
    assert_eq!(warnings.len(), 101);
    assert!(warnings[100].message.contains("400"));
}
