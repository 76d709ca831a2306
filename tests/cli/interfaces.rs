//! `--interface`.

use std::fs;

use crate::*;

const SHOP: &str = "examples/interface/shop.mli";
const FAIR: &str = "examples/interface/fair.ml";

#[test]
fn a_stripped_binary_is_checked_by_its_field_names() {
    let folder = tempfile::tempdir().unwrap();
    let [binary, renamed] = ["fair.seckb", "renamed.mli"].map(|name| folder.path().join(name));
    let [binary, renamed] = [&binary, &renamed].map(|path| path.to_str().unwrap());
    assert_eq!(seck(&["asm", FAIR, "--interface", SHOP, "--strip", "-o", binary], "").status, 0);
    assert_eq!(seck(&["verify", binary, "--interface", SHOP], "").status, 0);

    let text = fs::read_to_string(Path::new(ROOT).join(SHOP)).unwrap().replace("cents", "pence");
    fs::write(renamed, &text).unwrap();
    for command in ["verify", "run", "disasm", "trace"] {
        let ran = seck(&[command, binary, "--interface", renamed], "");
        assert!(ran.status == 1 && ran.err.contains("lacks the field `pence`, and has `cents`"), "{ran:?}");
    }
    assert_eq!(seck(&["asm", "-", "--interface", renamed, "-o", renamed], "").status, 1);
    fs::write(renamed, "type t").unwrap();
    assert_eq!(seck(&["asm", "-", "--interface", renamed, "-o", renamed], "").status, 2);
    assert_eq!(fs::read_to_string(renamed).unwrap(), "type t");
}

#[test]
fn json_has_the_ml_type_of_each_export() {
    let exports = &seck(&["verify", FAIR, "--interface", SHOP, "--json"], "").json()["exports"];
    assert_eq!(exports[0]["ml_type"], "item list -> int");
    assert_eq!(exports[1]["ml_type"], "conn -> item list -> verdict");
}

#[test]
fn a_fault_in_the_interface_is_reported_there() {
    let ran = seck(&["verify", "-", "--interface", FAIR, "--json"], "");
    let error = &ran.json()["error"];
    assert!(ran.status == 1 && error["file"] == FAIR && error["line"] == 1, "{ran:?}");
    let ran = seck(&["verify", "-", "--interface", "absent.mli"], "");
    assert!(ran.status == 2 && ran.err.contains("cannot read absent.mli"), "{ran:?}");
}

#[test]
fn a_mock_defines_the_resource_of_an_interface_for_the_tests() {
    let ran = seck(&["test", FAIR, "--interface", SHOP, "--imports", "examples/interface/mock.ml"], "");
    assert!(ran.status == 0 && ran.out.contains("2 passed"), "{ran:?}");
}

#[test]
fn verify_gives_each_export_of_ml_as_a_val_with_its_effects() {
    let source = "exception Gone of int  let seen = ref 0
        let[@export] get (key : char) = if !seen > 0 then raise (Gone 1) else [ key ]
        let[@export] put () = match get 'a' with _ -> print_int 1 | exception Gone n -> seen := n";
    let out = seck(&["verify", "--ml", "-"], source).out;
    assert!(out.contains("\nval get : char -> char list [@@effects \"read-only\"] [@@raises Gone]\n"), "{out}");
    assert!(out.ends_with("\nval put : unit -> unit [@@effects \"stdout\", \"state\"]\n"), "{out}");
}

#[test]
fn an_exception_that_the_host_does_not_know_must_be_caught() {
    let source = "exception Odd  let total _ = raise Odd  let judge _ _ = Accept";
    let ran = seck(&["verify", "--ml", "-", "--interface", SHOP], source);
    assert!(ran.status == 1 && ran.err.contains("the host does not know this exception"), "{ran:?}");
}
