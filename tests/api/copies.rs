//! What crosses to the host: how much, with what leave, and from which call.

use seck::{Caller, Code, Error, Handle, Linker, Value};

use crate::*;

#[test]
fn a_payload_that_an_import_may_not_read_crosses_as_a_handle() {
    for (effects, may_read) in [("raise(Leak)", false), ("raise(Leak), read(r1)", true)] {
        let text = format!(
            "exception Leak(int, bytes(r1))
             import run: (() -{{raise(Leak)}}-> unit) -{{{effects}}}-> unit
             quote 2; quote 65; bytes_new r1; let state
             export func go() -{{{effects}}}-> int {{
               try {{
                 fetch run; func () -{{raise(Leak)}}-> unit {{ quote 1; fetch state; raise Leak }}; app; drop; quote 0
               }} catch Leak {{ drop }}
             }}"
        );
        let mut linker = Linker::new();
        linker.func("run", &[], |caller: &mut Caller<Vec<Value>>, callback: Handle| {
            let error = caller.call::<()>(&callback, ()).unwrap_err();
            *caller.state_mut() = error.exception().unwrap().1.to_vec();
            Err::<(), Error>(error)
        });
        let mut instance = linker.instantiate(&module(&text), Vec::new()).unwrap();
        assert_eq!(instance.call("go", &[]).unwrap(), Value::Int(1));
        match (&instance.state()[..], may_read) {
            ([Value::Int(1), Value::Handle(_)], false) => {}
            ([Value::Int(1), Value::Bytes(bytes)], true) => assert_eq!(bytes, b"AA"),
            (payload, _) => panic!("{payload:?} with {effects}"),
        }
    }
}

#[test]
fn every_nan_crosses_as_the_same_one() {
    let mut instance = instance(
        "export func made(x: float) -> (float * float * float) {
           fetch x; fetch x; fdiv; dup; fneg; quote \"-nan\"; parse_float; drop; tuple 3
         }",
    );
    let (made, negated, parsed) =
        instance.func::<f64, (f64, f64, f64)>("made").unwrap().call(&mut instance, 0.0).unwrap();
    assert_eq!([made, negated, parsed].map(f64::to_bits), [0x7ff8 << 48; 3]);
}

#[test]
fn a_function_resumes_only_its_own_call() {
    let mut instance = instance("export func one() -> int { quote 1 }; export func two() -> int { quote 2 }");
    let [one, two] = ["one", "two"].map(|name| instance.func::<(), i64>(name).unwrap());
    instance.set_fuel(0);
    assert_eq!(code(one.call(&mut instance, ())), Code::OutOfFuel);
    instance.set_fuel(100);
    assert_eq!(code(two.resume(&mut instance)), Code::BadCall);
    assert_eq!(one.resume(&mut instance).unwrap(), 1);
}
