type t = bytes

external length : bytes -> int = "%bytes_len"
external unsafe_make : int -> char -> bytes = "%bytes_new"
external unsafe_get : bytes -> int -> char = "%bytes_get"
external unsafe_set : bytes -> int -> char -> unit = "%bytes_set"
external unsafe_fill : bytes -> int -> int -> char -> unit = "%bytes_fill"
external unsafe_blit : bytes -> int -> bytes -> int -> int -> unit = "%bytes_copy"
external unsafe_blit_string : string -> int -> bytes -> int -> int -> unit = "%bytes_write"
external unsafe_sub_string : bytes -> int -> int -> string = "%string_of_bytes"
let make count c = if count < 0 then invalid_arg "Bytes.create" else unsafe_make count c
let create count = make count '\000'
let get bytes index = Sys.check_index index (length bytes); unsafe_get bytes index
let set bytes index c = Sys.check_index index (length bytes); unsafe_set bytes index c
let to_string bytes = unsafe_sub_string bytes 0 (length bytes)
let unsafe_to_string bytes = to_string bytes

let init count f =
  let bytes = create count in
  for index = 0 to count - 1 do unsafe_set bytes index (f index) done;
  bytes

let fill bytes start count c =
  Sys.check_range "String.fill / Bytes.fill" start count (length bytes);
  unsafe_fill bytes start count c

let blit source from target start count =
  Sys.check_range "Bytes.blit" from count (length source);
  Sys.check_range "Bytes.blit" start count (length target);
  unsafe_blit source from target start count

let blit_string source from target start count =
  Sys.check_range "String.blit / Bytes.blit_string" from count (String.length source);
  Sys.check_range "String.blit / Bytes.blit_string" start count (length target);
  unsafe_blit_string source from target start count

let sub_string bytes start count =
  Sys.check_range "String.sub / Bytes.sub" start count (length bytes);
  unsafe_sub_string bytes start count

let of_string text =
  let bytes = create (String.length text) in
  unsafe_blit_string text 0 bytes 0 (String.length text);
  bytes

let sub bytes start count = of_string (sub_string bytes start count)
let copy bytes = of_string (to_string bytes)
let iter f bytes = for index = 0 to length bytes - 1 do f (unsafe_get bytes index) done
let iteri f bytes = for index = 0 to length bytes - 1 do f index (unsafe_get bytes index) done
let map f bytes = init (length bytes) (fun index -> f (unsafe_get bytes index))
let equal (a : bytes) b = a = b
let compare (a : bytes) b = compare a b
let cat a b = of_string (to_string a ^ to_string b)
let concat separator parts = of_string (String.concat (to_string separator) (List.map to_string parts))
