//! What the papers show, as the commands show it. Their programs are in `tests/ml/papers/`.

use std::fs;

use crate::*;

/// What a command prints for ML on its standard input.
fn printed(arguments: &[&str], source: &str) -> String {
    let ran = seck(arguments, source);
    assert_eq!(ran.status, 0, "{source}\n{ran:?}");
    ran.out
}

fn run(source: &str) -> String {
    printed(&["run", "--ml", "-"], source)
}

fn without_layout(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The types that `seck regions` gives the definitions of `source`.
fn types(source: &str) -> String {
    without_layout(printed(&["regions", "-"], source).split("(* ").nth(1).unwrap().strip_prefix("Types *)").unwrap())
}

const YIELD: &str = "let yield x = shift0 (fun k -> x :: k ())";

const PART: &str = "let rec part = function
  | [] -> []
  | h :: t ->
    if h > 3 then h :: part t
    else if h = 3 then shift0 (fun f -> h :: reset0 (fun () -> f (part t)))
    else shift0 (fun f -> shift0 (fun g -> h :: reset0 (fun () -> g (reset0 (fun () -> f (part t))))))";

#[test]
fn the_counter_with_a_wrong_annotation_is_refused() {
    let counter = fs::read_to_string(Path::new(ROOT).join("examples/counter.seck")).unwrap();
    for wrong in ["write(ρ)", "init(ρ), write(ρ)"] {
        let changed = counter.replace("(int -{read(ρ), write(ρ)}-> int)", &format!("(int -{{{wrong}}}-> int)"));
        let ran = seck(&["verify", "-"], changed);
        assert!(ran.status == 1 && ran.err.contains("error[E03") && ran.err.contains("read(ρ)"), "{ran:?}");
    }
}

#[test]
fn annotations_are_those_of_materzok_and_biernacki() {
    let cases = [
        (YIELD, "val yield : 'a -> unit ['a list] 'a list"),
        // Sections 3.1, 3.4, 4.3, 5.1 and 5.2.
        ("let f x = shift0 (fun f -> f (reset0 (fun () -> f x)))", "val f : 'a -> 'a ['a] 'a"),
        (
            "let unused () = shift0 (fun _ -> 0) let twice f x = f x; f x",
            "val unused : unit -> 'a ['b] int \
             val twice : ('a -> 'b) -> 'a -> 'b or ('a -> 'b ['c] 'c) -> 'a -> 'b ['c] 'c",
        ),
        (PART, "val part : int list -> int list [int list] int list [int list] int list"),
        ("let f () = 1 + shift (fun _ -> true)", "val f : unit -> int ['a] bool"),
        (
            "let f y = (fun f y -> (fun _ -> reset (fun () -> (fun _ _ -> y) (f y))) (reset (fun () -> f y))) (fun x -> x) y",
            "val f : 'a -> 'b -> 'a",
        ),
        ("let run f = reset0 (fun () -> f (); [])", "val run : (unit -> 'a ['b list] 'c) -> 'c"),
    ];
    for (source, expected) in cases {
        assert_eq!(types(source), expected);
    }
}

#[test]
fn a_capturing_function_that_nothing_uses_is_shown_with_its_regions() {
    assert!(printed(&["regions", "-"], YIELD).contains("shift0 k scoped in r2 -> (x :: (k ())) at r1"));
}

#[test]
fn the_selective_translation_changes_only_what_captures() {
    let pure = "let rec fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2) \
                let () = List.iter print_int (List.map fib [3; 4])";
    assert_eq!(without_layout(&printed(&["cps", "-"], pure)), pure);
    let translated = printed(&["cps", "-"], &format!("{YIELD} {pure}"));
    assert_eq!(without_layout(&translated), format!("let yield x k = x :: k () {pure}"));
}

#[test]
fn the_untyped_translations_take_a_term_that_has_no_type() {
    let term = "let () = print_int (reset0 (fun () -> 1 + (fun x -> x x) (fun _ -> shift0 (fun k -> k (k 1)))))";
    assert_eq!(seck(&["cps", "-"], term).status, 1);
    for flag in ["--curried", "--uncurried"] {
        let named = "let twice k = k (k 1) let () = print_int (reset (fun () -> 3 * shift twice))";
        assert_eq!(run(&printed(&["cps", "-", flag], named)), "9");
        assert_eq!(run(&printed(&["cps", "-", flag], term)), "3");
        let stuck = seck(&["run", "--ml", "-"], printed(&["cps", "-", flag], "let n = 1 + fun x -> x"));
        assert!(stuck.status == 3 && stuck.err.contains("the term is stuck"), "{stuck:?}");
    }
}

#[test]
fn the_untyped_translations_run_the_sentences_and_section_5() {
    for name in ["alice_shift", "alice_shift0", "danvy_filinski"] {
        let path = Path::new(ROOT).join("tests/ml/papers").join(name);
        let source = fs::read_to_string(path.with_extension("ml")).unwrap();
        let source = format!("let string_of_bool b = if b then \"true\" else \"false\"\n{source}");
        for flag in ["--curried", "--uncurried"] {
            assert_eq!(
                run(&printed(&["cps", "-", flag], &source)),
                fs::read_to_string(path.with_extension("out")).unwrap()
            );
        }
    }
}

#[test]
fn what_cannot_be_translated_is_named() {
    let cases: [(&[&str], &str, &str); 4] = [
        (&["--curried"], "let l = [ 1 ]", "not in the language of the untyped translations"),
        (&["--uncurried"], "let n = abs 1", "know no value `abs`"),
        (&[], "external now : unit -> int = \"now\" let n = now ()", "imports of their own"),
        (&[], "let n = shift0 (fun k -> 1)", "too few `reset0`"),
    ];
    for (flags, source, cause) in cases {
        let ran = seck(&[&["cps", "-"], flags].concat(), source);
        assert!(ran.status == 1 && ran.out.is_empty() && ran.err.contains(cause), "{ran:?}");
    }
    assert_eq!(seck(&["cps", "-", "--curried", "--uncurried"], "").status, 2);
}

#[test]
fn code_that_captures_nothing_pays_nothing_for_a_captured_handler() {
    let fuel = |rounds: u32, other: &str| {
        let source = format!(
            "let rec count n = if n = 0 then 0 else (try 1 + count (n - 1) with Exit -> 0)
             let () = print_int (count {rounds}) {other}"
        );
        seck(&["run", "--ml", "-", "--json", "--stats"], source).json()["stats"]["fuel"].as_u64().unwrap()
    };
    let captures = "let () = reset0 (fun () -> try shift0 (fun k -> k ()) with Exit -> ())";
    assert_eq!(fuel(900, captures) - fuel(100, captures), fuel(900, "") - fuel(100, ""));
}

/// The program as `seck regions --as-written` shows it, what it prints, and how many regions and values it makes.
fn as_written(name: &str) -> (String, String, [u64; 3]) {
    let path = format!("bench/regions/{name}.ml");
    let report = seck(&["run", &path, "--as-written", "--json", "--stats", "--no-collector"], "").json();
    let measures =
        ["most_regions", "regions_opened", "values_allocated"].map(|it| report["stats"][it].as_u64().unwrap());
    let shown = without_layout(&printed(&["regions", &path, "--as-written"], ""));
    (shown, report["output"].as_str().unwrap().into(), measures)
}

#[test]
fn example_1_of_tofte_and_talpin_frees_the_3_before_the_call() {
    let (shown, output, measures) = as_written("example1");
    let function = "(letregion r2 in let x = ((number (2) at heap), (number (3) at r2)) at r1 in fun at r1 y ->";
    assert!(shown.contains(function) && shown.contains("(first, y) at heap) (number (5) at heap)"), "{shown}");
    assert_eq!((&*output, measures), ("25", [2, 2, 5]));
}

#[test]
fn figure_2_of_tofte_and_talpin_gives_each_call_its_own_regions() {
    let (shown, output, measures) = as_written("figure2");
    assert!(shown.contains("let rec fib [r1, r2] (x : number @r1) : number @r2 ! {get(r1), put(r2)}"), "{shown}");
    assert!(shown.contains("fib [r4, r3]") && shown.contains("fib [r6, r5]"), "{shown}");
    // There are 1,973 calls, at most 15 deep. Each has an argument and a result.
    assert_eq!((&*output, measures), ("987", [2 * 15, 2 * 1973, 2 * 1973]));
}

#[test]
fn as_written_is_refused_for_bytecode() {
    let ran = seck(&["run", "-", "--as-written"], "quote 1");
    assert!(ran.status == 2 && ran.err.contains("is for ML"), "{ran:?}");
}
