(** The rules of `spec/typing.md`. This file holds definitions only.

    What is called [rule_NAME], or [rule_NAME_case], is the rule NAME of that page. A comment in braces names the premise
    that a line stands for. One that says "restated" marks a premise that the page does not have, because its other
    rules imply it; the README lists these. *)

From Seck Require Export Code.

(** * What the verifier carries *)

(** The type of an entry of the stack or the environment, and whether it is usable. *)
Notation slot := (ty * bool)%type.
Definition usable (ts : list ty) : list slot := map (fun t => (t, true)) ts.

(** [s_lent] says, for each open `letregion` of the body from the innermost, whether it has had a `borrow`. Where a rule
    has an optional state, [None] is the state after an instruction that diverges. *)
Record state := State { s_stack : list slot; s_env : list slot; s_answer : option answer; s_lent : list bool }.

(** How a body must end: as the main code, as a body that states its result and the C1 of its σ, or as a `reset0`. *)
Inductive exit := Finishes | Returns (t : ty) (context : option answer) | Delimited.

Record body := Body {
  b_scope : counts;                         (* the variables in scope at its start, κ included *)
  b_exit : exit;
  b_declared : effects;
  b_place : region;                         (* of the nearest enclosing function *)
  b_entries : nat;                          (* how many entries it may not assign *)
  b_scoped : option (ty * answer * answer); (* τ, Ca and Cb, in a `shift0_scoped` body *)
}.

(** What holds throughout an arm. Only blocks inside the current body count, and the innermost is first. *)
Record context := Context {
  c_body : body;
  c_depth : nat;                              (* how many `letregion`s are open *)
  c_stack_floor : nat;
  c_env_floor : nat;
  c_attempts : list state;                    (* the state at each `attempt` that `fail` can reach *)
  c_tries : list (state * list (option nat)); (* the state at each `try`, and what it catches *)
}.

Definition more_regions (n : nat) (k : counts) : counts := plus k (Counts 0 n 0).
Definition scope (c : context) : counts := more_regions (c_depth c) (b_scope (c_body c)).

(** How many of the open `letregion`s are outside the innermost `try` body. *)
Definition guarded_depth (c : context) : nat := match c_tries c with (s, _) :: _ => length (s_lent s) | [] => 0 end.

Definition root (b : body) (env_floor : nat) := Context b 0 0 env_floor [] [].

Definition in_region (c : context) :=
  Context (c_body c) (S (c_depth c)) (c_stack_floor c) (c_env_floor c) [] (c_tries c).

Definition in_attempt (c : context) (s : state) :=
  Context (c_body c) (c_depth c) (length (s_stack s)) (length (s_env s)) (s :: c_attempts c) (c_tries c).

Definition in_try (c : context) (s : state) (labels : list (option nat)) :=
  Context (c_body c) (c_depth c) (length (s_stack s)) (length (s_env s)) [] ((s, labels) :: c_tries c).

Definition set_stack (s : state) (stack : list slot) := State stack (s_env s) (s_answer s) (s_lent s).
Definition set_env (s : state) (env : list slot) := State (s_stack s) env (s_answer s) (s_lent s).
Definition set_answer (s : state) (A : option answer) := State (s_stack s) (s_env s) A (s_lent s).
Definition set_lent (s : state) (lent : list bool) := State (s_stack s) (s_env s) (s_answer s) lent.
Definition push (ts : list ty) (s : state) := set_stack s (usable ts ++ s_stack s).

(** Makes unusable the entries whose types [lost] picks. *)
Definition lose (lost : ty -> bool) (s : state) : state :=
  let mark := map (fun e : slot => (fst e, snd e && negb (lost (fst e)))) in
  State (mark (s_stack s)) (mark (s_env s)) (s_answer s) (s_lent s).

Definition slots_inside (k : counts) (slots : list slot) : bool := forallb (fun e => every (inside k) (fst e)) slots.
Definition state_inside (k : counts) (s : state) : bool := slots_inside k (s_stack s) && slots_inside k (s_env s).

(** The body of a function or a `shift0` that states [C], and the answer that it starts with. *)
Definition exit_of (C : answer) := match C with Pure t _ => Returns t None | Control t _ C1 _ => Returns t (Some C1) end.
Definition first_answer (C : answer) := match C with Pure _ _ => None | Control _ _ _ C2 => Some C2 end.

(** * Rules for every instruction *)

(** The usable operands [ts], the top first, lie on [rest]. {present} {usable} *)
Definition rule_operands (c : context) (s : state) (ts : list ty) (rest : list slot) : Prop :=
  s_stack s = usable ts ++ rest /\ c_stack_floor c <= length rest.

Definition masked (c : context) (e : effect) : bool :=
  match e with
  | On _ (RVar (Level n)) =>
      (n_regions (b_scope (c_body c)) - (if b_scoped (c_body c) then 1 else 0) <=? n) && (n <? n_regions (scope c))
  | Raises exception => existsb (fun try => existsb (catches exception) (snd try)) (c_tries c)
  | _ => false
  end.

Definition rule_effects (c : context) (s : state) (f : effects) : Prop :=
  forall e, In e f -> masked c e = false ->
    (b_exit (c_body c) = Delimited \/ among (b_declared (c_body c)) e) (* {declared} *)
    /\ forall A, s_answer s = Some A -> among (latent A) e.            (* {answer} *)

(** The instruction is in no `letregion` or `try` body within the current body. *)
Definition unfenced (c : context) : Prop := c_depth c = 0 /\ c_tries c = [].

(** [rule_control c tail A C A']: an instruction that answers [C] takes the current answer from [A] to [A']. *)
Inductive rule_control (c : context) (tail : bool) : option answer -> answer -> option answer -> Prop :=
| no_control A t f : rule_control c tail A (Pure t f) A
| has_control A t f Ca Cb :
    unfenced c ->                                           (* {uncrossed} *)
    b_scoped (c_body c) = None \/ tail = true ->            (* {scoped} *)
    sub_answer Cb A ->                                      (* {fits} *)
    among (latent Ca) (On Get (b_place (c_body c))) ->      (* {closure} *)
    rule_control c tail (Some A) (Control t f Ca Cb) (Some Ca). (* {delimited} *)

(** A body may end with a value of type [t] when its answer is [A]. *)
Inductive returns : exit -> ty -> option answer -> Prop :=
| returns_pure t u : sub t u -> returns (Returns u None) t None
| returns_control t u C1 A : sub t u -> sub_answer C1 A -> returns (Returns u (Some C1)) t (Some A)
| returns_delimited t A : sub_answer (Pure t []) A -> returns Delimited t (Some A).

(** A call that is marked as a tail call leaves the state [s]. Restated: the body could end there. *)
Definition could_end (c : context) (s : state) : Prop :=
  unfenced c /\ exists t, s_stack s = usable [t] /\ returns (b_exit (c_body c)) t (s_answer s).

Definition weaker (e e' : slot) : Prop := equal (fst e) (fst e') /\ (snd e' = true -> snd e = true).

Inductive answer_below : option answer -> option answer -> Prop :=
| below_none : answer_below None None
| below_some A B : sub_answer A B -> answer_below (Some A) (Some B).

(** Control may pass from the state [s] to code that was checked in the state [s']. *)
Record passes (s s' : state) : Prop := {
  passes_stack : Forall2 weaker (s_stack s) (s_stack s');   (* {stack} *)
  passes_env : Forall2 weaker (s_env s) (s_env s');         (* {environment} *)
  passes_answer : answer_below (s_answer s') (s_answer s);  (* {answer} *)
  passes_lent : s_lent s = s_lent s';
}.

(** The arms of a block join in any state that the end of each passes to. The verifier takes the best. *)
Definition rule_join (arm out : option state) : Prop :=
  forall s, arm = Some s -> exists s', out = Some s' /\ passes s s'.

(** {balanced}, and for a function {environment}. The contexts' floors give {floor}. *)
Definition rule_enclosed (env : list slot) (out : option state) : Prop :=
  forall s, out = Some s -> Forall2 equal (map fst (s_env s)) (map fst env).

(** * Sealed regions *)

(** The region at [level] occurs only in sets of effects; or, if [callable], as the place of a function too. *)
Fixpoint hides (callable : bool) (level : nat) (t : ty) : bool :=
  let other := every_region (other_than level) in
  match t with
  | TScalar _ | TVar _ => true
  | TRef r t => other r && hides callable level t
  | TTuple r ts => other r && forallb (hides callable level) ts
  | TData r _ ts rs _ => other r && forallb (hides callable level) ts && forallb other rs
  | TFun r ps C => (callable || other r) && forallb (hides callable level) ps && answer_hides callable level C
  | TForall r _ t => (callable || other r) && hides callable level t
  end
with answer_hides (callable : bool) (level : nat) (C : answer) : bool :=
  match C with
  | Pure t _ => hides callable level t
  | Control t _ C1 C2 => hides callable level t && answer_hides callable level C1 && answer_hides callable level C2
  end.

(** {unsealed}: the instruction, and all the code in it, names the region at [level] only in sets of effects. *)
Fixpoint unsealed (level : nat) (i : instr) : bool :=
  let other := every_region (other_than level) in
  let all := forallb (unsealed level) in
  match i with
  | Op (Cast t | Make t _) | Borrow t => hides false level t
  | Op (Tapp a) => forallb (hides false level) (a_types a) && forallb other (a_regions a)
  | Op (Ref r | Tuple _ r) => other r
  | ResetRegion n | Seal n => negb (n =? level)
  | Answer C => answer_hides false level C
  | Cond one two | While one two | Attempt one two => all one && all two
  | Case arms => forallb (fun arm => all (snd arm)) arms
  | Try code handlers => all code && forallb (fun handler => all (snd handler)) handlers
  | Fn _ _ t code => hides false level t && all code
  | Rec members => forallb (fun member => hides false level (snd (fst member)) && all (snd member)) members
  | LetRegion code => all code
  | Reset0 C _ code => answer_hides false level C && all code
  | Shift0 k C code | Shift0Scoped k C code => hides false level k && answer_hides false level C && all code
  | _ => true
  end.

Definition respects_seal (i : instr) (rest : list instr) : bool :=
  match i with Seal level => forallb (unsealed level) rest | _ => true end.

Fixpoint results (C : answer) : list ty :=
  match C with Pure t _ => [t] | Control t _ C1 C2 => t :: results C1 ++ results C2 end.

(** The types that pass in and out of a function, or a `forall` of one. *)
Fixpoint interface (t : ty) : option (list ty) :=
  match t with TFun _ ps C => Some (ps ++ results C) | TForall _ _ t => interface t | _ => None end.

Definition lost_by_seal (level : nat) (t : ty) : bool := if interface t then false else mentions level t.

Definition leaks (level : nat) (e : slot) : bool :=
  snd e && match interface (fst e) with Some passed => existsb (mentions level) passed | None => false end.

Section Rules.
Context {M : module}.

(** * Views *)

(** The relation is given as a list of pairs. It puts the region [into] only in place of the [lenders]. *)
Definition related (pairs : list (ty * ty)) (t u : ty) : Prop :=
  equal t u \/ exists t' u', In (t', u') pairs /\ equal t t' /\ equal u' u.

Definition stands_for (into : region) (lenders : list region) (r r' : region) : Prop :=
  r = r' \/ r' = into /\ In r lenders.

Definition is_view (into : region) (lenders : list region) (pairs : list (ty * ty)) : Prop :=
  forall t u, In (t, u) pairs -> exists r r' d,
    shape t = Some (r, d) /\ shape u = Some (r', d) /\ is_mutable d = false /\ stands_for into lenders r r'
    /\ forall variant ts, fields t variant = Some ts ->
         exists us, fields u variant = Some us /\ Forall2 (related pairs) ts us.

(** * Operations

    [operation_ok k o operands results f]: with the variables [k] in scope, [o] pops [operands] and pushes [results], each
    with the top first, and has the effects [f]. A test with [inside] is the premise `operands.scope`. *)

Inductive operation_ok (k : counts) : operation -> list ty -> list ty -> effects -> Prop :=
| rule_quote s bits : operation_ok k (Quote s bits) [] [TScalar s] []
| rule_primitive opcode inputs output :
    operation_ok k (Primitive opcode inputs output) (rev (map TScalar inputs)) [TScalar output] []
| rule_shuffle_dup a : operation_ok k Dup [a] [a; a] []
| rule_shuffle_over a b : operation_ok k Over [b; a] [a; b; a] []
| rule_cast t u : every (inside k) u = true -> sub t u -> operation_ok k (Cast u) [t] [u] []
| rule_tapp a r t :
    every_args (inside k) a = true ->
    operation_ok k (Tapp a) [TForall r (counts_of a) t] [subst (opening a) t]
      (match a_regions a with [] => [] | _ => [On Get r; On Put r] end)
| rule_tapp_nothing r ps C : operation_ok k (Tapp no_args) [TFun r ps C] [TFun r ps C] []
| rule_cell_ref r t : every_region (inside k) r = true -> operation_ok k (Ref r) [t] [TRef r t] [On Init r]
| rule_cell_get r t : operation_ok k GetCell [TRef r t] [t] [On Read r]
| rule_cell_set r t u : sub u t -> operation_ok k SetCell [u; TRef r t] [TScalar Unit] [On Write r]
| rule_same t u r :
    (exists content, t = TRef r content) \/ (exists d, shape t = Some (r, d) /\ is_mutable d = true) -> (* {mutable} *)
    sub u t ->                                                                                          (* {type} *)
    operation_ok k Same [u; t] [TScalar Bool] [On Read r]
| rule_identical t u r r' d :
    shape t = Some (r, d) -> is_mutable d = false -> (* {immutable} *)
    shape u = Some (r', d) ->                        (* {type} *)
    operation_ok k Identical [u; t] [TScalar Bool] [On Get r; On Get r']
| rule_tuple r ts :
    every_region (inside k) r = true -> 2 <= length ts ->
    operation_ok k (Tuple (length ts) r) ts [TTuple r (rev ts)] [On Put r]
| rule_make t r d variant ts us :
    every (inside k) t = true -> shape t = Some (r, Some d) -> fields t variant = Some us ->
    Forall2 sub ts (rev us) ->
    operation_ok k (Make t variant) ts [t] (match ts with [] => [] | _ => [making (Some d) r] end)
| rule_field_get t r d ts n u :
    shape t = Some (r, d) -> is_record d = true -> fields t 0 = Some ts -> nth_error ts n = Some u ->
    operation_ok k (Field n) [t] [u] [reading_field d n r]
| rule_field_set t r d ts n u new :
    shape t = Some (r, d) -> is_record d = true -> fields t 0 = Some ts -> nth_error ts n = Some u ->
    is_mutable_field d n = true -> sub new u ->
    operation_ok k (SetField n) [new; t] [TScalar Unit] [On Write r]
| rule_field_unpack t r d ts :
    shape t = Some (r, d) -> is_record d = true -> fields t 0 = Some ts ->
    operation_ok k Unpack [t] (rev ts) (reading d r).

(** * Instructions and code *)

(** {stack}, {result} and {answer}, for the end of a body. *)
Definition ends (x : exit) (out : option state) : Prop :=
  forall s, out = Some s ->
    match x with
    | Finishes => Forall2 weaker (s_stack s) (usable m_stack)
    | _ => exists t, s_stack s = usable [t] /\ returns x t (s_answer s)
    end.

(** {test}: the test of a loop that began in the state [s] ends with a `bool` on top of it. *)
Definition tests (c : context) (s : state) (out : option state) : Prop :=
  forall s', out = Some s' -> exists rest, rule_operands c s' [TScalar Bool] rest /\ passes (set_stack s' rest) s.

(** What an arm of a `case` on [t], or a handler, begins with. *)
Definition arm_values (t : ty) (d : nat) (label : option (nat * nat)) : option (list ty) :=
  match label with Some (d', variant) => if d' =? d then fields t variant else None | None => Some [] end.

Definition handler_values (label : option nat) : option (list ty) :=
  match label with Some exception => nth_error m_exceptions exception | None => Some [] end.

Definition cut_state (s at_start : state) : state :=
  State (cut (length (s_stack at_start)) (s_stack s)) (cut (length (s_env at_start)) (s_env s)) (s_answer s) (s_lent s).

Definition function_place (t : ty) : region := match t with TFun r _ _ => r | _ => Heap end.

Definition member_type (k : counts) (member : counts * ty * list instr) : ty :=
  let '(binders, t, _) := member in generalise k binders (function_place t) t.

Inductive instr_ok : context -> state -> instr -> option state -> Prop :=
| by_operation c s o ts us f rest :
    operation_ok (scope c) o ts us f -> rule_operands c s ts rest -> rule_effects c s f ->
    instr_ok c s (Op o) (Some (push us (set_stack s rest)))
| rule_shuffle c s how top rest :
    shuffled how (s_stack s) = Some (top, rest) -> c_stack_floor c <= length rest ->
    instr_ok c s (Shuffle how) (Some (set_stack s (top ++ rest)))
| rule_frame c s t rest :
    rule_operands c s [t] rest ->
    instr_ok c s Frame (Some (set_env (set_stack s rest) ((t, true) :: s_env s)))
| rule_deframe c s e env :
    s_env s = e :: env -> c_env_floor c <= length env ->
    instr_ok c s Deframe (Some (set_env s env))
| rule_fetch c s n t :
    nth_error (s_env s) n = Some (t, true) ->
    instr_ok c s (Fetch n) (Some (push [t] s))
| rule_assign c s n t u was rest :
    rule_operands c s [t] rest ->
    nth_error (s_env s) n = Some (u, was) ->          (* {entry} *)
    b_entries (c_body c) + n < length (s_env s) ->    (* {own} *)
    sub t u ->                                        (* {type} *)
    instr_ok c s (Assign n) (Some (set_env (set_stack s rest) (set_nth n (u, true) (s_env s))))
| rule_cond c s yes no rest out :
    rule_operands c s [TScalar Bool] rest ->
    code_ok c (Some (set_stack s rest)) yes out -> code_ok c (Some (set_stack s rest)) no out ->
    instr_ok c s (Cond yes no) out
| rule_while c s test round tested :
    code_ok c (Some s) test tested -> tests c s tested -> code_ok c (Some s) round (Some s) ->
    instr_ok c s (While test round) (Some s)
| rule_case c s arms t r d rest out :
    rule_operands c s [t] rest -> shape t = Some (r, Some d) -> rule_effects c s (reading (Some d) r) ->
    (forall arm, In arm arms -> arm_values t d (fst arm) <> None) ->                              (* {variants} *)
    (forall v, v < length (variants d) -> existsb (fun arm => selects d v (fst arm)) arms = true) -> (* {exhaustive} *)
    (forall arm ts, In arm arms -> arm_values t d (fst arm) = Some ts ->
       code_ok c (Some (push (rev ts) (set_stack s rest))) (snd arm) out) ->
    instr_ok c s (Case arms) out
| rule_attempt c s code otherwise ended out :
    code_ok (in_attempt c s) (Some s) code ended -> rule_enclosed (s_env s) ended -> rule_join ended out ->
    code_ok c (Some s) otherwise out ->
    instr_ok c s (Attempt code otherwise) out
| rule_fail c s n target :
    nth_error (c_attempts c) n = Some target -> (* {target} *)
    passes (cut_state s target) target ->       (* {usable} {answer}; restated: the types are those at the `attempt` *)
    instr_ok c s (Fail n) None
| rule_try c s code handlers ended out :
    slots_inside (scope c) (s_env s) = true -> (* restated *)
    code_ok (in_try c s (map fst handlers)) (Some s) code ended -> rule_enclosed (s_env s) ended -> rule_join ended out ->
    (forall handler, In handler handlers -> handler_values (fst handler) <> None) ->
    (forall handler ts, In handler handlers -> handler_values (fst handler) = Some ts ->
       code_ok c (Some (push (rev ts) s)) (snd handler) out) ->
    instr_ok c s (Try code handlers) out
| rule_raise c s exception ts payload rest :
    nth_error m_exceptions exception = Some payload -> rule_operands c s ts rest -> Forall2 sub ts (rev payload) ->
    rule_effects c s [Raises exception] ->
    instr_ok c s (Raise exception) None
| rule_trap c s : instr_ok c s Trap None
| rule_function c s recursive binders t code :
    function_ok (scope c) (s_env s) recursive binders t code -> rule_effects c s [On Put (function_place t)] ->
    instr_ok c s (Fn recursive binders t code) (Some (push [member_type (scope c) (binders, t, code)] s))
| rule_group c s members r env :
    env = usable (rev (map (member_type (scope c)) members)) ++ s_env s ->
    (forall binders t code, In (binders, t, code) members -> function_ok (scope c) env false binders t code) ->
    (forall member, In member members -> function_place (snd (fst member)) = r) -> (* {place} *)
    rule_effects c s [On Put r] ->
    instr_ok c s (Rec members) (Some (set_env s env))
| rule_app c s tail ts r ps C rest A s' :
    rule_operands c s (ts ++ [TFun r ps C]) rest ->  (* {function} *)
    Forall2 sub ts (rev ps) ->                       (* {arity} {arguments} *)
    rule_effects c s (On Get r :: latent C) ->
    rule_control c tail (s_answer s) C A ->
    s' = push [result C] (set_answer (set_stack s rest) A) ->
    (tail = true -> could_end c s') ->
    (tail = true -> b_scoped (c_body c) <> None ->
       existsb (mentions (n_regions (scope c) - 1)) (TFun r ps C :: ts) = false) ->
    instr_ok c s (App (length ts) tail) (Some s')
| rule_letregion c s code ended :
    state_inside (scope c) s = true -> (* restated *)
    code_ok (in_region c) (Some (set_lent s (false :: s_lent s))) code ended ->
    (forall s', ended = Some s' -> state_inside (scope c) s' = true) -> (* {stack} {environment} *)
    instr_ok c s (LetRegion code) (option_map (fun s' => set_lent s' (tl (s_lent s'))) ended)
| rule_resetregion c s level between :
    S (level + between) = n_regions (scope c) ->
    guarded_depth c + between < c_depth c ->                     (* {own} {guarded} *)
    existsb (fun lent => lent) (firstn between (s_lent s)) = false -> (* {lent} *)
    instr_ok c s (ResetRegion level) (Some (lose (mentions level) s))
| rule_borrow c s t u rest lenders pairs :
    every (inside (scope c)) u = true -> rule_operands c s [t] rest ->
    guarded_depth c < c_depth c ->                                                    (* {own} *)
    is_view (RVar (Level (n_regions (scope c) - 1))) lenders pairs -> related pairs t u -> (* {view} *)
    rule_effects c s (map (On Get) lenders) ->
    instr_ok c s (Borrow u) (Some (set_lent (push [u] (set_stack s rest)) (true :: tl (s_lent s))))
| rule_seal c s level :
    S level = n_regions (scope c) -> guarded_depth c < c_depth c -> (* {own} *)
    existsb (leaks level) (s_stack s ++ s_env s) = false ->         (* {interface} *)
    instr_ok c s (Seal level) (Some (lose (lost_by_seal level) s))
| rule_reset0 c s C tail code A s' :
    every_answer (inside (scope c)) C = true ->
    rule_effects c s (latent C) -> rule_control c tail (s_answer s) C A ->
    s' = push [result C] (set_answer s A) ->
    (tail = true -> could_end c s' /\ b_scoped (c_body c) = None) ->
    body_ok (Body (scope c) Delimited [] (b_place (c_body c)) (length (s_env s)) None)
      (length (s_env s)) (s_env s) (Some C) code ->
    instr_ok c s (Reset0 C tail code) (Some s')
| rule_shift0 c s r t Ca Cb code A :
    every (inside (scope c)) (TFun r [t] Ca) = true -> every_answer (inside (scope c)) Cb = true ->
    rule_effects c s [On Put r] -> rule_control c false (s_answer s) (Control t [] Ca Cb) A ->
    body_ok (Body (scope c) (exit_of Cb) (latent Cb) (b_place (c_body c)) (S (length (s_env s))) None)
      (S (length (s_env s))) ((TFun r [t] Ca, true) :: s_env s) (first_answer Cb) code ->
    instr_ok c s (Shift0 (TFun r [t] Ca) Cb code) (Some (push [t] (set_answer s A)))
| rule_scoped c s k t Ca Cb code A :
    k = TFun (RVar (Level (n_regions (scope c)))) [t] Ca ->        (* {place} *)
    every_answer (inside (scope c)) (Control t [] Ca Cb) = true -> (* {escape} *)
    slots_inside (scope c) (s_env s) = true ->                     (* restated *)
    rule_control c false (s_answer s) (Control t [] Ca Cb) A ->
    body_ok
      (Body (more_regions 1 (scope c)) (exit_of Cb) (latent Cb) (b_place (c_body c)) (S (length (s_env s))) (Some (t, Ca, Cb)))
      (S (length (s_env s))) ((k, true) :: s_env s) (first_answer Cb) code ->
    instr_ok c s (Shift0Scoped k Cb code) (Some (push [t] (set_answer s A)))
| rule_resume c s t u Ca Cb rest :
    b_scoped (c_body c) = Some (u, Ca, Cb) -> unfenced c -> (* {tail} *)
    rule_operands c s [t] rest -> sub t u ->                (* {type} *)
    sub_answer Ca Cb ->                                     (* {answer} *)
    instr_ok c s Resume None
| rule_answer c s C A :
    every_answer (inside (scope c)) C = true ->
    s_answer s = Some A -> unfenced c -> (* {delimited} *)
    sub_answer C A ->                    (* {fits} *)
    instr_ok c s (Answer C) (Some (set_answer s (Some C)))

with code_ok : context -> option state -> list instr -> option state -> Prop :=
| code_end c arm out : rule_join arm out -> code_ok c arm [] out
| code_next c s i next rest out :
    instr_ok c s i next -> respects_seal i rest = true -> code_ok c next rest out -> code_ok c (Some s) (i :: rest) out
| code_dead c rest out : code_ok c None rest out -> code_ok c None (Deframe :: rest) out (* {reachable} *)

(** A body, from its description, the floor of its environment, that environment and its first answer. *)
with body_ok : body -> nat -> list slot -> option answer -> list instr -> Prop :=
| by_body b floor env A code out :
    code_ok (root b floor) (Some (State [] env A [])) code out -> ends (b_exit b) out -> rule_enclosed env out ->
    body_ok b floor env A code

(** A function, from the variables and the environment around it. *)
with function_ok : counts -> list slot -> bool -> counts -> ty -> list instr -> Prop :=
| by_function k env (recursive : bool) binders r ps C code outer :
    every (inside (plus k binders)) (TFun r ps C) = true -> (* {arrow} *)
    every_region (inside k) r = true ->                     (* {place} *)
    slots_inside k env = true ->                            (* restated *)
    outer = usable (if recursive then [TFun r ps C] else []) ++ env ->
    body_ok (Body (plus k binders) (exit_of C) (On Get r :: latent C) r (length outer) None)
      0 (usable (rev ps) ++ outer) (first_answer C) code ->
    function_ok k env recursive binders (TFun r ps C) code.

(** * Modules *)

Definition declared_well (d : data) : bool :=
  let all := concat (d_variants d) in
  (1 <=? length (d_variants d)) && ((length (d_variants d) =? 1) || negb (existsb snd all))  (* {variants} *)
  && forallb (fun field => every (inside (more_regions 1 (d_params d))) (fst field)) all.    (* {fields} *)

Definition rule_declarations : bool :=
  forallb declared_well m_data && forallb (forallb (every (inside none))) m_exceptions.      (* {payload} *)

(** An effect that the main code can have: one that names no variable and no region of a run. *)
Definition lasting (e : effect) : bool :=
  match e with On _ (Heap | Global _) | Raises _ | Capability _ => true | _ => false end.

Definition main_body := Body none Finishes m_effects Heap 0 None.

(** The rules accept the module, with the effects and the final stack that it claims. *)
Record module_ok : Prop := {
  declarations_ok : rule_declarations = true;
  effects_last : forallb lasting m_effects = true;
  main_ok : exists out, code_ok (root main_body 0) (Some (State [] [] None [])) m_code out /\ ends Finishes out;
}.

End Rules.
