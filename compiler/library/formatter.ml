(* The line breaker behind Format, after Oppen's "Prettyprinting" (1980).

   A box or a break cannot be laid out until its size is known: the length of the box, or of what follows the break
   up to the next one. So tokens wait in a queue. The oldest leaves when it has been measured, or when more is waiting
   than fits on the line, in which case it counts as endless. *)

type box =
  | Horizontal
  | Vertical
  | All_or_none
  | Packing
  | Structural

type 'tag token =
  | Text of string
  | Break of int * int
  | Custom_break of (string * int * string) * (string * int * string)
  | Open_box of box * int
  | Close_box
  | Newline
  | If_newline
  | Open_table
  | Close_table
  | Set_tab
  | Tab_break of int * int
  | Open_tag of 'tag
  | Close_tag

(* The boxes and breaks that are not measured yet, newest first: each has its number in the queue, and the length that
   had been queued when it was added. *)
type unmeasured =
  | Nothing
  | Box_at of int * int * unmeasured
  | Break_at of int * int * unmeasured

(* The boxes that the output is in, innermost first, each with the distance from its indentation to the margin. *)
type frames =
  | Outside
  | Frame of box * int * frames

type 'tag t = {
  (* The queue is a ring in three arrays, whose length is a power of two. It holds the tokens numbered from head to
     just before tail. A size that is not known yet is negative. *)
  mutable tokens : 'tag token array;
  mutable sizes : int array;
  mutable lengths : int array;
  mutable head : int;
  mutable tail : int;
  (* The total length of the tokens that have entered the queue, and of those that have left it. *)
  mutable queued : int;
  mutable printed : int;
  (* The state at the near end of the queue. *)
  mutable unmeasured : unmeasured;
  mutable depth : int;
  mutable open_tags : 'tag list;
  (* The state at the far end. A table is the sorted list of its tab stops. *)
  mutable frames : frames;
  mutable tables : int list list;
  mutable marked_tags : 'tag list;
  mutable room : int;
  mutable indentation : int;
  mutable at_line_start : bool;
  (* The settings. *)
  mutable margin : int;
  mutable max_indent : int;
  mutable min_room : int;
  mutable max_boxes : int;
  mutable ellipsis : string;
  mutable prints_tags : bool;
  mutable marks_tags : bool;
  mutable write : string -> int -> int -> unit;
  mutable flush : unit -> unit;
  mutable newline : unit -> unit;
  mutable spaces : int -> unit;
  mutable indent : int -> unit;
  mutable opening_mark : 'tag -> string;
  mutable closing_mark : 'tag -> string;
  mutable on_open_tag : 'tag -> unit;
  mutable on_close_tag : 'tag -> unit;
}

let endless = 1_000_000_010

(* Laying out the tokens that leave the queue. *)

let write_all t text = t.write text 0 (String.length text)
let column t = t.margin - t.room

let write_text t size text =
  t.room <- t.room - size;
  write_all t text;
  t.at_line_start <- false

let write_unless_empty t text = if String.length text > 0 then write_text t (String.length text) text

let stay_on_line t spaces =
  t.room <- t.room - spaces;
  t.spaces spaces

let start_line t width offset =
  t.newline ();
  t.at_line_start <- true;
  let indentation = min t.max_indent (t.margin - width + offset) in
  t.indentation <- indentation;
  t.room <- t.margin - indentation;
  t.indent indentation

let must_break t box width size offset =
  match box with
  | Horizontal -> false
  | Vertical | All_or_none -> true
  | Packing -> size > t.room
  | Structural -> (not t.at_line_start) && (size > t.room || t.indentation > t.margin - width + offset)

let lay_out_custom_break t size fits breaks =
  match t.frames with
  | Outside -> ()
  | Frame (box, width, _) ->
    let line_end, offset, _ = breaks in
    let is_broken = must_break t box width (size + String.length line_end) offset in
    let before, count, after = if is_broken then breaks else fits in
    write_unless_empty t before;
    if is_broken then start_line t width count else stay_on_line t count;
    write_unless_empty t after

(* A box may not start past max_indent, if the box around it allows a new line and would gain by one. *)
let move_left t =
  match t.frames with
  | Outside -> t.newline ()
  | Frame (Horizontal, _, _) -> ()
  | Frame (_, width, _) -> if width > t.room then start_line t width 0

let enter_box t size box indent =
  if column t > t.max_indent then move_left t;
  let box = match box with Vertical -> Vertical | _ -> if size > t.room then box else Horizontal in
  t.frames <- Frame (box, t.room - indent, t.frames)

let rec insert_stop (at : int) = function
  | stop :: later when stop <= at -> stop :: insert_stop at later
  | stops -> at :: stops

let rec stop_from (at : int) default = function
  | [] -> default
  | stop :: later -> if stop >= at then stop else stop_from at default later

let move_to_tab t stops spaces offset =
  let at = column t in
  let stop = match stops with [] -> at | first :: _ -> stop_from at first stops in
  if stop >= at then stay_on_line t (stop - at + spaces) else start_line t t.margin (stop + offset)

(* The signs are odd, but they decide where OCaml breaks the lines that follow. *)
let skip_token t =
  if t.head < t.tail then begin
    let slot = t.head land (Array.length t.sizes - 1) in
    t.head <- t.head + 1;
    t.printed <- t.printed - Array.unsafe_get t.lengths slot;
    t.room <- t.room + Array.unsafe_get t.sizes slot
  end

let lay_out t size = function
  | Text text -> write_text t size text
  | Break (spaces, offset) -> (
    match t.frames with
    | Outside -> ()
    | Frame (box, width, _) ->
      if must_break t box width size offset then start_line t width offset else stay_on_line t spaces)
  | Custom_break (fits, breaks) -> lay_out_custom_break t size fits breaks
  | Open_box (box, indent) -> enter_box t size box indent
  | Close_box -> ( match t.frames with Outside -> () | Frame (_, _, outer) -> t.frames <- outer)
  | Newline -> ( match t.frames with Outside -> t.newline () | Frame (_, width, _) -> start_line t width 0)
  | If_newline -> if t.indentation <> column t then skip_token t
  | Open_table -> t.tables <- [] :: t.tables
  | Close_table -> ( match t.tables with [] -> () | _ :: outer -> t.tables <- outer)
  | Set_tab -> ( match t.tables with [] -> () | stops :: outer -> t.tables <- insert_stop (column t) stops :: outer)
  | Tab_break (spaces, offset) -> ( match t.tables with [] -> () | stops :: _ -> move_to_tab t stops spaces offset)
  | Open_tag tag ->
    write_all t (t.opening_mark tag);
    t.marked_tags <- tag :: t.marked_tags
  | Close_tag -> (
    match t.marked_tags with
    | [] -> ()
    | tag :: outer ->
      t.marked_tags <- outer;
      write_all t (t.closing_mark tag))

(* The queue. *)

(* Lays out every token that need not wait any longer. *)
let rec advance t =
  let head = t.head in
  if head < t.tail then begin
    let sizes = t.sizes in
    let slot = head land (Array.length sizes - 1) in
    let size = Array.unsafe_get sizes slot in
    if size >= 0 || t.queued - t.printed >= t.room then begin
      let length = Array.unsafe_get t.lengths slot in
      t.head <- head + 1;
      lay_out t (if size >= 0 then size else endless) (Array.unsafe_get t.tokens slot);
      t.printed <- t.printed + length;
      advance t
    end
  end

(* Two copies of a full ring, end to end, have every token in its slot for a ring of twice the length. The arrays are
   stored together, so that a call which is cut off leaves the queue whole. Being recursive, this is never inlined. *)
let rec grow t =
  let tokens = Array.append t.tokens t.tokens in
  let sizes = Array.append t.sizes t.sizes in
  let lengths = Array.append t.lengths t.lengths in
  t.tokens <- tokens;
  t.lengths <- lengths;
  t.sizes <- sizes

let enqueue t token size length =
  let tail = t.tail in
  if tail - t.head = Array.length t.sizes then grow t;
  let sizes = t.sizes in
  let slot = tail land (Array.length sizes - 1) in
  Array.unsafe_set t.tokens slot token;
  Array.unsafe_set sizes slot size;
  Array.unsafe_set t.lengths slot length;
  t.tail <- tail + 1;
  t.queued <- t.queued + length

(* Until it is measured, a token's size is minus the length that was queued before it. *)
let measure t number =
  if number >= t.head then begin
    let sizes = t.sizes in
    let slot = number land (Array.length sizes - 1) in
    Array.unsafe_set sizes slot (Array.unsafe_get sizes slot + t.queued)
  end

(* Once the output has passed the newest unmeasured token, it has passed them all, and they are forgotten. *)
let measure_break t =
  match t.unmeasured with
  | Nothing -> ()
  | Box_at (_, queued, _) -> if queued < t.printed then t.unmeasured <- Nothing
  | Break_at (number, queued, older) ->
    if queued < t.printed then t.unmeasured <- Nothing else (measure t number; t.unmeasured <- older)

let measure_box t =
  match t.unmeasured with
  | Nothing -> ()
  | Break_at (_, queued, _) -> if queued < t.printed then t.unmeasured <- Nothing
  | Box_at (number, queued, older) ->
    if queued < t.printed then t.unmeasured <- Nothing else (measure t number; t.unmeasured <- older)

(* Adding to the document. *)

let is_visible t = t.depth < t.max_boxes

let enqueue_text t size text =
  enqueue t (Text text) size size;
  advance t

let add_text t size text = if is_visible t then enqueue_text t size text

let add_command t token =
  if is_visible t then begin
    enqueue t token 0 0;
    advance t
  end

let add_break t token length =
  if is_visible t then begin
    enqueue t token (-t.queued) length;
    measure_break t;
    t.unmeasured <- Break_at (t.tail - 1, t.queued, t.unmeasured)
  end

let open_box t box indent =
  t.depth <- t.depth + 1;
  if is_visible t then begin
    enqueue t (Open_box (box, indent)) (-t.queued) 0;
    t.unmeasured <- Box_at (t.tail - 1, t.queued, t.unmeasured)
  end
  else if t.depth = t.max_boxes then enqueue_text t (String.length t.ellipsis) t.ellipsis

(* The outermost box is the formatter's own, and stays open. *)
let close_box t =
  if t.depth > 1 then begin
    if is_visible t then begin
      enqueue t Close_box 0 0;
      measure_break t;
      measure_box t
    end;
    t.depth <- t.depth - 1
  end

let open_table t =
  t.depth <- t.depth + 1;
  add_command t Open_table

let close_table t =
  if t.depth > 1 && is_visible t then begin
    add_command t Close_table;
    t.depth <- t.depth - 1
  end

let open_tag t tag =
  if t.prints_tags then begin
    t.open_tags <- tag :: t.open_tags;
    t.on_open_tag tag
  end;
  if t.marks_tags then enqueue t (Open_tag tag) 0 0

let close_tag t =
  if t.marks_tags then enqueue t Close_tag 0 0;
  match t.open_tags with
  | tag :: outer when t.prints_tags ->
    t.open_tags <- outer;
    t.on_close_tag tag
  | _ -> ()

(* Starts a new document, and drops whatever is still in the queue. *)
let restart t =
  t.head <- t.tail;
  t.queued <- 1;
  t.printed <- 1;
  t.unmeasured <- Nothing;
  t.depth <- 0;
  t.open_tags <- [];
  t.frames <- Outside;
  t.tables <- [];
  t.marked_tags <- [];
  t.room <- t.margin;
  t.indentation <- 0;
  open_box t Packing 0

let drain t =
  List.iter (fun _ -> close_tag t) t.open_tags;
  while t.depth > 1 do close_box t done;
  t.queued <- endless;
  advance t

let finish t =
  drain t;
  restart t

let finish_line t =
  drain t;
  t.newline ();
  restart t

(* The settings. *)

let set_max_indent t max_indent =
  if max_indent > 1 && max_indent < t.margin then begin
    t.max_indent <- max_indent;
    t.min_room <- t.margin - max_indent;
    restart t
  end

let set_margin t margin =
  if margin >= 1 then begin
    let margin = min margin (endless - 1) in
    t.margin <- margin;
    set_max_indent t (if t.max_indent <= margin then t.max_indent else max (margin - t.min_room) (margin / 2))
  end

let blanks = "                                                                                "

let rec write_blanks t count =
  if count > 0 then begin
    t.write blanks 0 (min count (String.length blanks));
    write_blanks t (count - String.length blanks)
  end

(* Sends all output to write. Line ends and blanks go to whichever function has taken its place by then. *)
let redirect t write flush =
  t.write <- write;
  t.flush <- flush;
  t.newline <- (fun () -> t.write "\n" 0 1);
  t.spaces <- (fun count -> write_blanks t count);
  t.indent <- (fun count -> write_blanks t count)

let create write flush opening_mark closing_mark =
  let t =
    { tokens = Array.make 16 Close_box; sizes = Array.make 16 0; lengths = Array.make 16 0; head = 0; tail = 0;
      queued = 1; printed = 1; unmeasured = Nothing; depth = 0; open_tags = [];
      frames = Outside; tables = []; marked_tags = []; room = 78; indentation = 0; at_line_start = true;
      margin = 78; max_indent = 68; min_room = 10; max_boxes = max_int; ellipsis = ".";
      prints_tags = false; marks_tags = false;
      write; flush; newline = ignore; spaces = ignore; indent = ignore;
      opening_mark; closing_mark; on_open_tag = ignore; on_close_tag = ignore }
  in
  redirect t write flush;
  open_box t Packing 0;
  t
