(* A bigarray is a view of a run of elements in an ordinary array, which its sub-arrays and slices share. *)
type float32_elt = Float32_elt
type float64_elt = Float64_elt
type int8_signed_elt = Int8_signed_elt
type int8_unsigned_elt = Int8_unsigned_elt
type int16_signed_elt = Int16_signed_elt
type int16_unsigned_elt = Int16_unsigned_elt
type int32_elt = Int32_elt
type int64_elt = Int64_elt
type int_elt = Int_elt
type nativeint_elt = Nativeint_elt
type complex32_elt = Complex32_elt
type complex64_elt = Complex64_elt
type c_layout = C_layout_typ
type fortran_layout = Fortran_layout_typ

(* `narrow` gives what is left of a value once it is stored, where the kind cannot hold every value. Comparison would
   raise on that function, but it stops at a mutable record that is physically the other. So a field is declared
   mutable, though nothing changes it. *)
type ('a, 'b) kind = { size : int; zero : 'a; narrow : ('a -> 'a) option; mutable identity : unit }

(* The lowest index: 0 in C's layout, where the last index varies fastest, and 1 in Fortran's, where the first does. *)
type 'c layout = { base : int }

(* Comparison goes through the fields in order. It would see the elements of `store` that are outside the view, so a
   partial view holds a function, which makes it raise instead of giving a wrong answer. *)
type extent = Whole | Partial of (unit -> unit)

(* `dim1` to `dim3` repeat the start of `dims`, to save loads. *)
type ('a, 'b, 'c) view = {
  kind : ('a, 'b) kind;
  layout : 'c layout;
  dims : int array;
  extent : extent;
  store : 'a array;
  offset : int;
  dim1 : int;
  dim2 : int;
  dim3 : int;
}

let exact size zero = { size; zero; narrow = None; identity = () }
let narrowed size zero narrow = { size; zero; narrow = Some narrow; identity = () }
let single x = Int32.float_of_bits (Int32.bits_of_float x)
let single_complex z = { Complex.re = single z.Complex.re; im = single z.Complex.im }

let float32 : (float, float32_elt) kind = narrowed 4 0. single
let float64 : (float, float64_elt) kind = exact 8 0.
let complex32 : (Complex.t, complex32_elt) kind = narrowed 8 Complex.zero single_complex
let complex64 : (Complex.t, complex64_elt) kind = exact 16 Complex.zero
let int8_signed : (int, int8_signed_elt) kind = narrowed 1 0 (fun n -> ((n + 0x80) land 0xff) - 0x80)
let int8_unsigned : (int, int8_unsigned_elt) kind = narrowed 1 0 (fun n -> n land 0xff)
let int16_signed : (int, int16_signed_elt) kind = narrowed 2 0 (fun n -> ((n + 0x8000) land 0xffff) - 0x8000)
let int16_unsigned : (int, int16_unsigned_elt) kind = narrowed 2 0 (fun n -> n land 0xffff)
let int : (int, int_elt) kind = exact 8 0
let int32 : (int32, int32_elt) kind = exact 4 Int32.zero
let int64 : (int64, int64_elt) kind = exact 8 Int64.zero
let nativeint : (nativeint, nativeint_elt) kind = exact 8 Nativeint.zero
let char : (char, int8_unsigned_elt) kind = exact 1 '\000'
let kind_size_in_bytes kind = kind.size
let stored kind value = match kind.narrow with None -> value | Some narrow -> narrow value

let c_layout : c_layout layout = { base = 0 }
let fortran_layout : fortran_layout layout = { base = 1 }
let is_c layout = layout.base = 0

let product dims = Array.fold_left (fun count dim -> count * dim) 1 dims
let rank array = Array.length array.dims

(* The view keeps `dims`, which must not change afterwards. *)
let view kind layout dims store offset =
  let dim axis = if axis < Array.length dims then dims.(axis) else 1 in
  let extent = if product dims = Array.length store then Whole else Partial (fun () -> ()) in
  { kind; layout; dims; extent; store; offset; dim1 = dim 0; dim2 = dim 1; dim3 = dim 2 }

(* The number of elements, or max_int if that would overflow. *)
let checked_count name dims =
  if Array.length dims > 16 then invalid_arg (name ^ ": bad number of dimensions");
  if Array.exists (fun dim -> dim < 0) dims then invalid_arg (name ^ ": negative dimension");
  Array.fold_left (fun count dim -> if dim > 0 && count > max_int / dim then max_int else count * dim) 1 dims

let allocate kind layout dims = view kind layout dims (Array.make (checked_count "Bigarray.create" dims) kind.zero) 0
let byte_count array = product array.dims * array.kind.size
let fill_with array value = Array.fill array.store array.offset (product array.dims) (stored array.kind value)

let copy_into source target =
  if source.dims <> target.dims then invalid_arg "Bigarray.blit: dimension mismatch";
  Array.blit source.store source.offset target.store target.offset (product source.dims)

let with_layout array layout =
  let last = rank array - 1 in
  let reversed = Array.init (rank array) (fun axis -> array.dims.(last - axis)) in
  view array.kind layout (if layout.base = array.layout.base then array.dims else reversed) array.store array.offset

(* The axis whose index varies slowest has depth 0. *)
let axis_at layout rank depth = if is_c layout then depth else rank - 1 - depth

(* How many blocks come before the one that the indices choose. They are for the slowest axes. *)
let block_number array indices =
  let count = Array.length indices in
  let rec from depth number =
    if depth = count then number
    else
      let dim = array.dims.(axis_at array.layout (rank array) depth) in
      let index = indices.(axis_at array.layout count depth) - array.layout.base in
      if Int.unsigned_less index dim then from (depth + 1) ((number * dim) + index)
      else invalid_arg "index out of bounds"
  in
  from 0 0

(* Fixes the indices of the slowest axes. *)
let slice_of array indices =
  let count = Array.length indices in
  if count > rank array then invalid_arg "Bigarray.slice: too many indices";
  let dims = Array.sub array.dims (if is_c array.layout then count else 0) (rank array - count) in
  view array.kind array.layout dims array.store (array.offset + (block_number array indices * product dims))

(* Restricts the slowest axis. *)
let sub_of array first count =
  if rank array = 0 then invalid_arg "Bigarray.sub: bad sub-array";
  let axis = axis_at array.layout (rank array) 0 in
  let start = first - array.layout.base in
  Sys.check_range "Bigarray.sub: bad sub-array" start count array.dims.(axis);
  let dims = Array.copy array.dims in
  dims.(axis) <- 1;
  let stride = product dims in
  dims.(axis) <- count;
  view array.kind array.layout dims array.store (array.offset + (start * stride))

(* Calls f on all the indices, in the order of the store. *)
let tabulate kind layout dims f =
  let array = allocate kind layout dims in
  let indices = Array.make (rank array) layout.base in
  let rec advance depth =
    if depth >= 0 then begin
      let axis = axis_at layout (rank array) depth in
      if indices.(axis) - layout.base + 1 < dims.(axis) then indices.(axis) <- indices.(axis) + 1
      else (indices.(axis) <- layout.base; advance (depth - 1))
    end
  in
  for at = 0 to Array.length array.store - 1 do
    array.store.(at) <- stored kind (f indices);
    advance (rank array - 1)
  done;
  array

(* Where an element is in the store. Bad indices give -1, so that the access fails as it does on any array. *)
let position1 array i =
  let i = i - array.layout.base in
  if Int.unsigned_less i array.dim1 then array.offset + i else -1

let position2 array i j =
  let i = i - array.layout.base in
  let j = j - array.layout.base in
  if not (Int.unsigned_less i array.dim1 && Int.unsigned_less j array.dim2) then -1
  else if is_c array.layout then array.offset + (i * array.dim2) + j
  else array.offset + (j * array.dim1) + i

let position3 array i j k =
  let i = i - array.layout.base in
  let j = j - array.layout.base in
  let k = k - array.layout.base in
  if not (Int.unsigned_less i array.dim1 && Int.unsigned_less j array.dim2 && Int.unsigned_less k array.dim3) then -1
  else if is_c array.layout then array.offset + (((i * array.dim2) + j) * array.dim3) + k
  else array.offset + (((k * array.dim2) + j) * array.dim1) + i

let position name array indices =
  if Array.length indices <> rank array then invalid_arg (name ^ ": wrong number of indices");
  array.offset + block_number array indices

let first_length rows = if Array.length rows = 0 then 0 else Array.length rows.(0)
let all_have_length length rows = Array.for_all (fun row -> Array.length row = length) rows

module Genarray = struct
  type ('a, 'b, 'c) t = ('a, 'b, 'c) view

  let create kind layout dims = allocate kind layout (Array.copy dims)
  let init kind layout dims f = tabulate kind layout (Array.copy dims) f
  let num_dims array = rank array
  let dims array = Array.copy array.dims
  let nth_dim array axis = if axis < 0 || axis >= rank array then invalid_arg "Bigarray.dim" else array.dims.(axis)
  let get array indices = array.store.(position "Bigarray.get" array indices)
  let set array indices value = array.store.(position "Bigarray.set" array indices) <- stored array.kind value
  let sub_left array first count = sub_of array first count
  let sub_right array first count = sub_of array first count
  let slice_left array indices = slice_of array indices
  let slice_right array indices = slice_of array indices
  let kind array = array.kind
  let layout array = array.layout
  let change_layout array layout = with_layout array layout
  let size_in_bytes array = byte_count array
  let blit source target = copy_into source target
  let fill array value = fill_with array value
end

module Array0 = struct
  type ('a, 'b, 'c) t = ('a, 'b, 'c) view

  let create kind layout = allocate kind layout [||]
  let of_value kind layout value = view kind layout [||] [| stored kind value |] 0
  let init kind layout value = of_value kind layout value
  let get array = array.store.(array.offset)
  let set array value = array.store.(array.offset) <- stored array.kind value
  let kind array = array.kind
  let layout array = array.layout
  let change_layout array layout = with_layout array layout
  let size_in_bytes array = byte_count array
  let blit source target = copy_into source target
  let fill array value = fill_with array value
end

module Array1 = struct
  type ('a, 'b, 'c) t = ('a, 'b, 'c) view

  let create kind layout dim = allocate kind layout [| dim |]
  let init kind layout dim f = tabulate kind layout [| dim |] (fun at -> f at.(0))
  let of_array kind layout values = view kind layout [| Array.length values |] (Array.map (stored kind) values) 0
  let dim array = array.dim1
  let get array i = array.store.(position1 array i)
  let set array i value = array.store.(position1 array i) <- stored array.kind value
  let unsafe_get array i = get array i
  let unsafe_set array i value = set array i value
  let sub array first count = sub_of array first count
  let slice array i = slice_of array [| i |]
  let kind array = array.kind
  let layout array = array.layout
  let change_layout array layout = with_layout array layout
  let size_in_bytes array = byte_count array
  let blit source target = copy_into source target
  let fill array value = fill_with array value
end

module Array2 = struct
  type ('a, 'b, 'c) t = ('a, 'b, 'c) view

  let create kind layout dim1 dim2 = allocate kind layout [| dim1; dim2 |]
  let init kind layout dim1 dim2 f = tabulate kind layout [| dim1; dim2 |] (fun at -> f at.(0) at.(1))

  let of_array kind layout rows =
    let dim2 = first_length rows in
    if not (all_have_length dim2 rows) then invalid_arg "Bigarray.Array2.of_array: non-rectangular data";
    init kind layout (Array.length rows) dim2 (fun i j -> rows.(i - layout.base).(j - layout.base))

  let dim1 array = array.dim1
  let dim2 array = array.dim2
  let get array i j = array.store.(position2 array i j)
  let set array i j value = array.store.(position2 array i j) <- stored array.kind value
  let unsafe_get array i j = get array i j
  let unsafe_set array i j value = set array i j value
  let sub_left array first count = sub_of array first count
  let sub_right array first count = sub_of array first count
  let slice_left array i = slice_of array [| i |]
  let slice_right array j = slice_of array [| j |]
  let kind array = array.kind
  let layout array = array.layout
  let change_layout array layout = with_layout array layout
  let size_in_bytes array = byte_count array
  let blit source target = copy_into source target
  let fill array value = fill_with array value
end

module Array3 = struct
  type ('a, 'b, 'c) t = ('a, 'b, 'c) view

  let create kind layout dim1 dim2 dim3 = allocate kind layout [| dim1; dim2; dim3 |]

  let init kind layout dim1 dim2 dim3 f =
    tabulate kind layout [| dim1; dim2; dim3 |] (fun at -> f at.(0) at.(1) at.(2))

  let of_array kind layout planes =
    let dim2 = first_length planes in
    let dim3 = if dim2 = 0 then 0 else first_length planes.(0) in
    if not (all_have_length dim2 planes && Array.for_all (all_have_length dim3) planes) then
      invalid_arg "Bigarray.Array3.of_array: non-cubic data";
    let base = layout.base in
    init kind layout (Array.length planes) dim2 dim3 (fun i j k -> planes.(i - base).(j - base).(k - base))

  let dim1 array = array.dim1
  let dim2 array = array.dim2
  let dim3 array = array.dim3
  let get array i j k = array.store.(position3 array i j k)
  let set array i j k value = array.store.(position3 array i j k) <- stored array.kind value
  let unsafe_get array i j k = get array i j k
  let unsafe_set array i j k value = set array i j k value
  let sub_left array first count = sub_of array first count
  let sub_right array first count = sub_of array first count
  let slice_left_1 array i j = slice_of array [| i; j |]
  let slice_right_1 array j k = slice_of array [| j; k |]
  let slice_left_2 array i = slice_of array [| i |]
  let slice_right_2 array k = slice_of array [| k |]
  let kind array = array.kind
  let layout array = array.layout
  let change_layout array layout = with_layout array layout
  let size_in_bytes array = byte_count array
  let blit source target = copy_into source target
  let fill array value = fill_with array value
end

let genarray_of_array0 (array : ('a, 'b, 'c) view) = array
let genarray_of_array1 (array : ('a, 'b, 'c) view) = array
let genarray_of_array2 (array : ('a, 'b, 'c) view) = array
let genarray_of_array3 (array : ('a, 'b, 'c) view) = array
let with_rank name wanted array = if rank array = wanted then array else invalid_arg name
let array0_of_genarray array = with_rank "Bigarray.array0_of_genarray" 0 array
let array1_of_genarray array = with_rank "Bigarray.array1_of_genarray" 1 array
let array2_of_genarray array = with_rank "Bigarray.array2_of_genarray" 2 array
let array3_of_genarray array = with_rank "Bigarray.array3_of_genarray" 3 array

let reshape array dims =
  if checked_count "Bigarray.reshape" dims <> product array.dims then invalid_arg "Bigarray.reshape: size mismatch";
  view array.kind array.layout (Array.copy dims) array.store array.offset

let reshape_0 array = reshape array [||]
let reshape_1 array dim = reshape array [| dim |]
let reshape_2 array dim1 dim2 = reshape array [| dim1; dim2 |]
let reshape_3 array dim1 dim2 dim3 = reshape array [| dim1; dim2; dim3 |]
