//! What only a host can bring about: bad calls, callbacks, interruptions, budgets and a small native stack.

use std::sync::Arc;

use seck_conformance::suite::{Script, Subject, find_scripts};
use seck_conformance::{Coverage, generate, properties};
use seck_spec::{Code, Limits};
use seck_vm::{AnyResource, Budget, Caller, Config, Error, Host, Machine, Options, Program, Value};

use crate::{Verdict, here, passes};

/// Supplies one import, which calls the function that it is given.
struct CallsBack;

impl Host for CallsBack {
    fn call(&mut self, _: usize, mut caller: Caller<'_>, arguments: Vec<Value>) -> Result<Value, Error> {
        let [Value::Handle(function), argument] = &arguments[..] else { return Err(Error::host("no function")) };
        caller.call(self, function, std::slice::from_ref(argument))
    }
}

/// Supplies one import, which suspends the call.
struct Suspends;

impl Host for Suspends {
    fn call(&mut self, _: usize, mut caller: Caller<'_>, _: Vec<Value>) -> Result<Value, Error> {
        Err(caller.suspend())
    }
}

fn instance(source: &str) -> Result<Machine, Error> {
    let limits = Limits::default();
    let verified = seck_verifier::verify(seck_assembler::assemble(source, "", &limits)?, &limits)?;
    Machine::new(
        Arc::new(Program::new(verified, Options { recording: true, ..Options::default() })?),
        Config::default(),
    )
}

fn call(machine: &mut Machine, argument: Value) -> Result<Value, Code> {
    let function = machine.export_handle("f").map_err(|error| error.code())?;
    machine.call(&mut CallsBack, &function, &[argument]).map_err(|error| error.code())
}

/// Brings about the errors that no script can, and gives the codes that come back.
pub fn codes_that_only_a_host_can_cause() -> Result<Vec<Code>, Error> {
    let mut machine = instance(
        "import apply: (int -> int, int) -> int
         export func f(n: int) -> int { fetch apply; fetch f; fetch n; app 2 }",
    )?;
    machine.start(&mut CallsBack)?;
    let mistyped = call(&mut machine, Value::Bool(true));
    let too_deep = call(&mut machine, Value::Int(0));
    machine.interrupter().interrupt();
    let interrupted = call(&mut machine, Value::Int(0));

    let function = machine.export_handle("f")?;
    let budget = Budget::new().timeout(std::time::Duration::ZERO);
    let late = machine.call_handle(&mut CallsBack, &function, &[Value::Int(0)][..], Some(&budget));
    let suspended = machine.call(&mut Suspends, &function, &[Value::Int(0)]);
    let [late, suspended] = [late, suspended].map(|ended| ended.map_err(|error| error.code()));

    let mut machine = instance("data file; export func f(files: array(heap, file)) -> unit { quote () }")?;
    machine.start(&mut CallsBack)?;
    let files = (0..=Config::default().resources).map(|_| Value::Resource(AnyResource::new("file", ())));
    let too_many = call(&mut machine, Value::List(files.collect()));
    Ok([mistyped, too_deep, interrupted, late, suspended, too_many].into_iter().filter_map(Result::err).collect())
}

pub fn a_call_with_the_wrong_argument_is_refused() -> Verdict {
    let mut machine = instance("export func f(n: int) -> int { fetch n; neg }")?;
    machine.start(&mut CallsBack)?;
    assert_eq!(call(&mut machine, Value::Bool(true)), Err(Code::BadCall));
    assert_eq!(call(&mut machine, Value::Int(1)), Ok(Value::Int(-1)));
    Ok(())
}

pub fn the_host_cannot_call_a_function_that_captures() -> Verdict {
    let mut machine = instance("export func f(n: int) -> int [int] { shift0 k: int { fetch n } }")?;
    machine.start(&mut CallsBack)?;
    assert_eq!(call(&mut machine, Value::Int(1)), Err(Code::BadCall));
    Ok(())
}

pub fn an_interruption_reaches_the_host_past_every_handler() -> Verdict {
    let mut machine = instance("try { while { quote true } do { } } catch _ { }")?;
    machine.interrupter().interrupt();
    assert_eq!(machine.start(&mut CallsBack).map_err(|error| error.code()), Err(Code::Interrupted));
    Ok(())
}

pub fn callbacks_nest_no_deeper_than_the_limit() -> Verdict {
    let mut machine = instance(
        "import apply: (int -> int, int) -> int
         export func f(n: int) -> int {
           fetch n; quote 0; eq
           cond { quote 7 } else { try { fetch apply; fetch f; fetch n; quote 1; sub; app 2 } catch _ { quote 0 } }
         }",
    )?;
    machine.start(&mut CallsBack)?;
    let limit = Config::default().host_depth as i64;
    assert_eq!(call(&mut machine, Value::Int(limit + 1)), Err(Code::HostDepth));
    assert_eq!(call(&mut machine, Value::Int(limit)), Ok(Value::Int(7)));
    Ok(())
}

/// A debug build asserts that the frame of an import is within the stack.
pub fn the_widest_import_has_room_at_every_depth() -> Verdict {
    struct Ignores;
    impl Host for Ignores {
        fn call(&mut self, _: usize, _: Caller<'_>, _: Vec<Value>) -> Result<Value, Error> {
            Ok(Value::Int(1))
        }
    }
    let regions = (0..40).map(|nth| format!("a{nth}")).collect::<Vec<_>>().join(", ");
    let mut machine = instance(&format!(
        "import wide: forall {regions}. (int, int, int) -> int
         fetch wide; tapp(; {}); let instance
         export func f(n: int) -> int {{
           fetch instance; quote 0; dup; dup; app 3
           fetch n; quote 0; gt; cond {{ fetch f; fetch n; quote 1; sub; app; add }}
         }}",
        ["heap"; 40].join(", ")
    ))?;
    machine.start(&mut Ignores)?;
    let function = machine.export_handle("f")?;
    assert_eq!(machine.call(&mut Ignores, &function, &[Value::Int(200)])?, Value::Int(201));

    // No frame of this module's own is as wide as the import's.
    let regions = (0..200).map(|nth| format!("a{nth}")).collect::<Vec<_>>().join(", ");
    let mut machine = instance(&format!("import wide: forall {regions}. int -> int\nfetch wide; export wide"))?;
    machine.start(&mut Ignores)?;
    let function = machine.export_handle("wide")?;
    assert_eq!(machine.call(&mut Ignores, &function, &[Value::Int(0)])?, Value::Int(1));
    Ok(())
}

pub fn a_small_native_stack_is_enough() -> Verdict {
    let source = r#"
=== delimiters and resumptions
func f(n: int) -> int { fetch n; quote 0; eq; cond { quote 0 } else {
  reset0 int { shift0 k: int { fetch k; fetch n; app; quote 1; add }; drop; fetch f; fetch n; quote 1; sub; app } } }
fetch f; quote 100000; app
--- result 100000
=== a long run of branches
quote 0; ref r0; get; let n
--- repeat 20000 "fetch n; quote 1; eq; cond { quote 2; assign n }\n"
fetch n
--- result 0
=== functions inside one another
--- repeat 5000 "fn("
quote 1
--- repeat 5000 ": int -> int); quote 1; app\n"
--- result 1
"#;
    let mut scripts = find_scripts(&["suite/execution", "suite/safety"].map(here))?;
    scripts.push(Script::parse(&here("deep"), source)?);
    let modules: Vec<_> = (1000..1020).map(generate::well_typed).collect();
    let all = move || {
        modules.iter().try_for_each(|module| properties::examine(module, &mut Coverage::default()).map(drop))?;
        [Subject::Reference, Subject::Engine(Default::default())].iter().try_for_each(|on| passes(&scripts, on))
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(all)?.join().map_err(|_| "the thread panicked")?
}

pub fn every_budget_stops_cleanly_and_leaves_no_region_open() -> Verdict {
    let mut machine = instance(
        "exception Stop(int)
         func pick<r>() -{all(r)}-> int [int ! {all(r)}] {
           shift0_scoped k: int { fetch k; quote 1; app; drop; quote 2; resume }
           shift0 k @r: int { fetch k; quote 10; app; fetch k; quote 20; app; add }; add; ref r; get
         }
         export func f(n: int) -> int {
           try { letregion r {
             while { fetch n; quote 0; gt } do { quote 20; fetch n; array_new r; drop; resetregion r; fetch n; quote 1; sub; assign n }
             letregion s { reset0 int ! {all(s)} { fetch pick; tapp(; s); app 0 }; raise Stop }
           } } catch Stop { }
         }",
    )?;
    machine.start(&mut CallsBack)?;
    let before = machine.fuel_used();
    assert_eq!(call(&mut machine, Value::Int(3)), Ok(Value::Int(34)));
    let (cost, stats) = (machine.fuel_used() - before, machine.stats().ok_or("no statistics")?);
    for budget in 0..=cost {
        machine.set_fuel(budget);
        let expected = if budget < cost { Err(Code::OutOfFuel) } else { Ok(Value::Int(34)) };
        assert_eq!(call(&mut machine, Value::Int(3)), expected, "with {budget} of {cost}");
    }
    // A region that an abandoned call left open would be counted beside those of the next.
    assert_eq!(machine.stats().map(|stats| stats.most_regions), Some(stats.most_regions));
    Ok(())
}
