//! Interfaces that are written from a linker and from Rust types.

use std::collections::BTreeMap;

use seck::{Abstract, Caller, Data, Error, Handle, InterfaceBuilder, IntoValue, Linker, Loader, Resource, Value};

#[derive(Abstract)]
struct Conn;

#[derive(Data, Debug, PartialEq)]
struct Pair<T> {
    first: T,
    second: T,
}

#[derive(Data, Debug, PartialEq)]
enum Tree {
    Leaf((i32, char)),
    Node { forest: Forest, weight: f32 },
}

#[derive(Data, Debug, PartialEq)]
struct Forest {
    trees: Vec<Tree>,
    bounds: Option<Pair<u8>>,
}

/// OCaml has a type of this name, and `method` is a keyword.
#[derive(Data, Debug, PartialEq)]
enum List {
    Of(Method, Pair<bool>),
}

#[derive(Data, Debug, PartialEq)]
enum Method {
    Get,
    Put,
}

fn linker() -> Linker<()> {
    let mut linker = Linker::new();
    linker.func("open", &["kv", "net"], |_: &mut Caller<()>| Ok(Resource::new(Conn)));
    linker.func("Fail", &[], |_: &mut Caller<()>, _: Resource<Conn>, key: String| {
        Err::<i64, _>(Error::raise("Missing", [key.into_value(), Value::Int(7)]))
    });
    linker
}

fn builder() -> InterfaceBuilder {
    linker()
        .interface()
        .exception::<(String, i64)>("Missing")
        .raises("Fail", &["Missing"])
        .export::<Tree, Forest>("grow", &[])
        .export::<(List, BTreeMap<String, (i64, bool)>), Result<List, String>>("echo", &["read-only"])
        .export::<(), i64>("fail", &["kv", "net", "state"])
        .value::<i64>("version")
        .main_effects(&["kv"])
}

#[test]
fn types_are_declared_before_their_use_under_names_that_ocaml_allows() {
    let expected = r#"type conn
type pair = { first : int; second : int }
type tree = Leaf of (int * char) | Node of { forest : forest; weight : float }
and forest = { trees : tree list; bounds : pair option }
type method_ = Get | Put
type pair_2 = { first : bool; second : bool }
type list_ = Of of method_ * pair_2

exception Missing of string * int

external fail_2 : conn -> string -> int = "Fail" [@@capability] [@@raises Missing]
external open_ : unit -> conn = "open" [@@capability "kv", "net"]

val grow : tree -> forest
val echo : list_ -> (string * (int * bool)) list -> (list_, string) result [@@effects "read-only"]
val fail : unit -> int [@@effects "kv", "net", "state"]
val version : int

[@@@effects "kv"]
"#;
    assert_eq!(builder().build().unwrap().to_string(), expected);
}

#[test]
fn a_plugin_that_fits_can_be_called_with_the_same_rust_types() {
    let plugin = r#"
        let version = 3
        let grow tree = { trees = [tree; Leaf (1, 'a')]; bounds = Some { first = 0; second = 255 } }
        let echo given = function [] -> Ok given | (key, _) :: _ -> Error key
        let fail () = try fail_2 (open_ ()) "abc" with Missing (key, n) -> String.length key + n"#;
    let module = Loader::new().interface(builder().build().unwrap()).load_ml(plugin).unwrap();
    let mut instance = linker().instantiate(&module, ()).unwrap();

    let node = || Tree::Node { forest: Forest { trees: vec![], bounds: None }, weight: 0.5 };
    let grown = instance.func::<Tree, Forest>("grow").unwrap().call(&mut instance, node()).unwrap();
    let bounds = Some(Pair { first: 0, second: 255 });
    assert_eq!(grown, Forest { trees: vec![node(), Tree::Leaf((1, 'a'))], bounds });

    let list = || List::Of(Method::Put, Pair { first: true, second: false });
    let echo = instance.func::<(List, BTreeMap<String, (i64, bool)>), Result<List, String>>("echo").unwrap();
    assert_eq!(echo.call(&mut instance, (list(), BTreeMap::new())).unwrap(), Ok(list()));
    assert_eq!(instance.func::<(), i64>("fail").unwrap().call(&mut instance, ()).unwrap(), 10);
    assert_eq!(instance.export("version").unwrap(), Value::Int(3));
}

#[test]
fn what_an_interface_cannot_state_is_named() {
    #[derive(Data)]
    struct Tagged {
        r#type: i64,
    }
    #[derive(Abstract)]
    #[seck(name = "list")]
    struct Rows;

    let mut dynamic = linker();
    dynamic.dynamic_func("any", &[], |_, _| Ok(Value::Unit));
    let refused = [
        (dynamic.interface(), "`any` has a `Value` or a `Handle`"),
        (builder().export::<Handle, i64>("apply", &[]), "`apply` has a `Value` or a `Handle`"),
        (builder().value::<Tagged>("tagged"), "`type` cannot name a field of `tagged`"),
        (builder().value::<Resource<Rows>>("rows"), "`list` cannot name a resource"),
        (builder().value::<i64>("x : int val y"), "cannot name an export"),
        (builder().export::<(), ()>("f", &["a\", \"state"]), "cannot name an import or an effect"),
        (builder().exception::<()>("lower"), "`lower` cannot name an exception"),
        (builder().raises("grwo", &["Missing"]), "`grwo` is said to raise"),
        (builder().raises("grow", &["Absent"]), "no exception `Absent`"),
        (builder().without("opne"), "`opne` cannot be left out"),
    ];
    for (builder, expected) in refused {
        let error = builder.build().unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
    assert!(!dynamic.interface().without("any").build().unwrap().to_string().contains("any"));
}
