//! ML plugins that are compiled against an interface.

use seck::{Interface, Loader, Location, Value};

use crate::*;

const RULES: &str = r#"
type conn
type item = { sku : string; qty : int; cents : int }
and verdict = Accept | Discount of int * string | Refuse of { reason : string }
exception Missing of string
external kv_get : conn -> string -> string option = "kv_get" [@@capability "kv"] [@@raises Missing]
val price : item list -> (verdict, string) result [@@raises Missing]
val look : conn -> string -> string option [@@effects "kv", "state"]
"#;

const PLUGIN: &str = r#"
let asked = ref 0
let price = function
  | [] -> raise (Missing "items")
  | item :: _ -> Ok (if item.qty > 9 then Refuse { reason = item.sku } else Discount (item.cents / item.qty, "each"))
let look conn key = incr asked; try kv_get conn key with Missing _ -> None
"#;

fn loader(interface: &str) -> Loader {
    Loader::new().interface(Interface::parse(interface).unwrap())
}

#[track_caller]
fn refused(source: &str, expected: Code, words: &str, line: u32) {
    let error = loader(RULES).load_ml(source).unwrap_err();
    let label = error.diagnostics()[0].primary.clone().unwrap_or_else(|| panic!("{error}"));
    assert!(error.code() == expected && error.message().contains(words) && label.file.is_none(), "{error}");
    assert!(matches!(label.location, Location::Source(span) if span.line == line), "{error}");
}

#[test]
fn a_plugin_need_repeat_nothing_and_its_binary_fits() {
    let (plugin, warnings) = loader(RULES).load_ml_with_warnings(PLUGIN).unwrap();
    assert_eq!(warnings, []);
    loader(RULES).load_binary(plugin.to_binary()).unwrap();
}

#[test]
fn a_plugin_may_repeat_the_interface_and_then_fits_without_it_too() {
    let repeated = r#"
        type conn
        type verdict = Refuse of { reason : string } | Accept | Discount of int * string
        type item = { cents : int; qty : int; sku : string }
        exception Missing of string
        external kv_get : conn -> string -> string option = "kv_get" [@@capability "kv"] [@@raises Missing]"#;
    let marked = PLUGIN
        .replace("let look", "let[@export] look")
        .replace("let price =", "let[@export] price : item list -> (verdict, string) result =");
    let source = format!("{repeated}{marked}");
    let (_, warnings) = loader(RULES).load_ml_with_warnings(&source).unwrap();
    assert_eq!(warnings.iter().filter(|warning| warning.message.contains("another order")).count(), 2);
    Loader::new().load_ml(&source).unwrap().check_interface(&Interface::parse(RULES).unwrap()).unwrap();
}

#[test]
fn a_repeated_record_is_laid_out_as_the_interface_has_it() {
    let plugin = loader("type item = { qty : int; cents : int } val cents : item -> int")
        .load_ml("type item = { cents : int; qty : int } let cents item = item.cents")
        .unwrap();
    let mut instance = Linker::new().instantiate(&plugin, ()).unwrap();
    let item = Value::Variant("item".into(), vec![Value::Int(2), Value::Int(250)]);
    assert_eq!(instance.call("cents", &[item]).unwrap(), Value::Int(250));
}

#[test]
fn a_fault_is_in_the_plugins_own_lines() {
    refused(&PLUGIN.replace("let look", "let lookup"), Code::MissingExport, "`look`", 6);
    refused(&format!("{PLUGIN}let price items = List.length items"), Code::InterfaceMismatch, "`price`", 7);
    for (declaration, words) in [
        ("type item = { sku : string; qty : int }", "lacks the field `cents`"),
        ("type item = { sku : string; qty : float; cents : int }", "`qty`"),
        ("type item = { sku : string; mutable qty : int; cents : int }", "`item`"),
        ("type verdict = Accept | Discount of int * string | Refuse of { why : string }", "`reason`"),
        ("type conn = int", "abstract"),
        ("type conn = Forged", "abstract"),
        ("exception Missing of int", "payload"),
    ] {
        refused(&format!("{declaration}{PLUGIN}"), Code::InterfaceMismatch, words, 1);
    }
    refused(&PLUGIN.replace("[] -> raise", "[] -> incr asked; raise"), Code::NotAllowed, "`price` makes or changes", 4);
    refused(&PLUGIN.replace("Missing _", "Not_found"), Code::NotAllowed, "`look` may raise `Missing`", 6);
    refused(&PLUGIN.replace("incr asked", "print_string key"), Code::NotOffered, "`print`", 6);
}

#[test]
fn a_val_fixes_the_type_of_a_polymorphic_definition_and_is_never_the_librarys() {
    let loader = loader("val max : int -> int -> int val empty : string list");
    let plugin = loader.load_ml("let max a b = if a > b then a else b let empty = []").unwrap();
    let mut instance = Linker::new().instantiate(&plugin, ()).unwrap();
    assert_eq!(instance.func::<(i64, i64), i64>("max").unwrap().call(&mut instance, (3, 4)).unwrap(), 4);
    assert_eq!(code(loader.load_ml("let empty = []")), Code::MissingExport);
    loader.load_ml("let max a b = reset (fun () -> 1 + shift (fun k -> k a + b)) let empty = []").unwrap();
}

#[test]
fn the_plugins_own_names_do_not_displace_those_of_the_interface() {
    let namesakes = "module Own = struct exception Missing of int end
        let kept = ref None
        let () = let module M = struct type conn = A | B of int end in ignore [ M.A; M.B 1 ]
        let () = try if !kept = None then raise (Own.Missing 1) with Own.Missing n -> kept := Some n";
    loader(RULES).load_ml(format!("{namesakes}{PLUGIN}")).unwrap();
    let finds = loader("exception Not_found val find : int -> int [@@raises Not_found]");
    finds.load_ml("let find key = List.assoc key [ (1, 2) ]").unwrap();
}

#[test]
fn every_file_sees_the_interface() {
    let helper = "type conn  type item = Unrelated  let get (conn : conn) key = kv_get conn key";
    let source = PLUGIN.replace("kv_get", "Helper.get");
    loader(RULES).source("helper.ml", helper).load_ml(source).unwrap();
}

#[test]
fn a_pure_export_may_give_arrays_of_its_own_call_but_not_one_that_lasts() {
    let loader = loader("type box = { items : int array; raw : bytes } val f : int array -> box option");
    for body in ["None", "Some { items; raw = Bytes.make 1 'x' }", "Some { items = [||]; raw = Bytes.create 0 }"] {
        loader.load_ml(format!("let f items = {body}")).unwrap_or_else(|error| panic!("{body}: {error}"));
    }
    let shares = "let kept = Some { items = [| 1 |]; raw = Bytes.create 1 } let f _ = kept";
    assert_eq!(code(loader.load_ml(shares)), Code::NotAllowed);
}
