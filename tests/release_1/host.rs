//! A host written against the whole public API of release 1. Never edit it: if it stops compiling or passing, a promise
//! has been broken.

use std::collections::HashSet;
use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};

use seck::{
    Arguments, Backtrace, Caller, Code, Config, Details, Diagnostic, Error, Frame, FromValue, Func, Handle,
    HostFunction, Instance, Interrupter, IntoValue, Kind, Label, Limits, Linker, Loader, Location, Module, Policy,
    Profile, Result, Shape, Span, Stats, Summary, Typed, Value,
};

const PLUGIN: &str = r#"capability log
data list('a) = Nil | Cons('a, list('a))
data option('a) = None | Some('a)
data colour = Red | Rgb(int, int, int)
exception Refused(int, string)
import log: string -{log}-> unit
import twice: (int -> int, int) -> int
import check: int -{raise(Refused)}-> int
import again: int -> int
quote 0; ref r0; let count
quote 7; export "seven"
export func add(a: int, b: int) -> int { fetch a; fetch b; add }
export func double(n: int) -> int { fetch n; quote 2; mul }
export func bump() -{read(r0), write(r0)}-> int { fetch count; fetch count; get; quote 1; add; set; drop; fetch count; get }
export func peek() -{read(r0)}-> int { fetch count; get }
export func greet<r>(name: string @r) -{get(r), put(r), log}-> string @r {
  fetch log; quote "greeting"; app; drop
  quote "hello " @r; fetch name; string_concat r
}
export func echo(x: (bool * float * unit * list(option(int)))) -> (bool * float * unit * list(option(int))) { fetch x }
export func paint(c: colour) -> colour { fetch c }
export func pair(p: (int * int)) -> (int * int) { fetch p; unpack; swap; tuple 2 }
export func adder(a: int) -> (int -> int) { func (b: int) -> int { fetch a; fetch b; add } }
export func fourth(n: int) -> int { fetch twice; func (x: int) -> int { fetch x; fetch x; mul }; fetch n; app 2 }
export func checked(n: int) -> int { try { fetch check; fetch n; app } catch Refused { drop; neg } }
export func through(n: int) -> int { fetch again; fetch n; app }
export func refuse(n: int) -{raise(Refused)}-> int { fetch n; quote "no"; raise Refused }
export func divide(n: int) -> int { quote 100; fetch n; div }
export func count_down(n: int) -> int { while { fetch n; quote 0; gt } do { fetch n; quote 1; sub; assign n }; fetch n }
export func fill(n: int) -> int { letregion r { fetch n; quote 0; array_new r; array_len } }
quote true
"#;

#[derive(Debug, PartialEq)]
struct Point {
    x: i64,
    y: i64,
}

impl Typed for Point {
    fn shape() -> Shape {
        Shape::Tuple(vec![Shape::Int, Shape::Int])
    }
}

impl IntoValue for Point {
    fn into_value(self) -> Value {
        (self.x, self.y).into_value()
    }
}

impl FromValue for Point {
    fn from_value(value: Value) -> Result<Point> {
        <(i64, i64)>::from_value(value).map(|(x, y)| Point { x, y })
    }
}

type Log = Vec<String>;

fn offer<Params, R: IntoValue>(linker: &mut Linker<Log>, name: &str, function: impl HostFunction<Log, Params, R>) {
    linker.func(name, &[], function);
}

fn call<Params: Arguments, R: FromValue>(instance: &mut Instance<Log>, name: &str, arguments: Params) -> Result<R> {
    let function: Func<Params, R> = instance.func(name)?;
    function.call(instance, arguments)
}

fn linker() -> Linker<Log> {
    let mut linker: Linker<Log> = Linker::default();
    linker
        .func("log", &["log"], |caller: &mut Caller<Log>, line: String| {
            let before: u64 = caller.fuel();
            caller.charge(10);
            assert_eq!(caller.fuel(), before - 10);
            let number = caller.state().len();
            caller.state_mut().push(format!("{number}: {line}"));
            Ok(())
        })
        .dynamic_func("again", &[], |caller: &mut Caller<'_, Log>, arguments: Vec<Value>| {
            let double: Handle = caller.export_handle("double")?;
            caller.call_handle(&double, &arguments)
        });
    offer(&mut linker, "twice", |caller: &mut Caller<Log>, function: Handle, n: i64| {
        let once: i64 = caller.call(&function, n)?;
        caller.call::<i64>(&function, (once,))
    });
    offer(&mut linker, "check", |_: &mut Caller<Log>, n: i64| match n {
        0 => Err(Error::host(std::io::Error::other("zero"))),
        1 => Err(Error::raise("Refused", [Value::Int(5), Value::Bytes(b"one".to_vec())])),
        _ => Ok(n),
    });
    linker
}

fn plugin() -> Instance<Log> {
    let module = Loader::new().file_name("plugin.seck").load(PLUGIN).unwrap();
    linker().instantiate(&module, Log::new()).unwrap()
}

#[test]
fn types_keep_their_traits() {
    fn shared<T: Send + Sync + Unpin + Debug + 'static>() {}
    fn unwinds<T: UnwindSafe + RefUnwindSafe + Clone>() {}
    fn data<T: Clone + Debug + Eq + Send + Sync>() {}
    fn copied<T: Copy + Debug>() {}
    fn shown<T: Display>() {}
    fn default<T: Default>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    fn sent<T: Send>() {}
    fn synced<T: Send + Sync>() {}
    let _ = [shared::<Module>, shared::<Interrupter>, shared::<Loader>, shared::<Config>, shared::<Value>];
    let _ = [unwinds::<Module>, unwinds::<Interrupter>, unwinds::<Loader>, unwinds::<Config>, unwinds::<Value>];
    let _ = [data::<Policy>, data::<Summary>, data::<Backtrace>, data::<Frame>, data::<Profile>, data::<Shape>];
    let _ = [data::<Diagnostic>, data::<Details>, data::<Label>, data::<Handle>, data::<Stats>, data::<Limits>];
    let _ = [copied::<Handle>, copied::<Func<i64, String>>, copied::<Limits>, copied::<Stats>, copied::<Span>];
    let _ = [copied::<Code>, copied::<Kind>, copied::<Location>];
    let _ = [shown::<Value>, shown::<Shape>, shown::<Summary>, shown::<Backtrace>, shown::<Location>];
    let _ = [default::<Loader>, default::<Backtrace>, default::<Stats>, default::<Profile>, default::<Span>];
    let _ = [error::<Error>, error::<Diagnostic>, sent::<Instance<Log>>, synced::<Linker<Log>>];
    assert_eq!(HashSet::from([(Code::BadCall, Kind::Trap)]).len(), 1);
}

#[test]
fn modules_load_and_describe_themselves() {
    let module = Module::new(PLUGIN).unwrap();
    let Summary { stack, effects, imports, exports, .. } = module.summary();
    assert_eq!((stack, effects), (vec!["bool".to_string()], vec!["init(r0)".to_string()]));
    assert_eq!(imports[0], ("log".into(), "string -{log}-> unit".into()));
    assert_eq!(exports[1], ("add".into(), "(int, int) -> int".into()));
    assert_eq!(module.parameters("add").unwrap(), [Shape::Int, Shape::Int]);
    let options = Shape::List(Box::new(Shape::Option(Box::new(Shape::Int))));
    assert_eq!(
        module.parameters("echo").unwrap(),
        [Shape::Tuple(vec![Shape::Bool, Shape::Float, Shape::Unit, options])]
    );
    assert_eq!(module.parameters("greet").unwrap(), [Shape::Bytes]);
    assert_eq!(module.parameters("paint").unwrap(), [Shape::Any]);
    assert_eq!((module.result_type("add").unwrap().as_str(), Handle::shape()), ("int", Shape::Handle));

    let binary: Vec<u8> = module.to_binary();
    assert_eq!(Loader::new().load_binary(&binary).unwrap().summary(), module.clone().summary());
    assert_eq!(Loader::new().load_binary(PLUGIN).unwrap_err().kind(), Kind::Malformed);

    module.check(&Policy::allow(["log"])).unwrap();
    assert_eq!(module.check(&Policy::pure()).unwrap_err().kind(), Kind::Policy);
    let read_only = Policy::allow(Vec::<String>::new()).read_only("r0");
    module.check_export("peek", &read_only).unwrap();
    assert_eq!(module.check_export("bump", &read_only).unwrap_err().kind(), Kind::Policy);

    let mut limits = Limits::default();
    let _: [usize; 6] =
        [limits.input_bytes, limits.instructions, limits.nesting, limits.type_depth, limits.types, limits.width];
    let _: [u64; 2] = [limits.work, limits.work_per_item];
    limits.instructions = 2;
    assert_eq!(limits.check_instructions(3).unwrap_err().code, Code::TooManyInstructions);
    assert!(limits.check_input(1).and(limits.check_nesting(1)).and(limits.check_width(1)).is_ok());
    assert!(limits.check_type_depth(1).is_ok());
    assert_eq!(Loader::new().limits(limits).load(PLUGIN).unwrap_err().kind(), Kind::Limit);
}

#[test]
fn ml_loads_and_stays_pure() {
    let source =
        "let rec sum = function [] -> 0 | x :: rest -> x + sum rest\nlet[@export] total (items : int list) = sum items";
    let module = Loader::new().load_ml(source).unwrap();
    module.check(&Policy::pure()).unwrap();
    let mut instance = Linker::new().instantiate(&module, Log::new()).unwrap();
    assert_eq!(call::<Vec<i64>, i64>(&mut instance, "total", vec![1, 2, 3]).unwrap(), 6);
    assert_eq!(Loader::new().load_ml("let x = 1 + true").unwrap_err().kind(), Kind::Type);
}

#[test]
fn values_cross_both_ways() {
    let mut instance = plugin();
    let add = instance.func::<(i64, i64), i64>("add").unwrap();
    assert_eq!(add.call(&mut instance, (2, 3)).unwrap(), 5);
    // Bare literals must go on inferring.
    assert_eq!(call::<_, i64>(&mut instance, "double", 21).unwrap(), 42);
    assert_eq!(call::<_, Vec<u8>>(&mut instance, "greet", vec![104u8]).unwrap(), b"hello h");
    assert_eq!(call::<&str, String>(&mut instance, "greet", "you").unwrap(), "hello you");
    assert_eq!(call::<&[u8], Value>(&mut instance, "greet", b"b").unwrap(), Value::Bytes(b"hello b".to_vec()));
    assert_eq!(call::<String, String>(&mut instance, "greet", "c".into()).unwrap(), "hello c");
    let mixed = (true, 1.5, (), vec![Some(1), None]);
    assert_eq!(call::<_, (bool, f64, (), Vec<Option<i64>>)>(&mut instance, "echo", (mixed.clone(),)).unwrap(), mixed);
    assert_eq!(call::<_, Point>(&mut instance, "pair", (Point { x: 1, y: 2 },)).unwrap(), Point { x: 2, y: 1 });
    let colour = Value::Variant("Rgb".into(), vec![Value::Int(1), Value::Int(2), Value::Int(3)]);
    assert_eq!(instance.call("paint", std::slice::from_ref(&colour)).unwrap(), colour);
    let list = Value::List(vec![Value::Option(Some(Box::new(Value::Int(1)))), Value::Option(None)]);
    let dynamic = Value::Tuple(vec![Value::Bool(true), Value::Float(1.5), Value::Unit, list]);
    assert_eq!((mixed.into_value(), dynamic.to_string().as_str()), (dynamic, "(true, 1.5, (), [Some(1), None])"));

    let handle: Handle = call(&mut instance, "adder", 40).unwrap();
    assert_eq!(instance.call_handle(&handle, &[Value::Int(2)]).unwrap(), Value::Int(42));
    assert_eq!(plugin().call_handle(&handle, &[Value::Int(2)]).unwrap_err().code(), Code::BadCall);
    assert_eq!(instance.export("seven").unwrap(), Value::Int(7));
    assert!(matches!(instance.export("add").unwrap(), Value::Handle(_)));
    assert_eq!(instance.final_stack().unwrap(), [Value::Bool(true)]);
    assert_eq!([(); 2].map(|()| call::<(), i64>(&mut instance, "bump", ()).unwrap()), [1, 2]);
    assert_eq!(instance.state().len(), 4);
    instance.state_mut().truncate(1);
    assert_eq!(instance.into_state(), ["0: greeting"]);
}

#[test]
fn host_functions_call_back_raise_and_fail() {
    let mut instance = plugin();
    assert_eq!(call::<i64, i64>(&mut instance, "fourth", 3).unwrap(), 81);
    assert_eq!(call::<i64, i64>(&mut instance, "through", 4).unwrap(), 8);
    assert_eq!([2, 1].map(|n| call::<i64, i64>(&mut instance, "checked", n).unwrap()), [2, -5]);
    let failure = call::<i64, i64>(&mut instance, "checked", 0).unwrap_err();
    assert_eq!(failure.code(), Code::HostFailed);
    assert_eq!(failure.cause::<std::io::Error>().unwrap().to_string(), "zero");
    let raised = call::<i64, i64>(&mut instance, "refuse", 9).unwrap_err();
    assert_eq!(raised.code(), Code::UncaughtException);
    assert_eq!(raised.exception(), Some(("Refused", &[Value::Int(9), Value::Bytes(b"no".to_vec())][..])));
    let unlinked = Linker::new().instantiate(&Module::new(PLUGIN).unwrap(), ()).unwrap_err();
    assert_eq!(unlinked.code(), Code::UnknownImport);
}

#[test]
fn errors_are_data() {
    let trap = call::<i64, i64>(&mut plugin(), "divide", 0).unwrap_err();
    assert_eq!((trap.code(), trap.kind(), trap.kind().name()), (Code::DivisionByZero, Kind::Trap, "trap"));
    assert!(trap.to_string().contains(trap.message()));
    let Frame { function, instruction, file, span, .. } = trap.backtrace().frames()[0].clone();
    assert_eq!((function.as_str(), file.as_str(), span.unwrap().line), ("divide", "plugin.seck", 28));
    assert!(instruction > 0u32 && trap.backtrace().omitted() == 0);

    let refusal = Module::new("quote 1\nquote true; add").unwrap_err();
    let Details { code, primary, .. } = &*refusal.diagnostics()[0];
    assert_eq!((code.id(), Code::from_id("E0302")), ("E0302", Some(*code)));
    assert!(!code.explanation().is_empty() && code.kind() == Kind::Verify);
    assert_eq!(primary.as_ref().unwrap().location, Location::Source(Span { line: 2, column: 12, length: 3 }));

    let span = Span { line: 1, column: 0, length: 1 };
    let own = Diagnostic::new(Code::BadCall, "mine").at(3u32).related(span, "there").note("a note").help("some help");
    let Label { location, text, .. } = own.related[0].clone();
    assert_eq!((location, text.as_str()), (Location::from(span), "there"));
    assert_eq!((own.notes.len(), own.help.as_deref(), own.message.as_str()), (1, Some("some help"), "mine"));
    assert_eq!(own.primary.as_ref().unwrap().location, Location::Instruction(3));
    assert_eq!(Error::from(own.labelled(span, "here")).code(), Code::BadCall);
}

#[test]
fn limits_pause_and_trap() {
    let mut config = Config::default();
    assert_eq!((config.fuel, config.memory, config.host_depth, config.checked), (10_000_000_000, 256 << 20, 16, false));
    (config.fuel, config.memory, config.checked) = (1, 1 << 20, true);
    let module = Loader::new().recording(true).load(PLUGIN).unwrap();
    let mut instance = linker().config(config).link(&module, Log::new()).unwrap();
    assert_eq!((instance.start().unwrap_err().code(), instance.is_paused()), (Code::OutOfFuel, true));
    instance.add_fuel(1000);
    assert_eq!(instance.resume().unwrap(), Value::Unit);
    assert_eq!(instance.fuel() + instance.fuel_used(), 1001);

    let count_down = instance.func::<i64, i64>("count_down").unwrap();
    let before = instance.fuel_used();
    instance.set_fuel(100);
    assert_eq!(count_down.call(&mut instance, 1000).unwrap_err().code(), Code::OutOfFuel);
    instance.set_fuel(1_000_000_000);
    assert_eq!((count_down.resume(&mut instance).unwrap(), instance.fuel_used() - before), (0, 8006));

    let interrupter: Interrupter = instance.interrupter();
    interrupter.clone().interrupt();
    assert_eq!(count_down.call(&mut instance, 100_000).unwrap_err().code(), Code::Interrupted);
    assert_eq!(count_down.resume(&mut instance).unwrap(), 0);

    assert_eq!(call::<i64, i64>(&mut instance, "fill", 1 << 20).unwrap_err().code(), Code::OutOfMemory);
    assert_eq!(call::<i64, i64>(&mut instance, "fill", 99).unwrap(), 99);
    assert!(instance.memory_used() <= 1 << 20);
    let Stats { most_regions, regions_opened, values_allocated, peak_bytes, final_bytes, .. } =
        instance.stats().unwrap();
    assert!(most_regions == 1 && regions_opened == 2 && values_allocated > 0 && peak_bytes >= final_bytes + 800);
    let Profile { regions, samples, .. } = instance.profile().unwrap();
    let _: &[(u64, Vec<u64>)] = &samples;
    assert!(regions.contains(&"r0".to_string()) && !samples.is_empty() && plugin().stats().is_none());
}
