//! Regions that come and go ask for no memory once they are warm. `resident.rs` tests the memory that is mapped.

use seck::{Linker, Module};

/// How often this thread has touched memory that was not resident, where the system says so. The allocator does not
/// see the pages that an instance maps, but each new one is a fault.
fn page_faults() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/thread-self/stat").ok()?;
    let after_name = status.rsplit_once(") ").unwrap().1;
    Some(after_name.split(' ').nth(7).unwrap().parse().unwrap())
}

#[test]
fn warm_regions_allocate_nothing() {
    let module = Module::new(
        "export func churn(n: int) -> int {
           fetch n; quote 0; eq
           cond { quote 0 } else {
             letregion r {
               fetch n; quote 97; mul; quote 0; array_new r; drop
               fetch n; dup; tuple 2 @r; field 0; fetch churn; fetch n; quote 1; sub; app; add
             }
           }
         }",
    );
    let mut instance = Linker::new().instantiate(&module.unwrap(), ()).unwrap();
    let churn = instance.func::<i64, i64>("churn").unwrap();
    let cold = allocation_counter::measure(|| assert_eq!(churn.call(&mut instance, 50).unwrap(), 1275));
    let faults = page_faults();
    let warm =
        allocation_counter::measure(|| (0..100).for_each(|_| assert_eq!(churn.call(&mut instance, 50).unwrap(), 1275)));
    assert!(cold.count_total > 0);
    assert_eq!(warm.count_total, 0);
    // One page mapped afresh by each call would make a hundred. The test's own code and stack may make a few.
    if let Some((before, after)) = faults.zip(page_faults()) {
        assert!(after - before < 50, "{} faults", after - before);
    }
}

#[test]
fn a_dropped_instance_keeps_nothing() {
    // The first has all of its memory from the allocator. The second also has the lists of what it maps.
    let programs = [("quote 20000; quote 0; array_new heap", 1), ("quote 10000; quote 0; array_new heap;", 10)];
    for (lasting, count) in programs {
        let text = format!("{}\nletregion r {{ quote 50; quote 0; array_new r; drop }}", lasting.repeat(count));
        let module = Module::new(text).unwrap();
        let linker = Linker::new();
        let counts = allocation_counter::measure(|| drop(linker.instantiate(&module, ()).unwrap()));
        assert!(counts.bytes_max > 160_000);
        assert_eq!(counts.bytes_current, 0);
    }
}

#[test]
fn an_idle_small_instance_takes_under_8_kib() {
    let module = Module::new(
        "quote 0; ref heap; let count
         export func bump(n: int) -{all(heap)}-> int {
           letregion r { fetch count; fetch n; quote 0; array_new r; array_len; set; drop }; fetch count; get
         }",
    );
    let module = module.unwrap();
    let linker = Linker::new();
    let mut kept = None;
    let counts = allocation_counter::measure(|| {
        let instance = kept.insert(linker.instantiate(&module, ()).unwrap());
        assert_eq!(instance.func::<i64, i64>("bump").unwrap().call(instance, 30).unwrap(), 30);
    });
    assert!(counts.bytes_current as usize + size_of_val(&kept) < 8 << 10, "{counts:?}");
}
