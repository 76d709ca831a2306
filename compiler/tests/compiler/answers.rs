//! Answer types, where removing code or bounding work could lose them.

use crate::{error, output};

#[test]
fn a_raise_stands_for_a_capture_even_if_only_its_branch_is_kept() {
    let branches = [
        "(if true then RAISE else CAPTURE)",
        "(match 1 with _ -> RAISE | 2 -> CAPTURE)",
        "(match Some 1 with Some _ -> RAISE | None -> CAPTURE)",
        "(if Array.length Sys.argv >= 0 then RAISE else CAPTURE)",
    ];
    let surroundings = [
        "reset0 (fun () -> #; 5)",
        "reset0 (fun () -> [1 + #])",
        "reset0 (fun () -> shift0 (fun k -> k () ^ k ()); [1 + #])",
        "reset0 (fun () -> if Array.length Sys.argv >= 0 then [1 + #] else shift0 (fun _ -> \"t\"))",
        "reset0 (fun () -> let x = 1 + # in shift0 (fun k -> [k x]))",
        "reset0 (fun () -> reset0 (fun () -> let x = 1 + # in shift0 (fun _ -> shift0 (fun _ -> \"u\"))))",
        "let rec f n = if n > 0 then f (n - 1) else [1 + #] in reset0 (fun () -> f 1)",
        "let f () = [1 + #] in reset0 (List.hd [f; f])",
    ];
    for raise in ["raise Exit", "failwith \"no\"", "assert false"] {
        for branch in branches {
            let branch = branch.replace("RAISE", raise).replace("CAPTURE", "shift0 (fun _ -> \"s\")");
            for around in surroundings {
                let source =
                    format!("let () = print_string (try {} with _ -> \"raised\")", around.replace('#', &branch));
                assert_eq!(output(&source), "raised", "{source}");
            }
        }
    }
}

#[test]
fn answer_types_stay_polymorphic_through_many_calls() {
    let program = |levels: usize| {
        let functions = (0..levels).map(|at| format!("let f{} () = f{at} (); f{at} ()\n", at + 1)).collect::<String>();
        format!(
            "let f0 () = shift0 (fun k -> k ())\n{functions}\
             let () = print_int (reset0 (fun () -> f{levels} (); 1))\n\
             let () = print_string (reset0 (fun () -> f{levels} (); \"a\"))"
        )
    };
    assert_eq!(output(&program(9)), "1a");
    let refusal = error(&program(40));
    assert!(refusal.notes.iter().any(|note| note.contains("so many calls")), "{refusal:?}");
}
