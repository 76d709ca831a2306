//! What the attributes of an ML `external` let a host do.

use seck::{Caller, Error, Value};

use crate::*;

const GET: &str = r#"module Kv = struct
        exception Missing of string * int list
        external get : string -> string = "get" [@@capability "kv"] [@@raises Missing, Not_found]
    end
"#;

fn load(source: &str) -> Result<Module> {
    loader().load_ml(source)
}

/// Calls the export `f` with `key`, which chooses what the import does.
fn call(source: &str, key: &str) -> Result<String> {
    let mut linker = Linker::new();
    linker.func("get", &["kv"], |_: &mut Caller<()>, key: String| match key.as_str() {
        "missing" => {
            let tried = Value::List(vec![Value::Int(3), Value::Int(4)]);
            Err(Error::raise("Missing", vec![Value::Bytes("gone".into()), tried]))
        }
        "absent" => Err(Error::raise("Not_found", vec![])),
        "undeclared" => Err(Error::raise("Exit", vec![])),
        _ => Ok(key.to_uppercase()),
    });
    let mut instance = linker.instantiate(&load(source)?, ())?;
    instance.func::<String, String>("f")?.call(&mut instance, key.into())
}

#[test]
fn a_plugin_catches_what_its_import_raises() {
    let source = GET.to_string()
        + r#"let[@export] f key = try Kv.get key with
            | Kv.Missing (why, tried) -> why ^ string_of_int (List.fold_left (+) 0 tried)
            | Not_found -> "default"
            | Exit -> "exit""#;
    assert_eq!(call(&source, "key").unwrap(), "KEY");
    assert_eq!(call(&source, "missing").unwrap(), "gone7");
    assert_eq!(call(&source, "absent").unwrap(), "default");
    assert_eq!(code(call(&source, "undeclared")), Code::HostFailed);
}

#[test]
fn an_exception_that_is_not_caught_reaches_the_host_again() {
    let error = call(&format!("{GET} let[@export] f key = Kv.get key"), "missing").unwrap_err();
    let (name, payload) = error.exception().unwrap();
    assert_eq!((name, &payload[0]), ("Missing", &Value::Bytes("gone".into())));
}

#[test]
fn the_exception_of_the_host_keeps_its_name_among_namesakes() {
    let source = format!(
        r#"exception Missing exception Not_found
        let[@export] early n = if n = 0 then raise Missing else if n = 1 then raise Not_found else n
        module Own = struct exception Gone = Not_found end
        open Stdlib {GET}
        let[@export] f key = try Kv.get key with
            | Missing | Own.Gone -> "own" | Kv.Missing _ | Stdlib.Not_found -> "host's""#
    );
    assert_eq!(call(&source, "missing").unwrap(), "host's");
    assert_eq!(call(&source, "absent").unwrap(), "host's");
}

#[test]
fn a_lazy_value_and_a_functor_pass_on_what_an_import_raises() {
    let lazily = GET.to_string()
        + r#"let[@export] f key = let value = lazy (Kv.get key) in
            let force () = try Lazy.force value with e -> Printexc.to_string e in force () ^ force ()"#;
    assert_eq!(call(&lazily, "absent").unwrap(), "Not_foundNot_found");
    let applied = format!(
        "module Make () = struct {GET} end module M = Make ()
        let[@export] f key = try M.Kv.get key with M.Kv.Missing (why, _) -> why"
    );
    assert_eq!(call(&applied, "missing").unwrap(), "gone");
}

#[test]
fn an_import_has_the_capabilities_that_it_lists() {
    let links = |attribute: &str, needed: &[&str]| {
        let module = load(&format!(r#"external tick : int -> int = "tick" {attribute} let _ = tick 1"#)).unwrap();
        let mut linker = Linker::new();
        linker.func("tick", needed, |caller: &mut Caller<i64>, n: i64| Ok(std::mem::replace(caller.state_mut(), n)));
        linker.instantiate(&module, 0).is_ok_and(|instance| *instance.state() == 1)
    };
    assert!(links(r#"[@@capability "a", "b", "a"]"#, &["a", "b"]));
    assert!(!links(r#"[@@capability "a"]"#, &["a", "b"]));
    assert!(links("[@@capability]", &[]));
    assert!(!links("[@@capability]", &["tick"]));
    assert!(links("", &["tick"]));
}

#[test]
fn a_wrong_attribute_is_refused() {
    for (rest, message) in [
        ("[@@raises Nowhere]", "Nowhere"),
        ("[@@raises Some]", "`Some` is not an exception"),
        ("[@@raises Exit Not_found]", "expected `,` or `]`, found `Not_found`"),
        ("[@@raises Exit,]", "expected an exception, found `]`"),
        ("[@@raises Later]", "`Later` has a function"),
        ("[@@raises Exit, Own.Exit]", "two different exceptions as `Exit`"),
        (r#"[@@capability "a", b]"#, "expected a capability, in quotes"),
        (r#"[@@capability "a", "b c"]"#, "`b c` cannot name"),
        (r#"[@@raises Exit] external g : int -> int = "f""#, "with `f, raise(Stdlib.Exit)`"),
        (r#"external g : int -> int = "%succint" [@@raises Exit]"#, "this is a primitive"),
    ] {
        let source = format!(
            r#"exception Later of (int -> int) module Own = struct exception Exit end
            external f : int -> int = "f" {rest}"#
        );
        let error = load(&source).err().unwrap_or_else(|| panic!("{rest} is accepted")).to_string();
        assert!(error.contains(message), "{rest}: {error}");
    }
    assert!(load("let x = (").err().unwrap().to_string().contains("found the end of the file"));
}
