//! Calls from the host, and the values that cross.

use seck::{Code, Linker, Value};

use crate::*;

#[test]
fn rust_values_cross_both_ways() {
    let mut instance = instance(
        "type all(r) = (int * float * bool * unit * string @r * bytes(r) * list(option(int) @r) @r * array(r, int)) @r
         export func same<r>(x: all(; r)) -> all(; r) { fetch x }",
    );
    type All = (i64, f64, bool, (), String, Vec<u8>, Vec<Option<i64>>, Vec<i64>);
    let value: All = (i64::MIN, -0.5, true, (), "é".into(), vec![0, 255], vec![Some(1), None], vec![3, 4]);
    let same = instance.func::<(All,), All>("same").unwrap();
    assert_eq!(same.call(&mut instance, (value.clone(),)).unwrap(), value);
}

#[test]
fn declared_types_cross_by_name() {
    let mut instance = instance(
        "data shape = Dot | Line(int) | Box(int, int)
         export func grow(s: shape) -> shape {
           fetch s; case { Dot => { quote 1; make Line } Line(n) => { fetch n; dup; make Box } _ => { make Dot } }
         }",
    );
    let mut shape = Value::Variant("Dot".into(), vec![]);
    for expected in ["Line(1)", "Box(1, 1)", "Dot"] {
        shape = instance.call("grow", &[shape]).unwrap();
        assert_eq!(shape.to_string(), expected);
    }
    assert_eq!(code(instance.call("grow", &[Value::Variant("Line".into(), vec![])])), Code::BadCall);
}

#[test]
fn wrong_types_and_names_are_refused() {
    let mut instance = instance("export func not(b: bool) -> bool { fetch b; not }\nquote 1; export one");
    assert_eq!(code(instance.func::<i64, bool>("not")), Code::BadCall);
    assert_eq!(code(instance.func::<bool, i64>("not")), Code::BadCall);
    assert_eq!(code(instance.func::<bool, bool>("nor")), Code::BadCall);
    assert_eq!(code(instance.call("not", &[Value::Int(1)])), Code::BadCall);
    assert_eq!(code(instance.call("not", &[])), Code::BadCall);
    assert_eq!(code(instance.call("one", &[])), Code::BadCall);
    assert_eq!(instance.export("one").unwrap(), Value::Int(1));
    assert_eq!(instance.call("not", &[Value::Bool(true)]).unwrap(), Value::Bool(false));
}

const COUNTER: &str = "private region mine
    quote 0; ref mine; let count
    export func next(_: unit) -{read(mine), write(mine)}-> int { fetch count; fetch count; get; quote 1; add; set; drop; fetch count; get }";

#[test]
fn each_instance_keeps_its_own_state_on_any_thread() {
    let module = module(COUNTER);
    let threads = [3, 5].map(|calls| {
        let mut instance = Linker::new().instantiate(&module, ()).unwrap();
        std::thread::spawn(move || {
            let next = instance.func::<(), i64>("next").unwrap();
            (0..calls).map(|_| next.call(&mut instance, ()).unwrap()).max()
        })
    });
    assert_eq!(threads.map(|thread| thread.join().unwrap()), [Some(3), Some(5)]);
}

#[test]
fn handles_keep_their_instance_and_type() {
    let text = "export func cell(n: int) -{init(heap)}-> ref(heap, int) { fetch n; ref heap }
        export func read(c: ref(heap, int)) -{read(heap)}-> int { fetch c; get }
        export func deep(c: ref(heap, string)) -{read(heap)}-> int { fetch c; get; string_len }
        export func adder(n: int) -> (int -> int) { func (m: int) -> int { fetch n; fetch m; add } }";
    let (mut one, mut other) = (instance(text), instance(text));
    let cell = [one.call("cell", &[Value::Int(8)]).unwrap()];
    assert_eq!(one.call("read", &cell).unwrap(), Value::Int(8));
    assert_eq!(code(one.call("deep", &cell)), Code::BadCall);
    assert_eq!(code(other.call("read", &cell)), Code::BadCall);
    let adder = one.func::<i64, seck::Handle>("adder").unwrap();
    let add_two = adder.call(&mut one, 2).unwrap();
    assert_eq!(one.call_handle(&add_two, &[Value::Int(3)]).unwrap(), Value::Int(5));
    assert_eq!(code(other.call_handle(&add_two, &[Value::Int(3)])), Code::BadCall);
    assert_eq!(code(adder.call(&mut other, 2)), Code::BadCall);
}

#[test]
fn the_scratch_region_is_freed_and_nothing_points_into_it() {
    let text = "export func twice<r>(s: string @r) -{get(r), put(r)}-> string @r { fetch s; fetch s; string_concat r }
        export func cell<r>(n: int) -{init(r)}-> ref(r, int) { fetch n; ref r }
        export func read<r>(c: ref(r, int)) -{read(r)}-> int { fetch c; get }";
    let mut instance = linker_with(|config| config.memory = 1 << 20).instantiate(&module(text), ()).unwrap();
    let (twice, long) = (instance.func::<&str, String>("twice").unwrap(), "x".repeat(100_000));
    (0..50).for_each(|_| assert_eq!(twice.call(&mut instance, &long).unwrap().len(), 200_000));
    let dangling = instance.call("cell", &[Value::Int(1)]).unwrap();
    assert_eq!(code(instance.call("read", &[dangling])), Code::BadCall);
}

#[test]
fn a_function_that_needs_a_delimiter_cannot_be_called() {
    let mut instance = instance(
        "export func escape(n: int) -> int [int] { shift0 k: int { fetch n } }
         export func delimited(n: int) -> int { reset0 int { fetch escape; fetch n; app } }",
    );
    assert!(instance.call("escape", &[Value::Int(1)]).unwrap_err().message().contains("reset0"));
    assert_eq!(instance.call("delimited", &[Value::Int(1)]).unwrap(), Value::Int(1));
}

#[test]
fn a_trap_has_a_short_backtrace_and_leaves_the_instance_usable() {
    let text = "export func down(n: int) -> int {
          letregion r { quote 1000; quote 0; array_new r; array_len; fetch n; div
            fetch down; fetch n; quote 1; sub; app; add }
        }
        export func fine() -> int { quote 1 }";
    let module = loader().file_name("down.seck").recording(true).load(text).unwrap();
    let mut instance = Linker::new().instantiate(&module, ()).unwrap();
    let error = instance.call("down", &[Value::Int(99)]).unwrap_err();
    assert_eq!(
        (error.code(), error.backtrace().frames().len(), error.backtrace().omitted()),
        (Code::DivisionByZero, 20, 80)
    );
    assert!(error.to_string().contains("in down at down.seck:2\n  in down at down.seck:3"), "{error}");
    let stats = instance.stats().unwrap();
    assert_eq!((stats.most_regions, stats.peak_bytes, stats.final_bytes), (100, 100 * 8008, 0));
    assert_eq!(instance.call("fine", &[]).unwrap(), Value::Int(1));
}

#[test]
fn an_uncaught_exception_gives_its_payload() {
    let mut instance = instance(
        "exception Bad(int, string)\nexport func f() -{raise(Bad)}-> int { quote 1; quote \"\\x1b\"; raise Bad }",
    );
    let error = instance.call("f", &[]).unwrap_err();
    assert_eq!(error.exception(), Some(("Bad", &[Value::Int(1), Value::Bytes(vec![0x1b])][..])));
    assert_eq!(error.message(), r#"uncaught exception Bad(1, "\x1b")"#);
}

#[test]
fn values_too_deep_or_too_shared_to_copy_are_errors() {
    let text = "data tree = Leaf | Node(tree, tree)
        export func grow(n: int) -> tree {
          make Leaf; let t
          while { fetch n; quote 0; gt } do { fetch t; fetch t; make Node; assign t; fetch n; quote 1; sub; assign n }
          fetch t
        }";
    let mut instance = linker_with(|config| config.memory = 4 << 20).instantiate(&module(text), ()).unwrap();
    assert_eq!(instance.call("grow", &[Value::Int(1)]).unwrap().to_string(), "Node(Leaf, Leaf)");
    assert_eq!(code(instance.call("grow", &[Value::Int(60)])), Code::OutOfMemory);
    assert_eq!(code(instance.call("grow", &[Value::Int(100_000)])), Code::BadCall);
}

#[test]
fn exports_wait_for_the_main_code() {
    let mut instance = Linker::new().link(&module(COUNTER), ()).unwrap();
    assert_eq!(code(instance.call("next", &[])), Code::BadCall);
    instance.start().unwrap();
    assert_eq!(code(instance.start()), Code::BadCall);
    assert_eq!(instance.call("next", &[]).unwrap(), Value::Int(1));
}

#[test]
fn deep_calls_delimiters_and_resumptions_take_no_native_stack() {
    on_small_stack(|| {
        let mut instance = instance(
            "export func calls(n: int) -> int {
               fetch n; quote 0; eq; cond { quote 0 } else { fetch calls; fetch n; quote 1; sub; app; quote 1; add }
             }
             export func resumptions(n: int) -> int {
               fetch n; quote 0; eq
               cond { quote 0 } else {
                 reset0 int { shift0 k: int { fetch k; fetch n; app; quote 1; add }; quote 1; sub; fetch resumptions; swap; app }
               }
             }",
        );
        assert_eq!(instance.call("calls", &[Value::Int(1_000_000)]).unwrap(), Value::Int(1_000_000));
        assert_eq!(instance.call("resumptions", &[Value::Int(100_000)]).unwrap(), Value::Int(100_000));
    });
}

#[test]
fn long_straight_code_and_forward_jumps_take_no_native_stack() {
    let skipping = "dup; quote 0; lt; cond { neg; neg; neg }; quote 1; add\n".repeat(5_000);
    let module = module(&format!("quote 0\n{}{skipping}", "quote 1; add\n".repeat(20_000)));
    on_small_stack(move || {
        assert_eq!(Linker::new().instantiate(&module, ()).unwrap().final_stack().unwrap(), [Value::Int(25_000)]);
    });
}
