(* Declarative command lines as an applicative functor, in the style of Cmdliner. *)
module Term = struct
  type error = [ `Missing of string | `Invalid of string * string ]
  type 'a t = { help : (string * string) list; read : (string * string) list -> ('a, error list) result }

  module Syntax = struct
    let ( let+ ) t f = { t with read = (fun given -> Result.map f (t.read given)) }

    let ( and+ ) a b =
      let read given =
        match (a.read given, b.read given) with
        | Ok x, Ok y -> Ok (x, y)
        | Error e, Error f -> Error (e @ f)
        | (Error _ as e), Ok _ -> Result.map (fun _ -> assert false) e
        | Ok _, Error e -> Error e
      in
      { help = a.help @ b.help; read }
  end
end

module Arg = struct
  type 'a conv = { parse : string -> 'a option; docv : string }

  let int = { parse = int_of_string_opt; docv = "INT" }
  let string = { parse = Option.some; docv = "TEXT" }
  let enum cases = { parse = Fun.flip List.assoc_opt cases; docv = String.concat "|" (List.map fst cases) }

  let list ?(sep = ',') { parse; docv } =
    let ( let* ) = Option.bind and ( and* ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None in
    let add s rest = let* x = parse s and* xs = rest in Some (x :: xs) in
    { parse = (fun s -> List.fold_right add (String.split_on_char sep s) (Some []));
      docv = Printf.sprintf "%s%c..." docv sep }

  let opt : 'a. ?doc:string -> ?default:'a -> name:string -> 'a conv -> 'a Term.t =
   fun ?(doc = "undocumented") ?default ~name conv ->
    let read given =
      match List.assoc_opt name given with
      | None -> Option.to_result default ~none:[ `Missing name ]
      | Some text -> Option.to_result (conv.parse text) ~none:[ `Invalid (name, text) ]
    in
    { help = [ (Printf.sprintf "--%s=%s" name conv.docv, doc) ]; read }

  let flag ?doc name = opt ?doc ~name ~default:false (enum [ ("", true); ("no", false) ])
end

let eval ~(term : unit Term.t) line =
  let split word =
    Scanf.sscanf word "--%[^=]%s" (fun k v -> (k, if v = "" then v else String.sub v 1 (String.length v - 1))) in
  Format.printf "$ pack %s@." line;
  match List.map split (String.split_on_char ' ' line) with
  | exception Scanf.Scan_failure _ -> Format.printf "options start with --@."
  | [ ("help", _) ] ->
    List.iter (fun (usage, doc) -> Format.printf "  %-20s @[%a@]@." usage Format.pp_print_text doc) term.help
  | given ->
    term.read given |> Result.iter_error @@ List.iter @@ function
    | `Missing name -> Format.printf "--%s is required@." name
    | `Invalid (name, text) -> Format.printf "--%s cannot be %S@." name text

let pack ~output ~level ?(verbose = false) ~codec parts =
  Format.printf "%s: %s at level %d, parts [%s]%s@." output (match codec with `Gzip -> "gzip" | `Zstd -> "zstd") level
    (String.concat "; " (List.map string_of_int parts)) (if verbose then ", loudly" else "")

let term =
  let open Term.Syntax in
  let+ output = Arg.opt Arg.string ~name:"output"
      ~doc:"Where the archive goes. An existing file of that name is replaced without asking."
  and+ level = Arg.(opt ~name:"level" ~default:6 int)
  and+ codec = Arg.(opt ~default:`Gzip ~name:"codec" ~doc:"How to compress." (enum [ ("gz", `Gzip); ("zst", `Zstd) ]))
  and+ parts = Arg.(opt (list ~sep:':' int) ~name:"parts" ~default:[])
  and+ verbose = Arg.flag "verbose" ~doc:"Say more." in
  pack parts ~codec ~verbose ~level ~output

let () =
  List.iter (eval ~term)
    [ "--help"; "--output=a.gz"; "--parts=1:0x10 --verbose --codec=zst --output=b"; "--level=max --parts=1:x"; "oops" ]
