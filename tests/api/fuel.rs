//! Fuel, pauses and interruption.

use seck::{Code, Linker, Value};

use crate::*;

#[test]
fn every_budget_pauses_cleanly_and_resumes_to_the_same_end() {
    for recording in [false, true] {
        let module = loader().recording(recording).load(EVERYTHING).unwrap();
        let cost = Linker::new().instantiate(&module, ()).unwrap().fuel_used();
        for budget in 0..=cost {
            let mut instance =
                linker_with(|config| (config.fuel, config.checked) = (budget, recording)).link(&module, ()).unwrap();
            if budget < cost {
                assert_eq!(code(instance.start()), Code::OutOfFuel);
                assert_eq!(instance.fuel_used() + instance.fuel(), budget);
                instance.add_fuel(cost - budget);
                instance.resume().unwrap();
            } else {
                instance.start().unwrap();
            }
            assert_eq!(instance.final_stack().unwrap(), [Value::Int(EVERYTHING_GIVES)]);
            assert_eq!((instance.fuel(), instance.is_paused()), (0, false));
        }
    }
}

#[test]
fn bulk_work_is_charged_by_size_before_it_is_done() {
    let mut instance =
        instance("export func make(n: int) -> int { letregion r { fetch n; quote 0; array_new r; array_len } }");
    let make = instance.func::<i64, i64>("make").unwrap();
    let [small, large] = [1000, 2000].map(|size| {
        let before = instance.fuel_used();
        make.call(&mut instance, size).unwrap();
        instance.fuel_used() - before
    });
    assert_eq!(large - small, 1000);
    let memory = instance.memory_used();
    assert_eq!((code(make.call(&mut instance, 1 << 40)), instance.memory_used()), (Code::OutOfFuel, memory));
    instance.set_fuel(u64::MAX);
    assert_eq!(code(make.call(&mut instance, 1 << 40)), Code::OutOfMemory);
    instance.set_fuel(u64::MAX);
    assert_eq!(code(make.call(&mut instance, i64::MAX)), Code::OutOfMemory);
}

const GREEDY: &str = "export func spin() -> int { try { reset0 int { while { quote true } do { }; quote 0 } } catch _ { quote 1 } }
    export func hoard() -> int { try { letregion r { make Nil(int) @r; let all; while { quote true } do { quote 1; fetch all; make Cons(int) @r; assign all } }; quote 0 } catch _ { quote 1 } }
    export func sink() -> int { try { letregion r { quote 1; ref r; drop; fetch sink; app 0 } } catch _ { quote 1 } }
    export func roomy() -> int { letregion r { quote 100000; quote 0; array_new r; array_len } }";

#[test]
fn no_handler_catches_a_limit_and_the_memory_comes_back() {
    let mut instance = linker_with(|config| config.memory = 1 << 20).instantiate(&module(GREEDY), ()).unwrap();
    for (name, stop) in [("spin", Code::OutOfFuel), ("hoard", Code::OutOfMemory), ("sink", Code::OutOfMemory)] {
        instance.set_fuel(2_000_000);
        assert_eq!(code(instance.call(name, &[])), stop);
        assert!(instance.memory_used() <= 1 << 20);
        instance.set_fuel(2_000_000);
        assert_eq!(instance.call("roomy", &[]).unwrap(), Value::Int(100_000), "after {name}");
    }
}

#[test]
fn another_thread_can_interrupt_a_call() {
    let mut instance = linker_with(|config| config.fuel = u64::MAX).instantiate(&module(GREEDY), ()).unwrap();
    let interrupter = instance.interrupter();
    let watchdog = std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(20));
        interrupter.interrupt();
    });
    assert_eq!(code(instance.call("spin", &[])), Code::Interrupted);
    watchdog.join().unwrap();
    instance.set_fuel(1000);
    assert_eq!(code(instance.resume()), Code::OutOfFuel);
}

#[test]
fn a_new_call_abandons_a_paused_one_and_frees_its_regions() {
    let module = loader().recording(true).load(GREEDY).unwrap();
    let mut instance = linker_with(|config| config.fuel = 1000).instantiate(&module, ()).unwrap();
    assert_eq!(code(instance.call("hoard", &[])), Code::OutOfFuel);
    assert!(instance.is_paused() && instance.stats().unwrap().final_bytes > 0);
    instance.add_fuel(200_000);
    instance.call("roomy", &[]).unwrap();
    assert_eq!((instance.stats().unwrap().final_bytes, code(instance.resume())), (0, Code::BadCall));
}
