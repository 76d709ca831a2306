//! Regions that come and go call no system allocator once they are warm.

use seck::{Linker, Module};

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
    let warm =
        allocation_counter::measure(|| (0..100).for_each(|_| assert_eq!(churn.call(&mut instance, 50).unwrap(), 1275)));
    assert!(cold.count_total > 0);
    assert_eq!(warm.count_total, 0);
}

#[test]
fn a_dropped_instance_keeps_nothing() {
    let module =
        Module::new("quote 100000; quote 0; array_new heap; letregion r { quote 50; quote 0; array_new r; drop }");
    let module = module.unwrap();
    let linker = Linker::new();
    let counts = allocation_counter::measure(|| drop(linker.instantiate(&module, ()).unwrap()));
    assert!(counts.bytes_max > 800_000);
    assert_eq!(counts.bytes_current, 0);
}
