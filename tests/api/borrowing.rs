//! Host functions that read their arguments in place.

use seck::{Borrower, Caller, Code, Value};

use crate::*;

const JOIN: &str = r#"
    import join: forall r. (string @r, int, bytes(r)) -{get(r), read(r), put(r)}-> string @r
    export func go<r>(text: string @r) -{get(r), init(r), read(r), put(r)}-> string @r {
      fetch join; tapp(; r); fetch text; quote 7; quote 24; quote 33; bytes_new r; app 3
    }"#;

fn joined(text: &str, number: i64, bytes: &[u8]) -> String {
    format!("{text}{number}{}", bytes.len())
}

#[test]
fn borrowing_gives_what_copying_does_for_the_same_fuel() {
    let mut borrowing = Linker::new();
    borrowing.borrowing_func("join", &[], |borrower: &mut Borrower<u64>, text: &str, number: i64, bytes: &[u8]| {
        borrower.charge(5);
        *borrower.state_mut() = borrower.fuel();
        Ok(joined(text, number, bytes))
    });
    let mut copying = Linker::new();
    copying.func("join", &[], |caller: &mut Caller<u64>, text: String, number: i64, bytes: Vec<u8>| {
        caller.charge(5);
        *caller.state_mut() = caller.fuel();
        Ok(joined(&text, number, &bytes))
    });
    let [borrowed, copied] = [borrowing, copying].map(|linker| {
        let mut instance = linker.instantiate(&module(JOIN), 0).unwrap();
        let result = instance.call("go", &[Value::Bytes(b"twenty bytes of text".to_vec())]).unwrap();
        assert_eq!(code(instance.call("go", &[Value::Bytes(vec![0xff])])), Code::BadCall);
        (result, *instance.state(), instance.fuel_used())
    });
    assert_eq!(borrowed.0, Value::Bytes(b"twenty bytes of text724".to_vec()));
    assert_eq!(borrowed, copied);
}

#[test]
fn what_is_borrowed_is_not_copied() {
    let mut linker = Linker::new();
    linker.borrowing_func("join", &[], |_: &mut Borrower<()>, text: &str, _: i64, _: &[u8]| {
        Ok(if text.is_ascii() { "yes" } else { "no" })
    });
    let mut instance = linker.instantiate(&module(JOIN), ()).unwrap();
    let go = instance.func::<&str, Value>("go").unwrap();
    let text = "x".repeat(1000);
    go.call(&mut instance, &text).unwrap();
    let counted = allocation_counter::measure(|| assert!(go.call(&mut instance, &text).is_ok()));
    // The result is all that the host allocates.
    assert_eq!((counted.count_total, counted.bytes_total), (1, 3));
}
