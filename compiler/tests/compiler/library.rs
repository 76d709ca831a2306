use std::fs;

use seck_spec::Instr;

use crate::{count, output, verified};

/// The library is typed only where it is used, so nothing else would find a rare value that does not meet its interface.
/// The members of submodules and functors are each called in `tests/ml/library`.
#[test]
fn every_value_compiles_and_verifies() {
    let mut values = 0;
    for file in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/library")).unwrap() {
        let path = file.unwrap().path();
        let mut module = path.file_stem().unwrap().to_str().unwrap().to_string();
        module[..1].make_ascii_uppercase();
        let mut program = String::new();
        for line in fs::read_to_string(&path).unwrap().lines().filter_map(|line| line.strip_prefix("val ")) {
            let name =
                &line[..if line.starts_with('(') { line.find(" )").unwrap() + 2 } else { line.find(' ').unwrap() }];
            program += &format!("let () = print_int (Array.length (Array.make 1 {module}.{name}))\n");
            values += 1;
        }
        verified(&program);
    }
    assert!(values > 1500);
}

#[test]
fn a_module_has_only_the_capabilities_that_it_uses() {
    let capabilities = |source| verified(source).module().capabilities.clone();
    assert!(capabilities("let x = List.map succ [ 1 ] let unused () = read_line ()").is_empty());
    assert_eq!(capabilities("let () = Printf.printf \"%5.2f%!\" 1.; output_string stdout \"x\""), ["stdout"]);
    assert_eq!(capabilities("let () = Printf.eprintf \"%d%!\" 1"), ["stderr"]);
    assert_eq!(capabilities("let log format = Printf.printf format let () = log \"%d%!\" 1"), ["stdout"]);
    assert_eq!(capabilities("let () = Format.printf \"@[%d@]@.\" 1"), ["stdout"]);
    assert_eq!(capabilities("let x = Format.asprintf \"%d\" (Scanf.sscanf \"1\" \"%d\" Random.int)"), [""; 0]);
    assert_eq!(capabilities("let () = Random.self_init ()"), ["random"]);
    assert_eq!(capabilities("let () = if Sys.time () < 0. then raise Exit"), ["clock"]);
    assert_eq!(capabilities("external log : int -> unit = \"log\" [@@capability \"audit\"] let () = log 1"), ["audit"]);
}

/// Each result is OCaml's.
#[test]
fn corners_agree_with_ocaml() {
    for (code, expected) in [
        (
            r#"Printf.printf "%g %g %g %G|%+.1e|%#x|%5.3d|%-4s|%*d|%S %C" 1e-5 100. 1234567. 1e20 1.25 255 7 "a" 3 1 "a\"" '\n'"#,
            r#"1e-05 100 1.23457e+06 1E+20|+1.2e+00|0xff|  007|a   |  1|"a\"" '\n'"#,
        ),
        (
            r#"List.iter (fun x -> print_float x; print_char ' ') [ 1.; 0.1; 1e100; -0.; infinity ]"#,
            "1. 0.1 1e+100 -0. inf ",
        ),
        (r#"List.iter (fun s -> print_int (Option.get (int_of_string_opt s))) [ "-0x1F"; "0b11"; "+1_0" ]"#, "-31310"),
        (
            r#"let a = Array.init 9 (fun i -> (i mod 2, i)) in Array.sort (fun (a, _) (b, _) -> a - b) a; Array.iter (fun (_, i) -> print_int i) a"#,
            "260843751",
        ),
        (
            r#"let t = Hashtbl.create 1 in for i = 1 to 20 do Hashtbl.add t (i mod 2) i done; Hashtbl.remove t 0; print_int (Hashtbl.find t 0)"#,
            "18",
        ),
        (
            r#"let q = Queue.create () in for i = 1 to 9 do Queue.add i q; if i mod 3 = 0 then ignore (Queue.pop q) done; Queue.iter print_int q"#,
            "456789",
        ),
        (
            r#"let s = Stack.create () in for i = 1 to 6 do Stack.push i s done; ignore (Stack.pop s); Stack.iter print_int s"#,
            "54321",
        ),
        (r#"let l = lazy (print_string "once"; 1) in print_int (Lazy.force l + Lazy.force l)"#, "once2"),
        (r#"print_string (String.of_seq (Seq.filter (( <> ) 'b') (String.to_seq "abc")))"#, "ac"),
        (
            r#"let ( let* ) = Option.bind in print_int (Option.get (let* x = Some 1 in let* y = Some 2 in Some (x + y)))"#,
            "3",
        ),
        (
            r#"let rec s = Seq.Cons (0, fun () -> s) and n = 2 + 3 in match s with Seq.Cons (_, t) -> print_int (List.length [ t () ] + n) | _ -> ()"#,
            "6",
        ),
        (
            r#"let text = Printf.sprintf and fail format = Printf.ksprintf failwith format in print_string (try fail "%d" 1 with Failure m -> text "<%s>" m)"#,
            "<1>",
        ),
        (
            r#"let fail line format = Printf.ksprintf (fun m -> failwith (string_of_int line ^ m)) format in print_string (try fail 1 "%s" (try fail 2 "%d" 3 with Failure m -> m) with Failure m -> m)"#,
            "123",
        ),
        (
            r#"List.iter (fun k -> match List.assoc k [ (1, 0); (2, 5) ] with exception Not_found | 0 -> print_char '-' | n -> print_int n) [ 1; 2; 3 ]"#,
            "-5-",
        ),
        (
            r#"let sum, sums = List.fold_left_map (fun s x -> (s + x, s)) 0 (List.rev_map2 ( * ) [ 1; 2 ] [ 3; 4 ]) in List.iter print_int (sum :: sums)"#,
            "1108",
        ),
        (
            r#"let a, b = Array.split (Array.combine [| 1; 5 |] [| 2; 3 |]) in Printf.printf "%b %b" (Array.for_all2 ( < ) a b) (Array.exists2 ( > ) a b)"#,
            "false true",
        ),
        (
            r#"let s = Stack.create () in Seq.iter (fun x -> Stack.push x s) (Queue.to_seq (Queue.of_seq (List.to_seq [ 1; 2 ]))); Seq.iter print_int (Stack.to_seq s)"#,
            "21",
        ),
        (r#"Seq.iter print_char (Hashtbl.to_seq_values (Hashtbl.of_seq (String.to_seqi "zz")))"#, "zz"),
        (r#"for i = max_int - 1 to max_int do print_int (max_int - i) done"#, "10"),
    ] {
        assert_eq!(output(&format!("let () = {code}")), expected);
    }
}

#[test]
fn a_lazy_value_raises_only_what_its_body_can() {
    let raises = |source: &str| count(source, |instr| matches!(instr, Instr::Raise(_)));
    let elsewhere = "let () = try if read_int_opt () = None then raise Exit with _ -> ()";
    let forced = "let cell = lazy (print_int 1) let () = try Lazy.force cell; Lazy.force cell with _ -> ()";
    assert_eq!(raises(&format!("{elsewhere} {forced}")), raises(elsewhere));
}
