//! Types on hover, and definitions, in ML.

use crate::*;

const MAIN: &str = "file:///project/main.ml";

fn type_at(client: &mut Client, text: &str) -> String {
    client.ask_at(MAIN, "hover", text, json!({}))["result"]["contents"]["value"].as_str().unwrap_or_default().into()
}

#[test]
fn hover_gives_the_type_of_a_name_or_an_expression() {
    let mut client = Client::start();
    for (text, expected) in [
        ("let $twice f x = f (f x)", "('a -> 'a) -> 'a -> 'a"),
        ("let f ($n, s) = n + String.length s", "int"),
        ("let _ = (\"😀\", List.$map succ [1])", "(int -> int) -> int list -> int list"),
        ("let _ = 1. $+. 2.", "float -> float -> float"),
        ("let f x = match x with $Some 1 -> () | _ -> ()", "int option"),
        ("let rec $even n = n = 0 || odd (n - 1) and odd n = even n", "int -> bool"),
        ("type p = { x : float }\r\nlet f p = p.$x", "float"),
        ("let f ~$by x = x + by", "int"),
        ("module F (X : sig val v : int end) = struct let $w = [X.v] end", "int list"),
        ("let () = Printf.printf \"%d\" ($succ 1)", "int -> int"),
        ("let s = \"\"\nlet _ = 1 + $s", "string"),
        ("let run f = reset0 (fun () -> f (); [])\nlet $all = run (fun () -> shift0 (fun k -> 1 :: k ()))", "int list"),
        ("type p = { x : float } let p = { $x = 1. }", ""),
        ("let _ = $List.length []", ""),
        ("let _ = 1 + $missing", ""),
        ("let $x = (", ""),
        ("let f x =\n  (* a $comment *)\n  x + 1", ""),
    ] {
        assert_eq!(type_at(&mut client, text), expected, "{text}");
    }
}

#[test]
fn hover_shows_control_annotations() {
    let mut client = Client::start();
    let program = "let 1yield x = shift0 (fun 2k -> x :: k ())\nlet 3run 4f = reset0 (fun () -> f (); [])\n\
        let _ = run (fun () -> 5yield 'c')";
    let guarded = format!("{program}\nlet 6all = run (fun () -> try yield () with Exit -> ())");
    for (text, mark, expected) in [
        (program, '1', "'a -> unit ['a list] 'a list"),
        (program, '2', "unit -> 'a list"),
        (program, '3', "(unit -> 'a ['b list] 'c) -> 'c"),
        (program, '4', "unit -> 'a ['b list] 'c"),
        (program, '5', "char -> unit [char list] char list"),
        (&guarded, '6', "unit list"),
    ] {
        let text = text.replace(mark, "$").replace(|c| ('1'..='6').contains(&c), "");
        assert_eq!(type_at(&mut client, &text), expected, "{text}");
    }
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut client = Client::start();
    // The definition is at the `#`.
    for text in [
        "let x = 1 let #x = x + 1 let _ = $x",
        "let #x = 1 let x = $x + 1",
        "let rec f n = $g n and #g n = f n",
        "let f x = match x with Some #x -> $x | None -> 0",
        "let f ~#by = $by",
        "let f = for #i = 1 to 2 do print_int $i done",
        "type #t = A type u = $t list",
        "type t = A | #B of int let f = function $B n -> n | A -> 0",
        "type t = { x : int; #y : int } let f r = r.$y",
        "type t = { #x : int; y : int } let r = { $x = 1; y = 2 }",
        "exception #E let _ = try () with $E -> ()",
        "external #now : unit -> int = \"now\" let _ = $now ()",
        "module #M = struct let v = 1 end let _ = $M.v",
        "module M : sig val v : int end = struct let #v = 1 end let _ = M.$v",
        "module M = struct let #v = 1 end open M let _ = $v",
        "module F (X : sig val #v : int end) = struct let w = X.$v end",
        "module F (X : sig end) = struct let #w = 1 end module N = F (struct end) let _ = N.$w",
        "let ( #+++ ) a b = a + b let _ = 1 $+++ 2",
    ] {
        let column = text.replace('$', "").find('#').unwrap();
        let found = client.ask_at(MAIN, "definition", &text.replace('#', ""), json!({}))["result"].clone();
        assert_eq!(found["range"]["start"], position(0, column as u32), "{text}");
    }
    assert_eq!(client.ask_at(MAIN, "definition", "let _ = List.$length", json!({}))["result"], Value::Null);
}

#[cfg(unix)]
#[test]
fn a_definition_may_be_in_another_file() {
    let (folder, root) = project();
    fs::write(folder.path().join("money.ml"), "\u{feff}(* 😀 *)\r\nlet zero = 0 let half x = x / 2").unwrap();
    fs::write(folder.path().join("money.mli"), "val half : int -> int").unwrap();
    let mut client = Client::start();
    for (text, defined) in [("let _ = Money.$half 2", range(1, 17, 21)), ("let _ = $Money.half 2", range(0, 0, 0))] {
        let found = client.ask_at(&format!("{root}/main.ml"), "definition", text, json!({}))["result"].clone();
        assert_eq!(found, json!({ "uri": format!("{root}/money.ml"), "range": defined }));
    }
}

#[cfg(unix)]
#[test]
fn the_interface_the_mock_and_the_tests_of_a_plugin_are_checked_as_such() {
    let (folder, root) = crate::project();
    let files = [
        ("host.mli", "type conn\nexternal hits : conn -> int = \"hits\"\nval twice : conn -> int [@@effects \"hits\"]"),
        ("mock.ml", "type conn = { n : int }\nlet hits conn = conn.n\nlet one = { n = 1 }"),
        ("main.ml", "let twice conn = 2 * hits conn"),
        ("main_test.ml", "let[@test] doubles () = assert (twice Mock.one = 2)"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let [interface, mock] = ["host.mli", "mock.ml"].map(|name| folder.path().join(name).display().to_string());
    let mut client = Client::start_with(&["--interface", &interface, "--imports", &mock]);
    for (name, text) in files {
        let found = client.open_all(&format!("{root}/{name}"), text);
        assert!(found.values().all(Vec::is_empty), "{name}: {found:?}");
    }
    let [interface, mock, _, tests] = files.map(|(name, _)| format!("{root}/{name}"));

    let found = client.open_all(&tests, "\nlet[@test] doubles () = assert (twice 1 = 2)");
    assert_eq!((&found[&tests][0]["code"], &found[&tests][0]["range"]["start"]["line"]), (&json!("E0401"), &json!(1)));
    client.open_all(&tests, files[3].1);
    let found = client.open_all(&mock, &files[1].1.replace("conn.n", "conn.m"));
    assert_eq!(found[&mock][0]["range"]["start"]["line"], 1, "{found:?}");
    assert!(found[&tests][0]["message"].as_str().unwrap().starts_with("mock.ml has an error on line 2"), "{found:?}");
    let found = client.open_all(&interface, "type conn\nval twice : con -> int");
    assert_eq!(found[&interface][0]["range"]["start"]["line"], 1, "{found:?}");
    client.finish();
}
