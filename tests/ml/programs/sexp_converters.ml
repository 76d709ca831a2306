(* S-expression converters written by hand for records that share field names, with a registered exception printer. *)
module Sexp0 = struct
  type t = Atom of string | List of t list
end

module Sexp = struct
  type t = Sexp0.t = Atom of string | List of t list

  exception Of_sexp of { expected : string; got : t }

  let rec pp ppf = function
    | Atom s -> Format.fprintf ppf (if s = "" || String.contains s ' ' then "%S" else "%s") s
    | List items -> Format.fprintf ppf "@[<hv 1>(%a)@]" Format.(pp_print_list ~pp_sep:pp_print_space pp) items

  let of_string text =
    let ib = Scanf.Scanning.from_string text in
    let rec one () =
      match Scanf.bscanf ib " %0c" Fun.id with
      | '(' -> Scanf.bscanf ib "(" (); List (many [])
      | '"' -> Atom (Scanf.bscanf ib "%S" Fun.id)
      | _ -> Scanf.bscanf ib "%[^() ]" (fun s -> Atom s)
    and many acc =
      if Scanf.bscanf ib " %0c" (( = ) ')') then (Scanf.bscanf ib ")" (); List.rev acc) else many (one () :: acc)
    in
    one ()

  let () = Printexc.register_printer (function
    | Of_sexp { expected; got } -> Some (Format.asprintf "expected %s, got %a" expected pp got)
    | _ -> None)
end

module type SEXPABLE = sig
  type t
  val to_sexp : t -> Sexp0.t
  val of_sexp : Sexp0.t -> t
end

module Conv = struct
  let fail ~expected got = raise (Sexp.Of_sexp { expected; got })
  let atom : Sexp.t -> string = function Atom s -> s | got -> fail got ~expected:"an atom"
  let int s = int_of_string (atom s)

  let field ?default name conv (sexp : Sexp.t) =
    let items = match sexp with List items -> items | Atom _ -> fail sexp ~expected:"a record" in
    match (List.find_map (function Sexp.List [ Atom k; v ] when k = name -> Some v | _ -> None) items, default) with
    | Some v, _ -> conv v
    | None, Some d -> d
    | None, None -> fail ~expected:("a field " ^ name) sexp

  let record fields = Sexp0.List (List.map (fun (k, v) -> Sexp.(List [ Atom k; v ])) fields)
end

module Many (X : SEXPABLE) : SEXPABLE with type t := X.t list = struct
  let to_sexp xs = Sexp.List (List.map X.to_sexp xs)
  let of_sexp = function Sexp.List xs -> List.map X.of_sexp xs | one -> [ X.of_sexp one ]
end

type host = { name : string; port : int [@default 80] } [@@deriving sexp]
type cluster = { name : string; hosts : host list } [@@deriving sexp]

module Host = struct
  type t = host = { name : string; port : int }
  let to_sexp { name; port } = Conv.record [ ("name", Atom name); ("port", Atom (string_of_int port)) ]
  let of_sexp s = let name = Conv.(field "name" atom) s in { name; port = Conv.(field "port" int ~default:80) s }
end

module Cluster : SEXPABLE with type t = cluster = struct
  type t = cluster
  module Hosts = Many (Host)
  let to_sexp c = Conv.record [ ("name", Atom c.name); ("hosts", Hosts.to_sexp c.hosts) ]
  let of_sexp s = let name = Conv.(field "name" atom) s in { name; hosts = Conv.field "hosts" Hosts.of_sexp s }
end

let address (h : host) = h.name ^ ":" ^ string_of_int h.port

let () =
  Format.set_margin 40;
  [ {|((name "west coast") (hosts (((name alpha)) ((port 8080) (name beta)) ((name gamma) (port 1)))))|};
    "((name (a b)))"; "((name a))"; "((name a) (hosts (((name b) (port eighty)))))"; "((name a)" ]
  |> List.iter (fun text ->
    match Cluster.of_sexp (Sexp.of_string text) with
    | c -> Format.printf "%s@.%a@." (String.concat " " (List.map address c.hosts)) Sexp.pp (Cluster.to_sexp c)
    | exception e -> Format.printf "error: %s@." (Printexc.to_string e))
