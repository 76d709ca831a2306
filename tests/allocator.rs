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
