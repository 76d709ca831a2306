//! What inference finds, as `explain_regions` and the code of the module show it.

use seck_spec::{Instr, Limits};

use crate::{count, output, verified};

fn assert_explains(source: &str, lines: &[&str]) {
    let text = seck_compiler::explain_regions(source, "test.ml", &Limits::default()).ok().unwrap();
    lines.iter().for_each(|line| assert!(text.contains(line), "no `{line}` in\n{text}"));
}

#[test]
fn types_are_principal() {
    assert_explains(
        "let compose f g x = f (g x)
         let rec zip a b = match a, b with x :: a, y :: b -> (x, y) :: zip a b | _ -> []
         let retype = function Ok x -> Ok (x + 1 > 0) | Error _ as e -> e",
        &[
            "val compose : ('a -> 'b) -> ('c -> 'a) -> 'c -> 'b",
            "val zip : 'a list -> 'b list -> ('a * 'b) list",
            "val retype : (int, 'a) result -> (bool, 'a) result",
        ],
    );
}

#[test]
fn functions_are_polymorphic_in_regions_and_effects() {
    assert_explains(
        "let rec upto n = if n = 0 then [] else n :: upto (n - 1)
         let rec map f = function [] -> [] | x :: rest -> f (x + 0) + 0 :: map f rest
         let head l = match l with [] -> raise Not_found | x :: _ -> print_int x
         let safely l = try head l with Not_found -> ()",
        &[
            "let rec upto [r1] (n : int) : int list @r1 ! {put(r1)} =",
            "(f : (int -> int ! {e1}) @r1) (_argument : int list @r2) : int list @r3 ! {e1, get(r1), get(r2), put(r3)}",
            "let head [r1] (l : int list @r1) : unit ! {get(r1), raise(Not_found), stdout}",
            "let safely [r1] (l : int list @r1) : unit ! {get(r1), stdout}",
        ],
    );
}

#[test]
fn recursion_has_regions_of_its_own() {
    assert_explains(
        "let rec text n = if n = 0 then \"\" else text (n - 1) ^ \"x\"",
        &["letregion r2 in", "text [r2] (n - 1)", "at r1"],
    );
}

#[test]
fn partition_gets_two_contexts() {
    let source = "let rec part a = function
        | [] -> []
        | h :: t when h > a -> h :: part a t
        | h :: t when h = a -> shift0 (fun f -> h :: reset0 (fun () -> f (part a t)))
        | h :: t -> shift0 (fun f -> shift0 (fun g -> h :: reset0 (fun () -> g (reset0 (fun () -> f (part a t))))))
        let () = List.iter print_int (reset0 (fun () -> reset0 (fun () -> part 3 [ 4; 1; 3; 5; 2; 3 ])))";
    assert_eq!(output(source), "123345");
    let text = seck_compiler::explain_regions(source, "test.ml", &Limits::default()).ok().unwrap();
    let header = text.lines().find(|line| line.starts_with("let rec part")).unwrap();
    assert_eq!(header.matches(" [int list @").count(), 2, "{header}");
}

#[test]
fn allocation_that_a_loop_keeps_is_pointed_out() {
    let kept = "let last = [| \"\" |]\nlet () = for i = 1 to 9 do\n  last.(0) <- string_of_int i done";
    assert_explains(kept, &["test.ml:3:15: allocates in heap, which is never freed"]);
    let freed = "let () = for i = 1 to 9 do print_string (string_of_int i) done";
    assert_explains(freed, &["No loop was seen to keep what it allocates."]);
}

#[test]
fn only_a_loop_that_replaces_its_state_resets_a_region() {
    let resets = |source| count(source, |instr| matches!(instr, Instr::ResetRegion(_)));
    assert_eq!(resets("let rec f n l = if n = 0 then l else f (n - 1) (List.rev l) let x = f 9 [ 1 ]"), 1);
    assert_eq!(resets("let rec f n l = if n = 0 then l else f (n - 1) (n :: l) let x = f 9 []"), 0);
    let branching = "let l = ref [ 1; 2 ] and n = ref 0
        let () = for i = 1 to 9 do (match i mod 3 with 0 -> l := List.rev !l | 1 -> () | _ -> l := List.map succ !l); incr n done
        let () = List.iter print_int (!n :: !l)";
    assert!(resets(branching) > 0);
    assert_eq!(output(branching), "954");
}

#[test]
fn copying_a_last_state_keeps_its_identity_and_its_aliases() {
    let unchanged = "let rec f n a = if n = 0 then a else f (n - 1) (Array.map succ a)
        let () = let a = [| 1 |] in (f 0 a).(0) <- 7; print_int a.(0); print_int (f 3 a).(0)";
    assert_eq!(output(unchanged), "710");
    let pair = "let rec f n p = if n = 0 then p else let a = Array.copy (fst p) in f (n - 1) (a, a)
        let () = let a, b = f 3 ([| 1 |], [| 2 |]) in a.(0) <- 7; print_int b.(0)";
    assert_eq!(output(pair), "7");
    let rows = "let rec f n m = if n = 0 then m else f (n - 1) (Array.make 2 (Array.copy m.(0)))
        let () = let m = f 3 [| [| 1 |] |] in m.(0).(0) <- 7; print_int m.(1).(0)";
    assert_eq!(output(rows), "7");
}

#[test]
fn a_last_matrix_is_copied_with_the_rows_that_it_shares() {
    for (row, [first, second], get) in [
        ("Array.make", ["0", "1"], "Array.get"),
        ("Array.make", ["true", "false"], "Array.get"),
        ("Array.make", ["1.", "2."], "Array.get"),
        ("Array.make", ["B", "A"], "Array.get"),
        ("Bytes.make", ["'a'", "'b'"], "Bytes.get"),
    ] {
        let source = format!(
            "type t = A | B
             let rec f n m = if n = 0 then m else
               let a = {row} (Array.length m) {first} and b = {row} 1 {second} and c = {row} 0 {first} in
               f (n - 1) [| c; a; b; {row} 1 {second}; b; a; c |]
             let m = f 3 [| {row} 1 {first} |]
             let () = Array.iter (fun x -> Array.iteri (fun j y -> if x == y then print_int j) m; print_char ' ') m
             let () = Printf.printf \"%b\" ({get} m.(1) 0 = {first} && {get} m.(4) 0 = {second})"
        );
        assert_eq!(count(&source, |instr| matches!(instr, Instr::ResetRegion(_))), 1);
        assert_eq!(output(&source), "06 15 24 3 24 15 06 true", "{source}");
    }
}

#[test]
fn only_what_is_built_again_and_again_on_older_data_borrows() {
    let borrows = |code: &str| {
        let source = format!("let rec len = function [] -> 0 | _ :: l -> 1 + len l let old = List.init 9 succ {code}");
        (count(&source, |instr| matches!(instr, Instr::Borrow(_))), output(&source))
    };
    assert_eq!(borrows("let () = for i = 1 to 2 do print_int (len (i :: old)) done"), (1, "1010".into()));
    assert_eq!(borrows("let () = print_int (len (1 :: old))"), (0, "10".into()));
    let kept = "let all = [| old |] let () = for i = 1 to 2 do all.(0) <- i :: old; print_int (len all.(0)) done";
    assert_eq!(borrows(kept), (0, "1010".into()));
    let assigned = "let () = let l = ref old in for i = 1 to 2 do l := i :: !l; print_int (len !l) done";
    assert_eq!(borrows(assigned), (0, "1011".into()));
}

#[test]
fn plain_code_allocates_nothing() {
    let source = "let rec gcd (a, b) = if b = 0 then a else gcd (b, a mod b)
        let () = let sum = ref 0 and add a b = a + b in
          for i = 1 to 9 do sum := add !sum (gcd (i, 6)) done; Array.iter (fun x -> sum := !sum + x) [||]; print_int !sum";
    assert_eq!(count(source, |instr| matches!(instr, Instr::Make(..) | Instr::Tuple(..) | Instr::Fn(_))), 0);
}

#[test]
fn a_reference_in_a_register_is_read_when_it_is_used() {
    assert_eq!(output("let f = ref (fun x -> x) let () = f := succ; print_int (!f 1)"), "2");
    let source = "let step = ref 0
        let () = step := 5; let l = ref [ 0 ] in for _ = 1 to 2 do l := [ List.hd !l + !step ] done; print_int (List.hd !l)";
    assert_eq!(output(source), "10");
}

#[test]
fn a_continuation_is_scoped_unless_it_escapes() {
    let forms = |source| {
        [
            count(source, |instr| matches!(instr, Instr::Shift0(_))),
            count(source, |instr| matches!(instr, Instr::Shift0Scoped(_))),
            count(source, |instr| matches!(instr, Instr::Resume)),
        ]
    };
    assert_eq!(forms("let () = reset (fun () -> shift (fun k -> print_int 1; k ()))"), [0, 1, 1]);
    assert_eq!(forms("let x = reset0 (fun () -> 1 + shift0 (fun k -> k (k 1) + 1))"), [0, 1, 0]);
    assert_eq!(forms("let k = reset0 (fun () -> 1 + shift0 (fun k -> k))"), [1, 0, 0]);
}

#[test]
fn a_pure_function_will_do_for_one_that_captures() {
    let both = "let use f = print_int (f 1); reset0 (fun () -> List.iter (fun g -> print_int (g 2)) [ f; (fun x -> shift0 (fun k -> k x)) ])
        let () = use succ";
    assert_eq!(output(both), "232");
    let curried = "let f = if true then fun a b -> a + b else fun _ -> shift0 (fun k -> k succ)
        let () = print_int (reset0 (fun () -> f 1 2))";
    assert_eq!(output(curried), "3");
}

#[test]
fn private_state_is_sealed() {
    let source = "let () = letfun next () = incr n; !n with n = sref 0 in print_int (next () + next ())";
    assert_eq!(count(source, |instr| matches!(instr, Instr::Seal(_))), 1);
}

#[test]
fn an_export_takes_its_arguments_at_once_and_in_any_region() {
    let module =
        verified("let[@export] label (n, name) = let text = string_of_int n in fun suffix -> name ^ text ^ suffix");
    let types = &module.module().types;
    let seck_spec::Type::Forall(_, binders, function) = types[module.exports()[0].ty] else {
        panic!("it is monomorphic")
    };
    assert_eq!((binders.types, binders.effects, types.function(function).unwrap().params.len()), (0, 0, 2));
}

#[test]
fn variables_that_share_a_name_are_told_apart() {
    assert_explains(
        "let rec below = function
           | [] -> 0
           | [ x ] -> x
           | pivot :: others ->
             let rec count = function [] -> 0 | x :: rest -> if x <= pivot then 1 + count rest else count rest in
             count others",
        &["if x/2 <= x\n"],
    );
}
