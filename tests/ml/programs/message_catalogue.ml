(* Translated messages are format values in records, and a logger takes formats as arguments. *)
type catalogue = {
  greeting : (string -> string, unit, string) format;
  files : int -> (int -> string -> string, unit, string) format;
  progress : (float -> string, unit, string) format;
}

let english = {
  greeting = "Hello, %s!";
  files = (function 1 -> "%d file in %S" | _ -> "%d files in %S");
  progress = "%.1f%% done";
}

let french =
  { english with greeting = "Bonjour, %s !";
    files = (fun n -> if n < 2 then "%d fichier dans %s" else "%d fichiers dans %s") }

module Log = struct
  type level = Debug | Info | Warning [@@deriving show]

  let threshold = ref Info
  let lines = Queue.create ()
  let name = function Debug -> "debug" | Info -> "info" | Warning -> "warning"

  let log ?(level = Info) ?tag fmt =
    let keep text =
      let tag = Option.fold tag ~none:"" ~some:(Printf.sprintf "[%s] ") in
      Queue.add (Printf.sprintf "%-7s %s%s" (name level) tag text) lines
    in
    if level >= !threshold then Printf.ksprintf keep fmt else Printf.ikfprintf ignore () fmt

  let debug ?tag fmt = log ~level:Debug ?tag fmt
  let warn ?tag fmt = log ?tag ~level:Warning ("!! " ^^ fmt ^^ " !!")
  let flush () = Queue.iter print_endline lines; Queue.clear lines
end

let row = format_of_string "| %-8s | %*d | %+8.2e |\n"
let twice fmt x = Printf.sprintf (fmt ^^ "%s") x (Printf.sprintf "/%d" (String.length (string_of_format fmt)))

let list ?(sep = ", ") fmt () items = String.concat sep (List.map (Printf.sprintf fmt) items)

let () =
  [ ("en", english); ("fr", french) ] |> List.iter (fun (tag, { greeting; files; progress }) ->
    Log.log ~tag "%s" (Printf.sprintf greeting "Ada");
    for n = 0 to 2 do Log.log ~tag "%s" (Printf.sprintf (files n) n "tmp") done;
    Log.debug "hidden %d %s" 1 "two";
    Log.warn "%s after %d tries" (Printf.sprintf progress 99.44) 3);
  Log.(threshold := Debug);
  Log.debug ~tag:"lists" "%a and %a" (list "%02x") [ 1; 171 ] (list "%C" ~sep:"|") [ 'a'; '\n' ];
  Log.flush ();
  List.iter (fun (name, n) -> Printf.printf row name 5 n (float n /. 3.)) [ ("alpha", 12); ("beta", -700) ];
  print_endline (twice "<%d>" 4 ^ twice "%B" true);
  print_string (string_of_format row);
  let point : (_, _, _, _, _, _) format6 = "(%d, %d)" in
  Scanf.sscanf "(3, -4)" point (fun x y -> Printf.printf "%d\n" ((x * x) + (y * y)));
  let add = Printf.sprintf "%d + %d = %d" 1 in
  List.iter (fun n -> print_endline (add n (n + 1))) [ 1; 2 ]
