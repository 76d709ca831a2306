(* Puts modules to the proof's checker and machine. Each line of standard input is one request, as
   conformance/src/model/encode.rs writes it, and is answered by one line. *)

open Model

(* How deeply the checker follows blocks and types, and how many pairs of types a view may rest on. *)
let fuel = 100_000

(* Reading. Every form is a word and then its parts, and a list is its length and then its members. *)

let pending = ref []

let word () =
  match !pending with
  | [] -> failwith "the request ends too soon"
  | first :: rest ->
      pending := rest;
      first

let unknown sort found = failwith (Printf.sprintf "`%s` is not %s" found sort)
let number () = int_of_string (word ())
let flag () = number () <> 0

let list member =
  let rec read left members = if left = 0 then List.rev members else read (left - 1) (member () :: members) in
  read (number ()) []

let optional member = if flag () then Some (member ()) else None

(* OCaml does not say in which order it evaluates arguments, so parts are read through these. *)
let two first second =
  let a = first () in
  (a, second ())

let three first second third =
  let a, b = two first second in
  (a, b, third ())

let counts () =
  let n_types, n_regions, n_effects = three number number number in
  { n_types; n_regions; n_effects }

let variable = function
  | "level" -> Level (number ())
  | "index" -> Index (number ())
  | other -> unknown "a variable" other

let region () = match word () with "heap" -> Heap | "global" -> Global (number ()) | other -> RVar (variable other)
let accesses = [ ("init", Init); ("read", Read); ("write", Write); ("put", Put); ("get", Get) ]

let one_effect () =
  match word () with
  | "raise" -> Raises (number ())
  | "capability" -> Capability (number ())
  | other -> (
      match List.assoc_opt other accesses with Some access -> On (access, region ()) | None -> EVar (variable other))

let effects () = list one_effect
let scalars = [ ("int", Int); ("bool", Bool); ("unit", Unit); ("float", Float) ]
let scalar () = List.assoc (word ()) scalars

let rec ty () =
  match word () with
  | "ref" ->
      let place, content = two region ty in
      TRef (place, content)
  | "tuple" ->
      let place, fields = two region types in
      TTuple (place, fields)
  | "data" ->
      let place, index, given = three region number args in
      TData (place, index, given.a_types, given.a_regions, given.a_effects)
  | "function" ->
      let place, params, gives = three region types answer in
      TFun (place, params, gives)
  | "forall" ->
      let place, binders, body = three region counts ty in
      TForall (place, binders, body)
  | other -> ( match List.assoc_opt other scalars with Some kind -> TScalar kind | None -> TVar (variable other))

and types () = list ty

and answer () =
  let result, latent = two ty effects in
  match optional (fun () -> two answer answer) with
  | None -> Pure (result, latent)
  | Some (context, whole) -> Control (result, latent, context, whole)

and args () =
  let a_types, a_regions, a_effects = three types (fun () -> list region) (fun () -> list effects) in
  { a_types; a_regions; a_effects }

let operation = function
  | "quote" ->
      let kind, bits = two scalar number in
      Quote (kind, bits)
  | "primitive" ->
      let opcode, inputs, output = three number (fun () -> list scalar) scalar in
      Primitive (opcode, inputs, output)
  | "dup" -> Dup
  | "over" -> Over
  | "cast" -> Cast (ty ())
  | "tapp" -> Tapp (args ())
  | "ref" -> Ref (region ())
  | "get" -> GetCell
  | "set" -> SetCell
  | "same" -> Same
  | "identical" -> Identical
  | "tuple" ->
      let count, place = two number region in
      Tuple (count, place)
  | "make" ->
      let made, variant = two ty number in
      Make (made, variant)
  | "field" -> Field (number ())
  | "set_field" -> SetField (number ())
  | "unpack" -> Unpack
  | other -> unknown "an instruction" other

(* Code is flat, as in the bytecode. This reads up to the next marker, and gives that too. *)
let rec arm () =
  let rec read code =
    match word () with
    | ("else" | "do" | "arm" | "default" | "catch" | "catch_all" | "func" | "end") as marker -> (List.rev code, marker)
    | mnemonic -> read (instruction mnemonic :: code)
  in
  read []

and code () = fst (arm ())

(* The first arm of a block, and each of the others with the [header] that follows its marker. *)
and block : 'header. (string -> 'header) -> instr list * ('header * instr list) list =
 fun header ->
  let rec read arms = function
    | "end" -> List.rev arms
    | marker ->
        let label, (body, next) = two (fun () -> header marker) arm in
        read ((label, body) :: arms) next
  in
  let first, marker = arm () in
  (first, read [] marker)

and instruction = function
  | "drop" -> Shuffle Drop
  | "swap" -> Shuffle Swap
  | "rot" -> Shuffle Rot
  | "frame" -> Frame
  | "deframe" -> Deframe
  | "fetch" -> Fetch (number ())
  | "assign" -> Assign (number ())
  | "cond" ->
      let yes, no = two code code in
      Cond (yes, no)
  | "while" ->
      let test, round = two code code in
      While (test, round)
  | "case" -> Case (snd (block (function "arm" -> Some (two number number) | _ -> None)))
  | "attempt" ->
      let body, otherwise = two code code in
      Attempt (body, otherwise)
  | "fail" -> Fail (number ())
  | "try" ->
      let body, handlers = block (function "catch" -> Some (number ()) | _ -> None) in
      Try (body, handlers)
  | "raise" -> Raise (number ())
  | "trap" -> Trap
  | ("fn" | "rfn") as mnemonic ->
      let binders, stated, body = three counts ty code in
      Fn (mnemonic = "rfn", binders, stated, body)
  | "rec" -> Rec (snd (block (fun _ -> two counts ty)))
  | "app" ->
      let count, is_tail = two number flag in
      App (count, is_tail)
  | "letregion" -> LetRegion (code ())
  | "resetregion" -> ResetRegion (number ())
  | "borrow" -> Borrow (ty ())
  | "seal" -> Seal (number ())
  | "reset0" ->
      let stated, is_tail, body = three answer flag code in
      Reset0 (stated, is_tail, body)
  | "shift0" ->
      let continuation, stated, body = three ty answer code in
      Shift0 (continuation, stated, body)
  | "shift0_scoped" ->
      let continuation, stated, body = three ty answer code in
      Shift0Scoped (continuation, stated, body)
  | "resume" -> Resume
  | "answer" -> Answer (answer ())
  | other -> Op (operation other)

let declared_type () =
  let field () = two ty flag in
  let d_params, d_variants = two counts (fun () -> list (fun () -> list field)) in
  { d_params; d_variants }

(* A module that claims no final stack is given the one that the checker finds. *)
let whole_module () =
  let m_data, m_exceptions, m_code = three (fun () -> list declared_type) (fun () -> list types) code in
  let unclaimed = { m_data; m_exceptions; m_code; m_effects = effects (); m_stack = [] } in
  match optional types with
  | Some m_stack -> { unclaimed with m_stack }
  | None -> (
      match check_main unclaimed fuel with
      | Some (Some last) -> { unclaimed with m_stack = List.map fst last.s_stack }
      | _ -> unclaimed)

(* Running *)

exception Other_primitive

let show_value = function VScalar (_, bits) -> string_of_int bits | _ -> "_"

let show_lasting = function
  | On ((Put | Get), Heap) -> None
  | On (access, place) -> (
      let name = fst (List.find (fun (_, listed) -> listed = access) accesses) in
      match place with
      | Heap -> Some (name ^ " heap")
      | Global index -> Some (Printf.sprintf "%s global %d" name index)
      | _ -> None)
  | _ -> None

(* The model has no arithmetic. It must apply the primitives that the request lists, in order, and is told each result. *)
let run program =
  let most_steps = number () in
  let expected = ref (list (fun () -> three number (fun () -> list number) (fun () -> optional number))) in
  let compute opcode operands =
    match !expected with
    | (listed, given, result) :: rest when (listed, given) = (opcode, operands) ->
        expected := rest;
        result
    | _ -> raise Other_primitive
  in
  let lasting = ref [] in
  let rec continue steps config =
    match step program compute config with
    | Next _ when steps = most_steps -> "does not end"
    | Next (performed, config) ->
        lasting := List.filter_map show_lasting performed @ !lasting;
        continue (steps + 1) config
    | Done stack -> String.concat " " ("done" :: List.map show_value stack)
    | Trapped -> "trapped"
    | Uncaught index -> Printf.sprintf "uncaught %d" index
    | Stuck -> "stuck"
  in
  match continue 0 (initial program) with
  | exception Other_primitive -> "applies another primitive"
  | ending when !expected <> [] -> ending ^ ", with too few primitives applied"
  | ending -> String.concat ", " (ending :: List.sort_uniq compare !lasting)

let reply request =
  pending := String.split_on_char ' ' request;
  let program = whole_module () in
  if not (accepts program fuel) then "refused" else if flag () then run program else "accepted"

let () =
  try
    while true do
      print_endline (reply (input_line stdin))
    done
  with End_of_file -> ()
