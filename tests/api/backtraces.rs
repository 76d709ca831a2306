//! Backtraces through functions that the compiler has inlined.

use seck::{Error, Limits, Loader};
use seck_spec::{CallChange, InlinedCall, Inlining, binary};

use crate::*;

fn load(source: &str) -> Module {
    let loader = Loader::new()
        .file_name("main.ml")
        .source("row.ml", "let at (a : int array) i = a.(i)\nlet first a = 1 + at a 0");
    loader.load_ml(source).unwrap_or_else(|error| panic!("{error}"))
}

/// The trap of the export `f`, and the fuel that it took.
fn trap(module: &Module) -> (Error, u64) {
    let mut instance = Linker::new().instantiate(module, ()).unwrap();
    let error = instance.func::<Vec<i64>, i64>("f").unwrap().call(&mut instance, vec![]).unwrap_err();
    (error, instance.fuel_used())
}

/// Each frame as `function file:line`, with a `*` if it is inlined.
fn frames(module: &Module) -> Vec<String> {
    let describe = |frame: &seck::Frame| {
        let mark = if frame.is_inlined { "*" } else { "" };
        format!("{}{mark} {}:{}", frame.function, frame.file, frame.span.map_or(0, |span| span.line))
    };
    trap(module).0.backtrace().frames().iter().map(describe).collect()
}

fn changed(module: &Module, change: impl FnOnce(&mut Inlining)) -> Module {
    let mut decoded = binary::decode(&module.to_binary(), &Limits::default()).unwrap();
    change(&mut decoded.debug.inlining);
    Module::new(binary::encode(&decoded)).unwrap()
}

const NESTED: &str = "let twice a = 2 * Row.first a\nlet[@export] f a =\n 1 + twice a";

#[test]
fn inlined_calls_are_named_with_their_files_and_cost_no_fuel() {
    let module = load(NESTED);
    let expected = ["at* row.ml:1", "first* row.ml:2", "twice* main.ml:1", "f main.ml:3"];
    assert_eq!(frames(&module), expected);
    assert_eq!(frames(&Module::new(module.to_binary()).unwrap()), expected);
    let bare = changed(&module, |inlining| *inlining = Inlining::default());
    assert_eq!(frames(&bare), ["f row.ml:1"]);
    assert_eq!(trap(&bare).1, trap(&module).1);
}

#[test]
fn a_function_that_is_passed_or_returned_is_not_part_of_the_call_that_made_it() {
    let passed = "let[@export] f a =\n Option.get (Option.map\n (fun i -> Row.at a i) (Some 3))";
    assert_eq!(frames(&load(passed)), ["at* row.ml:1", "<function>* main.ml:3", "f main.ml:2"]);
    let returned = "let kept = ref (fun _ -> 0)
        let keep a = kept := (fun i -> 1 + Row.at a i)
        let[@export] f a = keep a; 1 + !kept 0";
    assert_eq!(frames(&load(returned)), ["at* row.ml:1", "<function> main.ml:2", "f main.ml:3"]);
}

#[test]
fn a_body_with_a_frame_of_its_own_does_not_repeat_the_calls_around_it() {
    let source =
        "let inside a = reset0 (fun () -> shift0 (fun k -> k 1) + Row.at a 0)\nlet[@export] f a = 1 + inside a";
    let found = frames(&load(source));
    assert_eq!(found.iter().filter(|frame| frame.starts_with("inside")).collect::<Vec<_>>(), ["inside* main.ml:1"]);
    assert_eq!((&*found[0], &*found[found.len() - 1]), ("at* row.ml:1", "f main.ml:2"));
}

#[test]
fn a_deep_backtrace_counts_the_inlined_calls_that_it_leaves_out() {
    let source = "let via g n = 1 + g n
        let[@export] f a = let rec down n = if n = 0 then Row.at a 0 else via down (n - 1) in 1 + down 100";
    let (error, _) = trap(&load(source));
    // `at`, 101 of `down`, 100 of `via` and `f`.
    assert_eq!((error.backtrace().frames().len(), error.backtrace().omitted()), (20, 203 - 20));
}

#[test]
fn a_long_chain_of_wrappers_keeps_its_two_ends() {
    let wrappers: String = (1..=500).map(|n| format!("let w{n} a = w{} a\n", n - 1)).collect();
    let found = frames(&load(&format!("let w0 a = Row.at a 0\n{wrappers}let[@export] f a = 1 + w500 a")));
    assert_eq!(found[..3], ["at* row.ml:1", "w0* main.ml:1", "w1* main.ml:2"]);
    assert_eq!(found[found.len() - 1], "f main.ml:502");
}

#[test]
fn a_table_that_makes_no_sense_is_ignored_or_made_safe() {
    let module = load(NESTED);
    assert_eq!(frames(&changed(&module, |inlining| inlining.calls[0].outer = 1)), ["f row.ml:1"]);
    assert_eq!(frames(&changed(&module, |inlining| inlining.files.clear())), ["f row.ml:1"]);
    let endless = changed(&module, |inlining| {
        let call = |outer| InlinedCall { function: "\x1b[2J".into(), file: 1, span: Default::default(), outer };
        inlining.files = vec!["\x1b[2J".into()];
        inlining.calls = (0..10_000).map(call).collect();
        inlining.changes = vec![CallChange { instruction: 0, call: 10_000 }];
    });
    let (error, _) = trap(&endless);
    assert_eq!(error.backtrace().frames().len() + error.backtrace().omitted(), 1 + Inlining::DEEPEST);
    assert!(!error.to_string().contains('\x1b'));
}
