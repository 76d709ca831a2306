(** A program that checks a module against [Typing.v]. This file holds definitions only; [CheckerSound.v] proves that it
    accepts only what the rules accept. It is run beside the verifier, and must accept whatever that does.

    [fuel] bounds how deeply blocks and types nest. Without enough, a module is refused. *)

From Seck Require Export Typing Machine.

(** * Comparing types *)

Definition var_eq_dec (v w : var) : {v = w} + {v <> w}.
Proof. repeat decide equality. Defined.
Definition region_eq_dec (r s : region) : {r = s} + {r <> s}.
Proof. decide equality; auto using var_eq_dec, Nat.eq_dec. Defined.
Definition effect_eq_dec (e f : effect) : {e = f} + {e <> f}.
Proof. decide equality; auto using var_eq_dec, region_eq_dec, Nat.eq_dec. decide equality. Defined.
Definition counts_eq_dec (j k : counts) : {j = k} + {j <> k}.
Proof. decide equality; apply Nat.eq_dec. Defined.
Definition data_eq_dec (d e : option nat) : {d = e} + {d <> e}.
Proof. decide equality. apply Nat.eq_dec. Defined.

Definition holds {P Q : Prop} (decision : {P} + {Q}) : bool := if decision then true else false.

Fixpoint pairwise {A B} (p : A -> B -> bool) (xs : list A) (ys : list B) : bool :=
  match xs, ys with
  | [], [] => true
  | x :: xs, y :: ys => p x y && pairwise p xs ys
  | _, _ => false
  end.

Definition is_among (f : effects) (e : effect) : bool := holds (in_dec effect_eq_dec e (On Put Heap :: On Get Heap :: f)).

(** In these three, [both] asks for the comparison in both directions. *)
Definition effects_fit (both : bool) (f g : effects) : bool :=
  forallb (is_among g) f && (negb both || forallb (is_among f) g).

Fixpoint types_fit (fuel : nat) (both : bool) (t u : ty) : bool :=
  match fuel with 0 => false | S fuel =>
  match t, u with
  | TScalar s, TScalar s' => holds (scalar_eq_dec s s')
  | TVar v, TVar w => holds (var_eq_dec v w)
  | TRef r t, TRef r' u => holds (region_eq_dec r r') && types_fit fuel true t u
  | TTuple r ts, TTuple r' us => holds (region_eq_dec r r') && pairwise (types_fit fuel both) ts us
  | TData r d ts rs es, TData r' d' us rs' fs =>
      holds (region_eq_dec r r') && holds (Nat.eq_dec d d') && holds (list_eq_dec region_eq_dec rs rs')
      && pairwise (types_fit fuel true) ts us && pairwise (effects_fit true) es fs
  | TFun r ps C, TFun r' qs D =>
      holds (region_eq_dec r r') && pairwise (types_fit fuel both) qs ps && answers_fit fuel both C D
  | TForall r b t, TForall r' b' u => holds (region_eq_dec r r') && holds (counts_eq_dec b b') && types_fit fuel both t u
  | _, _ => false
  end end
with answers_fit (fuel : nat) (both : bool) (C D : answer) : bool :=
  match fuel with 0 => false | S fuel =>
  types_fit fuel both (result C) (result D) && effects_fit both (latent C) (latent D) &&
  match C, D with
  | Pure _ _, Pure _ _ => true
  | Pure _ _, Control _ _ D1 D2 => negb both && answers_fit fuel false D1 D2
  | Control _ _ C1 C2, Control _ _ D1 D2 => answers_fit fuel both D1 C1 && answers_fit fuel both C2 D2
  | Control _ _ _ _, Pure _ _ => false
  end end.

Section Checker.
Context {M : module}.
Variable fuel : nat.

Definition is_sub := types_fit fuel false.
Definition is_equal := types_fit fuel true.
Definition is_subanswer := answers_fit fuel false.

(** * Rules for every instruction *)

(** The types of the top [n] entries, which must be usable, and what lies under them. *)
Definition operands (c : context) (s : state) (n : nat) : option (list ty * list slot) :=
  let? (top, rest) := pop n (s_stack s) in
  check forallb snd top && (c_stack_floor c <=? length rest); Some (map fst top, rest).

Definition performs (c : context) (s : state) (f : effects) : bool :=
  forallb (fun e =>
    masked c e ||
    match b_exit (c_body c) with Delimited => true | _ => is_among (b_declared (c_body c)) e end
    && match s_answer s with Some A => is_among (latent A) e | None => true end) f.

Definition is_unfenced (c : context) : bool := match c_depth c, c_tries c with 0, [] => true | _, _ => false end.
Definition is_scoped (c : context) : bool := if b_scoped (c_body c) then true else false.

Definition control (c : context) (tail : bool) (A : option answer) (C : answer) : option (option answer) :=
  match C, A with
  | Pure _ _, _ => Some A
  | Control _ _ Ca Cb, Some A =>
      check is_unfenced c && (negb (is_scoped c) || tail) && is_subanswer Cb A
        && is_among (latent Ca) (On Get (b_place (c_body c)));
      Some (Some Ca)
  | _, None => None
  end.

(** The stack is one value, with which the body may end. *)
Definition can_return (x : exit) (s : state) : bool :=
  match s_stack s, x, s_answer s with
  | [(t, true)], Returns u None, None => is_sub t u
  | [(t, true)], Returns u (Some C1), Some A => is_sub t u && is_subanswer C1 A
  | [(t, true)], Delimited, Some A => is_subanswer (Pure t []) A
  | _, _, _ => false
  end.

Definition can_end (c : context) (s : state) : bool := is_unfenced c && can_return (b_exit (c_body c)) s.

Definition is_weaker (e e' : slot) : bool := is_equal (fst e) (fst e') && implb (snd e') (snd e).

Definition can_pass (s s' : state) : bool :=
  pairwise is_weaker (s_stack s) (s_stack s') && pairwise is_weaker (s_env s) (s_env s')
  && match s_answer s', s_answer s with Some A, Some B => is_subanswer A B | None, None => true | _, _ => false end
  && holds (list_eq_dec bool_dec (s_lent s) (s_lent s')).

(** [p] holds of the state, unless the code has diverged. *)
Definition at_end (p : state -> bool) (out : option state) : bool := match out with Some s => p s | None => true end.

Definition can_join (out arm : option state) : bool :=
  at_end (fun s => match out with Some s' => can_pass s s' | None => false end) arm.

(** The best state in which two arms can join, if they can. *)
Definition merge (one other : option state) : option state :=
  match one, other with
  | Some s, Some s' =>
      let both slots slots' := map (fun '((t, u), (_, u')) => (t, u && u')) (combine slots slots') in
      let least := match s_answer s, s_answer s' with
                   | Some A, Some B => Some (if is_subanswer A B then A else B)
                   | A, _ => A
                   end in
      Some (State (both (s_stack s) (s_stack s')) (both (s_env s) (s_env s')) least (s_lent s))
  | Some _, None => one
  | None, _ => other
  end.

Definition join (arms : list (option state)) : option (option state) :=
  let out := fold_left merge arms None in check forallb (can_join out) arms; Some out.

Definition is_enclosed (env : list slot) : option state -> bool :=
  at_end (fun s => pairwise is_equal (map fst (s_env s)) (map fst env)).

Definition can_finish (x : exit) : option state -> bool :=
  at_end (fun s => match x with Finishes => pairwise is_weaker (s_stack s) (usable m_stack) | _ => can_return x s end).

(** * Views *)

Definition is_related (pairs : list (ty * ty)) (t u : ty) : bool :=
  is_equal t u || existsb (fun pair => is_equal t (fst pair) && is_equal (snd pair) u) pairs.

Definition variant_numbers (d : option nat) : list nat := seq 0 (match d with Some d => length (variants d) | None => 1 end).

(** Gathers the pairs of types that a view rests on. Nothing relies on this: [is_closed_view] checks what it finds. *)
Fixpoint explore (steps : nat) (pending found : list (ty * ty)) : list (ty * ty) :=
  match steps, pending with
  | S steps, (t, u) :: pending =>
      if is_related found t u then explore steps pending found else
      let parts variant := match fields t variant, fields u variant with Some ts, Some us => combine ts us | _, _ => [] end in
      let numbers := match shape t with Some (_, d) => variant_numbers d | None => [] end in
      explore steps (flat_map parts numbers ++ pending) ((t, u) :: found)
  | _, _ => found
  end.

Definition lenders_of (pairs : list (ty * ty)) : list region :=
  flat_map (fun pair =>
    match shape (fst pair), shape (snd pair) with
    | Some (r, _), Some (r', _) => if region_eq_dec r r' then [] else [r]
    | _, _ => []
    end) pairs.

Definition is_closed_view (into : region) (pairs : list (ty * ty)) : bool :=
  forallb (fun pair =>
    match shape (fst pair), shape (snd pair) with
    | Some (r, d), Some (r', d') =>
        holds (data_eq_dec d d') && negb (is_mutable d) && (holds (region_eq_dec r r') || holds (region_eq_dec r' into))
        && forallb (fun variant =>
             match fields (fst pair) variant, fields (snd pair) variant with
             | Some ts, Some us => pairwise (is_related pairs) ts us
             | _, _ => false
             end) (variant_numbers d)
    | _, _ => false
    end) pairs.

(** * Operations *)

Definition check_operation (k : counts) (o : operation) (ts : list ty) : option (list ty * effects) :=
  match o, ts with
  | Quote s _, [] => Some ([TScalar s], [])
  | Primitive _ inputs output, _ => check pairwise is_sub ts (rev (map TScalar inputs)); Some ([TScalar output], [])
  | Dup, [a] => Some ([a; a], [])
  | Over, [b; a] => Some ([a; b; a], [])
  | Cast u, [t] => check every (inside k) u && is_sub t u; Some ([u], [])
  | Tapp a, [t] =>
      match t, a with
      | TForall r binders t, _ =>
          check every_args (inside k) a && holds (counts_eq_dec binders (counts_of a));
          Some ([subst (opening a) t], match a_regions a with [] => [] | _ => [On Get r; On Put r] end)
      | TFun _ _ _, Args [] [] [] => Some ([t], [])
      | _, _ => None
      end
  | Ref r, [t] => check every_region (inside k) r; Some ([TRef r t], [On Init r])
  | GetCell, [TRef r t] => Some ([t], [On Read r])
  | SetCell, [u; TRef r t] => check is_sub u t; Some ([TScalar Unit], [On Write r])
  | Same, [u; t] =>
      let? r := match t with TRef r _ => Some r | _ => let? (r, d) := shape t in check is_mutable d; Some r end in
      check is_sub u t; Some ([TScalar Bool], [On Read r])
  | Identical, [u; t] =>
      let? (r, d) := shape t in
      let? (r', d') := shape u in
      check negb (is_mutable d) && holds (data_eq_dec d d'); Some ([TScalar Bool], [On Get r; On Get r'])
  | Tuple n r, _ =>
      check every_region (inside k) r && holds (Nat.eq_dec n (length ts)) && (2 <=? length ts);
      Some ([TTuple r (rev ts)], [On Put r])
  | Make t variant, _ =>
      let? (r, Some d) := shape t in
      let? us := fields t variant in
      check every (inside k) t && pairwise is_sub ts (rev us);
      Some ([t], match ts with [] => [] | _ => [making (Some d) r] end)
  | Field n, [t] =>
      let? (r, d) := shape t in
      let? us := fields t 0 in
      let? u := nth_error us n in
      check is_record d; Some ([u], [reading_field d n r])
  | SetField n, [new; t] =>
      let? (r, d) := shape t in
      let? us := fields t 0 in
      let? u := nth_error us n in
      check is_record d && is_mutable_field d n && is_sub new u; Some ([TScalar Unit], [On Write r])
  | Unpack, [t] =>
      let? (r, d) := shape t in
      let? us := fields t 0 in
      check is_record d; Some (rev us, reading d r)
  | _, _ => None
  end.

(** * Instructions

    A checker gives [None] if it refuses, [Some None] if the code diverges, and otherwise the state after it. *)

Section Level.
(** The checker for the instructions in a block. *)
Variable inner : context -> state -> instr -> option (option state).

Fixpoint check_code (c : context) (at_start : option state) (code : list instr) : option (option state) :=
  match code, at_start with
  | [], _ => Some at_start
  | i :: rest, Some s => let? next := inner c s i in check respects_seal i rest; check_code c next rest
  | Deframe :: rest, None => check_code c None rest
  | _, None => None
  end.

Definition check_body (b : body) (floor : nat) (env : list slot) (A : option answer) (code : list instr) : bool :=
  match check_code (root b floor) (Some (State [] env A [])) code with
  | Some out => can_finish (b_exit b) out && is_enclosed env out
  | None => false
  end.

Definition check_function (k : counts) (env : list slot) (recursive : bool) (f : counts * ty * list instr) : bool :=
  match f with
  | (binders, TFun r ps C, code) =>
      let outer := usable (if recursive then [TFun r ps C] else []) ++ env in
      every (inside (plus k binders)) (TFun r ps C) && every_region (inside k) r && slots_inside k env
      && check_body (Body (plus k binders) (exit_of C) (On Get r :: latent C) r (length outer) None)
           0 (usable (rev ps) ++ outer) (first_answer C) code
  | _ => false
  end.

(** Checks the arms of a `case`, or handlers. Each begins in the state [s], with the [values] of its label pushed. *)
Definition check_arms {L} (c : context) (s : state) (values : L -> option (list ty)) (arms : list (L * list instr)) :=
  map_option (fun arm => let? ts := values (fst arm) in check_code c (Some (push (rev ts) s)) (snd arm)) arms.

Definition check_level (c : context) (s : state) (i : instr) : option (option state) :=
  let k := scope c in
  let b := c_body c in
  let env := s_env s in
  let goes s' := Some (Some s') in
  match i with
  | Op o =>
      let? (ts, rest) := operands c s (arity o) in
      let? (us, f) := check_operation k o ts in
      check performs c s f; goes (push us (set_stack s rest))
  | Shuffle how =>
      let? (top, rest) := shuffled how (s_stack s) in
      check c_stack_floor c <=? length rest; goes (set_stack s (top ++ rest))
  | Frame => let? ([t], rest) := operands c s 1 in goes (set_env (set_stack s rest) ((t, true) :: env))
  | Deframe => match env with _ :: env => check c_env_floor c <=? length env; goes (set_env s env) | [] => None end
  | Fetch n => let? (t, true) := nth_error env n in goes (push [t] s)
  | Assign n =>
      let? ([t], rest) := operands c s 1 in
      let? (u, _) := nth_error env n in
      check (b_entries b + n <? length env) && is_sub t u; goes (set_env (set_stack s rest) (set_nth n (u, true) env))
  | Cond yes no =>
      let? ([TScalar Bool], rest) := operands c s 1 in
      let? one := check_code c (Some (set_stack s rest)) yes in
      let? other := check_code c (Some (set_stack s rest)) no in
      join [one; other]
  | While test round =>
      let? tested := check_code c (Some s) test in
      let? ended := check_code c (Some s) round in
      let is_test s' :=
        match operands c s' 1 with Some ([TScalar Bool], rest) => can_pass (set_stack s' rest) s | _ => false end in
      check at_end is_test tested && can_join (Some s) ended; goes s
  | Case arms =>
      let? ([t], rest) := operands c s 1 in
      let? (r, Some d) := shape t in
      check performs c s (reading (Some d) r)
        && forallb (fun v => existsb (fun arm => selects d v (fst arm)) arms) (seq 0 (length (variants d)));
      let? outs := check_arms c (set_stack s rest) (arm_values t d) arms in
      join outs
  | Attempt code otherwise =>
      let? one := check_code (in_attempt c s) (Some s) code in
      let? other := check_code c (Some s) otherwise in
      check is_enclosed env one; join [one; other]
  | Fail n => let? target := nth_error (c_attempts c) n in check can_pass (cut_state s target) target; Some None
  | Try code handlers =>
      let? ended := check_code (in_try c s (map fst handlers)) (Some s) code in
      let? outs := check_arms c s handler_values handlers in
      check slots_inside k env && is_enclosed env ended; join (ended :: outs)
  | Raise exception =>
      let? payload := nth_error m_exceptions exception in
      let? (ts, _) := operands c s (length payload) in
      check pairwise is_sub ts (rev payload) && performs c s [Raises exception]; Some None
  | Trap => Some None
  | Fn recursive binders t code =>
      check check_function k env recursive (binders, t, code) && performs c s [On Put (function_place t)];
      goes (push [member_type k (binders, t, code)] s)
  | Rec members =>
      let env := usable (rev (map (member_type k) members)) ++ env in
      let r := hd Heap (map (fun member => function_place (snd (fst member))) members) in
      check forallb (check_function k env false) members && performs c s [On Put r]
        && forallb (fun member => holds (region_eq_dec (function_place (snd (fst member))) r)) members;
      goes (set_env s env)
  | App n tail =>
      let? (all, rest) := operands c s (S n) in
      let? (ts, [TFun r ps C]) := pop n all in
      let? A := control c tail (s_answer s) C in
      let s' := push [result C] (set_answer (set_stack s rest) A) in
      let avoids_kappa := negb (existsb (mentions (n_regions k - 1)) (TFun r ps C :: ts)) in
      check pairwise is_sub ts (rev ps) && performs c s (On Get r :: latent C)
        && (negb tail || can_end c s' && (negb (is_scoped c) || avoids_kappa));
      goes s'
  | LetRegion code =>
      let? ended := check_code (in_region c) (Some (set_lent s (false :: s_lent s))) code in
      check state_inside k s && at_end (state_inside k) ended;
      Some (option_map (fun s' => set_lent s' (tl (s_lent s'))) ended)
  | ResetRegion level =>
      let between := n_regions k - S level in
      check (level <? n_regions k) && (guarded_depth c + between <? c_depth c)
        && negb (existsb (fun lent => lent) (firstn between (s_lent s)));
      goes (lose (mentions level) s)
  | Borrow u =>
      let? ([t], rest) := operands c s 1 in
      let pairs := explore fuel [(t, u)] [] in
      check every (inside k) u && (guarded_depth c <? c_depth c) && is_closed_view (RVar (Level (n_regions k - 1))) pairs
        && is_related pairs t u && performs c s (map (On Get) (lenders_of pairs));
      goes (set_lent (push [u] (set_stack s rest)) (true :: tl (s_lent s)))
  | Seal level =>
      check holds (Nat.eq_dec (S level) (n_regions k)) && (guarded_depth c <? c_depth c)
        && negb (existsb (leaks level) (s_stack s ++ env));
      goes (lose (lost_by_seal level) s)
  | Reset0 C tail code =>
      let? A := control c tail (s_answer s) C in
      let s' := push [result C] (set_answer s A) in
      check every_answer (inside k) C && performs c s (latent C) && (negb tail || can_end c s' && negb (is_scoped c))
        && check_body (Body k Delimited [] (b_place b) (length env) None) (length env) env (Some C) code;
      goes s'
  | Shift0 (TFun r [t] Ca) Cb code =>
      let? A := control c false (s_answer s) (Control t [] Ca Cb) in
      check every (inside k) (TFun r [t] Ca) && every_answer (inside k) Cb && performs c s [On Put r]
        && check_body (Body k (exit_of Cb) (latent Cb) (b_place b) (S (length env)) None)
             (S (length env)) ((TFun r [t] Ca, true) :: env) (first_answer Cb) code;
      goes (push [t] (set_answer s A))
  | Shift0Scoped (TFun r [t] Ca) Cb code =>
      let? A := control c false (s_answer s) (Control t [] Ca Cb) in
      check holds (region_eq_dec r (RVar (Level (n_regions k)))) && every_answer (inside k) (Control t [] Ca Cb)
        && slots_inside k env
        && check_body (Body (more_regions 1 k) (exit_of Cb) (latent Cb) (b_place b) (S (length env)) (Some (t, Ca, Cb)))
             (S (length env)) ((TFun r [t] Ca, true) :: env) (first_answer Cb) code;
      goes (push [t] (set_answer s A))
  | Shift0 _ _ _ | Shift0Scoped _ _ _ => None
  | Resume =>
      let? (u, Ca, Cb) := b_scoped b in
      let? ([t], _) := operands c s 1 in
      check is_unfenced c && is_sub t u && is_subanswer Ca Cb; Some None
  | Answer C =>
      let? A := s_answer s in
      check every_answer (inside k) C && is_unfenced c && is_subanswer C A; goes (set_answer s (Some C))
  end.

End Level.

Fixpoint check_instr (depth : nat) (c : context) (s : state) (i : instr) : option (option state) :=
  match depth with 0 => None | S depth => check_level (check_instr depth) c s i end.

Definition check_main : option (option state) :=
  check_code (check_instr fuel) (root main_body 0) (Some (State [] [] None [])) m_code.

Definition accepts : bool :=
  rule_declarations && forallb lasting m_effects && match check_main with Some out => can_finish Finishes out | None => false end.

End Checker.
