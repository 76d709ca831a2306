(* OCaml's primitives, at the types that libraries give them. *)
type suit = Clubs | Hearts | Spades

external rank : suit -> int = "%identity"
external of_bool : bool -> int = "%identity"
external to_bool : int -> bool = "%identity"
external code : char -> int = "%identity"
external byte : string -> int -> int = "%string_unsafe_get"
external set_byte : bytes -> int -> int -> unit = "%bytes_unsafe_set"
external size : bytes -> int = "%string_length"
external pair : string -> int -> int = "%caml_string_get16u" [@@noalloc]
external swap : int -> int = "%bswap16"
external swap32 : int32 -> int32 = "%bswap_int32"
external swap64 : int64 -> int64 = "%bswap_int64"
external first : 'a * 'b -> 'a = "%field0"
external read : 'a ref -> 'a = "%field0"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( >>> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"

[@@@end]

let () =
  let bytes = Bytes.make 2 'a' in
  set_byte bytes 1 66;
  Printf.printf "%d %d %b %d %d %s %d\n" (rank Spades) (of_bool true) (to_bool 0) (code 'a') (byte "AB" 1)
    (Bytes.to_string bytes) (size bytes);
  Printf.printf "%x %lx %Lx\n" (swap (pair "AB" 0)) (swap32 0x010203f4l) (swap64 0x01020304050607f8L);
  Printf.printf "%d %d %b\n" (first (1, 'x')) (read (ref 2)) (false && failwith "evaluated");
  3 >>> print_int
