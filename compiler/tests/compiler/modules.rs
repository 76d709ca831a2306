//! What OCaml refuses, each beside a twin that it accepts. In a program, `«bad¦good»` is where the two differ.

use seck_spec::Code;

use crate::{error, output};

fn twin(source: &str, side: usize) -> String {
    let (before, rest) = source.split_once('«').unwrap();
    let (both, after) = rest.split_once('»').unwrap();
    [before, both.split('¦').nth(side).unwrap(), after].concat()
}

/// Each has the words of its refusal, and what its twin prints.
fn check(cases: &[(&str, &str, &str)]) {
    for (source, words, printed) in cases {
        let refusal = error(&twin(source, 0));
        assert!(refusal.to_string().contains(words) && refusal.primary.is_some(), "{source}: {refusal}");
        assert_eq!(output(&twin(source, 1)), *printed, "{source}");
    }
}

#[test]
fn a_signature_hides_and_checks() {
    check(&[
        (
            "module M : sig «¦val x : int» end = struct let x = 1 end let () = print_int M.x",
            "`M.x` is not defined",
            "1",
        ),
        ("module M : sig val x : int end = struct «¦let x = 1» end", "lacks the value `x`", ""),
        (
            "module M : sig type t «¦= int» val x : t end = struct type t = int let x = 1 end let () = print_int M.x",
            "`M.t`",
            "1",
        ),
        (
            "module M : sig val f : «'a -> 'a¦int -> int» end = struct let f x = x + 1 end",
            "its signature says `'a -> 'a`",
            "",
        ),
        ("module M : sig val r : «'a¦int» list ref end = struct let r = ref [] end", "more general", ""),
        ("module M : sig val f : 'a -> «'b¦'a» end = struct let f x = x end", "more general", ""),
        ("module M : sig type t = «string¦int» end = struct type t = int end", "the type `t` is `int`", ""),
        ("module M : sig type «'a¦» t end = struct type t = int end", "has 0 parameters", ""),
        ("module M : sig type t = «B | A¦A | B» end = struct type t = A | B end", "other constructors", ""),
        ("module M : sig type t = A of «char¦int» end = struct type t = A of int end", "has `int` in `A`", ""),
        ("module M : sig type t = { «mutable¦» x : int } end = struct type t = { x : int } end", "other fields", ""),
        ("module M : sig type t = «¦private» A end = struct type t = private A end", "is private", ""),
        ("module M : sig exception E of «bool¦int» end = struct exception E of int end", "not the exception", ""),
        ("module M : sig type t «¦= A» end = struct type t = A end let x : M.t = A", "`A` is not defined", ""),
        (
            "module M : sig module N : sig end end = struct module N «(X : sig end)¦» = struct end end",
            "is a functor",
            "",
        ),
        ("module type S = sig val x : «t¦int» end", "`t` is not defined", ""),
        ("module type S = sig type t end with type «u¦t» = int", "no `u` to constrain", ""),
        ("module M : (sig type t end with type t = «char¦int») = struct type t = int end", "the type `t` is `int`", ""),
        (
            "module M : (sig type t val x : t end with type t «:=¦=» int) = struct type t = int let x = 2 end let y : M.t = M.x",
            "`M.t` is not",
            "",
        ),
        (
            "module A = struct let x = 1 end module B : module type of A = struct let x = «'a'¦2» end",
            "has type `char`",
            "",
        ),
        (
            "module M = struct open List «¦let length = length» end let () = print_int (M.length [ 1 ])",
            "`M.length` is not",
            "1",
        ),
        ("let x = (let open List in length []) + «length¦List.length» []", "`length` is not", ""),
        ("let size (q : int Queue.t) = «q.stop¦Queue.length q»", "`stop` is not defined", ""),
        ("let x = «Conversions.char¦String.make 1» 'a'", "no module `Conversions`", ""),
        ("let x = «List.length_plus 0¦List.length» []", "is not defined", ""),
    ]);
}

#[test]
fn a_private_type_is_read_but_not_made() {
    let record = "module M : sig type t = private { mutable x : int } val v : t end = struct type t = { mutable x : int } let v = { x = 1 } end ";
    let number = "module M : sig type t = private int val v : t end = struct type t = int let v = 1 end ";
    check(&[
        (&format!("{record} let () = print_int «{{ M.x = 2 }}¦M.v».x"), "is private", "1"),
        (&format!("{record} let () = «M.v.x <- 2¦print_int M.v.x»"), "is private", "1"),
        (&format!("{number} let () = print_int «M.v¦(M.v :> int)»"), "`M.t`", "1"),
        (&format!("{number} let x = («1¦M.v» :> M.t)"), "not a subtype", ""),
    ]);
}

#[test]
fn a_functor_is_checked_where_it_is_defined_and_where_it_is_applied() {
    let make = "module F (X : sig end) : sig type t val v : t end = struct type t = int let v = 1 end ";
    check(&[
        ("module F (X : sig type t «¦= int» val x : t end) = struct let y = X.x + 1 end", "`X.t`", ""),
        (
            "module F (X : sig «¦val x : int» end) = struct let y = X.x end module M = F (struct let x = 1 end)",
            "`X.x` is not",
            "",
        ),
        ("module M = «List¦Set.Make» (Int)", "not a functor", ""),
        ("module M = Set.Make «()¦(Int)»", "takes a module", ""),
        ("module M = Set.Make «¦(Int)» let x = M.empty", "is a functor", ""),
        (&format!("{make} module A = F (Int) module B = F («Char¦Int») let x = A.v = B.v"), "`B.t`", ""),
        (&format!("{make} module A = F («struct end¦Int») let x : F(Int).t = A.v"), "`A.t`", ""),
        ("module F () = struct type t = A end module A = F () module B = «F ()¦A» let x = A.A = B.A", "`B.t`", ""),
        (
            "module T = Hashtbl.Make (struct include Int let hash = Fun.id end) let n = «Hashtbl¦T».length (T.create 1)",
            "T.t",
            "",
        ),
        (
            "module G : functor (X : sig «¦val x : int» end) -> sig end = functor (X : sig val x : int end) -> struct end",
            "lacks the value",
            "",
        ),
    ]);
}

#[test]
fn each_application_of_a_functor_has_its_own_state_and_exceptions() {
    let source = "module F (X : sig end) = struct exception E let count = ref 0 let () = print_string \"made \" end
        module A = F (Int) module B = F (Int)
        let () = incr A.count; print_int !B.count; try raise A.E with B.E -> print_char 'B' | A.E -> print_char 'A'";
    assert_eq!(output(source), "made made 0A");
}

#[test]
fn a_local_module_is_made_for_each_type() {
    let source = "let distinct (type a) (items : a list) =
          let module S = Set.Make (struct type t = a let compare = compare end) in
          let module Box = struct type t = Box of a let get (Box x) = x end in
          List.map (fun x -> Box.get (Box x)) (S.elements (S.of_list items))
        let () = List.iter print_int (distinct [ 2; 1; 2 ]); List.iter print_string (distinct [ \"b\"; \"a\"; \"b\" ])";
    assert_eq!(output(source), "12ab");
}

#[test]
fn a_name_that_ocaml_4_lacks_hides_nothing() {
    assert_eq!(output("let take = 1 open List let () = print_int take"), "1");
    assert_eq!(output("open List let () = print_int (hd (take 1 [ 2 ]))"), "2");
    assert_eq!(output("open List open Seq let () = print_int (length [ 5 ])"), "1");
    assert_eq!(output("module S = Set.Make (Int) let to_list = 3 open S let () = print_int to_list"), "3");
    assert_eq!(output("type t = Cons of int open Queue let f (Cons n) = n let () = print_int (f (Cons 4))"), "4");
}

#[test]
fn a_type_of_the_program_is_not_mistaken_for_the_librarys() {
    let source = "module Queue = struct type 'a t = { a : 'a; b : string } end
        let () = print_string (string_of_bool (Queue.{ a = 1; b = \"x\" } = Queue.{ a = 1; b = \"y\" }))";
    assert_eq!(output(source), "false");
}

#[test]
fn labels_must_match() {
    check(&[
        ("let f ~a b = a - b let () = print_int (f 1 «~c¦~a»:5)", "no parameter for this `~c`", "4"),
        ("let f ~a = a + 1 let x = List.map «f¦(fun a -> f ~a)» [ 1 ]", "`a:int -> int`", ""),
        ("let () = ignore (fun «~b¦~a:b» -> b : a:int -> int)", "parameter 1 is `~b`", ""),
        ("let f ?(a = 1) () = a let () = print_int (f «?a:2¦?a:(Some 2)» ())", "option", "2"),
        ("let f ?(a = 1) () = a let () = print_int (f «¦()»)", "`?a:int -> unit -> int`", "1"),
        ("let f (type a) (x : a) = x «+ 1¦»", "is abstract", ""),
        ("let f (type a b) (x : a) (y : «b¦a») = [ x; y ]", "is abstract", ""),
    ]);
}

#[test]
fn arguments_are_evaluated_as_written_and_once() {
    let say = "let say n = print_int n; n ";
    assert_eq!(output(&format!("{say} let f ~a ~b c = a + b + c let _ = f (say 1) ~b:(say 2) ~a:(say 3)")), "123");
    assert_eq!(output(&format!("{say} let f ~a ~b = a + b let g = f ~b:(say 1) let _ = g ~a:0 + g ~a:0")), "1");
    assert_eq!(
        output(&format!("{say} let f a = ignore (say a); fun ~b c -> b + c let g = f 7 0 let _ = g ~b:0 + g ~b:0")),
        "7"
    );
    assert_eq!(output("let y = 1 let f ?(x = y) y = x + y let () = print_int (f 10)"), "11");
}

#[test]
fn tags_must_be_allowed() {
    check(&[
        ("let f = function `A -> 1 «¦| _ -> 2» let () = print_int (f `B)", "the tag `B", "2"),
        ("let x = [ `A 1; `A «'c'¦2» ]", "`char`", ""),
        ("let x = [ `A 1; `A «¦2» ]", "lacks its argument", ""),
        ("let f (x : [ `A | `B ]) = (x :> [ `A «¦| `B» | `C ])", "not a subtype", ""),
        ("let f (x : [ `A ] «array¦list») = (x :> [ `A | `B ] list)", "not a subtype", ""),
        ("let f (x : [ `A ] ref) = (x :> [ `A «| `B¦» ] ref)", "not a subtype", ""),
        ("let f (g : [ `A | `B ] -> int) = (g :> [ `A «| `B | `C¦» ] -> int)", "not a subtype", ""),
        ("type t = [«>¦» `A ]", "not a parameter", ""),
        ("type t = «t list¦[ `A of t list ]»", "leads back to itself", ""),
        ("type t = «int¦[ `A ]» type u = [ t | `B ]", "not a closed polymorphic variant", ""),
        ("module M : sig val f : [«>¦<» `A ] -> int end = struct let f `A = 1 end", "its signature says", ""),
        ("let[@export] f n = if n > 0 then «`A else `B¦1 else 2»", "a polymorphic variant", ""),
    ]);
}

#[test]
fn hexadecimal_floats_round_to_even() {
    for (literal, bits) in [
        ("0x1.8p1", 3f64.to_bits()),
        ("0x1.00000000000008p0", 1f64.to_bits()),
        ("0x1.00000000000018p0", 1f64.to_bits() + 2),
        ("0x1.000000000000080000000001p0", 1f64.to_bits() + 1),
        ("0x1.fffffffffffff8p1023", f64::INFINITY.to_bits()),
        ("0x1p-1074", 1),
        ("0x1p-1075", 0),
        ("0x3p-1075", 2),
        ("0xffffffffffffffffffff.", 2f64.powi(80).to_bits()),
    ] {
        assert_eq!(
            output(&format!("let () = print_int (Int64.to_int (Int64.bits_of_float {literal}))")),
            bits.to_string()
        );
    }
    assert_eq!(error("let x = 4294967296l").code, Code::BadLiteral);
}

#[test]
fn functors_that_double_end_in_a_limit() {
    let steps = |body: &str| {
        (1..40).map(|n| body.replace("@", &n.to_string()).replace("#", &(n - 1).to_string())).collect::<String>()
    };
    for source in [
        format!("module F0 (X : sig end) = struct end {}", steps("module F@ (X : sig end) = F# (F# (X)) ")),
        format!("module type S0 = sig end {}", steps("module type S@ = sig module A : S# module B : S# end ")),
    ] {
        assert_eq!(error(&source).code, Code::TooMuchWork, "{source}");
    }
}
