//! The native tier, and the ways between it and the interpreter. `conformance` compares what the two compute.

use std::fs::{self, File};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::mpsc;
use std::time::Duration;

use seck::{Backtrace, Caller, Engine, Error, Limits, Loader, Value};

use crate::*;

fn on(engine: Engine, text: &str) -> Module {
    let module = Loader::new().engine(engine).load(text).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(module.engine(), engine);
    module
}

/// The name of each function that has native code, and its addresses.
fn compiled(module: &Module) -> Vec<(String, Range<u64>)> {
    let map = module.perf_map();
    let lines = map.lines().map(|line| {
        let words: Vec<&str> = line.split(' ').collect();
        let [start, length] = [words[0], words[1]].map(|number| u64::from_str_radix(number, 16).unwrap());
        (words[4].to_string(), start..start + length)
    });
    lines.collect()
}

fn is_compiled(module: &Module, function: &str) -> bool {
    compiled(module).iter().any(|(name, _)| name == function)
}

/// Runs the main code on one unit of fuel at a time, and gives each pause and then the final stack. The interpreter makes
/// every call that follows a pause, so it also runs it without any.
fn in_slices(module: &Module) -> (Vec<(u64, Backtrace)>, Vec<Value>) {
    let mut instance = linker_with(|config| config.fuel = 0).link(module, ()).unwrap();
    let mut pauses = Vec::new();
    let mut result = instance.start();
    while let Err(error) = result {
        assert_eq!(error.code(), Code::OutOfFuel);
        pauses.push((instance.fuel_used(), error.backtrace().clone()));
        instance.add_fuel(1);
        result = instance.resume().map(drop);
    }
    let stack = instance.final_stack().unwrap();
    assert_eq!(Linker::new().instantiate(module, ()).unwrap().final_stack().unwrap(), stack);
    (pauses, stack)
}

fn runs_alike(text: &str) -> Vec<Value> {
    let native = in_slices(&on(Engine::Native, text));
    assert_eq!(native, in_slices(&on(Engine::Interpreter, text)));
    native.1
}

#[test]
fn the_default_is_the_interpreter() {
    let module = Module::new("quote 1").unwrap();
    assert_eq!(module.engine(), Engine::Interpreter);
    assert_eq!(module.perf_map(), "");
}

#[test]
fn an_exit_from_an_entry_runs_the_step_and_does_not_come_back_to_it() {
    // The first step of each function is one that native code leaves to the interpreter.
    let stack = runs_alike(
        "func sine(x: float) -> float { fetch x; fsin }
         func negated(a: int, b: int) -> int { fetch a; fetch b; div }
         fetch sine; quote 0.0; app; fetch negated; quote 7; quote -1; app 2",
    );
    assert_eq!(stack, [Value::Int(-7), Value::Float(0.0)]);
}

#[test]
fn an_exit_restores_both_accumulators() {
    // Each second step takes the result of the first from an accumulator, and has an operand that makes it leave.
    let stack = runs_alike(
        "func int(a: int, b: int) -> int { fetch a; quote 5; add; fetch b; div }
         func float(x: float) -> int { fetch x; quote 2.0; fmul; int_of_float }
         fetch int; quote 7; quote -1; app 2; fetch float; quote 1e30; app",
    );
    assert_eq!(stack, [Value::Int(i64::MAX), Value::Int(-12)]);
}

#[test]
fn an_entry_where_ways_meet_assumes_nothing_of_one_of_them() {
    // Dividing by -1 leaves native code, so the interpreter jumps over the arm, to the cell after the arm's allocation.
    for change in ["quote 1", "fetch b"] {
        let stack = runs_alike(&format!(
            "func f(a: int, b: int, kept: ref(heap, int)) -{{all(heap)}}-> int {{
               fetch a; fetch b; div; quote 0; gt
               cond {{ {change}; assign a; fetch a; ref heap; assign kept }}
               fetch a; fetch b; add; fetch kept; get; add
             }}
             fetch f; quote 7; quote -1; quote 100; ref heap; app 3"
        ));
        assert_eq!(stack, [Value::Int(106)]);
    }
}

#[test]
fn an_exit_gives_back_the_fuel_of_a_call_that_finds_the_stack_full() {
    let text = "func deep(n: int) -{all(r0)}-> int {
          fetch n; quote 0; eq
          cond { quote 0 } else { fetch deep; ref r0; get; fetch n; quote 1; sub; app; quote 1; add }
        }
        fetch deep; quote 100; app";
    assert_eq!(runs_alike(text), [Value::Int(100)]);
    assert_eq!(runs_alike(&text.replace("ref r0; get;", "")), [Value::Int(100)]);
}

#[test]
fn a_recursive_call_enters_after_the_test_whichever_arm_is_the_base_case() {
    let recursion = "fetch n; dup; mul; fetch sum; fetch n; quote 1; sub; app; add";
    for choice in [
        format!("le; cond {{ quote 0 }} else {{ {recursion} }}"),
        format!("gt; cond {{ {recursion} }} else {{ quote 0 }}"),
    ] {
        let text = format!("func sum(n: int) -> int {{ fetch n; quote 0; {choice} }} fetch sum; quote 4; app");
        assert_eq!(runs_alike(&text), [Value::Int(30)]);
    }
}

#[test]
fn the_stack_overflows_at_the_same_call() {
    let text = "func deep(n: int) -> int { fetch deep; fetch n; app; quote 1; add } fetch deep; quote 0; app";
    let [native, interpreted] = [Engine::Native, Engine::Interpreter].map(|engine| {
        let mut instance = linker_with(|config| config.memory = 1 << 20).link(&on(engine, text), ()).unwrap();
        let error = instance.start().unwrap_err();
        (error.code(), error.backtrace().clone(), instance.fuel_used())
    });
    assert_eq!(native.0, Code::OutOfMemory);
    assert_eq!(native, interpreted);
}

#[test]
fn going_in_and_out_of_native_code_takes_no_native_stack() {
    // In a debug build the handler of `fsin` calls the entry after it, and nothing else in the loop checks the stack.
    let text = "quote 0; quote 1.0; let i, x
        while { fetch i; quote 50000; lt } do { fetch x; fsin; assign x; fetch i; quote 1; add; assign i }
        fetch i";
    on_small_stack(|| {
        let mut instance = Linker::new().instantiate(&on(Engine::Native, text), ()).unwrap();
        assert_eq!(instance.final_stack().unwrap(), [Value::Int(50_000)]);
    });
}

#[test]
fn code_is_never_writable_and_holds_no_wide_constant() {
    let wide = 0x1234_5678_9abc_def1_u64;
    let text = format!(
        "export func f(n: int, x: float) -> int {{
           fetch n; quote {wide}; bxor; quote {wide}; mul; fetch x; quote {:e}; fadd; bits_of_float; add
           quote {wide}; lt; cond {{ quote {wide} }} else {{ fetch n }}
         }}",
        f64::from_bits(wide)
    );
    let module = on(Engine::Native, &text);
    let (_, addresses) = compiled(&module).into_iter().find(|(name, _)| name == "f").unwrap();

    let maps = fs::read_to_string("/proc/self/maps").unwrap();
    let mappings = maps.lines().map(|line| {
        let words: Vec<&str> = line.split([' ', '-']).take(2).collect();
        let [start, end] = [words[0], words[1]].map(|number| u64::from_str_radix(number, 16).unwrap());
        (start..end, line.split(' ').nth(1).unwrap())
    });
    let access_to = |address: u64| mappings.clone().find(|(range, _)| range.contains(&address)).unwrap().1;
    let pool = addresses.end.next_multiple_of(4096);
    assert_eq!([access_to(addresses.start), access_to(pool)], ["r-xp", "r--p"]);

    let holds_wide = |range: Range<u64>| {
        let mut bytes = vec![0; (range.end - range.start) as usize];
        File::open("/proc/self/mem").unwrap().read_exact_at(&mut bytes, range.start).unwrap();
        bytes.windows(5).any(|window| wide.to_le_bytes().windows(5).any(|part| part == window))
    };
    assert!(holds_wide(pool..pool + 4096) && !holds_wide(addresses));
}

#[test]
fn loops_and_recursion_are_compiled_first_and_the_rest_is_interpreted() {
    // The last of these calls the first, so native code also returns to a caller that is interpreted.
    let start = |nth| if nth == 39 { "fetch s0; fetch n; app" } else { "fetch n" };
    let straight = |nth| format!("func s{nth}(n: int) -> int {{ {}; bnot; {} }}\n", start(nth), "neg; ".repeat(19));
    let text = (0..40).map(straight).collect::<String>()
        + "func recursive(n: int) -> int {
             fetch n; quote 0; eq; cond { quote 0 } else { fetch recursive; fetch n; quote 1; sub; app; quote 1; add }
           }
           func looping(n: int) -> int {
             while { fetch n; quote 9; lt } do { fetch s39; quote 1; app; fetch n; add; assign n }; fetch n
           }
           fetch recursive; fetch looping; fetch s0; quote 1; app; app; app";
    // The least of these limits that it loads under leaves too little to compile it all.
    let mut limits = Limits::default();
    let module = (1..100).find_map(|step| {
        limits.work = 4000 * step;
        Loader::new().engine(Engine::Native).limits(limits).load(&text).ok()
    });
    let module = module.unwrap();
    assert_eq!(["recursive", "looping", "s0", "s39"].map(|name| is_compiled(&module, name)), [true, true, true, false]);
    let mixed = in_slices(&module);
    assert_eq!(mixed, in_slices(&on(Engine::Interpreter, &text)));
    assert_eq!(mixed.1, [Value::Int(11)]);
}

#[test]
fn a_body_of_very_many_loops_loads_and_is_interpreted() {
    let many = "while { fetch n; quote 9; lt } do { fetch n; quote 1; add; assign n }\n".repeat(6000);
    let text =
        format!("export func hostile(n: int) -> int {{ {many} fetch n }}\nexport func tame() -> int {{ quote 1 }}");
    let module = on(Engine::Native, &text);
    assert_eq!(["hostile", "tame"].map(|name| is_compiled(&module, name)), [false, true]);
    let mut instance = Linker::new().instantiate(&module, ()).unwrap();
    assert_eq!(instance.call("hostile", &[Value::Int(0)]).unwrap(), Value::Int(9));
}

#[test]
fn threads_share_one_module() {
    let module = on(Engine::Native, EVERYTHING);
    let run = || {
        (0..20).all(|_| {
            Linker::new().instantiate(&module, ()).unwrap().final_stack().unwrap() == [Value::Int(EVERYTHING_GIVES)]
        })
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..4).map(|_| scope.spawn(run)).collect();
        threads.into_iter().for_each(|thread| assert!(thread.join().unwrap()));
    });
}

/// Calls `go`, and interrupts it from another thread once it has called `begun`.
fn interrupted(text: &str) -> Error {
    let (begun, has_begun) = mpsc::channel();
    let mut linker = linker_with(|config| config.fuel = u64::MAX);
    linker.func("begun", &[], move |_: &mut Caller<()>| begun.send(()).map_err(Error::host));
    let mut instance =
        linker.instantiate(&on(Engine::Native, &format!("import begun: () -> unit\n{text}")), ()).unwrap();
    let interrupter = instance.interrupter();
    let watchdog = std::thread::spawn(move || {
        has_begun.recv().unwrap();
        std::thread::sleep(Duration::from_millis(2));
        interrupter.interrupt();
    });
    let error = instance.call("go", &[]).unwrap_err();
    watchdog.join().unwrap();
    error
}

#[test]
fn another_thread_stops_a_native_loop() {
    let error = interrupted("export func go() -> unit { fetch begun; app 0; while { quote true } do { } }");
    assert_eq!(error.code(), Code::Interrupted);
}

#[test]
fn another_thread_stops_a_chain_of_returns_that_is_paid_for() {
    // The way back up charges nothing and takes many milliseconds. Were it not checked, the run would stop only
    // at the next charge, which is in `go`.
    for divisions in [20, 200] {
        let text = format!(
            "func deep(n: int) -> int {{
               fetch n; quote 0; le
               cond {{ fetch begun; app 0; drop; quote 3 }} else {{ fetch deep; fetch n; quote 1; sub; app; {} }}
             }}
             export func go() -> unit {{ while {{ fetch deep; quote {}; app; drop; quote true }} do {{ }}; quote () }}",
            "bnot; fetch n; div; ".repeat(divisions),
            20_000_000 / divisions,
        );
        let error = interrupted(&text);
        assert_eq!(error.code(), Code::Interrupted);
        assert!(error.backtrace().frames().len() > 5, "{error}");
    }
}

#[test]
fn a_long_run_of_steps_goes_on_where_it_was_interrupted() {
    // A step that is run twice, or not at all, changes the result.
    let steps = "fetch sum; quote 3; mul; assign sum; fetch sum; fetch n; bxor; assign sum; ".repeat(300);
    let text = format!(
        "export func go(n: int, sum: int) -> int {{
           while {{ fetch n; quote 0; gt }} do {{ {steps} fetch n; quote 1; sub; assign n }}; fetch sum
         }}"
    );
    let mut instance =
        linker_with(|config| config.fuel = u64::MAX).instantiate(&on(Engine::Native, &text), ()).unwrap();
    let arguments = [Value::Int(20_000), Value::Int(1)];
    let expected = instance.call("go", &arguments).unwrap();
    let interrupter = instance.interrupter();
    let (alive, has_ended) = mpsc::channel::<()>();
    let pestering = std::thread::spawn(move || {
        while has_ended.recv_timeout(Duration::from_micros(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
            interrupter.interrupt();
        }
    });
    let mut pauses = 0;
    while pauses < 50 {
        let mut result = instance.call("go", &arguments);
        while let Err(error) = result {
            assert_eq!(error.code(), Code::Interrupted);
            pauses += 1;
            result = instance.resume();
        }
        assert_eq!(result.unwrap(), expected);
    }
    drop(alive);
    pestering.join().unwrap();
}

#[test]
fn filling_a_hole_leaves_the_map_of_its_neighbours_alone() {
    // Every other cell dies, and a new one takes its place. If that claimed a word more, it would keep the next cell alive.
    let text = "quote 20000; quote 0; ref heap; array_new heap; let cells
         export func renew(at: int, step: int) -{all(heap)}-> unit {
           while { fetch at; quote 20000; lt } do {
             fetch cells; fetch at; fetch at; ref heap; array_set; drop
             fetch at; fetch step; add; assign at
           }
           quote ()
         }";
    let reclaimed = [Engine::Interpreter, Engine::Native].map(|engine| {
        let linker = linker_with(|config| config.collector = seck::Collector::Off);
        let mut instance = linker.instantiate(&on(engine, text), ()).unwrap();
        [(0, 1), (0, 2), (0, 2), (1, 2), (0, 2), (1, 2)].map(|(first, step)| {
            instance.call("renew", &[Value::Int(first), Value::Int(step)]).unwrap();
            instance.collect();
            instance.collections().reclaimed_bytes
        })
    });
    assert_eq!(reclaimed[0], reclaimed[1]);
    assert!(reclaimed[0][5] >= 5 * 10_000 * 8, "{reclaimed:?}");
}
