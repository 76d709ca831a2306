//! Trying a plugin without its host: mocks, ML tests, and records and variants as JSON.

use serde_json::json;

use crate::several_files::{folder_with, run_in};
use crate::*;

const STORE: &str = r#"type entry = { key : string; hits : int }
type conn
exception Missing of string
external connect : string -> conn = "connect"
external get : conn -> string -> entry = "get" [@@capability "kv"] [@@raises Missing]
let conn = connect "main"
let[@export] twice key = try ignore (get conn key); get conn key with Missing why -> { key = why; hits = 0 }
"#;

const COUNTING: &str = r#"type conn = { name : string; mutable uses : int }
let opened = ref 0
let connect name = incr opened; print_endline ("open " ^ name); { name; uses = 0 }
let get conn key =
  if key = "gone" then raise (Missing "no such key");
  conn.uses <- conn.uses + 1;
  { key = conn.name ^ "/" ^ key; hits = conn.uses }
"#;

fn mocked(plugin: &str, mock: &str, rest: &str) -> Ran {
    run_in(
        &folder_with(&[("plugin.ml", plugin), ("mock.ml", mock)]),
        &format!("run plugin.ml --imports mock.ml {rest}"),
    )
}

#[track_caller]
fn assert_fails(ran: &Ran, status: i32, words: &[&str]) {
    let said = format!("{}{}", ran.out, ran.err);
    assert!(ran.status == status && words.iter().all(|word| said.contains(word)), "{words:?}\n{said}");
}

#[test]
fn a_mock_keeps_state_prints_raises_and_defines_an_abstract_type() {
    let ran = mocked(STORE, COUNTING, "--invoke twice a");
    assert_eq!((&*ran.out, &*ran.err), ("open main\n{\"key\":\"main/a\",\"hits\":2}\n", ""));
    let json = mocked(STORE, COUNTING, "--stress-collector --json --invoke twice gone").json();
    assert_eq!(json["stack"][0]["named"], json!({ "key": "no such key", "hits": 0 }));
    assert_eq!(json["output"], "open main\n");
}

#[test]
fn a_mock_may_repeat_the_plugins_declarations_and_be_more_general() {
    let mock = r#"type entry = { key : string; hits : int } exception Missing of string type conn = int array
        let[@export] connect name = [| String.length name |]
        let get conn _ = conn.(0) <- conn.(0) + 1; if conn.(0) = 6 then raise (Missing "second"); { key = ""; hits = 1 }"#;
    assert_eq!(mocked(STORE, mock, "--invoke twice a").out, "{\"key\":\"second\",\"hits\":0}\n");
}

#[test]
fn a_missing_or_mistyped_mock_is_refused_in_its_own_lines() {
    let changed = |from: &str, to: &str| mocked(STORE, &COUNTING.replace(from, to), "--invoke twice a");
    let missing = ["mock.ml does not define the import `get`", "plugin.ml:5", "`conn -> string -> entry`"];
    assert_fails(&changed("let get", "let got"), 1, &missing);
    assert_fails(&changed("conn key =", "conn key () ="), 1, &["the mock of `get` has type", "mock.ml:4"]);
    assert_fails(&changed("type conn", "type link"), 1, &["`conn` is abstract until the mock defines it", "mock.ml:3"]);
    for (first, words) in [
        ("type entry = { hits : int; key : string }", "must declare it in the same way"),
        ("exception Missing of int", "the exception `Missing` has `string`"),
        ("type 'a conn = 'a list", "has 1 parameter"),
        ("type nonrec conn = conn list", "defined as itself"),
        ("let early = twice \"a\"", "`twice`"),
        ("let broken = (", "expected"),
    ] {
        assert_fails(&mocked(STORE, first, "--invoke twice a"), 1, &[words, "mock.ml:1"]);
    }
    let folder = folder_with(&[("plugin.ml", STORE), ("mock.ml", COUNTING), ("plain.seck", "quote 1")]);
    assert_fails(&run_in(&folder, "run plugin.ml --imports absent.ml"), 2, &["cannot read absent.ml"]);
    assert_fails(&run_in(&folder, "run plain.seck --imports mock.ml"), 2, &["must be ML source"]);
    assert_fails(&run_in(&folder, "run plugin.ml --imports plugin.ml"), 2, &["other than the plugin"]);
    assert_fails(&run_in(&folder, "run plugin.ml --imports mock.ml --profile mock.ml"), 2, &["overwrite"]);
}

#[test]
fn a_plugin_cannot_catch_what_its_import_does_not_declare() {
    let plugin = r#"external f : int -> int = "f"
        let[@export] g n = try f (if n = 0 then raise Exit else n) with _ -> -1"#;
    let mock = "let f _ = raise Not_found";
    assert_fails(
        &mocked(plugin, mock, "--invoke g 1"),
        3,
        &["`f` raised `Not_found`, which the import does not declare"],
    );
    assert_eq!(mocked(plugin, mock, "--invoke g 0").out, "-1\n");
}

#[test]
fn a_policy_is_about_the_plugin_and_not_its_mock() {
    assert_eq!(mocked(STORE, COUNTING, "--allow connect,kv").out, "open main\n");
    assert_fails(&mocked(STORE, COUNTING, "--allow connect,stdout"), 1, &["kv"]);
}

#[test]
fn a_mock_replaces_a_standard_import_only_where_the_plugin_declares_it() {
    let plugin = r#"external emit : string -> unit = "print" let () = emit "a"; print_string "b""#;
    assert_eq!(mocked(plugin, r#"let print text = print_string ("<" ^ text ^ ">")"#, "--fuel 9999").out, "<a>b");
    assert_eq!(mocked(plugin, "", "--fuel 9999").out, "ab");
}

#[test]
fn a_mock_starts_after_the_files_that_it_names_and_before_the_others() {
    let folder = folder_with(&[
        (
            "plugin.ml",
            "module List = struct include List let one = 1 end let () = print_int (Config.limit + Kv.sum ())",
        ),
        ("kv.ml", r#"let base = [ 40 ] external get : int -> int = "get" let sum () = get 1"#),
        ("config.ml", "let limit = Kv.get 2"),
        ("mock.ml", "let get n = List.hd Kv.base + n"),
        ("circular.ml", "let get n = Config.limit + n"),
    ]);
    assert_eq!(run_in(&folder, "run plugin.ml --imports mock.ml").out, "83");
    assert_fails(&run_in(&folder, "run plugin.ml --imports circular.ml"), 3, &["before its mock has started"]);
}

const SHAPES: &str = "type shape = Dot | Circle of float | Box of int * int | Label of { text : string; size : int }
type tree = { shape : shape; kids : tree list; mark : int option option; seen : (unit option, bool) result }
type cell = { mutable n : int }
let[@export] same (tree : tree) = tree
let[@export] turn = function Box (w, h) -> Box (h, w) | other -> other
let[@export] peek cell = cell.n";

fn invoke(arguments: &[&str]) -> Ran {
    seck(&[&["run", "--ml", "-", "--invoke"], arguments].concat(), SHAPES)
}

#[test]
fn records_and_variants_are_read_and_printed_by_name() {
    let leaf = |shape, mark| json!({ "shape": shape, "kids": [], "mark": mark, "seen": { "Error": true } });
    let kids = [
        leaf(json!("Dot"), json!(null)),
        leaf(json!({ "Circle": "inf" }), json!({ "Some": null })),
        leaf(json!({ "Label": { "size": 2, "text": "\u{1b}\"é" } }), json!({ "Some": 5 })),
    ];
    let tree = json!({ "seen": { "Ok": { "Some": null } }, "shape": { "Box": [1, 2] }, "kids": kids, "mark": null });
    let first = invoke(&["same", &tree.to_string(), "--json"]);
    assert!(!first.out.contains('\u{1b}'));
    let result = &first.json()["stack"][0];
    assert_eq!(result["named"], tree);
    assert_eq!(result["value"]["fields"][0], json!({ "variant": "Box", "fields": [1, 2] }));
    assert_eq!(&invoke(&["same", &result["value"].to_string(), "--json"]).json()["stack"][0], result);
    assert!(invoke(&["turn", r#"{"Box": [1, 2]}"#]).out.starts_with("Box(2, 1) : shape"));
    assert!(invoke(&["turn", "Dot"]).out.starts_with("Dot : shape"));
}

#[test]
fn a_wrong_argument_is_explained_at_its_place() {
    for (export, argument, words) in [
        ("turn", "Square", "no constructor `Square`, only `Dot`, `Circle`, `Box`, `Label`"),
        ("turn", "Circle", "`Circle` needs its argument"),
        ("turn", r#"{"Dot": 1}"#, "`Dot` has no argument"),
        ("turn", r#"{"Box": [1]}"#, "at `.Box`, expected an array of 2 items"),
        ("turn", r#"{"Box": [1, 2.5]}"#, "at `.Box[1]`, expected an integer"),
        ("turn", r#"{"Label": {"text": "a"}}"#, "the field `size` is missing"),
        ("turn", r#"{"Label": {"text": "a", "size": 1, "colour": 2}}"#, "no field `colour`"),
        ("same", r#"{"shape": "Dot", "kids": [3]}"#, "at `.kids[0]`, expected an object with `shape`"),
        ("same", "{shape", "it is not JSON"),
        ("same", &"[".repeat(10_000), "it is not JSON"),
        ("peek", r#"{"n": 1}"#, "cannot be written"),
    ] {
        assert_fails(&invoke(&[export, argument]), 2, &[words]);
    }
}

#[test]
fn each_test_has_a_fresh_instance_and_a_failure_names_its_place() {
    let plugin = format!("{STORE}let[@test] inside () = assert ((twice \"a\").hits = 2 && !Mock.opened = 1)");
    let tests = r#"open Plugin
let[@test] inside () = assert ((twice "b").hits = 2)
let[@test] wrong () =
  prerr_string "trying\027[2J";
  assert ((twice "c").hits = 3)
let[@test] endless () = while true do () done
let[@test] leaves () = exit 0
let[@test] makes_a_connection () = assert ((get { Mock.name = "own"; uses = 6 } "d").hits = 7)
"#;
    let folder = folder_with(&[("plugin.ml", &plugin), ("plugin_test.ml", tests), ("mock.ml", COUNTING)]);
    let ran = run_in(&folder, "test plugin.ml --imports mock.ml --fuel 100000");
    let expected = [
        "FAILED plugin_test.ml:3: wrong\n",
        "in wrong at plugin_test.ml:5",
        "output:\n  open main\n  trying?[2J\n",
        "FAILED plugin_test.ml:6: endless",
        "--fuel gives",
        "FAILED plugin_test.ml:7: leaves\nthe program exited with status 0",
        "3 passed, 3 failed, 0 filtered out\n",
    ];
    assert_fails(&ran, 1, &expected);
    let ran = run_in(&folder, "test plugin_test.ml plugin.ml --imports mock.ml --filter inside --checked");
    assert_eq!((ran.status, &*ran.out, &*ran.err), (0, "2 passed, 0 failed, 4 filtered out\n", ""));
    assert_fails(&run_in(&folder, "test plugin.ml --imports mock.ml --filter nothing"), 2, &["no test has `nothing`"]);
}

#[test]
fn tests_that_cannot_run_are_not_passed() {
    for (plugin, status, words) in [
        ("let x = 1", 2, "found no test"),
        ("let[@test] t () = 1 = 2", 1, "has type `bool`"),
        ("let[@test] t = assert true", 1, "cannot be run as one"),
        ("module M = struct let[@test] t () = () end", 1, "cannot be run as one"),
        ("external f : int -> unit = \"f\" let[@test] t () = f 1", 1, "`f` is used, and has no mock"),
        ("let[@test] t () = () let () = raise Exit", 1, "t, in the top-level code"),
    ] {
        assert_fails(&run_in(&folder_with(&[("plugin.ml", plugin)]), "test plugin.ml"), status, &[words]);
    }
    for rest in [
        "examples/discount/discount.ml conformance",
        "examples/discount/discount.ml --reference",
        "conformance --fuel 1",
    ] {
        assert_eq!(run_in(&ROOT, &format!("test {rest}")).status, 2, "{rest}");
    }
}

#[test]
fn tests_in_other_files_run_and_need_only_the_imports_that_they_use() {
    let folder = folder_with(&[
        ("plugin.ml", r#"external f : int -> int = "f" let[@export] g n = f (Money.double n)"#),
        ("lib/money.ml", "let double n = n + n\nlet doubles () = assert (double 2 = 5) [@@test]"),
    ]);
    assert_fails(
        &run_in(&folder, "test plugin.ml -I lib"),
        1,
        &["FAILED lib/money.ml:2: doubles", "0 passed, 1 failed"],
    );
}

#[test]
fn tests_add_nothing_to_the_module() {
    let plugin = "let[@export] at (a : int array) i = a.(i)\n";
    let test = "let[@test] t () = at_exit ignore; try print_int (at [||] Mock.n) with Invalid_argument _ -> ()";
    let folder = folder_with(&[("bare.ml", plugin), ("tested.ml", &format!("{plugin}{test}"))]);
    let [bare, tested] = ["bare", "tested"].map(|name| {
        let ran = run_in(&folder, &format!("asm {name}.ml --strip -o out.seckb"));
        assert_eq!((ran.status, &*ran.err), (0, ""));
        std::fs::read(folder.path().join("out.seckb")).unwrap()
    });
    assert_eq!(bare, tested);
    let called = "let n = 3 let[@test] t () = print_int n let n = 4 let () = t ()";
    assert_eq!(seck(&["run", "--ml", "-"], called).out, "3");
}

#[test]
fn a_plugin_without_its_mock_is_told_of_the_flag() {
    let tests = "let[@test] twice_uses () = assert ((twice \"a\").hits = 2)";
    let folder = folder_with(&[("plugin.ml", STORE), ("mock.ml", COUNTING), ("plugin_test.ml", tests)]);
    for command in ["run", "test", "debug"] {
        assert_fails(&run_in(&folder, &format!("{command} plugin.ml")), 1, &["`--imports MOCK.ml` gives it a mock"]);
    }
    let misspelt = run_in(&folder, "debug plugin_test.ml --imports mock.ml --test twice_use");
    assert_fails(&misspelt, 2, &["there is no test `twice_use`; try `twice_uses`"]);
}
