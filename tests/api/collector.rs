//! Instances that live for long, and the handles that keep their values.

use std::sync::atomic::{AtomicBool, Ordering};

use seck::{Caller, Code, Collector, Handle, Instance, Linker, Module, Value};

use crate::{EVERYTHING, EVERYTHING_GIVES, code, linker_with, loader};

fn ml(source: &str) -> Module {
    loader().load_ml(source).unwrap_or_else(|error| panic!("{error}"))
}

fn limited<T>(memory: usize, collector: Collector) -> Linker<T> {
    linker_with(|config| {
        config.memory = memory;
        config.collector = collector;
    })
}

fn start(source: &str, memory: usize, collector: Collector) -> Instance<()> {
    limited(memory, collector).instantiate(&ml(source), ()).unwrap()
}

const SESSIONS: &str = "
    let table : (int, string) Hashtbl.t = Hashtbl.create 16
    let[@export] touch n = Hashtbl.replace table (n mod 50) (String.make (100 + n mod 7) 'x'); Hashtbl.length table
    let[@export] total () = Hashtbl.fold (fun _ text sum -> sum + String.length text) table 0";

#[test]
fn a_table_whose_values_are_replaced_lives_on_only_with_the_collector() {
    let mut instance = start(SESSIONS, 256 << 10, Collector::On);
    let touch = instance.func::<i64, i64>("touch").unwrap();
    (0..10_000).for_each(|n| assert_eq!(touch.call(&mut instance, n).unwrap(), 50.min(n + 1)));
    let expected: i64 = (9_950..10_000).map(|n| 100 + n % 7).sum();
    assert_eq!(instance.call("total", &[]).unwrap(), Value::Int(expected));
    assert!(instance.collections().reclaimed_bytes > 800_000);

    let mut instance = start(SESSIONS, 256 << 10, Collector::Off);
    let touch = instance.func::<i64, i64>("touch").unwrap();
    assert_eq!(code((0..10_000).try_for_each(|n| touch.call(&mut instance, n).map(drop))), Code::OutOfMemory);
    assert_eq!(instance.collections().count, 0);
    instance.collect();
    assert_eq!(touch.call(&mut instance, 1).unwrap(), 50);
}

#[test]
fn collecting_changes_no_fuel() {
    let fuel = |collector| {
        let mut instance = start(SESSIONS, 1 << 20, collector);
        (0..200).for_each(|n| _ = instance.call("touch", &[Value::Int(n)]).unwrap());
        (instance.fuel_used(), instance.collections().count)
    };
    let (stressed, collections) = fuel(Collector::Stress);
    assert!(collections >= 200);
    assert_eq!((stressed, 0), fuel(Collector::Off));
}

#[test]
fn every_construct_survives_stress() {
    for recording in [false, true] {
        let module = loader().recording(recording).load(EVERYTHING).unwrap();
        let mut instance = limited(1 << 20, Collector::Stress).instantiate(&module, ()).unwrap();
        instance.collect();
        assert_eq!(instance.final_stack().unwrap(), [Value::Int(EVERYTHING_GIVES)]);
    }
}

#[test]
fn what_the_host_copies_in_is_collected_though_the_module_allocates_nothing() {
    let module = loader().load("export func size(text: string @heap) -{get(heap)}-> int { fetch text; string_len }");
    let module = module.unwrap();
    // The first is collected at its limit, and the second long before.
    for (limit, most) in [(128 << 10, 128 << 10), (1 << 30, 4 << 20)] {
        let mut instance = limited(limit, Collector::On).instantiate(&module, ()).unwrap();
        let text = [Value::Bytes(vec![7; 30_000])];
        (0..500).for_each(|_| assert_eq!(instance.call("size", &text).unwrap(), Value::Int(30_000)));
        assert!(instance.memory_used() <= most);
    }
}

#[test]
fn a_dead_slot_does_not_keep_a_stream() {
    let source = "
        type cell = { mutable next : cell option }
        let rec extend last n = if n = 0 then 0 else (let cell = { next = None } in last.next <- Some cell; extend cell (n - 1))
        let[@export] run n = let first = { next = None } in 1 + extend first n + extend { next = None } 1";
    assert_eq!(start(source, 128 << 10, Collector::On).call("run", &[Value::Int(50_000)]).unwrap(), Value::Int(1));
}

const HOARD: &str = "
    type chain = End | Link of chain * int ref
    let kept = ref End
    let[@export] grow n = for i = 1 to n do kept := Link (!kept, ref i) done
    let[@export] clear () = kept := End
    let rec add sum = function End -> sum | Link (rest, cell) -> add (sum + !cell) rest
    let[@export] sum () = add 0 !kept
    let last = ref \"\"
    let[@export] churn n = for i = 1 to n do last := string_of_int i done";

#[test]
fn an_instance_at_its_limit_collects_seldom_and_recovers_when_it_drops_data() {
    let mut instance = start(HOARD, 1 << 20, Collector::On);
    assert_eq!(code(instance.call("grow", &[Value::Int(1 << 20)])), Code::OutOfMemory);
    let before = instance.collections().count;
    (0..50).for_each(|_| assert_eq!(code(instance.call("grow", &[Value::Int(1 << 20)])), Code::OutOfMemory));
    assert!(instance.collections().count <= before + 1);

    instance.call("clear", &[]).unwrap();
    instance.collect();
    instance.release_idle_memory();
    assert!(instance.memory_used() < 32 << 10);
    instance.call("grow", &[Value::Int(1000)]).unwrap();
    assert_eq!(instance.call("sum", &[]).unwrap(), Value::Int(500_500));
}

#[test]
fn a_chain_that_overflows_the_mark_stack_is_kept_whole() {
    let mut instance = start(HOARD, 64 << 20, Collector::On);
    instance.call("grow", &[Value::Int(100_000)]).unwrap();
    instance.collect();
    assert!(instance.collections().live_bytes >= 100_000 * 24);
    instance.call("churn", &[Value::Int(50_000)]).unwrap();
    assert_eq!(instance.call("sum", &[]).unwrap(), Value::Int(5_000_050_000));
}

#[test]
fn interrupted_collections_can_be_resumed_or_abandoned() {
    let mut instance = start(HOARD, 64 << 20, Collector::Stress);
    instance.call("grow", &[Value::Int(20_000)]).unwrap();
    let interrupter = instance.interrupter();
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                interrupter.interrupt();
                std::thread::sleep(std::time::Duration::from_micros(300));
            }
        });
        // Nothing here may panic, or the other thread would never end.
        for round in 0..20 {
            let mut outcome = instance.call("churn", &[Value::Int(5_000)]);
            let mut resumptions = if round % 2 == 0 { usize::MAX } else { round };
            while outcome.is_err() && instance.is_paused() && resumptions > 0 {
                outcome = instance.resume();
                resumptions -= 1;
            }
        }
        is_over.store(true, Ordering::Relaxed);
    });
    interrupter.withdraw();
    instance.call("churn", &[Value::Int(20_000)]).unwrap();
    assert_eq!(instance.call("sum", &[]).unwrap(), Value::Int(200_010_000));
}

const MAKER: &str = "
    export func make(n: int) -{put(heap)}-> (() -> int) { func () -> int { fetch n } }
    export func apply(f: () -> int) -{get(heap)}-> int { fetch f; app 0 }";

fn made(instance: &mut Instance<()>, n: i64) -> seck::Result<Handle> {
    instance.func::<i64, Handle>("make")?.call(instance, n)
}

#[test]
fn a_handle_keeps_its_value_until_it_is_released() {
    let mut instance = limited(1 << 20, Collector::Stress).instantiate(&loader().load(MAKER).unwrap(), ()).unwrap();
    let handles: Vec<Handle> = (0..40).map(|n| made(&mut instance, n).unwrap()).collect();
    instance.collect();
    assert_eq!(instance.call_handle(&handles[30], &[]).unwrap(), Value::Int(30));

    let copy = handles[30];
    assert!(instance.release(&handles[30]));
    assert!(!instance.release(&copy));
    instance.collect();
    assert!(instance.collections().reclaimed_bytes > 0);
    // One of these takes its place in memory.
    (100..140).for_each(|n| _ = made(&mut instance, n).unwrap());
    assert!(instance.call_handle(&copy, &[]).unwrap_err().message().contains("released"));
    assert!(instance.call("apply", &[Value::Handle(copy)]).unwrap_err().message().contains("released"));
    assert_eq!(instance.call("apply", &[Value::Handle(handles[31])]).unwrap(), Value::Int(31));
}

#[test]
fn fresh_closures_fill_the_limit_unless_they_are_released() {
    let module = loader().load(MAKER).unwrap();
    let mut instance = limited(64 << 10, Collector::On).instantiate(&module, ()).unwrap();
    for n in 0..20_000 {
        let handle = made(&mut instance, n).unwrap();
        assert!(instance.release(&handle));
    }
    assert_eq!(code((0..20_000).try_for_each(|n| made(&mut instance, n).map(drop))), Code::OutOfMemory);
}

#[test]
fn a_lent_handle_and_the_frames_under_a_callback_are_kept() {
    let text = "
        import twice: forall r. (() -{put(r)}-> (() -> int) @r) -{all(r), get(heap)}-> int
        letregion r {
          quote 20; quote 0; array_new r; drop
          quote 100; ref r; let outer
          fetch twice; tapp(; r)
          func () -{put(r)}-> (() -> int) @r { quote 7; let n; func @r () -> int { fetch n } }
          app; fetch outer; get; add
        }";
    let mut linker = limited(1 << 20, Collector::Stress);
    linker.func("twice", &[], |caller: &mut Caller<()>, make: Handle| {
        let first: Handle = caller.call(&make, ())?;
        let second: Handle = caller.call(&make, ())?;
        assert_ne!(first, second);
        Ok(caller.call::<i64>(&first, ())? + caller.call::<i64>(&second, ())?)
    });
    let mut instance = linker.instantiate(&loader().recording(true).load(text).unwrap(), ()).unwrap();
    assert_eq!(instance.final_stack().unwrap(), [Value::Int(114)]);
    assert!(instance.collections().count >= 3);
}

#[test]
fn handles_to_old_values_cannot_take_an_instance_far_past_its_limit() {
    let text = "
        import keep: ref(heap, int) -> unit
        quote 30000; quote 0; ref heap; array_new heap; let cells; quote 0; let i
        while { fetch i; quote 30000; lt } do { fetch cells; fetch i; fetch i; ref heap; array_set; drop; fetch i; quote 1; add; assign i }
        while { fetch i; quote 0; gt } do { fetch i; quote 1; sub; assign i; fetch keep; fetch cells; fetch i; array_get; app; drop }";
    let mut linker = limited(640 << 10, Collector::On);
    linker.func("keep", &[], |_: &mut Caller<()>, _: Handle| Ok(()));
    let mut instance = linker.link(&loader().load(text).unwrap(), ()).unwrap();
    assert!(instance.start().unwrap_err().message().contains("too many handles"));
    assert!(instance.memory_used() <= 720 << 10);
}

#[test]
fn a_word_in_each_of_many_regions_does_not_buy_a_collection() {
    let round: String = (0..600).map(|nth| format!("quote 0; ref g{nth}; drop\n")).collect();
    let regions: String = (0..600).map(|nth| format!("region g{nth}\n")).collect();
    let text = format!(
        "{regions} quote 400000; quote 0; array_new heap; let kept; quote 0; let i
         while {{ fetch i; quote 60; lt }} do {{ {round} fetch i; quote 1; add; assign i }}; fetch kept; array_len"
    );
    let instance = limited(64 << 20, Collector::On).instantiate(&loader().load(text).unwrap(), ()).unwrap();
    assert!((1..=5).contains(&instance.collections().count), "{:?}", instance.collections());
}

#[test]
fn slow_growth_is_collected_sooner_than_quick_growth() {
    // About a megabyte of garbage, with `idle` rounds of an empty loop after each kilobyte.
    let collections = |idle: u32| {
        let count = |name: &str, rounds: u32, body: &str| {
            format!(
                "quote {rounds}; let {name}
                 while {{ fetch {name}; quote 0; gt }} do {{ {body}; fetch {name}; quote 1; sub; assign {name} }}; deframe"
            )
        };
        let round = format!("quote 120; quote 0; array_new heap; drop; {}", count("j", idle, "quote 0; drop"));
        Linker::new().instantiate(&loader().load(count("i", 1000, &round)).unwrap(), ()).unwrap().collections().count
    };
    assert_eq!(collections(0), 0);
    assert!(collections(500) > 0);
}
