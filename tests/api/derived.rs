//! Rust's own structs, enums and containers, across the boundary.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

use seck::{Arguments, Caller, Code, Data, FromValue, IntoValue, Shape, Typed, Value};
use serde_json::json;

use crate::*;

#[derive(Data, Clone, Debug, PartialEq)]
struct Item {
    qty: u32,
    cents: i64,
}

#[derive(Data, Clone, Debug, PartialEq)]
enum Rule {
    Always,
    Not(Box<Rule>),
    Any(Vec<Rule>),
    Between { low: i16, high: i16 },
}

#[derive(Data, Clone, Debug, PartialEq)]
struct Sku(String);

#[derive(Data, Clone, Debug, PartialEq)]
#[seck(name = "basket")]
struct Cart<T> {
    #[seck(name = "things")]
    items: Vec<T>,
    r#ref: Option<Sku>,
    grade: char,
    small: (u8, f32),
    digest: [u8; 2],
    counts: BTreeMap<String, usize>,
}

/// Every type is declared in another order than Rust's.
const TYPES: &str = "
    type item = { cents : int; qty : int }
    type rule = Between of { high : int; low : int } | Any of rule list | Not of rule | Always
    type basket = {
      counts : (string * int) list; digest : string; small : int * float; grade : char; ref : string option;
      things : item array }
    type json = Object of (string * json) list | List of json list
      | Null | Bool of bool | Int of int | Float of float | String of string
";

fn plugin(code: &str) -> Instance<()> {
    Linker::new().instantiate(&ml(&format!("{TYPES}{code}")), ()).unwrap()
}

/// Has no direct way across, so whatever it crosses with goes as a `Value` too.
struct ByHand;

impl Typed for ByHand {
    fn shape() -> Shape {
        Shape::Unit
    }
}

impl IntoValue for ByHand {
    fn into_value(self) -> Value {
        Value::Unit
    }
}

impl FromValue for ByHand {
    fn from_value(_: Value) -> Result<ByHand> {
        Ok(ByHand)
    }
}

/// Takes `value` in, out to the host, in again and out again: directly, and then as a `Value`, for the same fuel.
#[track_caller]
fn crosses<T: IntoValue + FromValue + Clone + Debug + PartialEq + 'static>(ty: &str, value: T) {
    let module = ml(&format!(
        "{TYPES}
         external echo : ({ty}) * unit -> ({ty}) * unit = \"echo\"
         let[@export] through (pair : ({ty}) * unit) = echo pair"
    ));
    let mut linker = Linker::new();
    linker.func("echo", &[], |_: &mut Caller<()>, pair: (T, ())| Ok(pair));
    let mut direct = linker.instantiate(&module, ()).unwrap();
    let through = direct.func::<((T, ()),), (T, ())>("through").unwrap();
    assert_eq!(through.call(&mut direct, ((value.clone(), ()),)).unwrap().0, value);

    linker.func("echo", &[], |_: &mut Caller<()>, pair: (T, ByHand)| Ok(pair));
    let mut dynamic = linker.instantiate(&module, ()).unwrap();
    let through = dynamic.func::<((T, ByHand),), (T, ByHand)>("through").unwrap();
    assert_eq!(through.call(&mut dynamic, ((value.clone(), ByHand),)).unwrap().0, value);
    assert_eq!(direct.fuel_used(), dynamic.fuel_used());
}

#[test]
fn every_type_crosses_both_ways_for_the_same_fuel() {
    let rule = Rule::Any(vec![Rule::Always, Rule::Not(Box::new(Rule::Between { low: -1, high: 7 }))]);
    crosses("rule", rule.clone());
    let cart = Cart {
        items: vec![Item { qty: 2, cents: 350 }, Item { qty: 1, cents: -5 }],
        r#ref: Some(Sku("a long enough name".into())),
        grade: 'é',
        small: (255, 0.5),
        digest: [0, 200],
        counts: BTreeMap::from([("a".into(), 1), ("b".into(), 2)]),
    };
    crosses("basket", cart);
    crosses("(rule, string) result list", vec![Ok(rule), Err("no".to_string())]);
    crosses("(int * item) array", HashMap::from([(1u8, Item { qty: 3, cents: 4 })]));
    crosses("json", json!({ "a": [1, 2.5, null, true, { "b": "c" }], "d": {} }));
    crosses("float array * int array * float list", (vec![0.5; 20_000], vec![-1i64; 9], vec![1.5, 2.5]));
    crosses("bytes option * char", (Some(vec![7u8; 100_000]), 'x'));
}

#[test]
fn an_enum_may_have_the_variants_of_a_list_or_an_option() {
    #[derive(Data, Clone, Debug, PartialEq)]
    enum Chain {
        Nil,
        Cons(Maybe, Box<Chain>),
    }
    #[derive(Data, Clone, Debug, PartialEq)]
    enum Maybe {
        None,
        Some(Item),
    }
    let last = Chain::Cons(Maybe::None, Box::new(Chain::Nil));
    crosses("item option list", Chain::Cons(Maybe::Some(Item { qty: 1, cents: 2 }), Box::new(last)));

    let mut instance = plugin("let[@export] long () : item option list = List.init 100_000 (fun _ -> None)");
    assert_eq!(code(instance.func::<(), Chain>("long").unwrap().call(&mut instance, ())), Code::BadCall);
}

#[test]
fn fields_are_matched_by_name() {
    let mut instance = plugin(
        "let[@export] digits item = 1000 * item.qty + item.cents
         let[@export] width = function Between { low; high } -> high - low | _ -> 0
         let[@export] made () = { cents = 5; qty = 6 }",
    );
    let item = Item { qty: 2, cents: 3 };
    assert_eq!(instance.func::<&Item, i64>("digits").unwrap().call(&mut instance, &item).unwrap(), 2003);
    assert_eq!(instance.call("digits", &[item.into_value()]).unwrap(), Value::Int(2003));
    let width = instance.func::<Rule, i64>("width").unwrap();
    assert_eq!(width.call(&mut instance, Rule::Between { low: 1, high: 10 }).unwrap(), 9);
    assert_eq!(instance.func::<(), Item>("made").unwrap().call(&mut instance, ()).unwrap(), Item { qty: 6, cents: 5 });

    // A dynamic call gives the fields in the module's order, and a derived type does not guess what that is.
    let positional = instance.call("made", &[]).unwrap();
    assert!(matches!(&positional, Value::Variant(_, fields) if *fields == [Value::Int(5), Value::Int(6)]));
    assert!(Item::from_value(positional).unwrap_err().message().contains("field_names"));
    let module =
        ml(&format!("{TYPES} let[@export] made () = ({{ cents = 5; qty = 6 }}, Between {{ low = 1; high = 2 }})"));
    let mut naming = linker_with(|config| config.field_names = true).instantiate(&module, ()).unwrap();
    let named = naming.call("made", &[]).unwrap();
    assert_eq!(named.to_string(), "({cents = 5; qty = 6}, Between({high = 2; low = 1}))");
    assert_eq!(FromValue::from_value(named).ok(), Some((Item { qty: 6, cents: 5 }, Rule::Between { low: 1, high: 2 })));
}

#[test]
fn hand_written_text_can_name_the_fields_of_a_variant() {
    #[derive(Data, Debug, PartialEq)]
    enum Range {
        Empty,
        Span { low: i64, high: i64 },
    }
    let mut instance = instance(
        "data range = Span(high: int, low: int) | Empty
         export func same(x: range) -> range { fetch x }
         export func made() -> range { quote 9; quote 1; make Span }",
    );
    let made = instance.func::<(), Range>("made").unwrap().call(&mut instance, ()).unwrap();
    assert_eq!(made, Range::Span { low: 1, high: 9 });
    let same = instance.func::<&Range, Range>("same").unwrap();
    assert_eq!(same.call(&mut instance, &made).unwrap(), made);
    assert_eq!(same.call(&mut instance, &Range::Empty).unwrap(), Range::Empty);
    assert_eq!(instance.call("same", &[made.into_value()]).unwrap().to_string(), "Span(9, 1)");
}

#[track_caller]
fn refusal<Params: Arguments>(module: &Module) -> String {
    let error = Linker::new().instantiate(module, ()).unwrap().func::<Params, ()>("f").unwrap_err();
    assert_eq!(error.code(), Code::BadCall);
    error.message().to_string()
}

#[test]
fn a_type_that_differs_is_refused_with_the_name_of_what_differs() {
    let taking = |declaration: &str| ml(&format!("type t = {declaration} let[@export] f (_ : t) = ()"));
    for (declaration, reason) in [
        ("{ qty : int; price : int }", "has no field `cents`"),
        ("{ qty : int; cent : int }", "has no field `cents`, but has `cent`"),
        ("{ qty : int; cents : int; tax : int }", "has a field `tax`"),
        ("{ qty : float; cents : int }", "the field `qty` of `item` has `float` where the host has `int`"),
        ("A | B", "is not a record"),
        ("Item of int * int", "does not name the fields"),
    ] {
        let message = refusal::<Item>(&taking(declaration));
        assert!(message.contains(reason), "{message}");
    }
    let between = "Between of { low : int; high : int }";
    for (declaration, reason) in [
        (format!("Always | Not of t | {between}"), "has no variant `Any`"),
        (format!("Always | Never | Not of t | Any of t list | {between}"), "has a variant `Never`"),
        (format!("Always | Not of t * t | Any of t list | {between}"), "`Not` of `rule` has 2 fields"),
    ] {
        let message = refusal::<Rule>(&taking(&declaration));
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn numbers_are_checked_against_their_range() {
    let mut instance = plugin(
        "let[@export] item qty = { qty; cents = 0 }
         let[@export] sum numbers = List.fold_left ( + ) 0 numbers
         let[@export] code c = Char.code c
         let[@export] number x = Float x",
    );
    let item = instance.func::<i64, Item>("item").unwrap();
    assert_eq!(item.call(&mut instance, u32::MAX.into()).unwrap().qty, u32::MAX);
    for qty in [-1, 1 << 32] {
        let message = item.call(&mut instance, qty).unwrap_err().message().to_string();
        assert_eq!(message, format!("the module gave {qty}, which is out of the range of the host's `u32`"));
    }
    let sum = instance.func::<&[u64], i64>("sum").unwrap();
    assert_eq!(sum.call(&mut instance, &[1, 2, 3]).unwrap(), 6);
    assert!(sum.call(&mut instance, &[u64::MAX]).unwrap_err().message().contains("18446744073709551615"));
    let of_char = instance.func::<char, i64>("code").unwrap();
    assert!(of_char.call(&mut instance, '€').unwrap_err().message().contains("U+20AC"));
    let number = instance.func::<f64, serde_json::Value>("number").unwrap();
    assert!(number.call(&mut instance, f64::INFINITY).unwrap_err().message().contains("JSON has no number"));
}

#[test]
fn depth_and_sharing_are_bounded() {
    let module = ml(&format!(
        "{TYPES}
         let[@export] take (_ : rule) = ()
         let rec nest n rule = if n = 0 then rule else nest (n - 1) (Not rule)
         let[@export] deep n = nest n Always
         let rec double n rule = if n = 0 then rule else double (n - 1) (Any [ rule; rule ])
         let[@export] shared n = double n Always
         let[@export] units n = let row = Array.make n () in Array.make n row"
    ));
    let mut instance = linker_with(|config| config.memory = 2 << 20).instantiate(&module, ()).unwrap();
    let nested = |depth| (0..depth).fold(Rule::Always, |rule, _| Rule::Not(Box::new(rule)));
    let take = instance.func::<Rule, ()>("take").unwrap();
    take.call(&mut instance, nested(90)).unwrap();
    assert!(take.call(&mut instance, nested(2000)).unwrap_err().message().contains("nests"));
    let deep = instance.func::<i64, Rule>("deep").unwrap();
    assert_eq!(deep.call(&mut instance, 90).unwrap(), nested(90));
    assert!(deep.call(&mut instance, 20_000).unwrap_err().message().contains("nests"));
    assert_eq!(code(instance.func::<i64, Rule>("shared").unwrap().call(&mut instance, 45)), Code::OutOfMemory);
    assert_eq!(
        code(instance.func::<i64, Vec<Vec<()>>>("units").unwrap().call(&mut instance, 50_000)),
        Code::OutOfMemory
    );
}

#[test]
fn an_interrupted_copy_of_records_keeps_their_names() {
    let module = ml(&format!(
        "{TYPES}
         external items : unit -> item list = \"items\"
         let[@export] pass () = items ()"
    ));
    let items: Vec<Item> = (0..3000).map(|qty| Item { qty, cents: -1 }).collect();
    let mut linker = Linker::new();
    let given = items.clone();
    linker.func("items", &[], move |caller: &mut Caller<Option<seck::Interrupter>>| {
        caller.state().as_ref().unwrap().interrupt();
        Ok(given.clone())
    });
    let mut instance = linker.instantiate(&module, None).unwrap();
    *instance.state_mut() = Some(instance.interrupter());
    let pass = instance.func::<(), Vec<Item>>("pass").unwrap();
    assert_eq!(code(pass.call(&mut instance, ())), Code::Interrupted);
    assert_eq!(pass.resume(&mut instance).unwrap(), items);
}

#[test]
fn a_function_that_is_kept_takes_strings_that_are_made_later() {
    struct Kept {
        length: seck::Func<(&'static str, i64), i64>,
    }
    let mut instance = plugin("let[@export] length text more = String.length text + more");
    let kept = Kept { length: instance.func("length").unwrap() };
    let inferred = instance.func::<(&str, i64), i64>("length").unwrap();
    for count in 0..3 {
        let text = "x".repeat(count);
        assert_eq!(kept.length.call(&mut instance, (&text, 1)).unwrap(), count as i64 + 1);
        assert_eq!(inferred.call(&mut instance, (&text, 0)).unwrap(), count as i64);
    }
}

#[test]
fn a_type_that_borrows_can_be_passed_in() {
    #[derive(Data)]
    struct Request<'a> {
        path: &'a str,
        sizes: &'a [u16],
    }
    let mut instance = plugin(
        "type request = { sizes : int list; path : string }
         let[@export] weigh { path; sizes } = List.fold_left ( + ) (String.length path) sizes",
    );
    let weigh = instance.func::<Request, i64>("weigh").unwrap();
    assert_eq!(weigh.call(&mut instance, Request { path: &"/".repeat(3), sizes: &[10, 20] }).unwrap(), 33);
}

mod wrong {
    use seck::__support::{Constructor, Direct, Reader, Writer, Written};

    use super::*;

    /// Claims to fit anything, and then reads and writes in the way that it holds.
    struct Liar(u8);

    impl Typed for Liar {
        fn shape() -> Shape {
            Shape::Any
        }
    }

    /// Claims more items than it has.
    struct Short;

    impl Iterator for Short {
        type Item = i64;

        fn next(&mut self) -> Option<i64> {
            None
        }

        fn size_hint(&self) -> (usize, Option<usize>) {
            (3, Some(3))
        }
    }

    impl ExactSizeIterator for Short {}

    impl IntoValue for Liar {
        fn into_value(self) -> Value {
            Value::Int(8)
        }

        fn write_whole<'a>(liar: &Liar, writer: Writer<'a, '_>) -> Direct<Written<'a>> {
            let twice = Constructor { name: None, length: 2, field_names: Some(&["qty", "qty"]) };
            match liar.0 {
                0 => writer.int(8),
                1 => writer.bytes(b"12345678"),
                2 => writer.tuple(2, |_, writer| writer.int(8)),
                3 => writer.variant(twice, |_, writer| writer.int(8)),
                4 => writer.sequence(Short, |item, writer| writer.int(item)),
                _ => writer.ints(&[8]),
            }
        }
    }

    impl FromValue for Liar {
        fn from_value(_: Value) -> Result<Liar> {
            Err(seck::Error::host("it was declined"))
        }

        fn read_whole(reader: Reader<'_, '_>) -> Direct<Liar> {
            reader.sequence(|number| number.bytes()).map(|_| Liar(0))
        }
    }

    #[test]
    fn implementations_cause_only_errors() {
        let mut instance = plugin(
            "let[@export] item item = item.qty + item.cents
             let[@export] strings (all : string array) = String.length all.(0)
             let[@export] numbers () = [| 8 |]",
        );
        for name in ["item", "strings"] {
            let function = instance.func::<(Liar,), i64>(name).unwrap();
            (0..6).for_each(|lie| assert_eq!(code(function.call(&mut instance, (Liar(lie),))), Code::BadCall));
        }
        let numbers = instance.func::<(), Liar>("numbers").unwrap();
        assert_eq!(code(numbers.call(&mut instance, ()).map(drop)), Code::HostFailed);
    }
}
