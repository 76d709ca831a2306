//! Host functions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use seck::{Caller, Code, Error, Handle, Linker, Value};

use crate::*;

fn link(import: &str) -> seck::Result<()> {
    let mut linker = Linker::new();
    linker.func("print", &["stdout"], |_: &mut Caller<()>, _: String| Ok(()));
    linker.instantiate(&module(&format!("import {import}")), ()).map(drop)
}

#[test]
fn an_import_must_own_up_to_what_the_host_function_does() {
    link("print: forall r. string @r -{get(r), stdout}-> unit").unwrap();
    link("print: string -{stdout, stderr}-> unit [int]").unwrap();
    for wrong in [
        "print: string -> unit",
        "print: forall r. string @r -{stdout}-> unit",
        "print: string @r1 -{stdout}-> unit",
        "print: int -{stdout}-> unit",
        "print: string -{stdout}-> int",
        "print: (string, int) -{stdout}-> unit",
        "print: string -{stdout}-> unit [int => bool]",
        "print: int",
    ] {
        assert_eq!(code(link(wrong)), Code::ImportMismatch, "{wrong}");
    }
    assert_eq!(code(link("launch: unit -> unit")), Code::UnknownImport);
}

#[test]
fn a_result_is_made_in_the_region_that_the_module_passes() {
    let text = "import name: forall r. unit -{put(r)}-> string @r
        letregion r { fetch name; tapp(; r); quote (); app; string_len }";
    let mut linker = Linker::new();
    linker.func("name", &[], |_: &mut Caller<()>| Ok("seck"));
    let mut instance = linker.instantiate(&loader().recording(true).load(text).unwrap(), ()).unwrap();
    assert_eq!(instance.final_stack().unwrap(), [Value::Int(4)]);
    assert_eq!(instance.stats().map(|stats| (stats.peak_bytes, stats.final_bytes)), Some((16, 0)));
}

#[test]
fn a_mistyped_result_is_an_error() {
    let mut linker = Linker::new();
    linker.dynamic_func("f", &[], |_: &mut Caller<()>, _| Ok(Value::Int(8)));
    assert_eq!(
        code(linker.instantiate(&module("import f: unit -> string\nfetch f; quote (); app; string_len"), ())),
        Code::HostFailed
    );
}

#[test]
fn a_host_function_can_raise_only_what_its_import_declares() {
    let run = |effects: &str, error: fn() -> Error| {
        let text = format!(
            "exception Missing(int)\nimport find: unit -{{{effects}}}-> int
             try {{ letregion r {{ fetch find; quote (); app }} }} catch Missing {{ }} catch _ {{ quote -1 }}"
        );
        let mut linker = Linker::new();
        linker.func("find", &[], move |_: &mut Caller<()>| Err::<i64, _>(error()));
        linker.instantiate(&module(&text), ()).and_then(|mut instance| instance.final_stack())
    };
    assert_eq!(run("raise(Missing)", || Error::raise("Missing", [Value::Int(7)])).unwrap(), [Value::Int(7)]);
    assert_eq!(code(run("", || Error::raise("Missing", [Value::Int(7)]))), Code::HostFailed);
    assert_eq!(code(run("raise(Missing)", || Error::raise("Missing", [Value::Unit]))), Code::HostFailed);
    assert_eq!(code(run("raise(Missing)", || Error::raise("Missing", []))), Code::HostFailed);
    let failure = run("raise(Missing)", || Error::host(std::fmt::Error)).unwrap_err();
    assert_eq!((failure.code(), failure.cause()), (Code::HostFailed, Some(&std::fmt::Error)));
}

fn applying() -> Linker<()> {
    let mut linker = Linker::new();
    linker.func("apply", &[], |caller: &mut Caller<()>, f: Handle, n: i64| caller.call::<i64>(&f, n));
    linker
}

#[test]
fn a_callback_may_do_only_what_the_import_declares() {
    let run = |effects: &str| {
        let text = format!(
            "import apply: forall r. (int -{{read(r)}}-> int, int) -{{{effects}}}-> int
             letregion r {{
               quote 5; ref r; let cell
               fetch apply; tapp(; r); func (n: int) -{{read(r)}}-> int {{ fetch cell; get; fetch n; add }}; quote 1; app 2
             }}"
        );
        applying().instantiate(&module(&text), ()).and_then(|mut instance| instance.final_stack())
    };
    assert_eq!(run("read(r)").unwrap(), [Value::Int(6)]);
    assert_eq!(code(run("")), Code::BadCall);
}

#[test]
fn an_exception_passes_through_a_host_function_that_is_polymorphic_in_effects() {
    let text = "exception Out(int)\nimport apply: forall !e. (int -{!e}-> int, int) -{!e}-> int
        try { fetch apply; tapp(;; {raise(Out)}); func (n: int) -{raise(Out)}-> int { fetch n; raise Out }; quote 4; app 2 }
        catch Out { neg }";
    assert_eq!(applying().instantiate(&module(text), ()).unwrap().final_stack().unwrap(), [Value::Int(-4)]);
}

#[test]
fn an_effect_variable_does_not_cover_an_exception_that_a_callback_names() {
    let text = "exception Out\nimport apply: forall !e. (int -{raise(Out)}-> int, int) -{!e}-> int
        try { fetch apply; tapp(;; {}); func (n: int) -{raise(Out)}-> int { raise Out }; quote 4; app 2 } catch Out { quote 0 }";
    assert_eq!(code(applying().instantiate(&module(text), ())), Code::HostFailed);
}

#[test]
fn the_module_pays_for_what_its_callbacks_hand_over() {
    let used = |length: usize| {
        let text = format!(
            "import fetch_text: (() -> string) -> unit\nfetch fetch_text; func () -> string {{ quote \"{}\" }}; app",
            "x".repeat(length)
        );
        let mut linker = Linker::new();
        linker.func("fetch_text", &[], |caller: &mut Caller<()>, f: Handle| caller.call::<String>(&f, ()).map(drop));
        linker.instantiate(&module(&text), ()).unwrap().fuel_used()
    };
    assert_eq!(used(8000) - used(0), 1000);
}

#[test]
fn a_lent_handle_is_refused_after_its_call() {
    let text = "import keep: forall r. ref(r, int) -> unit
        import back: forall r. unit -> ref(r, int)
        letregion r { fetch keep; tapp(; r); quote 1; ref r; app; drop }
        letregion r { fetch back; tapp(; r); quote (); app; get }";
    let mut linker = Linker::new();
    linker.func("keep", &[], |caller: &mut Caller<Option<Handle>>, cell: Handle| {
        *caller.state_mut() = Some(cell);
        Ok(())
    });
    linker.func("back", &[], |caller: &mut Caller<Option<Handle>>| Ok(caller.state().unwrap()));
    assert!(linker.instantiate(&module(text), None).unwrap_err().message().contains("a call that has ended"));
}

#[test]
fn values_of_type_variables_cannot_be_mixed_up() {
    let text =
        "import pick: forall 'a, 'b. ('a, 'b) -> 'b\nfetch pick; tapp(int, string); quote 1; quote \"two\"; app 2";
    let run = |nth: usize| {
        let mut linker = Linker::new();
        linker.dynamic_func("pick", &[], move |_: &mut Caller<()>, arguments| Ok(arguments[nth].clone()));
        linker.instantiate(&module(text), ()).and_then(|mut instance| instance.final_stack())
    };
    assert_eq!(run(1).unwrap(), [Value::Bytes(b"two".into())]);
    assert_eq!(code(run(0)), Code::HostFailed);
}

const NESTING: &str = "import apply: (int -> int, int) -> int
    export func nest(n: int) -> int {
      fetch n; quote 0; eq
      cond { fetch deep; quote 5000; app } else { fetch apply; fetch nest; fetch n; quote 1; sub; app 2; fetch n; add }
    }
    func deep(n: int) -> int { fetch n; quote 0; eq; cond { quote 0 } else { fetch deep; fetch n; quote 1; sub; app; quote 0; add } }";

#[test]
fn callbacks_nest_to_the_limit_on_a_small_stack_that_they_may_move() {
    on_small_stack(|| {
        let mut instance = applying().instantiate(&module(NESTING), ()).unwrap();
        assert_eq!(instance.call("nest", &[Value::Int(16)]).unwrap(), Value::Int(136));
        assert_eq!(code(instance.call("nest", &[Value::Int(17)])), Code::HostDepth);
        assert_eq!(instance.call("nest", &[Value::Int(2)]).unwrap(), Value::Int(3));
    });
}

#[test]
fn a_panic_in_a_host_function_leaves_the_instance_sound() {
    let text = "import check: int -> int
        export func f(n: int) -> int { try { letregion r { fetch n; ref r; get; fetch check; swap; app } } catch _ { quote -1 } }";
    let mut linker = linker_with(|config| config.checked = true);
    linker.func(
        "check",
        &[],
        |_: &mut Caller<()>, n: i64| if n == 0 { std::panic::resume_unwind(Box::new(())) } else { Ok(n) },
    );
    let mut instance = linker.instantiate(&loader().recording(true).load(text).unwrap(), ()).unwrap();
    assert!(catch_unwind(AssertUnwindSafe(|| instance.call("f", &[Value::Int(0)]))).is_err());
    assert_eq!(instance.stats().unwrap().final_bytes, 0);
    assert_eq!(instance.call("f", &[Value::Int(3)]).unwrap(), Value::Int(3));
}

#[test]
fn a_host_function_can_charge_and_leave_a_debt() {
    let text = "import work: unit -> unit\nfunc id(n: int) -> int { fetch n }\nfetch work; quote (); app; fetch id; quote 1; app";
    let mut linker = linker_with(|config| config.fuel = 100);
    linker.func("work", &[], |caller: &mut Caller<()>| {
        caller.charge(1000);
        Ok(())
    });
    let mut instance = linker.link(&module(text), ()).unwrap();
    assert_eq!((code(instance.start()), instance.fuel()), (Code::OutOfFuel, 0));
    instance.add_fuel(909);
    assert_eq!(code(instance.resume()), Code::OutOfFuel);
    instance.add_fuel(1);
    instance.resume().unwrap();
    assert_eq!((instance.fuel_used(), instance.fuel()), (1010, 0));
}

#[test]
fn a_host_function_can_call_an_export() {
    let text = "import ask: unit -> int
        export func double(n: int) -> int { fetch n; quote 2; mul }
        export func go() -> int { fetch ask; quote (); app }";
    let mut linker = Linker::new();
    linker.func("ask", &[], |caller: &mut Caller<()>| {
        let double = caller.export_handle("double")?;
        caller.call::<i64>(&double, 21)
    });
    assert_eq!(linker.instantiate(&module(text), ()).unwrap().call("go", &[]).unwrap(), Value::Int(42));
}

#[test]
fn a_linker_grants_no_clock_and_no_seed_unasked() {
    for import in ["import cpu_time: unit -{clock}-> float", "import random_seed: unit -{random}-> int"] {
        assert_eq!(code(Linker::new().instantiate(&module(import), ()).map(drop)), Code::UnknownImport);
    }
}
