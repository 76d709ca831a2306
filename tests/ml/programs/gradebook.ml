(* A course exercise: reads marks, and reports on them with a standard library that the program has extended. *)
[@@@warning "-32-27"]

module Prelude = struct
  external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
  external fst : 'a * 'b -> 'a = "%field0"
  external length : 'a array -> int = "%array_length"
  external ( .!() ) : 'a array -> int -> 'a = "%array_safe_get"
  external to_float : int -> float = "%floatofint"

  module List : sig
    include module type of ListLabels
    val sum : f:('a -> float) -> 'a list -> float
    val group : by:('a -> 'k) -> 'a list -> ('k * 'a list) list
  end = struct
    include ListLabels
    let sum ~f = fold_left ~init:0. ~f:(fun total x -> total +. f x)

    let group (type k) ~(by : _ -> k) items =
      let module M = Map.Make (struct type t = k let compare = Stdlib.compare end) in
      let add x = M.update (by x) (function None -> Some [ x ] | Some xs -> Some (x :: xs)) in
      M.bindings (fold_right items ~f:add ~init:M.empty)
  end

  module String = struct
    include String
    let title s = capitalize_ascii (lowercase_ascii s)
  end
end

open Prelude

module Mark = struct
  type kind = Homework | Exam
  type t = { student : string; kind : kind; score : int }
  let weight { kind; _ } = match kind with Homework -> 1. | Exam -> 3.
end

module Summary = struct
  type t = { student : string; score : float; grade : [ `A | `B | `C | `Fail of float ] }
end

let parse line : (Mark.t, string) Either.t =
  try
    Scanf.sscanf line " %s %c %d%!" (fun name kind score ->
      let kind : Mark.kind = match kind with 'h' -> Homework | 'e' -> Exam | _ -> raise Exit in
      Either.Left { Mark.student = String.title name; kind; score })
  with Scanf.Scan_failure _ | End_of_file | Exit -> Right line

let summarise ?(pass = 50.) (student, marks) : Summary.t =
  let score = List.(sum marks ~f:(fun m -> Mark.weight m *. to_float m.score) /. sum marks ~f:Mark.weight) in
  let grade =
    if score >= 85. then `A else if score >= 70. then `B else if score >= pass then `C else `Fail (pass -. score) in
  { student; score; grade }

let median values =
  let a = Array.of_list values in
  ArrayLabels.sort a ~cmp:Float.compare;
  (a.!((length a - 1) / 2) +. a.!(length a / 2)) /. 2.

let () =
  let rec read acc = match read_line () with l -> read (l :: acc) | exception End_of_file -> List.rev acc in
  let marks, bad = List.partition_map (read []) ~f:parse in
  List.iter bad ~f:(Printf.printf "skipped %S\n");
  let rows = marks |> List.group ~by:(fun m -> m.Mark.student) |> List.map ~f:summarise in
  List.stable_sort rows ~cmp:(fun (a : Summary.t) b -> compare b.score a.score)
  |> List.iteri ~f:(fun i Summary.{ student; score; grade } ->
    Printf.printf "%d. %-8s %5.1f %s\n" (i + 1) student score
      (match grade with `A -> "A" | `B -> "B" | `C -> "C" | `Fail by -> Printf.sprintf "short by %.1f" by));
  Printf.printf "median %.2f\n" (median (List.map rows ~f:(fun r -> r.Summary.score)));
  List.group marks ~by:(fun m -> m.Mark.score / 25) |> List.map ~f:fst |> List.iter ~f:(Printf.printf "%d ");
  print_newline ()
