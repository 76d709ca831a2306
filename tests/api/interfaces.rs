//! Reading an interface, and holding modules to it.

use seck::{Interface, Loader, Location};

use crate::*;

fn check(interface: &str, text: &str) -> Result<()> {
    module(text).check_interface(&Interface::parse(interface).unwrap_or_else(|error| panic!("{error}")))
}

/// With `good` in the place of `$` the module fits. With each of `bad` it is refused, in those words.
#[track_caller]
fn twins(interface: &str, template: &str, good: &str, expected: Code, bad: &[(&str, &str)]) {
    check(interface, &template.replace('$', good)).unwrap_or_else(|error| panic!("{error}"));
    for (part, words) in bad {
        let error = check(interface, &template.replace('$', part)).expect_err(part);
        assert!(error.code() == expected && error.message().contains(words), "{part}: {error}");
    }
}

const TAKES_T: &str = "data t = $\nexport func f(x: t) -> int { quote 0 }";

#[test]
fn fields_are_matched_by_name() {
    let bad = [
        ("T(int, string)", "the fields of `item` have no names"),
        ("T(qty: int)", "`item` lacks the field `sku`"),
        ("T(qty: int, sku: string, tax: int)", "`item` has a field `tax`"),
        ("T(qty: int, id: string)", "lacks the field `sku`, and has `id`"),
        ("T(sku: int, qty: string)", "the export `f` does not fit the interface: the field `sku` of `item` has `int`"),
        ("T(mut qty: int, sku: string)", "the field `qty` of `item` is mutable"),
        ("T(qty: int, sku: string) | U", "parameter 1 has `t` where the interface has `item`"),
    ];
    let interface = "type item = { sku : string; qty : int; } val f : item -> int";
    twins(interface, TAKES_T, "T(qty: int, sku: string)", Code::InterfaceMismatch, &bad);
}

#[test]
fn constructors_are_matched_by_name() {
    let bad = [
        ("A | B(int, bool)", "lacks the constructor `C`"),
        ("A | B(int, bool) | C(why: t) | D", "has a constructor `D`"),
        ("A | B(bool, int) | C(why: t)", "the constructor `B` of `v` has `bool`"),
        ("A | B((int * bool)) | C(why: t)", "has 1 field, not 2"),
        ("A | B(int, bool) | C(t)", "the fields of `C` have no names"),
        ("A | B(int, bool) | C(why: int)", "the field `why` of `C` has `int`"),
    ];
    let interface = "type v = | A | B of int * bool | C of { why : v } val f : v -> int";
    twins(interface, TAKES_T, "C(why: t) | B(int, bool) | A", Code::InterfaceMismatch, &bad);
    check(interface, &TAKES_T.replace('$', "A | B(int, bool) | C(c)\ndata c = R(why: t)")).unwrap();
}

#[test]
fn each_type_fits_only_its_own() {
    let types = [
        ("int", "int"),
        ("float", "float"),
        ("bool", "bool"),
        ("unit", "unit"),
        ("string", "string @r"),
        ("bytes", "bytes(r)"),
        ("char * bool", "(int * bool) @r"),
        ("int * bool * int", "(int * bool * int)"),
        ("int list", "list(int) @r"),
        ("bool list", "list(bool)"),
        ("int array", "array(r, int)"),
        ("int option", "option(int)"),
        ("(int, bool) result", "result(int, bool)"),
        ("(bool, int) result", "result(bool, int)"),
        ("conn", "conn"),
        ("file", "file"),
        ("int pair tree", "tree((int * int)) @r"),
        ("int tree", "tree(int)"),
    ];
    let declared =
        "type conn type file type 'a pair = 'a * 'a type 'a tree = Node of 'a * 'a forest and 'a forest = 'a tree list";
    for (_, own) in types {
        let module = module(&format!(
            "data conn; data file; data result('a, 'b) = Error('b) | Ok('a)
             data tree('a) @r = Node('a, list(tree('a) @r) @r)
             export func f<r>(x: {own}) -> int {{ quote 0 }}"
        ));
        for (wanted, fitting) in types {
            let interface = Interface::parse(&format!("{declared} val f : {wanted} -> int")).unwrap();
            let expected = if own == fitting { Ok(()) } else { Err(Code::InterfaceMismatch) };
            assert_eq!(module.check_interface(&interface).map_err(|error| error.code()), expected, "{own}: {wanted}");
        }
    }
}

#[test]
fn a_module_cannot_define_the_hosts_type() {
    let template = "data conn $\nexport func f(x: conn) -> int { quote 0 }";
    twins(
        "type conn val f : conn -> int",
        template,
        "",
        Code::InterfaceMismatch,
        &[("= C(int)", "the module defines it")],
    );
}

#[test]
fn an_export_has_the_form_of_its_val() {
    let bad = [
        ("export func f(a: int) -> int { fetch a }", "it takes 1 parameter, not 2"),
        ("export func f(a: int, b: int) -> bool { quote true }", "the result has `bool`"),
        ("export func f<'a>(a: int, b: 'a) -> int { fetch a }", "parameter 2 has `'a`"),
        ("export func f(a: int, b: int) -> int [int] { fetch a }", "a control annotation"),
        ("quote 1; export f", "it is not a function"),
    ];
    let good = "export func f(a: int, b: int) -> int { fetch a }\nquote 1; export unasked";
    twins("val f : int -> int -> int", "$", good, Code::InterfaceMismatch, &bad);
    twins("val version : int", "quote 1; export $", "version", Code::MissingExport, &[("other", "`version`")]);
}

#[test]
fn an_export_has_only_the_effects_that_it_is_allowed() {
    let template = "capability kv, net; exception Missing; exception Own; exception Failure(string)
                    export func f<r>() -{$}-> int { quote 0 }";
    let interface = |attributes: &str| format!("exception Missing val f : unit -> int {attributes}");
    let bad = [
        ("kv", "the export `f` uses the capability `kv`"),
        ("read(heap)", "reads state"),
        ("read(r0), write(r0)", "changes state"),
        ("raise(Missing)", "may raise `Missing`"),
    ];
    twins(&interface(""), template, "all(r), put(r0), raise(Failure)", Code::NotAllowed, &bad);
    let bad = [("net", "`net`"), ("init(heap)", "changes state"), ("raise(Own)", "`Own`")];
    let reader = interface(r#"[@@effects "kv", "read-only"] [@@raises Missing]"#);
    twins(&reader, template, "kv, read(heap), raise(Missing)", Code::NotAllowed, &bad);
    twins(&interface(r#"[@@effects "state"]"#), template, "all(heap), all(r0)", Code::NotAllowed, &[("kv", "`kv`")]);
    let named_state = "capability state; export func f() -{state}-> int { quote 0 }";
    assert_eq!(code(check(&interface(r#"[@@effects "state"]"#), named_state)), Code::NotAllowed);
}

#[test]
fn giving_the_host_a_lasting_array_is_reading_state() {
    let template = r#"data box @p = Box(items: array(p, int)); exception Spilt(bytes(heap))
                      export func f<r>() $ { trap "unused" }"#;
    let declared = "type box = { items : int array } exception Spilt of bytes";
    for (wanted, own, shared) in [
        ("int array", "-> array(r, int)", "-> array(heap, int)"),
        ("bytes list", "-> list(bytes(r))", "-> list(bytes(r0)) @r"),
        ("int * box", "-> (int * box @r)", "-> (int * box) @r"),
        ("int [@@raises Spilt]", "-> int", "-{raise(Spilt)}-> int"),
    ] {
        let interface = format!("{declared} val f : unit -> {wanted}");
        twins(&interface, template, own, Code::NotAllowed, &[(shared, "the export `f` gives the host")]);
        check(&format!("{interface} [@@effects \"read-only\"]"), &template.replace('$', shared)).unwrap();
    }
}

#[test]
fn imports_are_those_that_the_interface_offers() {
    let interface = r#"exception Missing of string
        external get : int -> bool = "kv_get" [@@capability "kv", "db"] [@@raises Missing]
        external print : string -> unit = "print"
        external now : unit -> int = "now"
        external abs : int -> int = "abs" [@@capability]"#;
    let template = "capability kv, db, now; exception Missing(string)\nimport $";
    let bad = [
        ("kv_get: int -{kv, db, raise(Missing)}-> int", "the import `kv_get` does not fit the interface: the result"),
        ("kv_get: int -{kv, raise(Missing)}-> bool", "the capability `db`"),
        ("kv_get: int -{kv, db}-> bool", "raises `Missing`"),
        ("print: string -> unit", "the capability `stdout`"),
        ("now: () -> int", "the capability `now`"),
    ];
    twins(interface, template, "kv_get: int -{kv, db, now, raise(Missing)}-> bool", Code::InterfaceMismatch, &bad);
    twins(interface, template, "abs: int -> int", Code::NotOffered, &[("get: int -> int", "imports `get`")]);
    let template = "capability kv, db; exception Missing($)\nimport kv_get: int -{kv, db, raise(Missing)}-> bool";
    let bad = [("int", "the exception `Missing`"), ("string, int", "it carries 2 values")];
    twins(interface, template, "string", Code::InterfaceMismatch, &bad);
}

#[test]
fn the_main_code_may_make_state_but_needs_leave_for_a_capability() {
    let interface = r#"external say : int -> unit = "print_int""#;
    let template = "import print_int: int -{stdout}-> unit\nquote 1; ref r0; drop; $";
    let prints = "fetch print_int; quote 1; app";
    twins(interface, template, "", Code::NotAllowed, &[(prints, "the main code uses the capability `stdout`")]);
    check(&format!("{interface} [@@@effects \"stdout\"]"), &template.replace('$', prints)).unwrap();
}

#[test]
fn a_loader_checks_text_and_binaries() {
    let loader = Loader::new().interface(Interface::parse("type t = { x : int } val f : t -> int").unwrap());
    for (fields, expected) in [("T(x: int)", None), ("T(y: int)", Some(Code::InterfaceMismatch))] {
        let text = TAKES_T.replace('$', fields);
        assert_eq!(loader.load(&text).err().map(|error| error.code()), expected);
        assert_eq!(loader.load_binary(module(&text).to_binary()).err().map(|error| error.code()), expected);
    }
}

#[test]
fn a_mistake_in_an_interface_is_named_on_its_line() {
    let mistakes = [
        ("val f : item", Code::UnknownName, "no type `item`"),
        ("val f : 'a -> 'a", Code::UnknownName, "`'a`"),
        ("val f : list", Code::WrongArguments, "takes 1 argument"),
        ("val f : (int, int)", Code::UnexpectedToken, "the end of the interface"),
        ("val f : (int -> int) -> int", Code::Unsupported, "functions as values"),
        ("val f : x:int -> int", Code::Unsupported, "labelled"),
        ("val f : int val f : int", Code::DuplicateName, "`f`"),
        ("val f : int -> int [@@efects \"kv\"]", Code::UnexpectedToken, "`efects`"),
        ("val f : int -> int [@@effects \"a b\"]", Code::BadLiteral, "`a b`"),
        ("val f : int -> int [@@raises Gone]", Code::UnknownName, "`Gone`"),
        ("type t = { mutable x : int }", Code::Unsupported, "mutable"),
        ("type t = { x : int; x : int }", Code::DuplicateName, "the field `x`"),
        ("type t = { method : int }", Code::UnexpectedToken, "the keyword `method`"),
        ("type t = A | A", Code::DuplicateName, "the constructor `A`"),
        ("type t = u list and u = t * int", Code::Unsupported, "never ends"),
        ("type 'a t", Code::Unsupported, "parameters"),
        ("exception Failure of int", Code::DuplicateName, "OCaml's own"),
        ("external f : int = \"f\"", Code::Unsupported, "a function"),
        ("external f : int -> int = \"kv.get\"", Code::BadLiteral, "`kv.get`"),
        ("external f : int -> int = \"state\"", Code::DuplicateName, "`state`"),
        ("external f : int -> int = \"f", Code::BadLiteral, "never closed"),
        ("(* (* *)", Code::UnexpectedToken, "never closed"),
        ("val \u{1b}", Code::UnexpectedToken, "U+001B"),
    ];
    for (text, expected, words) in mistakes {
        let error = Interface::parse(&format!("\u{feff}(* é \"*)\" '\"' (* *) *)\r\n;;\r{text}")).expect_err(text);
        assert!(error.code() == expected && error.message().contains(words), "{text}: {error}");
        let place = error.diagnostics()[0].primary.as_ref().unwrap().location;
        assert!(matches!(place, Location::Source(span) if span.line == 3), "{text}: {error}");
    }
}

#[test]
fn a_hostile_interface_takes_little_stack_and_time() {
    on_small_stack(|| {
        let many = |part: &str| part.repeat(20_000);
        for ty in [many("("), format!("int{}", many(" list")), many("(int * ")] {
            assert_eq!(code(Interface::parse(&format!("val f : {ty}"))), Code::TypeTooDeep);
        }
        assert_eq!(code(Interface::parse(&format!("val f : {}", many("int -> ")))), Code::TooWide);
        assert_eq!(code(Interface::parse(&many("(*"))), Code::UnexpectedToken);
        Interface::parse(&format!("(* \"{} *)", many("\\\""))).unwrap();

        let takes_int = "export func f(x: int) -> int { quote 0 }";
        let chain: String = (0..3_000).map(|nth| format!(" and t{nth} = t{}", nth + 1)).collect();
        check(&format!("type t3000 = int {chain} val f : t0 -> int"), takes_int).unwrap();
        let deep = format!("type 'a t = {}'a{}", "(int * ".repeat(45), ")".repeat(45));
        assert_eq!(code(check(&format!("{deep} val f : int t t t t t t -> int"), takes_int)), Code::InterfaceMismatch);
        let growing = "type 'a t = A of ('a * 'a) t val f : int t -> int";
        assert_eq!(code(check(growing, &TAKES_T.replace('$', "A(t)"))), Code::TooMuchWork);
    });
}
