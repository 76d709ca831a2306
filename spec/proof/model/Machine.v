(** The transitions of `spec/execution.md`, as a function. This file holds definitions only.

    Values are tagged, and a transition is [Stuck] if an operand is missing or has the wrong form. Each transition
    reports every region that it touches, as its effects. Nothing is ever removed from the heap, so a transition does
    not itself notice that it touches freed memory: [Soundness.v] proves that none does. *)

From Seck Require Export Code.

(** * Configurations *)

(** [VConstant] is a variant with no fields, which has a place but takes no room there. *)
Inductive value := VScalar (s : scalar) (bits : nat) | VConstant (r : region) (d variant : nat) | VPointer (address : nat).

(** The stack, the environment and the regions that the body's open `letregion`s have made, each newest first. *)
Record locals := Locals { l_stack : list value; l_env : list value; l_own : list nat }.

Record heights := Heights { h_stack : nat; h_env : nat; h_own : nat }.

(** What happens when the code of the current arm runs out. *)
Inductive block :=
| BNext (rest : list instr)
| BTest (test round : list instr)
| BAttempt (h : heights) (otherwise : list instr)
| BTry (h : heights) (handlers : list (option nat * list instr))
| BRegion.

(** What a body is given when it starts: the regions in scope, by level; the region of the closure of the nearest
    enclosing function; and in a `shift0_scoped` body, its κ and the address of its continuation. *)
Record origin := Origin { o_regions : list region; o_closure : region; o_scoped : option (nat * nat) }.

(** A body that is running or suspended. It holds the handlers and regions that it has added to the specification's K. *)
Record activation := Activation { origin_of : origin; locals_of : locals; code_of : list instr; blocks_of : list block }.

Inductive entry := KFrame (a : activation) | KDelimiter.

(** A closure [awaits] the region arguments that `tapp` has yet to give it. *)
Inductive object :=
| Cell (v : value)
| Fields (d : option nat) (variant : nat) (vs : list value)
| Closure (recursive : bool) (arity : nat) (body : list instr) (env : list value) (regions : list region) (awaits : nat)
| Continuation (frames : list activation).

(** Each object, by its address, with the region that it is in. *)
Notation heap := (list (region * object)).

(** [fresh] names the next region to be opened, so no name is used twice. *)
Record config := Config { heap_of : heap; fresh : nat; now : activation; rest_of : list entry }.

Inductive outcome :=
| Next (f : effects) (c : config)
| Done (stack : list value)
| Trapped
| Uncaught (exception : nat)
| Stuck.

(** * Live regions

    A region is freed when it leaves the continuation. *)

Definition kappa (o : origin) : list nat := match o_scoped o with Some (id, _) => [id] | None => [] end.

Definition owned (e : entry) : list nat :=
  match e with KFrame a => l_own (locals_of a) ++ kappa (origin_of a) | KDelimiter => [] end.

Definition open_regions (K : list entry) : list nat := flat_map owned K.

Definition is_live (K : list entry) (r : region) : bool :=
  match r with
  | Heap | Global _ => true
  | Local id => existsb (Nat.eqb id) (open_regions K)
  | RVar _ => false
  end.

(** The whole continuation, with the running body first. *)
Definition whole (c : config) : list entry := KFrame (now c) :: rest_of c.

(** * Parts of transitions *)

Notation "'let?' x := e 'in' rest" := (match e with Some x => rest | _ => None end)
  (at level 200, x pattern, e at level 200, right associativity).
Notation "'check' b ; rest" := (if b then rest else None) (at level 200, b at level 100, right associativity).

Definition regions_of (o : origin) (l : locals) : list region := o_regions o ++ map Local (rev (l_own l)).

Definition actual (regions : list region) (r : region) : option region :=
  match r with RVar (Level n) => nth_error regions n | RVar (Index _) => None | _ => Some r end.

Fixpoint map_option {A B} (f : A -> option B) (l : list A) : option (list B) :=
  match l with
  | [] => Some []
  | x :: rest => let? y := f x in let? ys := map_option f rest in Some (y :: ys)
  end.

(** The top [n] members of a stack, and the others. *)
Definition pop {A} (n : nat) (l : list A) : option (list A * list A) :=
  check n <=? length l; Some (firstn n l, skipn n l).

Definition with_stack (l : locals) (stack : list value) := Locals stack (l_env l) (l_own l).
Definition pushing (vs : list value) (l : locals) := with_stack l (vs ++ l_stack l).
Definition heights_of (l : locals) := Heights (length (l_stack l)) (length (l_env l)) (length (l_own l)).

Definition cut_to (h : heights) (l : locals) :=
  Locals (cut (h_stack h) (l_stack l)) (cut (h_env h) (l_env l)) (cut (h_own h) (l_own l)).

Definition reaches (h : heights) (l : locals) : bool :=
  (h_stack h <=? length (l_stack l)) && (h_env h <=? length (l_env l)) && (h_own h <=? length (l_own l)).

Definition scalar_eq_dec (s s' : scalar) : {s = s'} + {s <> s'}.
Proof. decide equality. Defined.

Fixpoint scalars (ss : list scalar) (vs : list value) : option (list nat) :=
  match ss, vs with
  | [], [] => Some []
  | s :: ss, VScalar s' bits :: vs => check scalar_eq_dec s s'; option_map (cons bits) (scalars ss vs)
  | _, _ => None
  end.

Definition truth (b : bool) : value := VScalar Bool (if b then 1 else 0).

Definition fetch_object (H : heap) (v : value) : option (nat * region * object) :=
  match v with VPointer address => let? (r, o) := nth_error H address in Some (address, r, o) | _ => None end.

(** The region, declared type, variant and fields of a tuple or a value of a declared type. *)
Definition contents (H : heap) (v : value) : option (region * option nat * nat * list value) :=
  match v, fetch_object H v with
  | VConstant r d variant, _ => Some (r, Some d, variant, [])
  | _, Some (_, r, Fields d variant vs) => Some (r, d, variant, vs)
  | _, _ => None
  end.

Definition one_object (v w : value) : bool :=
  match v, w with
  | VPointer a, VPointer b => a =? b
  | VConstant _ d variant, VConstant _ d' variant' => (d =? d') && (variant =? variant')
  | _, _ => false
  end.

Definition allocate (H : heap) (r : region) (o : object) (f : effects) : option (list value * heap * effects) :=
  Some ([VPointer (length H)], H ++ [(r, o)], f).

(** The `attempt` that `fail n` leaves, and the blocks outside it. *)
Fixpoint find_attempt (n : nat) (blocks : list block) : option (heights * list instr * list block) :=
  match blocks with
  | BAttempt h otherwise :: outside => match n with 0 => Some (h, otherwise, outside) | S n => find_attempt n outside end
  | (BNext _ | BTest _ _) :: outside => find_attempt n outside
  | _ => None
  end.

(** The first handler in a body that catches the exception, and the blocks outside its `try`. *)
Fixpoint find_handler (exception : nat) (blocks : list block) : option (heights * (option nat * list instr) * list block) :=
  match blocks with
  | [] => None
  | BTry h handlers :: outside =>
      match find (fun handler => catches exception (fst handler)) handlers with
      | Some handler => Some (h, handler, outside)
      | None => find_handler exception outside
      end
  | _ :: outside => find_handler exception outside
  end.

Fixpoint unwind (H : heap) (next exception : nat) (payload : list value) (K : list entry) : outcome :=
  match K with
  | [] => Uncaught exception
  | KDelimiter :: K => unwind H next exception payload K
  | KFrame (Activation o l _ blocks) :: K =>
      match find_handler exception blocks with
      | Some (h, (label, handler), outside) =>
          let l' := pushing (if label then payload else []) (cut_to h l) in
          if reaches h l then Next [] (Config H next (Activation o l' handler outside) K) else Stuck
      | None => unwind H next exception payload K
      end
  end.

Definition is_fence (b : block) : bool := match b with BTry _ _ | BRegion => true | _ => false end.

(** A frame that holds no handler and no region. *)
Definition is_plain (a : activation) : bool :=
  negb (existsb is_fence (blocks_of a)) && match owned (KFrame a) with [] => true | _ => false end.

(** The frames above the first delimiter, and what lies under it. *)
Fixpoint capture (K : list entry) : option (list activation * list entry) :=
  match K with
  | [] => None
  | KDelimiter :: K => Some ([], K)
  | KFrame a :: K => check is_plain a; let? (frames, K) := capture K in Some (a :: frames, K)
  end.

(** Gives a value to the first frame. *)
Fixpoint give (v : value) (K : list entry) : option (activation * list entry) :=
  match K with
  | [] => None
  | KDelimiter :: K => give v K
  | KFrame (Activation o l code blocks) :: K => Some (Activation o (pushing [v] l) code blocks, K)
  end.

Definition start (o : origin) (env : list value) (code : list instr) := Activation o (Locals [] env []) code [].

(** The continuation that the body [a] gives to what it calls. A tail call drops the body, and so frees its κ. *)
Definition caller (tail : bool) (a : activation) (K : list entry) : option (list entry) :=
  if tail then
    match locals_of a with
    | Locals [] _ [] => check negb (existsb is_fence (blocks_of a)); Some K
    | _ => None
    end
  else Some (KFrame a :: K).

Definition reinstate (frames : list activation) (v : value) (K : list entry) := give v (map KFrame frames ++ KDelimiter :: K).

(** Calls [f], and gives the region that it is in. The last argument is first. *)
Definition call (H : heap) (f : value) (arguments : list value) (K : list entry) : option (region * (activation * list entry)) :=
  match fetch_object H f, arguments with
  | Some (_, r, Closure recursive n body env regions 0), _ =>
      check length arguments =? n;
      Some (r, (start (Origin regions r None) (arguments ++ (if recursive then [f] else []) ++ env) body, K))
  | Some (_, r, Continuation frames), [v] => option_map (pair r) (reinstate frames v K)
  | _, _ => None
  end.

Definition close (regions : list region) (env : list value) (recursive : bool) (f : counts * ty * list instr) :=
  match f with
  | (binders, TFun r params _, body) =>
      let? r := actual regions r in Some (r, Closure recursive (length params) body env regions (n_regions binders))
  | _ => None
  end.

(** What each primitive computes from its opcode and operands, or [None] for a trap. The theorems hold for any. *)
Class arithmetic := compute : nat -> list nat -> option nat.

Section Transitions.
Context {M : module} {primitives : arithmetic}.

(** The results, the heap and the effects of an operation other than a primitive. The top operand is first. *)
Definition operate (H : heap) (regions : list region) (o : operation) (vs : list value) : option (list value * heap * effects) :=
  match o, vs with
  | Quote s bits, [] => Some ([VScalar s bits], H, [])
  | Dup, [a] => Some ([a; a], H, [])
  | Over, [b; a] => Some ([a; b; a], H, [])
  | Cast _, [a] => Some ([a], H, [])
  | Tapp a, [f] =>
      let? given := map_option (actual regions) (a_regions a) in
      match given, fetch_object H f with
      | [], _ => Some ([f], H, [])
      | _, Some (_, r, Closure recursive n body env held awaits) =>
          check awaits =? length given; allocate H r (Closure recursive n body env (held ++ given) 0) [On Get r; On Put r]
      | _, _ => None
      end
  | Ref r, [v] => let? r := actual regions r in allocate H r (Cell v) [On Init r]
  | GetCell, [cell] => let? (_, r, Cell v) := fetch_object H cell in Some ([v], H, [On Read r])
  | SetCell, [v; cell] =>
      let? (address, r, Cell _) := fetch_object H cell in
      Some ([VScalar Unit 0], set_nth address (r, Cell v) H, [On Write r])
  | Same, [b; a] =>
      let? (_, r, _) := fetch_object H a in
      let? (_, r', _) := fetch_object H b in
      Some ([truth (one_object a b)], H, [On Read r; On Read r'])
  | Identical, [b; a] =>
      let? (r, d, _, _) := contents H a in
      let? (r', d', _, _) := contents H b in
      check negb (is_mutable d || is_mutable d');
      Some ([truth (one_object a b)], H, [On Get r; On Get r'])
  | Tuple _ r, _ => let? r := actual regions r in allocate H r (Fields None 0 (rev vs)) [On Put r]
  | Make (TData r d _ _ _) variant, _ =>
      let? r := actual regions r in
      match vs with
      | [] => Some ([VConstant r d variant], H, [])
      | _ => allocate H r (Fields (Some d) variant (rev vs)) [making (Some d) r]
      end
  | Field n, [record] =>
      let? (r, d, _, vs) := contents H record in
      let? v := nth_error vs n in
      check is_record d; Some ([v], H, [reading_field d n r])
  | SetField n, [v; record] =>
      let? (address, r, Fields d variant vs) := fetch_object H record in
      check is_mutable_field d n && (n <? length vs);
      Some ([VScalar Unit 0], set_nth address (r, Fields d variant (set_nth n v vs)) H, [On Write r])
  | Unpack, [record] => let? (r, d, _, vs) := contents H record in Some (rev vs, H, reading d r)
  | _, _ => None
  end.

(** The transition of the instruction [i]. In [c], the running body's code is what follows [i]. *)
Definition execute (i : instr) (c : config) : option outcome :=
  let '(Config H next (Activation o l code blocks) K) := c in
  let '(Locals stack env own) := l in
  let regions := regions_of o l in
  let go f H next a K := Some (Next f (Config H next a K)) in
  let continue f H l := go f H next (Activation o l code blocks) K in
  let enter f next l arm opened := go f H next (Activation o l arm (opened ++ BNext code :: blocks)) K in
  let inner := Origin regions (o_closure o) None in
  match i with
  | Op (Primitive opcode inputs output) =>
      let? (vs, stack) := pop (length inputs) stack in
      let? operands := scalars inputs (rev vs) in
      match compute opcode operands with
      | Some bits => continue [] H (Locals (VScalar output bits :: stack) env own)
      | None => Some Trapped
      end
  | Op op =>
      let? (vs, stack) := pop (arity op) stack in
      let? (results, H, f) := operate H regions op vs in
      continue f H (Locals (results ++ stack) env own)
  | Shuffle s => let? (top, stack) := shuffled s stack in continue [] H (Locals (top ++ stack) env own)
  | Frame => match stack with v :: stack => continue [] H (Locals stack (v :: env) own) | [] => None end
  | Deframe => match env with _ :: env => continue [] H (Locals stack env own) | [] => None end
  | Fetch n => let? v := nth_error env n in continue [] H (Locals (v :: stack) env own)
  | Assign n =>
      match stack with
      | v :: stack => check n <? length env; continue [] H (Locals stack (set_nth n v env) own)
      | [] => None
      end
  | Borrow _ | Seal _ | Answer _ => continue [] H l
  | Cond yes no =>
      match stack with
      | VScalar Bool bits :: stack => enter [] next (Locals stack env own) (if bits =? 0 then no else yes) []
      | _ => None
      end
  | While test round => enter [] next l test [BTest test round]
  | Case arms =>
      match stack with
      | v :: stack =>
          let? (r, Some d, variant, vs) := contents H v in
          let? (label, arm) := find (fun arm => selects d variant (fst arm)) arms in
          enter (reading (Some d) r) next (Locals ((if label then rev vs else []) ++ stack) env own) arm []
      | [] => None
      end
  | Attempt body otherwise => enter [] next l body [BAttempt (heights_of l) otherwise]
  | Fail n =>
      let? (h, otherwise, outside) := find_attempt n blocks in
      check reaches h l; go [] H next (Activation o (cut_to h l) otherwise outside) K
  | Try body handlers => enter [] next l body [BTry (heights_of l) handlers]
  | Raise exception =>
      let? types := nth_error m_exceptions exception in
      let? (payload, _) := pop (length types) stack in
      Some (unwind H next exception payload (whole c))
  | Trap => Some Trapped
  | LetRegion body => enter [] (S next) (Locals stack env (next :: own)) body [BRegion]
  | ResetRegion level =>
      (* The region takes a new name, so whatever has the old one now lies in a freed region. *)
      check (length (o_regions o) <=? level) && (level <? length regions);
      go [] H (S next) (Activation o (Locals stack env (set_nth (length regions - S level) next own)) code blocks) K
  | Fn recursive binders t body =>
      let? (r, closure) := close regions env recursive (binders, t, body) in
      continue [On Put r] (H ++ [(r, closure)]) (Locals (VPointer (length H) :: stack) env own)
  | Rec members =>
      let env := rev (map VPointer (seq (length H) (length members))) ++ env in
      let? closures := map_option (close regions env false) members in
      continue (map (fun closure => On Put (fst closure)) closures) (H ++ closures) (Locals stack env own)
  | App n tail =>
      let? (arguments, f :: stack) := pop n stack in
      let? K := caller tail (Activation o (Locals stack env own) code blocks) K in
      let? (r, (callee, K')) := call H f arguments K in
      (* A tail call has freed κ by now, so the function must not be in it. *)
      check is_live K r; go [On Get r] H next callee K'
  | Reset0 _ tail body =>
      let? K := caller tail (now c) K in
      go [] H next (start inner env body) (KDelimiter :: K)
  | Shift0 (TFun r _ _) _ body =>
      let? r := actual regions r in
      let? (frames, K) := capture (whole c) in
      go [On Put r] (H ++ [(r, Continuation frames)]) next (start inner (VPointer (length H) :: env) body) K
  | Shift0 _ _ _ => None
  | Shift0Scoped _ _ body =>
      let? (frames, K) := capture (whole c) in
      let scoped := Origin (regions ++ [Local next]) (o_closure o) (Some (next, length H)) in
      go [] (H ++ [(Local next, Continuation frames)]) (S next) (start scoped (VPointer (length H) :: env) body) K
  | Resume =>
      match stack, o_scoped o with
      | v :: _, Some (_, k) =>
          (* The frames are read before κ is freed. *)
          let? (r, Continuation frames) := nth_error H k in
          let? K := caller true (Activation o (Locals [] env own) code blocks) K in
          let? (resumed, K) := reinstate frames v K in
          go [On Get r] H next resumed K
      | _, _ => None
      end
  end.

(** The transition at the end of an arm or a body. *)
Definition finish (c : config) : option outcome :=
  let '(Config H next (Activation o l _ blocks) K) := c in
  let go l code blocks := Some (Next [] (Config H next (Activation o l code blocks) K)) in
  match blocks, l with
  | BNext rest :: outside, _ => go l rest outside
  | BTest test round :: outside, Locals (VScalar Bool bits :: stack) env own =>
      let l := Locals stack env own in
      if bits =? 0 then go l [] outside else go l round (BNext [While test round] :: outside)
  | (BAttempt _ _ | BTry _ _) :: outside, _ => go l [] outside
  | BRegion :: outside, Locals stack env (_ :: own) => go (Locals stack env own) [] outside
  | [], Locals stack _ [] =>
      match K, stack with
      | [], _ => Some (Done stack)
      | _, [v] => let? (a, K) := give v K in Some (Next [] (Config H next a K))
      | _, _ => None
      end
  | _, _ => None
  end.

Definition step (c : config) : outcome :=
  let '(Config H next (Activation o l code blocks) K) := c in
  let transition :=
    match code with
    | i :: code => execute i (Config H next (Activation o l code blocks) K)
    | [] => finish c
    end in
  match transition with Some outcome => outcome | None => Stuck end.

Definition initial : config := Config [] 0 (start (Origin [] Heap None) [] m_code) [].

(** The configurations of a run. *)
Inductive reachable : config -> Prop :=
| reach_initial : reachable initial
| reach_next c f c' : reachable c -> step c = Next f c' -> reachable c'.

End Transitions.
