(* SHA-1, FNV-1a and SplitMix64 on fixed-width integers, and a Bloom filter that uses them. *)
module I32 = struct
  external ( + ) : int32 -> int32 -> int32 = "%int32_add"
  external ( land ) : int32 -> int32 -> int32 = "%int32_and"
  external ( lor ) : int32 -> int32 -> int32 = "%int32_or"
  let ( lxor ) = Int32.logxor
  let lnot = Int32.lognot
  let rol x n = Int32.shift_left x n lor Int32.shift_right_logical x (32 - n) [@@inline always]
end

let sha1 message =
  let length = String.length message in
  let padded = Bytes.make ((length + 72) / 64 * 64) '\000' in
  BytesLabels.blit_string ~src:message ~dst:padded ~src_pos:0 ~dst_pos:0 ~len:length;
  Bytes.set padded length '\x80';
  Bytes.set_int64_be padded (Bytes.length padded - 8) (Int64.mul 8L (Int64.of_int length));
  let h = [| 0x67452301l; 0xEFCDAB89l; 0x98BADCFEl; 0x10325476l; 0xC3D2E1F0l |] and w = Array.make 80 0l in
  for block = 0 to (Bytes.length padded / 64) - 1 do
    for t = 0 to 79 do
      w.(t) <- (if t < 16 then Bytes.get_int32_be padded ((64 * block) + (4 * t))
                else I32.(rol (w.(t - 3) lxor w.(t - 8) lxor w.(t - 14) lxor w.(t - 16)) 1))
    done;
    let rec round t a b c d e =
      if t = 80 then [| a; b; c; d; e |]
      else
        let f, k = let open I32 in match t / 20 with
          | 0 -> (b land c lor (lnot b land d), 0x5A827999l)
          | 1 -> (b lxor c lxor d, 0x6ED9EBA1l)
          | 2 -> (b land c lor (b land d) lor (c land d), 0x8F1BBCDCl)
          | _ -> (b lxor c lxor d, -899497514l) in
        (round [@tailcall]) (t + 1) I32.(rol a 5 + f + e + k + w.(t)) a (I32.rol b 30) c d
    in
    Array.iteri (fun i x -> h.(i) <- Int32.add h.(i) x) (round 0 h.(0) h.(1) h.(2) h.(3) h.(4))
  done;
  String.concat "" (List.map (Printf.sprintf "%08lx") (Array.to_list h))

let fnv1a ?(basis = 0xcbf29ce484222325L) s =
  String.fold_left (fun h c -> Int64.(mul (logxor h (of_int (Char.code c))) 0x100000001b3L)) basis s

let splitmix z =
  let open Int64 in
  let stir z ~by ~times = mul (logxor z (shift_right_logical z by)) times in
  add z 0x9e3779b97f4a7c15L |> stir ~by:30 ~times:0xbf58476d1ce4e5b9L |> stir ~times:0x94d049bb133111ebL ~by:27
  |> stir ~by:31 ~times:1L

module Bloom = struct
  let words = Array.make 4 0L
  let probes s = List.init 3 (fun i -> Int64.(to_int (unsigned_rem (splitmix (add (fnv1a s) (of_int i))) 256L)))
  let bit p = Int64.shift_left 1L (p mod 64)
  let add s = List.iter (fun p -> words.(p / 64) <- Int64.logor words.(p / 64) (bit p)) (probes s)
  let mem s = List.for_all (fun p -> match Int64.logand words.(p / 64) (bit p) with 0L -> false | _ -> true) (probes s)
end

let () =
  List.iter (fun s -> Printf.printf "%s %016Lx %Lu\n" (sha1 s) (fnv1a s) (fnv1a ~basis:(-1L) s))
    [ ""; "abc"; String.make 70 'z' ];
  for i = 1 to 30 do Bloom.add (string_of_int i) done;
  Array.iter (Printf.printf "%#LX\n") Bloom.words;
  let hits = List.filter Bloom.mem (List.init 100 string_of_int) in
  Printf.printf "%d hits; %nd %ld\n" (List.length hits) (Nativeint.shift_left 3n 40) (Int32.succ 0x7fff_ffffl)
