//! The relaxed value restriction, and the copies of polymorphic types.

use seck_spec::Code;

use crate::{error, output, verified};

#[test]
fn empty_data_is_computed_once_and_used_at_any_type() {
    let source = r#"type 'a tree = Leaf | Stump of string | Node of 'a tree * 'a * 'a tree
        type 'a queue = { front : 'a list; size : int }
        let make n = print_string "made "; if n = 0 then Leaf else Stump (string_of_int n)
        let rec show f = function Leaf -> "." | Stump s -> s | Node (l, x, r) -> show f l ^ f x ^ show f r
        let stump = make 7
        let unused = make 0
        let () = print_string (show Fun.id (Node (stump, "a", Leaf)) ^ show string_of_int (Node (Leaf, 1, stump)))
        let both x =
          let pair = (print_string " pair "; ({ front = List.rev []; size = 3 }, Some x)) in
          let table : (string * 'v) list = List.rev [] in
          List.length (1 :: (fst pair).front) + List.length (x :: (fst pair).front) + (fst pair).size + List.length table
        let () = print_int (both "s"); print_int (both 2.0)
        let keyed = List.map (fun x -> ("k", x)) []
        let () = print_int (List.length (("a", 1) :: keyed) + List.length (("a", "b") :: keyed))"#;
    assert_eq!(output(source), "made made 7a..17 pair 5 pair 52");
}

/// OCaml accepts this too, since nothing can ever be put in the reference.
#[test]
fn a_function_that_only_gives_empty_data_is_generalised() {
    let source = "let v = let r = ref [] in fun () -> !r let () = print_int (List.length (1 :: v ()) + List.length (true :: v ()))";
    assert_eq!(output(source), "2");
}

#[test]
fn what_could_come_to_hold_a_value_stays_weak() {
    for (value, list) in [
        ("ref []", "!v"),
        ("(List.rev [], ref [])", "!(snd v)"),
        ("Some (ref [])", "!(Option.get v)"),
        ("Array.make 1 []", "v.(0)"),
        ("Queue.create ()", "[ Queue.pop v ]"),
        ("let r = ref [] in fun l -> r := l @ !r; !r", "v []"),
        ("let r = ref [] in fun () -> r", "!(v ())"),
        ("!outer", "v"),
    ] {
        let source = format!("let outer = ref [] let v = {value} let a = 1 :: {list} let b = true :: {list}");
        assert_eq!(error(&source).code, Code::SourceTypeMismatch, "{source}");
    }
}

#[test]
fn a_copy_of_a_type_is_named_after_its_arguments() {
    let program = verified("let[@export] floats = [ 1.5 ] let[@export] options = [ Some 1 ]");
    let mut names: Vec<&str> = program.module().data.iter().map(|data| &*data.name).collect();
    names.sort_unstable();
    assert_eq!(names, ["list_float", "list_option_int", "option_int"]);
}
