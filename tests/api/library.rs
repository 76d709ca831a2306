//! The library of `.seck` files, against Rust's own.

use std::collections::BTreeMap;

use fastrand::Rng;
use seck::{Code, Instance};

/// Freed memory is overwritten, so that a result in the wrong region shows.
fn instance(text: &str) -> Instance<()> {
    let module = seck::Loader::new().checked(true).load(text).unwrap_or_else(|error| panic!("{error}"));
    crate::linker_with(|config| config.checked = true).instantiate(&module, ()).unwrap()
}

macro_rules! call {
    ($instance:ident.$name:ident($argument:expr) -> $result:ty) => {
        $instance.func::<_, $result>(stringify!($name)).unwrap().call(&mut $instance, $argument)
    };
}

#[test]
fn lists() {
    let mut it = instance(
        "use list
         func is_odd(n: int) -> bool { fetch n; quote 1; band; quote 1; eq }
         export func mixed(n: int) -> list(int) {
           quote 0; fetch n; call list.range; let all
           fetch all; fetch is_odd; call list.filter; call list.reverse
           fetch all; func (n: int) -> int { fetch n; dup; mul }; call list.map; quote 3; call list.take
           call list.append
         }
         export func odd(items: list(int)) -> option(int) { fetch items; fetch is_odd; call list.find }
         export func length(items: list(int)) -> int { fetch items; call list.length }",
    );
    assert_eq!(call!(it.mixed(6i64) -> Vec<i64>).unwrap(), [5, 3, 1, 0, 1, 4]);
    assert_eq!(call!(it.mixed(2i64) -> Vec<i64>).unwrap(), [1, 0, 1]);
    assert_eq!(call!(it.mixed(-1i64) -> Vec<i64>).unwrap(), [0; 0]);
    assert_eq!(call!(it.odd(vec![2i64, 7, 9]) -> Option<i64>).unwrap(), Some(7));
    assert_eq!(call!(it.odd(vec![2i64]) -> Option<i64>).unwrap(), None);
    assert_eq!(call!(it.length(vec![2i64, 7, 9]) -> i64).unwrap(), 3);
}

#[test]
fn sorting_keeps_equal_items_in_order() {
    let mut it = instance(
        "use sort
         func by_tens(a: int, b: int) -> int { fetch a; quote 10; div; fetch b; quote 10; div; call sort.compare_ints }
         export func sorted(items: list(int)) -> list(int) { fetch items; fetch by_tens; call sort.list }
         export func middle(a: int, b: int, c: int) -> int {
           letregion r {
             fetch a; fetch b; fetch c; array_of 3 array(r, int)
             dup; fetch sort.compare_ints; do call sort.array; quote 1; array_get
           }
         }",
    );
    let mut rng = Rng::with_seed(1);
    for length in (0..20).chain([257]) {
        let mut items = Vec::from_iter((0..length).map(|_| rng.i64(-50..50)));
        let sorted = call!(it.sorted(items.clone()) -> Vec<i64>).unwrap();
        items.sort_by_key(|item| item / 10);
        assert_eq!(sorted, items);
    }
    assert_eq!(call!(it.middle((i64::MAX, i64::MIN, 5i64)) -> i64).unwrap(), 5);
}

#[test]
fn a_vector_grows_and_refuses_what_is_past_its_length() {
    let mut it = instance(
        "use vector
         call vector.new(int) @r1; let v
         export func push(n: int) -{all(r1)}-> int { fetch v; fetch n; do call vector.push; fetch v; call vector.length }
         export func pop(_: unit) -{all(r1)}-> int { fetch v; call vector.pop }
         export func double(at: int) -{all(r1)}-> unit { fetch v; fetch at; over; over; call vector.get; dup; add; call vector.set }
         export func sum(_: int) -{all(r1)}-> int {
           quote 0; ref r1; let sum
           fetch v; func (n: int) -{all(r1)}-> unit { fetch sum; dup; get; fetch n; add; set }; do call vector.each
           fetch sum; get
         }
         export func empty(_: int) -{all(r1)}-> int { while { quote true } do { quote (); call pop; drop }; quote 0 }",
    );
    (1..=30i64).for_each(|n| assert_eq!(call!(it.push(n) -> i64).unwrap(), n));
    call!(it.double(29i64) -> ()).unwrap();
    assert_eq!(call!(it.sum(0i64) -> i64).unwrap(), 465 + 30);
    for index in [30i64, -1] {
        assert_eq!(call!(it.double(index) -> ()).unwrap_err().code(), Code::ExplicitTrap);
    }
    assert!(call!(it.empty(0i64) -> i64).unwrap_err().message().contains("is empty"));
    assert_eq!(call!(it.sum(0i64) -> i64).unwrap(), 0);
}

#[test]
fn a_table_is_a_map_even_if_its_keys_collide() {
    let colliding =
        "func (k: int) -> int { fetch k; quote 3; band }; func (a: int, b: int) -> bool { fetch a; fetch b; eq }
        call table.new(int, int)";
    for new in ["call table.of_ints(int)", colliding] {
        let mut it = instance(&format!(
            "use table
             {new}; let t
             export func set(k: int, v: int) -{{all(heap)}}-> int {{ fetch t; fetch k; fetch v; do call table.set; fetch t; call table.length }}
             export func remove(k: int) -{{all(heap)}}-> bool {{ fetch t; fetch k; call table.has; fetch t; fetch k; do call table.remove }}
             export func find(k: int) -{{all(heap)}}-> option(int) {{ fetch t; fetch k; call table.find }}
             export func all(_: int) -{{all(heap)}}-> list((int * int)) {{ fetch t; call table.to_list }}"
        ));
        let mut rng = Rng::with_seed(2);
        let mut model = BTreeMap::new();
        for value in 0..600i64 {
            let key = rng.i64(-60..60);
            assert_eq!(call!(it.find(key) -> Option<i64>).unwrap(), model.get(&key).copied());
            if rng.u32(..3) == 0 {
                assert_eq!(call!(it.remove(key) -> bool).unwrap(), model.remove(&key).is_some());
            } else {
                model.insert(key, value);
                assert_eq!(call!(it.set((key, value)) -> i64).unwrap(), model.len() as i64);
            }
        }
        let mut pairs = call!(it.all(0i64) -> Vec<(i64, i64)>).unwrap();
        pairs.sort();
        assert_eq!(pairs, Vec::from_iter(model));
    }
}

#[test]
fn text_and_buffers() {
    let mut it = instance(
        "use buffer, text
         export func split(s: string) -> list(string) { fetch s; quote ','; call text.split }
         export func words(s: string) -> list(string) { fetch s; call text.lowercase; fetch text.is_letter; call text.words }
         export func trim(s: string) -> string { fetch s; call text.trim; quote 3; call text.pad_left }
         export func build(s: string) -> string {
           letregion r {
             call buffer.new @r; let b
             fetch b; quote \"gone\"; do call buffer.add_string; fetch b; do call buffer.clear
             fetch b; fetch s; do call buffer.add_string
             fetch b; quote ':'; do call buffer.add_byte
             fetch b; dup; call buffer.length; do call buffer.add_int
             fetch b; call buffer.contents
           }
         }",
    );
    for text in
        ["", ",", " \t\r\n", "a", ",Az,,@[`{é b,", " x y\n", &"long ".repeat(6), &"x".repeat(32), &"y".repeat(500)]
    {
        let words = text.to_ascii_lowercase();
        let words = words.split(|c: char| !c.is_ascii_alphabetic()).filter(|word| !word.is_empty());
        assert_eq!(call!(it.split(text.to_string()) -> Vec<String>).unwrap(), Vec::from_iter(text.split(',')));
        assert_eq!(call!(it.words(text.to_string()) -> Vec<String>).unwrap(), Vec::from_iter(words));
        assert_eq!(call!(it.trim(text.to_string()) -> String).unwrap(), format!("{:>3}", text.trim()));
        assert_eq!(call!(it.build(text.to_string()) -> String).unwrap(), format!("{text}:{}", text.len() + 1));
    }
}

#[test]
fn numbers_are_read_and_written_exactly() {
    let mut it = instance(
        "use number
         export func parse(s: string, radix: int) -> option(int) { fetch s; fetch radix; call number.parse_radix }
         export func decimal(s: string) -> option(int) { fetch s; call number.parse_int }
         export func show(n: int, radix: int) -> string { fetch n; fetch radix; call number.show_radix }
         export func float(s: string) -> string {
           fetch s; call number.parse_float; case { None => { quote \"none\" } Some => { call number.show_float } }
         }",
    );
    let edges = [i64::MIN as i128, i64::MAX as i128].into_iter().flat_map(|edge| [edge - 1, edge, edge + 1, edge * 10]);
    let texts = ["", "-", "+", "+7", "-0", "007", "1 ", "1_0", "--1", "fF", "z", "10"].map(String::from);
    for text in edges.map(|edge| edge.to_string()).chain(texts) {
        assert_eq!(call!(it.decimal(text.clone()) -> Option<i64>).unwrap(), text.parse().ok(), "{text}");
        for radix in [2, 16, 36] {
            let parsed = call!(it.parse((text.clone(), radix as i64)) -> Option<i64>).unwrap();
            assert_eq!(parsed, i64::from_str_radix(&text, radix).ok(), "{text} in {radix}");
        }
    }
    for number in [0, 1, -1, 255, i64::MIN, i64::MAX] {
        let sign = if number < 0 { "-" } else { "" };
        assert_eq!(call!(it.show((number, 2i64)) -> String).unwrap(), format!("{sign}{:b}", number.unsigned_abs()));
        assert_eq!(call!(it.show((number, 16i64)) -> String).unwrap(), format!("{sign}{:x}", number.unsigned_abs()));
    }
    assert_eq!(call!(it.show((1i64, 1i64)) -> String).unwrap_err().code(), Code::ExplicitTrap);
    for text in [
        "0.1",
        "3.0",
        "-0.0",
        "0.30000000000000004",
        "0.00012345678901234567",
        "1e+100",
        "5e-324",
        "nan",
        "-inf",
        "none",
    ] {
        assert_eq!(call!(it.float(text.to_string()) -> String).unwrap(), text);
    }
}
