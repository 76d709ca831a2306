//! An interruption is a deadline. These tests count what happens after the request; `bench` has the times.

use std::sync::mpsc;

use seck::{Caller, Code, Error, Handle, Interrupter, Linker, Value};

use crate::*;

#[derive(Default)]
struct Host {
    interrupter: Option<Interrupter>,
    calls: usize,
}

impl Host {
    fn interrupt(&self) {
        self.interrupter.as_ref().unwrap().interrupt();
    }
}

fn start(linker: &Linker<Host>, text: &str) -> Instance<Host> {
    let mut instance = linker.instantiate(&module(text), Host::default()).unwrap();
    instance.state_mut().interrupter = Some(instance.interrupter());
    instance
}

/// Resumes for as long as the run is interrupted, and counts the pauses.
fn finish<T>(instance: &mut Instance<T>, mut result: Result<Value>) -> (Value, usize) {
    let mut pauses = 0;
    while instance.is_paused() {
        assert_eq!(code(result), Code::Interrupted);
        pauses += 1;
        result = instance.resume();
    }
    (result.unwrap(), pauses)
}

const ADD: &str = "export func add(a: int, b: int) -> int { fetch a; fetch b; add }";

#[test]
fn no_import_is_called_after_a_request() {
    let mut linker = Linker::new();
    linker.func("slow", &[], |caller: &mut Caller<Host>| {
        caller.state_mut().calls += 1;
        caller.state().interrupt();
        Ok(())
    });
    let mut instance = start(&linker, include_str!("../cases/limits/slow-import.seck"));
    assert_eq!(code(instance.call("go", &[Value::Int(0)])), Code::Interrupted);
    assert_eq!(instance.state().calls, 1);
    assert_eq!(code(instance.resume()), Code::Interrupted);
    assert_eq!(instance.state().calls, 2);
}

#[test]
fn work_that_has_been_paid_for_is_interrupted_too() {
    // Each call is charged on the way down, so the way back up charges nothing.
    let text = "import wait: () -> unit
        export func deep(n: int) -> int {
          fetch n; quote 0; eq
          cond { fetch wait; app 0; drop; quote 0 } else { fetch deep; fetch n; quote 1; sub; app; quote 1; add }
        }";
    let mut linker = Linker::new();
    linker.func("wait", &[], |caller: &mut Caller<Host>| {
        caller.state().interrupt();
        Ok(())
    });
    let mut instance = start(&linker, text);
    let first = instance.call("deep", &[Value::Int(1000)]);
    assert_eq!(finish(&mut instance, first), (Value::Int(1000), 1));
}

#[test]
fn another_thread_stops_a_loop_whose_steps_are_heavy() {
    let captures: String = (0..5000).map(|nth| format!("fetch n; quote {nth}; add; let x{nth}\n")).collect();
    let uses: String = (0..5000).map(|nth| format!("fetch x{nth}; add\n")).collect();
    let text = format!(
        "import begun: () -> unit
         export func go(n: int) -> int {{
           {captures} fetch begun; app 0; drop
           while {{ quote true }} do {{ letregion r {{ func @r () -> int {{ quote 0; {uses} }}; drop }} }}
           quote 0
         }}"
    );
    let (begun, has_begun) = mpsc::channel();
    let mut linker = linker_with(|config| config.fuel = u64::MAX);
    linker.func("begun", &[], move |_: &mut Caller<Host>| begun.send(()).map_err(Error::host));
    let mut instance = start(&linker, &text);
    let interrupter = instance.interrupter();
    let watchdog = std::thread::spawn(move || has_begun.recv().map(|()| interrupter.interrupt()));
    assert_eq!(code(instance.call("go", &[Value::Int(0)])), Code::Interrupted);
    watchdog.join().unwrap().unwrap();
}

#[test]
fn a_request_to_an_idle_instance_stops_the_next_call_and_no_other() {
    let mut instance = instance(ADD);
    let add = instance.func::<(i64, i64), i64>("add").unwrap();
    assert_eq!(add.call(&mut instance, (1, 2)).unwrap(), 3);
    instance.interrupter().interrupt();
    assert_eq!(code(add.call(&mut instance, (3, 4))), Code::Interrupted);
    assert_eq!(add.resume(&mut instance).unwrap(), 7);
    (0..100_000).for_each(|nth| assert_eq!(add.call(&mut instance, (nth, 1)).unwrap(), nth + 1));
}

#[test]
fn a_request_can_be_withdrawn_and_can_outlive_its_instance() {
    let mut instance = instance(ADD);
    let add = instance.func::<(i64, i64), i64>("add").unwrap();
    let interrupter = instance.interrupter();
    assert!(!interrupter.withdraw());
    interrupter.interrupt();
    assert!(interrupter.withdraw());
    assert_eq!(add.call(&mut instance, (1, 2)).unwrap(), 3);
    drop(instance);
    interrupter.interrupt();
    assert!(interrupter.withdraw());
}

const CALLS_BACK: &str = "import run: (() -> int) -> int
    export func go() -> int { fetch run; func () -> int { quote 1 }; app; quote 1; add }";

#[test]
fn a_host_function_that_ignores_failed_callbacks_does_not_use_a_request_up() {
    let mut linker = Linker::new();
    linker.func("run", &[], |caller: &mut Caller<Host>, callback: Handle| {
        caller.state().interrupt();
        (0..3).for_each(|_| assert_eq!(code(caller.call::<i64>(&callback, ())), Code::Interrupted));
        Ok(41)
    });
    let mut instance = start(&linker, CALLS_BACK);
    let first = instance.call("go", &[]);
    assert_eq!(finish(&mut instance, first), (Value::Int(42), 1));
}

#[test]
fn a_request_that_has_ended_a_call_through_its_callback_does_not_stop_the_next() {
    for passes_it_on in [true, false] {
        let mut linker = Linker::new();
        linker.func("run", &[], move |caller: &mut Caller<Host>, callback: Handle| {
            caller.state_mut().calls += 1;
            if caller.state().calls == 1 {
                caller.state().interrupt();
            }
            caller.call::<i64>(&callback, ()).map_err(|error| if passes_it_on { error } else { Error::host("no") })
        });
        let mut instance = start(&linker, CALLS_BACK);
        assert_eq!(code(instance.call("go", &[])), if passes_it_on { Code::Interrupted } else { Code::HostFailed });
        assert!(!instance.is_paused());
        assert_eq!(instance.call("go", &[]).unwrap(), Value::Int(2));
    }
}

/// Passes a value of every form from the host, back to it, through an exception, and out as the result.
const ECHO: &str = "data list('a) = Nil | Cons('a, list('a))
    data option('a) = None | Some('a)
    data shape = Dot | Line(int, string) | Group(list(option(float)))
    type big = (list(shape) * array(r1, array(r1, int)) * string * int)
    exception Thrown(int, big)
    import make: () -{all(r1)}-> big
    import throw: big -{all(r1), raise(Thrown)}-> big
    export func go() -{all(r1)}-> big {
      try { fetch throw; fetch make; app 0; app } catch Thrown { swap; drop }
    }
    export func keep(value: big) -> big { fetch value }";

fn big(size: i64) -> Value {
    let floats = (0..size).map(|nth| Value::Option((nth % 3 > 0).then(|| Value::Float(nth as f64).into())));
    let shapes = (0..size).map(|nth| match nth % 2 {
        0 => Value::Variant("Dot".into(), vec![]),
        _ => Value::Variant("Line".into(), vec![Value::Int(nth), Value::Bytes(nth.to_string().into())]),
    });
    let group = Value::Variant("Group".into(), vec![Value::List(floats.collect())]);
    let rows = (0..3).map(|row| Value::List((row..size).map(Value::Int).collect()));
    let text = (0..size * 100).map(|nth| (nth % 251) as u8).collect();
    let shapes = Value::List(shapes.chain([group]).collect());
    Value::Tuple(vec![shapes, Value::List(rows.collect()), Value::Bytes(text), Value::Int(size)])
}

fn echo(interrupts: bool) -> Instance<Host> {
    let mut linker = Linker::new();
    linker.dynamic_func("make", &[], move |caller: &mut Caller<Host>, _| {
        caller.state_mut().calls += 1;
        interrupts.then(|| caller.state().interrupt());
        Ok(big(5000))
    });
    linker.dynamic_func("throw", &[], move |caller: &mut Caller<Host>, mut arguments| {
        caller.state_mut().calls += 1;
        interrupts.then(|| caller.state().interrupt());
        Err(Error::raise("Thrown", [Value::Int(1), arguments.remove(0)]))
    });
    start(&linker, ECHO)
}

#[test]
fn a_long_copy_from_a_host_function_pauses_before_it_is_done() {
    let mut instance = echo(true);
    let first = instance.call("go", &[]);
    let paused_at = instance.memory_used();
    assert_eq!(finish(&mut instance, first), (big(5000), 2));
    assert!(paused_at < instance.memory_used() / 10, "{paused_at} of {}", instance.memory_used());
}

#[test]
fn copies_that_are_interrupted_again_and_again_give_the_same_value_and_fuel() {
    let mut calm = echo(false);
    assert_eq!(calm.call("go", &[]).unwrap(), big(5000));
    let mut instance = echo(true);
    let interrupter = instance.interrupter();
    let (stop, stopped) = mpsc::channel::<()>();
    let watchdog = std::thread::spawn(move || {
        while stopped.recv_timeout(std::time::Duration::from_micros(50)) == Err(mpsc::RecvTimeoutError::Timeout) {
            interrupter.interrupt();
        }
    });
    for round in 1..=10 {
        let first = instance.call("go", &[]);
        assert_eq!(finish(&mut instance, first).0, big(5000));
        assert_eq!(instance.state().calls, 2 * round);
    }
    drop(stop);
    watchdog.join().unwrap();
    (0..9).for_each(|_| drop(calm.call("go", &[]).unwrap()));
    assert_eq!(instance.fuel_used(), calm.fuel_used());
}

#[test]
fn a_new_call_abandons_a_paused_copy() {
    let mut instance = echo(true);
    assert_eq!(code(instance.call("go", &[])), Code::Interrupted);
    assert_eq!(instance.call("keep", &[big(3)]).unwrap(), big(3));
}

#[test]
fn only_very_long_arguments_leave_nothing_to_resume() {
    let mut instance = echo(false);
    instance.interrupter().interrupt();
    let first = instance.call("keep", &[big(5000)]);
    assert_eq!(finish(&mut instance, first), (big(5000), 1));
    instance.interrupter().interrupt();
    assert_eq!(code(instance.call("keep", &[big(50_000)])), Code::Interrupted);
    assert!(!instance.is_paused());
    assert_eq!(instance.call("keep", &[big(3)]).unwrap(), big(3));
}
