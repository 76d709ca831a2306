(* `Int32.format` and its kin take a plain string that ends with one integer conversion, such as "%08x". *)

let rec skip holds text at = if at < String.length text && holds text.[at] then skip holds text (at + 1) else at
let is_flag c = String.contains "-+ #0" c
let is_digit c = '0' <= c && c <= '9'
let number text start stop = if start >= stop then 0 else int_of_string (String.sub text start (stop - start))

(* `signed` and `unsigned` are the two readings of the number's bits. *)
let apply template signed unsigned =
  let percent = String.search template 0 1 '%' in
  if percent < 0 then invalid_arg "format_int: bad format";
  let flags_end = skip is_flag template (percent + 1) in
  let width_end = skip is_digit template flags_end in
  let precision_end = skip (fun c -> c = '.' || is_digit c) template width_end in
  let has flag = String.contains (String.sub template percent (flags_end - percent)) flag in
  let width = number template flags_end width_end in
  let has_precision = precision_end > width_end in
  let precision = number template (width_end + 1) precision_end in
  let padded digits = Conversions.at_least_digits precision digits in
  let marked prefix digits = if has '#' && unsigned <> 0 then prefix ^ digits else digits in
  let sign = if has '+' then "+" else if has ' ' then " " else "" in
  let text =
    match template.[String.length template - 1] with
    | 'd' | 'i' -> Conversions.signed sign (padded (string_of_int signed))
    | 'u' -> padded (Conversions.unsigned 10 unsigned)
    | 'o' -> padded (marked "0" (Conversions.unsigned 8 unsigned))
    | 'x' -> marked "0x" (padded (Conversions.unsigned 16 unsigned))
    | 'X' -> marked "0X" (padded (String.uppercase_ascii (Conversions.unsigned 16 unsigned)))
    | _ -> invalid_arg "format_int: bad format"
  in
  let aligned =
    if has '-' then Conversions.align_left width text
    else if has '0' && not has_precision then Conversions.pad_with_zeros width text
    else Conversions.align_right width text
  in
  String.sub template 0 percent ^ aligned
