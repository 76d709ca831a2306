(* Routes requests through middleware, in the style of a web framework with many optional arguments. *)
open StdLabels

module Status = struct
  type success = [ `OK | `Created ]
  type client_error = [ `Unauthorized | `Not_found | `Method_not_allowed ]
  type t = [ success | client_error | `Code of int ]

  let to_int : [< t ] -> int = function
    | `OK -> 200 | `Created -> 201 | `Unauthorized -> 401 | `Not_found -> 404
    | `Method_not_allowed -> 405 | `Code n -> n

  let family = function #success -> "ok" | #client_error -> "your fault" | _ -> "other"
end

module Headers = MoreLabels.Map.Make (struct
  type t = string
  let compare a b = String.(compare (lowercase_ascii a) (lowercase_ascii b))
end)

type request = { meth : [ `GET | `POST | `DELETE ]; path : string list; headers : string Headers.t; body : string }
type response = { status : Status.t; headers : string Headers.t; body : string }
type handler = request -> response

let headers_of = List.fold_left ~init:Headers.empty ~f:(fun map (key, data) -> Headers.add map ~key ~data)
let respond ?(status = `OK) ?(headers = []) body = { status; headers = headers_of headers; body }
let json ?status ?(headers = []) = respond ?status ~headers:(("Content-Type", "application/json") :: headers)
let refuse (status : Status.client_error) = respond ~status:(status :> Status.t) ""

let request ?(meth = `GET) ?(headers = []) ?body:(text = "") url =
  { meth; path = List.filter (String.split_on_char url ~sep:'/') ~f:(( <> ) "");
    headers = headers_of headers; body = text }

let rec matches ~pattern path =
  match (pattern, path) with
  | [], [] -> Some []
  | p :: pattern, x :: path when p.[0] = ':' -> Option.map (List.cons (p, x)) (matches path ~pattern)
  | p :: pattern, x :: path when p = x -> matches ~pattern path
  | _ -> None

let route meth url (run : param:(string -> string) -> handler) = (meth, (request url).path, run)

let router ?(fallback : handler = fun _ -> refuse `Not_found) routes : handler = fun req ->
  let found = List.filter_map routes ~f:(fun (meth, pattern, run) ->
    matches req.path ~pattern |> Option.map (fun params -> (meth, run ~param:(Fun.flip List.assoc params)))) in
  match List.assoc_opt req.meth found with
  | Some run -> run req
  | None -> if List.length found = 0 then fallback req else refuse `Method_not_allowed

let authorised ~token ~next (req : request) =
  if req.meth = `GET || Headers.find_opt "authorization" req.headers = Some token then next req
  else refuse `Unauthorized

let measured ~next req =
  let res : response = next req in
  { res with headers = Headers.add ~key:"Content-Length" ~data:(string_of_int (String.length res.body)) res.headers }

let app =
  let routes = [
    route `GET "/" (fun ~param:_ _ -> respond "welcome");
    route `GET "/users/:id/posts/:post" (fun ~param _ ->
      json (Printf.sprintf "[%s, %s]" (param ":id") (param ":post")));
    route `POST "/users" (fun ~param:_ { body; _ } -> json body ~status:`Created ~headers:[ ("location", "/users/9") ]);
    route `GET "/tea" (fun ~param:_ _ -> respond ~status:(`Code 418) "short and stout") ] in
  List.fold_right [ measured; authorised ~token:"sesame" ] ~init:(router routes) ~f:(fun layer next -> layer ~next)

let () =
  let signed = request ~headers:[ ("AUTHORIZATION", "sesame") ] in
  List.map ~f:request [ "/"; "/users/4/posts/17"; "/tea"; "/nowhere" ]
  @ [ request "/users" ~meth:`POST; signed ~body:"{}" ~meth:`POST "/users"; signed ~meth:`DELETE "/tea" ]
  |> List.iter ~f:(fun req ->
    let { status; headers; body } = app req in
    Printf.printf "%d (%s) %S" (Status.to_int status) (Status.family status) body;
    Headers.iter headers ~f:(fun ~key ~data -> Printf.printf " %s=%s" key data);
    print_newline ())
