//! Objects of the host's that a module holds.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use seck::{Abstract, AnyResource, Caller, Code, Collector, Resource, Value};

use crate::*;

/// How many connections have been opened and not dropped.
type Open = Arc<AtomicI64>;

#[derive(Abstract)]
struct Conn {
    id: i64,
    open: Open,
}

impl Drop for Conn {
    fn drop(&mut self) {
        self.open.fetch_sub(1, Relaxed);
    }
}

fn connect(id: i64, open: &Open) -> Resource<Conn> {
    open.fetch_add(1, Relaxed);
    Resource::new(Conn { id, open: open.clone() })
}

const PLUGIN: &str = r#"
    type conn
    external connect : int -> conn = "connect"
    external id : conn -> int = "id"
    external close : conn -> bool = "close"
    let kept : conn list ref = ref []
    let[@export] keep n = kept := connect n :: !kept
    let[@export] adopt conn = kept := conn :: !kept
    let[@export] first () = List.hd !kept
    let[@export] forget () = kept := []
    let[@export] sum () = List.fold_left (fun sum conn -> sum + id conn) 0 !kept
    let[@export] close_all () = List.length (List.filter close !kept)
    let[@export] churn n = let sum = ref 0 in for i = 1 to n do sum := !sum + id (connect i) done; !sum
    let[@export] tidy n = for i = 1 to n do ignore (close (connect i)) done
"#;

fn plugin(change: impl FnOnce(&mut Config)) -> (Instance<Open>, Open) {
    let mut linker = linker_with(change);
    linker
        .func("connect", &[], |caller: &mut Caller<Open>, id: i64| Ok(connect(id, caller.state())))
        .func("id", &[], |_: &mut Caller<Open>, conn: Resource<Conn>| conn.with(|conn| conn.id))
        .func("close", &[], |_: &mut Caller<Open>, conn: Resource<Conn>| Ok(conn.close().is_some()));
    let open = Open::default();
    (linker.instantiate(&ml(PLUGIN), open.clone()).unwrap(), open)
}

#[test]
fn each_is_dropped_once_when_it_is_closed_or_collected_or_the_instance_goes() {
    let (mut instance, open) = plugin(|_| {});
    let keep = instance.func::<i64, ()>("keep").unwrap();
    (1..=3).for_each(|id| keep.call(&mut instance, id).unwrap());
    instance.collect();
    assert_eq!((instance.call("sum", &[]).unwrap(), open.load(Relaxed), instance.resources()), (Value::Int(6), 3, 3));

    assert_eq!(instance.call("close_all", &[]).unwrap(), Value::Int(3));
    assert_eq!((open.load(Relaxed), instance.resources()), (0, 0));
    for _ in 0..2 {
        assert_eq!(instance.call("close_all", &[]).unwrap(), Value::Int(0));
        assert!(instance.call("sum", &[]).unwrap_err().message().contains("this `conn` has been closed"));
        instance.collect();
    }

    keep.call(&mut instance, 4).unwrap();
    instance.call("forget", &[]).unwrap();
    instance.collect();
    assert_eq!(open.load(Relaxed), 0);

    keep.call(&mut instance, 5).unwrap();
    assert_eq!(open.load(Relaxed), 1);
    drop(instance);
    assert_eq!(open.load(Relaxed), 0);
}

#[test]
fn one_that_the_host_holds_outlives_its_instance_and_can_move_to_another() {
    let (mut old, open) = plugin(|_| {});
    old.call("keep", &[Value::Int(7)]).unwrap();
    let conn = old.func::<(), Resource<Conn>>("first").unwrap().call(&mut old, ()).unwrap();
    drop(old);
    let (mut new, _) = plugin(|config| config.resources = 1);
    let adopt = new.func::<Resource<Conn>, ()>("adopt").unwrap();
    (0..2).for_each(|_| adopt.call(&mut new, conn.clone()).unwrap());
    drop(conn);
    assert_eq!((new.call("sum", &[]).unwrap(), open.load(Relaxed)), (Value::Int(14), 1));
}

#[test]
fn reaching_the_limit_collects_and_then_traps() {
    for collector in [Collector::On, Collector::Stress] {
        let (mut instance, open) = plugin(|config| (config.resources, config.collector) = (4, collector));
        assert_eq!(instance.call("churn", &[Value::Int(300)]).unwrap(), Value::Int(45150));
        assert!(open.load(Relaxed) <= 4);
        (1..=4).for_each(|id| assert!(instance.call("keep", &[Value::Int(id)]).is_ok()));
        assert_eq!(code(instance.call("keep", &[Value::Int(5)])), Code::TooManyResources);
        assert_eq!((instance.call("sum", &[]).unwrap(), open.load(Relaxed)), (Value::Int(10), 4));
    }
    let (mut instance, _) = plugin(|config| (config.resources, config.collector) = (4, Collector::Off));
    instance.call("tidy", &[Value::Int(100)]).unwrap();
    assert_eq!(code(instance.call("churn", &[Value::Int(5)])), Code::TooManyResources);
}

#[test]
fn none_is_forged_or_taken_for_another() {
    #[derive(Abstract)]
    struct File;
    #[derive(Abstract)]
    #[seck(name = "conn")]
    struct Impostor;

    let (mut instance, _) = plugin(|_| {});
    assert_eq!(code(instance.func::<Resource<File>, ()>("adopt")), Code::BadCall);
    assert_eq!(code(instance.func::<i64, ()>("adopt")), Code::BadCall);
    for forged in [Value::Int(8), Value::Variant("conn".into(), vec![]), Value::Resource(AnyResource::new("file", 1))] {
        assert_eq!(code(instance.call("adopt", &[forged])), Code::BadCall);
    }
    instance.func::<Resource<Impostor>, ()>("adopt").unwrap().call(&mut instance, Resource::new(Impostor)).unwrap();
    assert!(instance.call("sum", &[]).unwrap_err().message().contains("not the `conn` that the host expects"));

    let mut linker = Linker::new();
    linker.func("id", &[], |_: &mut Caller<()>, conn: Resource<Conn>| conn.with(|conn| conn.id));
    for ty in ["int", "conn"] {
        let text = format!("data conn = Made(int)\nimport id: {ty} -> int");
        assert_eq!(code(linker.link(&module(&text), ())), Code::ImportMismatch);
    }
}

#[test]
fn a_drop_that_panics_leaves_the_instance_usable() {
    #[derive(Abstract)]
    #[seck(name = "conn")]
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
    let (mut instance, _) = plugin(|_| {});
    instance.func::<Resource<Bomb>, ()>("adopt").unwrap().call(&mut instance, Resource::new(Bomb)).unwrap();
    instance.call("forget", &[]).unwrap();
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| instance.collect())).is_err());
    assert_eq!(instance.call("churn", &[Value::Int(3)]).unwrap(), Value::Int(6));
}
