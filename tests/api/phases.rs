//! What one phase of a run frees serves the next, while the frames and regions around them stay in use.

use seck::{Caller, Code, Collector, Handle, Instance, Value};

use crate::{code, linker_with, module};

const LIMIT: usize = 4 << 20;

/// `nest` has a region with a small page at each level, and `count` has only a frame. At their depths, each takes over
/// half of the limit, and so does `fill`. `around` runs its function in the middle of other levels that are still open.
const PHASES: &str = "
    import through_host: (() -{get(heap)}-> int) -{get(heap)}-> int
    import text: forall r. int -{put(r)}-> string @r
    func around(n: int, f: () -{get(heap)}-> int) -{get(heap)}-> int {
      fetch n; quote 0; eq
      cond { fetch f; app 0 } else {
        letregion r {
          quote 20; fetch n; array_new r
          fetch around; fetch n; quote 1; sub; fetch f; app 2; swap; quote 19; array_get; add
        }
      }
    }
    func nest() -{get(heap)}-> int { fetch around; quote 4000; func () -> int { quote 0 }; app 2 }
    func count(n: int) -> int { fetch n; quote 0; eq; cond { quote 0 } else { quote 1; fetch count; fetch n; quote 1; sub; app; add } }
    func deep() -> int { fetch count; quote 100000; app }
    func fill() -> int { letregion r { quote 300000; quote 0; array_new r; array_len } }
    func copy() -> int { letregion r { fetch text; tapp(; r); quote 2400000; app; string_len } }
    func phases() -{get(heap)}-> int {
      fetch nest; app 0; fetch fill; app 0; add; fetch deep; app 0; add; fetch fill; app 0; add
      fetch nest; app 0; add; fetch deep; app 0; add; fetch nest; app 0; add
      fetch deep; app 0; add; fetch copy; app 0; add
    }
    export func plain() -{get(heap)}-> int { fetch around; quote 100; fetch phases; app 2 }
    export func called_back() -{get(heap)}-> int {
      fetch around; quote 100; func () -{get(heap)}-> int { fetch through_host; fetch phases; app }; app 2
    }
    export func too_much() -> int { letregion r { quote 300000; quote 0; array_new r; array_len; fetch deep; app 0; add } }";

const EXPECTED: i64 = 5050 + 3 * (4000 * 4001 / 2) + 3 * 100_000 + 2 * 300_000 + 2_400_000;

fn start(memory: usize, collector: Collector) -> Instance<()> {
    let mut linker = linker_with(|config| {
        config.memory = memory;
        config.collector = collector;
    });
    linker.func("through_host", &[], |caller: &mut Caller<()>, f: Handle| caller.call::<i64>(&f, ()));
    linker.func("text", &[], |_: &mut Caller<()>, length: i64| Ok("x".repeat(length as usize)));
    linker.instantiate(&module(PHASES), ()).unwrap()
}

#[test]
fn slabs_and_stack_serve_the_next_phase_at_the_same_fuel() {
    for export in ["plain", "called_back"] {
        let mut fuel = vec![];
        for collector in [Collector::On, Collector::Off] {
            let mut instance = start(LIMIT, collector);
            assert_eq!(instance.call(export, &[]).unwrap(), Value::Int(EXPECTED), "{export} {collector:?}");
            fuel.push(instance.fuel_used());
        }
        let mut roomy = start(64 * LIMIT, Collector::Off);
        roomy.call(export, &[]).unwrap();
        assert_eq!(fuel, [roomy.fuel_used(); 2]);
    }
}

#[test]
fn two_phases_at_once_do_not_fit() {
    let mut instance = start(LIMIT, Collector::Off);
    assert_eq!(code(instance.call("too_much", &[])), Code::OutOfMemory);
    assert_eq!(instance.call("plain", &[]).unwrap(), Value::Int(EXPECTED));
}

#[test]
fn idle_memory_can_be_released_at_any_pause() {
    let mut instance = start(LIMIT, Collector::On);
    instance.set_fuel(0);
    let mut outcome = instance.call("plain", &[]);
    while instance.is_paused() {
        instance.release_idle_memory();
        instance.add_fuel(9_973);
        outcome = instance.resume();
    }
    assert_eq!(outcome.unwrap(), Value::Int(EXPECTED));
}
