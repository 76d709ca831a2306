//! Hosts that are safe Rust, but odd or careless.

use std::task::{Context, Waker};

use seck::field::{Field, FromField};
use seck::{Abstract, Budget, Caller, Error, FromValue, Handle, Loader, Resource, Shape, Typed, Value};

use crate::*;

#[test]
fn a_vector_too_long_to_count_is_refused() {
    let mut linker = Linker::new();
    linker.func("units", &[], |caller: &mut Caller<usize>| Ok((1, vec![(); *caller.state()])));
    let module = module(
        "import units: () -{init(heap)}-> (int * array(heap, unit))
         export func given(units: array(heap, unit)) -{read(heap)}-> int { fetch units; array_len }
         export func asked() -{init(heap), read(heap)}-> int { fetch units; app 0; field 1; array_len }",
    );
    let mut instance = linker.instantiate(&module, 0).unwrap();
    let given = instance.func::<Vec<()>, i64>("given").unwrap();
    let asked = instance.func::<(), i64>("asked").unwrap();
    for length in [usize::MAX, usize::MAX - 1, usize::MAX / 8, 3] {
        let expected = if length == 3 { Ok(3) } else { Err(Code::OutOfMemory) };
        *instance.state_mut() = length;
        assert_eq!(given.call(&mut instance, vec![(); length]).map_err(|error| error.code()), expected);
        assert_eq!(asked.call(&mut instance, ()).map_err(|error| error.code()), expected);
    }
}

#[test]
fn a_large_rust_type_is_held_to_the_memory_limit() {
    type Wide = Vec<std::result::Result<i64, [i64; 128]>>;
    let mut linker = linker_with(|config| config.memory = 1 << 20);
    linker.func("count", &[], |_: &mut Caller<()>, items: Wide| Ok(items.len() as i64));
    let module = module(
        "data outcome = Ok(int) | Error(list(int))
         import count: array(heap, outcome) -{read(heap)}-> int
         export func made(n: int) -{init(heap)}-> array(heap, outcome) { fetch n; quote 1; make outcome.Ok; array_new heap }
         export func passed(n: int) -{init(heap), read(heap)}-> int { fetch count; fetch made; fetch n; app; app }",
    );
    let mut instance = linker.instantiate(&module, ()).unwrap();
    let made = instance.func::<i64, Wide>("made").unwrap();
    assert_eq!(made.call(&mut instance, 500).unwrap().len(), 500);
    assert_eq!(instance.call("passed", &[Value::Int(500)]).unwrap(), Value::Int(500));
    // As values these would fit, and as the host's type they take five times the limit.
    assert_eq!(code(made.call(&mut instance, 5000).map(|items| items.len())), Code::OutOfMemory);
    assert_eq!(code(instance.call("passed", &[Value::Int(5000)])), Code::OutOfMemory);
}

#[test]
fn a_conversion_cannot_raise_what_the_import_does_not_declare() {
    struct Raising;
    impl Typed for Raising {
        fn shape() -> Shape {
            Shape::Int
        }
    }
    impl FromValue for Raising {
        fn from_value(_: Value) -> Result<Raising> {
            Err(Error::raise("Stop", []))
        }
    }
    let mut linker = Linker::new();
    linker.func("apply", &[], |caller: &mut Caller<()>, f: Handle| caller.call::<Raising>(&f, ()).map(|_| 0));
    let module = module(
        "exception Stop
         import apply: (() -> int) -> int
         try { fetch apply; func () -> int { quote 1 }; app } catch Stop { quote 2 }",
    );
    assert_eq!(code(linker.instantiate(&module, ())), Code::HostFailed);
}

#[test]
fn a_conversion_that_panics_halfway_is_undone() {
    struct Bomb;
    impl Field for Bomb {
        fn field_shape() -> Shape {
            Shape::Int
        }

        fn to_value(&self) -> Value {
            std::panic::resume_unwind(Box::new(()))
        }
    }
    impl FromField for Bomb {
        fn from_field(_: Value) -> Result<Bomb> {
            std::panic::resume_unwind(Box::new(()))
        }
    }
    type Pairs = std::collections::BTreeMap<String, Bomb>;
    let mut linker = linker_with(|config| config.collector = seck::Collector::Stress);
    linker.func("ask", &[], |caller: &mut Caller<()>| Err::<Pairs, _>(caller.suspend()));
    let module = Loader::new().atomic(true).load(ASKING).unwrap();
    let mut instance = linker.instantiate(&module, ()).unwrap();
    let ask = instance.func::<(), Pairs>("asks").unwrap();
    for panics_going_in in [true, false] {
        assert_eq!(code(ask.call(&mut instance, ()).map(drop)), Code::Suspended);
        let resumed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| match panics_going_in {
            true => ask.resume_with(&mut instance, Ok(Pairs::from([("key".into(), Bomb)]))),
            false => ask.resume_with(&mut instance, Ok(vec![("key", 1)])),
        }));
        assert!(resumed.is_err() && !instance.is_paused());
        instance.collect();
        assert_eq!(instance.call("state", &[]).unwrap(), Value::Int(0));
    }
}

const ASKING: &str = "
    import ask: () -> list((string * int))
    quote 0; ref heap; let cell
    export func asks() -{write(heap)}-> list((string * int)) { fetch cell; quote 1; set; drop; fetch ask; app 0 }
    export func state() -{read(heap)}-> int { fetch cell; get }";

#[test]
fn a_forgotten_future_is_abandoned_by_the_next_call() {
    let mut linker = Linker::new();
    linker.async_func("ask", &[], |_: &mut Caller<()>| std::future::pending::<Result<Vec<(String, i64)>>>());
    let mut instance = linker.instantiate(&Loader::new().atomic(true).load(ASKING).unwrap(), ()).unwrap();
    let fuel = instance.fuel();
    let mut call = Box::pin(instance.call_async("asks", &[], Budget::new().fuel(1000)));
    assert!(call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    std::mem::forget(call);
    assert_eq!(instance.call("state", &[]).unwrap(), Value::Int(0));
    assert!(instance.fuel() > fuel - 100);
    assert!(instance.call("asks", &[]).unwrap_err().message().contains("it is async, and the call is not"));
}

struct Account(i64);

impl Abstract for Account {
    const NAME: &'static str = "account";
}

#[test]
fn a_resource_that_a_module_passes_twice_is_an_error_and_not_a_deadlock() {
    let mut linker = Linker::new();
    linker.func("sum", &[], |_: &mut Caller<()>, from: Resource<Account>, to: Resource<Account>| {
        from.with(|from| to.with(|to| from.0 + to.0))?
    });
    let module = module(
        "data account
         import sum: (account, account) -> int
         export func go(a: account, b: account) -> int { fetch sum; fetch a; fetch b; app 2 }",
    );
    let mut instance = linker.instantiate(&module, ()).unwrap();
    let go = instance.func::<(Resource<Account>, Resource<Account>), i64>("go").unwrap();
    let one = Resource::new(Account(1));
    let (finished, outcome) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let twice = go.call(&mut instance, (one.clone(), one.clone())).unwrap_err();
        let closed_in_use = one.with(|_| one.close().is_some()).unwrap();
        let sum = go.call(&mut instance, (one, Resource::new(Account(2)))).unwrap();
        finished.send((twice, closed_in_use, sum)).unwrap();
    });
    let (twice, closed_in_use, sum) = outcome.recv_timeout(std::time::Duration::from_secs(20)).unwrap();
    assert!(twice.message().contains("this `account` is already in use"), "{twice}");
    assert_eq!((closed_in_use, sum), (false, 3));
}

#[test]
fn the_limit_on_resources_collects_if_forgetting_the_closed_ones_is_not_enough() {
    let module = module("data account\nexport func take(all: list(account)) -> unit { quote () }");
    let mut instance = linker_with(|config| config.resources = 16).instantiate(&module, ()).unwrap();
    let take = instance.func::<&[Resource<Account>], ()>("take").unwrap();
    let accounts = |count: i64| (0..count).map(|id| Resource::new(Account(id))).collect::<Vec<_>>();
    let first = accounts(16);
    take.call(&mut instance, &first).unwrap();
    first[..2].iter().for_each(|account| assert!(account.close().is_some()));
    let second = accounts(4);
    take.call(&mut instance, &second).unwrap();
    let too_many = accounts(17);
    assert_eq!(code(take.call(&mut instance, &too_many)), Code::TooManyResources);
}
