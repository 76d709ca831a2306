//! Suspended calls, async calls, and the budgets of calls.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

use seck::{Budget, Caller, Code, Collector, Error, Handle, Value};
use tokio::sync::Barrier;

use crate::*;

const ASKING: &str = r#"
    exception Missing(string)
    import ask: forall r. string @r -{get(r), put(r), raise(Missing)}-> string @r
    import apply: (() -> int) -> int
    import number: () -> int
    export func twice<r>(key: string @r) -{get(r), put(r)}-> string @r {
      try { fetch ask; tapp(; r); fetch key; app } catch Missing { drop; quote "none" @r }
      fetch key; string_concat r
    }
    export func under_callback() -> int { fetch apply; fetch number; app }
    export func spin(n: int) -> int { while { fetch n; quote 0; ne } do { fetch n; quote 1; sub; assign n }; fetch n }
    export func poll() -> int { while { fetch number; app 0; quote 0; eq } do { }; quote 1 }"#;

fn suspending<T>(change: impl FnOnce(&mut Config)) -> Linker<T> {
    let mut linker = linker_with(change);
    linker
        .func("ask", &[], |caller: &mut Caller<T>, _: String| Err::<String, _>(caller.suspend()))
        .func("apply", &[], |caller: &mut Caller<T>, function: Handle| caller.call::<i64>(&function, ()))
        .func("number", &[], |caller: &mut Caller<T>| Err::<i64, _>(caller.suspend()));
    linker
}

fn asking(linker: &Linker<()>) -> Instance<()> {
    linker.instantiate(&module(ASKING), ()).unwrap()
}

#[test]
fn a_suspended_call_goes_on_with_what_the_host_gives() {
    let mut instance = asking(&suspending(|config| config.collector = Collector::Stress));
    let twice = instance.func::<&str, String>("twice").unwrap();
    let suspend = |instance: &mut Instance<()>| {
        assert_eq!(code(twice.call(instance, "key")), Code::Suspended);
        instance.collect();
        assert!(instance.is_paused() && instance.is_suspended());
    };
    suspend(&mut instance);
    assert_eq!(code(twice.resume(&mut instance)), Code::BadCall);
    assert_eq!(twice.resume_with(&mut instance, Ok("found ")).unwrap(), "found key");
    assert_eq!(code(instance.resume_with(Ok("again"))), Code::BadCall);

    suspend(&mut instance);
    let raised = Error::raise("Missing", [Value::Bytes(b"key".to_vec())]);
    assert_eq!(twice.resume_with(&mut instance, Err::<(), _>(raised)).unwrap(), "nonekey");
    suspend(&mut instance);
    assert_eq!(code(instance.resume_with(Ok(3))), Code::HostFailed);
    suspend(&mut instance);
    assert_eq!(code(instance.resume_with(Err::<(), _>(Error::host("down")))), Code::HostFailed);

    // An answer waits through a pause and a collection.
    suspend(&mut instance);
    instance.interrupter().interrupt();
    assert_eq!(code(twice.resume_with(&mut instance, Ok("late "))), Code::Interrupted);
    instance.collect();
    assert_eq!(twice.resume(&mut instance).unwrap(), "late key");

    suspend(&mut instance);
    assert_eq!(instance.call("spin", &[Value::Int(3)]).unwrap(), Value::Int(0));
    assert!(!instance.is_paused() && !instance.is_suspended());
}

#[test]
fn suspending_under_a_callback_is_an_error() {
    let mut instance = asking(&suspending(|_| {}));
    let error = instance.call("under_callback", &[]).unwrap_err();
    assert!(error.code() == Code::HostFailed && error.message().contains("under a callback"), "{error}");
    assert!(!instance.is_paused());
}

#[test]
fn the_suspension_of_another_instance_is_a_failure() {
    let mut linker = suspending(|_| {});
    linker.func("number", &[], |caller: &mut Caller<Instance<()>>| caller.state_mut().call("poll", &[]));
    let mut outer = linker.instantiate(&module(ASKING), asking(&suspending(|_| {}))).unwrap();
    assert_eq!(code(outer.call("poll", &[])), Code::HostFailed);
    assert!(!outer.is_paused() && outer.state().is_suspended());
}

#[test]
fn a_call_can_have_fuel_of_its_own() {
    let mut instance = asking(&suspending(|_| {}));
    let spin = instance.func::<i64, i64>("spin").unwrap();
    instance.set_fuel(7);
    assert_eq!(spin.call_with(&mut instance, 100, Budget::new().fuel(10_000)).unwrap(), 0);
    let spent = spin.call_with(&mut instance, 100, Budget::new().fuel(100)).unwrap_err();
    assert_eq!(spent.code(), Code::OutOfFuel);
    assert!(spent.message().ends_with("its budget of 100"), "{spent}");
    assert_eq!((instance.is_paused(), instance.fuel()), (false, 7));

    // It keeps its own while it is suspended.
    assert_eq!(code(instance.call_with("poll", &[], Budget::new().fuel(1000))), Code::Suspended);
    assert!((900..1000).contains(&instance.fuel()));
    assert_eq!(instance.resume_with(Ok(1)).unwrap(), Value::Int(1));
    assert_eq!(instance.fuel(), 7);

    // A budget with only a deadline draws on the instance's, and pauses as any call does.
    let timed = Budget::new().timeout(Duration::MAX);
    assert_eq!(code(spin.call_with(&mut instance, 100, timed)), Code::OutOfFuel);
    instance.add_fuel(10_000);
    assert_eq!(spin.resume(&mut instance).unwrap(), 0);
}

#[test]
fn a_deadline_ends_a_loop_a_slow_host_and_a_suspension() {
    let mut linker = suspending(|config| config.fuel = u64::MAX);
    linker.func("number", &[], |_: &mut Caller<()>| {
        std::thread::sleep(Duration::from_millis(2));
        Ok(0)
    });
    let mut instance = asking(&linker);
    let soon = Budget::new().timeout(Duration::from_millis(5));
    let error = instance.call_with("spin", &[Value::Int(-1)], soon).unwrap_err();
    assert_eq!((error.code(), error.backtrace().frames().len(), instance.is_paused()), (Code::TimedOut, 1, false));

    let before = instance.fuel_used();
    assert_eq!(code(instance.call_with("poll", &[], soon)), Code::TimedOut);
    assert!(instance.fuel_used() - before < 100, "the clock is read after each host function");

    let mut code_of_call = Code::TimedOut;
    let mut patience = Duration::from_millis(5);
    while code_of_call == Code::TimedOut {
        patience *= 2;
        code_of_call = code(instance.call_with("twice", &[Value::Bytes(vec![])], Budget::new().timeout(patience)));
    }
    std::thread::sleep(patience);
    assert_eq!(code(instance.resume_with(Ok("late"))), Code::TimedOut);
    assert!(!instance.is_paused());

    assert_eq!(
        code(instance.call_with("spin", &[Value::Int(1)], Budget::new().deadline(Instant::now()))),
        Code::TimedOut
    );
    assert_eq!(instance.call("spin", &[Value::Int(100_000)]).unwrap(), Value::Int(0));
}

#[test]
fn a_deadline_ends_the_main_code() {
    let mut instance = Linker::new().link(&module("while { quote true } do { }"), ()).unwrap();
    instance.set_fuel(u64::MAX);
    assert_eq!(code(instance.start_with(Budget::new().timeout(Duration::from_millis(1)))), Code::TimedOut);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn ten_thousand_calls_wait_at_once_on_two_threads() {
    const CALLS: usize = 10_000;
    let mut linker = suspending(|_| {});
    // No call gets its answer until all of them are waiting.
    let all_waiting = Arc::new(Barrier::new(CALLS));
    linker.async_func("ask", &[], move |caller: &mut Caller<usize>, key: String| {
        let all_waiting = all_waiting.clone();
        let tenant = *caller.state();
        async move {
            all_waiting.wait().await;
            if tenant.is_multiple_of(10) {
                Err(Error::raise("Missing", [Value::Bytes(key.into())]))
            } else {
                Ok(format!("{tenant} "))
            }
        }
    });
    let module = module(ASKING);
    let spawn = |tenant: usize| {
        let mut instance = linker.instantiate(&module, tenant).unwrap();
        tokio::spawn(async move {
            let twice = instance.func::<&str, String>("twice").unwrap();
            let key = format!("k{tenant}");
            twice.call_async(&mut instance, &key, Budget::new().fuel(1000)).await.unwrap()
        })
    };
    let calls: Vec<_> = (0..CALLS).map(spawn).collect();
    for (tenant, call) in calls.into_iter().enumerate() {
        let expected = if tenant % 10 == 0 { format!("nonek{tenant}") } else { format!("{tenant} k{tenant}") };
        assert_eq!(call.await.unwrap(), expected);
    }
}

#[test]
fn an_async_call_yields_every_so_much_fuel_on_any_executor() {
    let mut instance = asking(&suspending(|config| config.yield_fuel = 1000));
    let spin = instance.func::<i64, i64>("spin").unwrap();
    let start = instance.fuel_used();
    spin.call(&mut instance, 10_000).unwrap();
    let fuel = instance.fuel_used() - start;
    let mut call = Box::pin(spin.call_async(&mut instance, 10_000, Budget::new()));
    let mut context = Context::from_waker(Waker::noop());
    let yields = (0..).take_while(|_| call.as_mut().poll(&mut context).is_pending()).count() as u64;
    drop(call);
    assert!((fuel / 1100..=fuel / 1000).contains(&yields), "{yields} in {fuel}");
    assert_eq!(instance.fuel_used() - start, 2 * fuel);
}

/// Counts its drops.
struct Query(Arc<AtomicUsize>);

impl Drop for Query {
    fn drop(&mut self) {
        self.0.fetch_add(1, Relaxed);
    }
}

#[tokio::test]
async fn a_wait_ends_at_the_deadline_or_when_the_future_is_dropped() {
    let dropped = Arc::new(AtomicUsize::new(0));
    let counter = dropped.clone();
    let mut linker = suspending(|_| {});
    linker.async_func("number", &[], move |_: &mut Caller<()>| {
        let query = Query(counter.clone());
        async move {
            let _query = query;
            std::future::pending::<Result<i64>>().await
        }
    });
    let mut instance = asking(&linker);
    let mut call = Box::pin(instance.call_async("poll", &[], Budget::new()));
    assert!(call.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
    drop(call);
    assert_eq!((dropped.load(Relaxed), instance.is_paused()), (1, false));

    // Neither a plain call nor a callback can wait, so the function is not run.
    assert!(instance.call("poll", &[]).unwrap_err().message().contains("it is async"));
    assert_eq!(code(instance.call_async("under_callback", &[], Budget::new()).await), Code::HostFailed);
    assert_eq!(code(instance.call_async("twice", &[Value::Bytes(vec![])], Budget::new()).await), Code::HostFailed);
    assert_eq!((dropped.load(Relaxed), instance.is_paused()), (1, false));

    let soon = Budget::new().timeout(Duration::from_millis(20));
    assert_eq!(code(instance.call_async("poll", &[], soon).await), Code::TimedOut);
    assert_eq!(instance.call_async("spin", &[Value::Int(50_000)], Budget::new()).await.unwrap(), Value::Int(0));
}

#[tokio::test]
async fn the_main_code_can_wait() {
    let mut linker = Linker::new();
    linker.async_func("number", &[], |_: &mut Caller<()>| async {
        tokio::task::yield_now().await;
        Ok(7)
    });
    let module = module("import number: () -> int; fetch number; app 0");
    let mut instance = linker.instantiate_async(&module, (), Budget::new()).await.unwrap();
    assert_eq!(instance.final_stack().unwrap(), [Value::Int(7)]);
}
