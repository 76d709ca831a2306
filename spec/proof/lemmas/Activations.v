(** The invariant of one body, running or suspended: its values have the types of a state of the verifier, and its code
    and open blocks were checked from that state on. *)

From Seck Require Export Values.

Definition heights_at (s : state) := Heights (length (s_stack s)) (length (s_env s)) (length (s_lent s)).

(** No instruction in the context can remove what the innermost `try` began with. *)
Definition floors_hold (c : context) : Prop :=
  match c_tries c with
  | (s, _) :: _ => length (s_stack s) <= c_stack_floor c /\ length (s_env s) <= c_env_floor c /\ length (s_lent s) <= c_depth c
  | [] => True
  end.

Definition has_answer (x : exit) : bool := match x with Returns _ (Some _) | Delimited => true | _ => false end.

Lemma below_refl A : answer_below A A.
Proof. destruct A; constructor. apply sub_answer_refl. Qed.

Lemma below_trans A B C : answer_below A B -> answer_below B C -> answer_below A C.
Proof. intros [] Below; inv Below; constructor. eauto using sub_answer_trans. Qed.

Lemma below_subst m A B : answer_below A B -> answer_below (option_map (subst_answer m) A) (option_map (subst_answer m) B).
Proof. intros []; constructor. now apply sub_answer_subst. Qed.

Lemma passes_refl s : passes s s.
Proof. split; auto using below_refl; apply Forall2_same; split; auto with sub. Qed.

Lemma join_refl out : rule_join out out.
Proof. intros s ->. eauto using passes_refl. Qed.

Lemma equals_refl ts : Forall2 equal ts ts.
Proof. auto using Forall2_same with sub. Qed.

Section Activations.
Context {M : module}.

(** * Code *)

(** [blocks_ok c out blocks]: the open blocks can take over from an arm that ends in the state [out]. *)
Inductive blocks_ok : context -> option state -> list block -> Prop :=
| ok_body b floor out : ends (b_exit b) out -> blocks_ok (root b floor) out []
| ok_next c next rest out outside :
    code_ok c next rest out -> blocks_ok c out outside -> blocks_ok c next (BNext rest :: outside)
| ok_test c s test round tested outside :
    code_ok c (Some s) test tested -> tests c s tested -> code_ok c (Some s) round (Some s) ->
    blocks_ok c (Some s) outside ->
    blocks_ok c tested (BTest test round :: outside)
| ok_attempt c s otherwise ended out outside :
    floors_hold (in_attempt c s) -> rule_join ended out -> code_ok c (Some s) otherwise out -> blocks_ok c out outside ->
    blocks_ok (in_attempt c s) ended (BAttempt (heights_at s) otherwise :: outside)
| ok_try c s handlers ended out outside :
    length (s_lent s) = c_depth c -> rule_join ended out ->
    (forall handler, In handler handlers ->
       exists ts, handler_values (fst handler) = Some ts /\ code_ok c (Some (push (rev ts) s)) (snd handler) out) ->
    blocks_ok c out outside ->
    blocks_ok (in_try c s (map fst handlers)) ended (BTry (heights_at s) handlers :: outside)
| ok_region c ended outside :
    (forall s, ended = Some s -> state_inside (scope c) s = true) ->
    blocks_ok c (option_map (fun s => set_lent s (tl (s_lent s))) ended) outside ->
    blocks_ok (in_region c) ended (BRegion :: outside).

Definition goes_on (c : context) (s : state) (code : list instr) (blocks : list block) : Prop :=
  exists out, code_ok c (Some s) code out /\ blocks_ok c out blocks.

Lemma blocks_floors c out blocks : blocks_ok c out blocks -> floors_hold c.
Proof.
  induction 1; auto; unfold floors_hold in *; simpl; auto; [lia |]. destruct (c_tries c) as [|[]]; auto. lia.
Qed.

Lemma goes_on_floors c s code blocks : goes_on c s code blocks -> floors_hold c.
Proof. intros (out & _ & B). eauto using blocks_floors. Qed.

Lemma unfenced_blocks c out blocks : blocks_ok c out blocks -> unfenced c -> existsb is_fence blocks = false.
Proof. intros B [D T]. induction B; simpl in *; auto; easy. Qed.

Lemma caught_here c out blocks exception :
  blocks_ok c out blocks -> masked c (Raises exception) = true -> find_handler exception blocks <> None.
Proof.
  induction 1; simpl in *; auto; try easy.
  destruct (find _ handlers) eqn:F; [easy |]. intros [E | E]%orb_prop; auto.
  apply existsb_exists in E as (label & (handler & <- & I)%in_map_iff & E). now rewrite (find_none _ _ F _ I) in E.
Qed.

Lemma attempt_found c out blocks :
  blocks_ok c out blocks -> forall n s, nth_error (c_attempts c) n = Some s ->
  exists c' otherwise outside,
    find_attempt n blocks = Some (heights_at s, otherwise, outside) /\ goes_on c' s otherwise outside
    /\ floors_hold (in_attempt c' s) /\ c_body c' = c_body c /\ c_depth c' = c_depth c /\ c_tries c' = c_tries c.
Proof.
  induction 1; simpl; auto; intros [|n] target E; try easy; simpl in E; auto.
  inv E. exists c, otherwise, outside. unfold goes_on. splits; eauto.
Qed.

(** * Values

    [θ] stands for the variables that were in scope when the body began. [top] is the answer that the rest of the
    continuation is ready for; the verifier's may have become smaller. *)

Record matches (W : world) (θ : args) (top : option answer) (s : state) (l : locals) : Prop := {
  stack_matches : entries W (opened θ (l_own l)) (l_stack l) (s_stack s);
  env_matches : entries W (opened θ (l_own l)) (l_env l) (s_env s);
  answer_matches : answer_below (option_map (inst_answer θ) (s_answer s)) top;
  lent_matches : Forall2 (fun id lent => lent = false -> unlent W id) (l_own l) (s_lent s);
}.

(** Cut to the heights of each open `try`, the values match the state at that `try`, so its handlers can run at any
    moment. [types] are those of the environment now. *)
Fixpoint guarded W θ top (tries : list (state * list (option nat))) (types : list ty) (l : locals) : Prop :=
  match tries with
  | [] => True
  | (s, _) :: outer =>
      slots_inside (more_regions (length (s_lent s)) (counts_of θ)) (s_env s) = true
      /\ Forall2 equal (cut (length (s_env s)) types) (map fst (s_env s))
      /\ matches W θ top s (cut_to (heights_at s) l)
      /\ guarded W θ top outer (map fst (s_env s)) (cut_to (heights_at s) l)
  end.

Definition typed W θ top (c : context) (s : state) (l : locals) : Prop :=
  matches W θ top s l /\ guarded W θ top (c_tries c) (map fst (s_env s)) l /\ length (l_own l) = c_depth c.

(** What the body was given when it began agrees with [θ]. *)
Record began (W : world) (θ : args) (b : body) (top : option answer) (o : origin) : Prop := {
  scope_given : counts_of θ = b_scope b;
  args_closed : closed θ;
  regions_given : o_regions o = a_regions θ;
  place_inside : every_region (inside (b_scope b)) (b_place b) = true;
  closure_given : o_closure o = inst_region θ (b_place b);
  answer_given : has_answer (b_exit b) = if top then true else false;
  scoped_given :
    match b_scoped b with
    | None => o_scoped o = None
    | Some (t, Ca, _) =>
        exists id k, o_scoped o = Some (id, k) /\ nth (length (a_regions θ) - 1) (a_regions θ) Heap = Local id
          /\ nth_error (w_objects W) k = Some (Typed true (TFun (Local id) [inst θ t] (inst_answer θ Ca)))
    end;
}.

(** The body waits for a value of type [t]. *)
Definition suspended W θ b top (t : ty) (a : activation) : Prop :=
  exists c s u, c_body c = b /\ began W θ b top (origin_of a) /\ typed W θ top c s (locals_of a)
    /\ sub t (inst (opened θ (l_own (locals_of a))) u) /\ goes_on c (push [u] s) (code_of a) (blocks_of a).

(** * A larger world, or a larger answer *)

(** [W'] extends [W], and gives none of the regions [ids] its first loan. *)
Definition spares (W W' : world) (ids : list nat) : Prop :=
  extends W W' /\ forall id, In id ids -> unlent W id -> unlent W' id.

Lemma spares_fewer W W' ids ids' : spares W W' ids -> incl ids' ids -> spares W W' ids'.
Proof. intros [X U] I. split; auto. Qed.

Lemma spares_refl W ids : spares W W ids.
Proof. repeat split; auto using incl_refl. exists []. now rewrite app_nil_r. Qed.

Lemma matches_grow W W' θ top top' s l :
  matches W θ top s l -> spares W W' (l_own l) -> answer_below top top' -> matches W' θ top' s l.
Proof.
  intros [S E A L] [X U] B. split; eauto using entries_extend, below_trans.
  apply (Forall2_impl_in _ _ _ _ L). auto.
Qed.

Lemma guarded_grow W W' θ top top' tries : forall types l,
  guarded W θ top tries types l ->
  spares W W' (cut (match tries with (s, _) :: _ => length (s_lent s) | [] => 0 end) (l_own l)) ->
  answer_below top top' -> guarded W' θ top' tries types l.
Proof.
  induction tries as [|[s labels] outer IH]; simpl; auto. intros types l (I & E & Ms & G) X B.
  splits; eauto using matches_grow. apply IH; auto. apply (spares_fewer _ _ _ _ X). intros id. apply cut_in.
Qed.

Lemma typed_grow W W' θ top top' c s l :
  typed W θ top c s l -> spares W W' (l_own l) -> answer_below top top' -> typed W' θ top' c s l.
Proof.
  intros (Ms & G & D) X B. unfold typed. splits; eauto using matches_grow.
  eapply guarded_grow; eauto. apply (spares_fewer _ _ _ _ X). intros id. apply cut_in.
Qed.

Lemma began_grow W W' θ b top top' o : began W θ b top o -> extends W W' -> answer_below top top' -> began W' θ b top' o.
Proof.
  intros [] X B. split; auto; [now destruct B |].
  destruct (b_scoped b) as [[[]]|]; auto. unpack. eauto 6 using extends_object.
Qed.

Lemma suspended_grow W W' θ b top top' t t' a :
  suspended W θ b top t a -> spares W W' (l_own (locals_of a)) -> answer_below top top' -> sub t' t ->
  suspended W' θ b top' t' a.
Proof.
  intros (c & s & u & E & Bg & T & S & G) X B S'. exists c, s, u.
  splits; eauto using typed_grow, sub_trans. eapply began_grow; eauto. apply X.
Qed.

(** * Changes that the open `try` bodies do not see *)

Lemma guarded_change W θ top c types l types' l' :
  guarded W θ top (c_tries c) types l -> floors_hold c ->
  (forall h, h <= c_stack_floor c -> cut h (l_stack l') = cut h (l_stack l)) ->
  (forall h, h <= c_env_floor c -> cut h (l_env l') = cut h (l_env l) /\ Forall2 equal (cut h types') (cut h types)) ->
  cut (guarded_depth c) (l_own l') = cut (guarded_depth c) (l_own l) ->
  guarded W θ top (c_tries c) types' l'.
Proof.
  unfold floors_hold, guarded_depth. destruct (c_tries c) as [|[s labels] outer]; simpl; auto.
  intros (I & E & Ms & G) (Fs & Fe & _) S En O. destruct (En _ Fe) as [En' Ts].
  replace (cut_to (heights_at s) l') with (cut_to (heights_at s) l) by (unfold cut_to; simpl; now rewrite S, En', O).
  splits; auto. eauto using Forall2_compose, equal_trans.
Qed.

Lemma matches_heights W θ top s l : matches W θ top s l -> heights_of l = heights_at s.
Proof. intros [S E _ L]. unfold heights_of, heights_at. f_equal; eapply Forall2_length; eauto. Qed.

Lemma cut_reaches W θ top s l : matches W θ top s (cut_to (heights_at s) l) -> reaches (heights_at s) l = true.
Proof.
  intros E%matches_heights. injection E. rewrite !cut_length. intros. unfold reaches. simpl.
  rewrite !andb_true_iff, !Nat.leb_le. lia.
Qed.

(** What lies on the stack above its floor may change in any way. *)
Lemma typed_stack W θ top c s old rest env own new slots :
  typed W θ top c s (Locals (old ++ rest) env own) -> floors_hold c -> old = [] \/ c_stack_floor c <= length rest ->
  entries W (opened θ own) (new ++ rest) slots ->
  typed W θ top c (set_stack s slots) (Locals (new ++ rest) env own).
Proof.
  intros ([S E A L] & G & D) F Floor New. unfold typed. splits; auto; [now split |].
  simpl in *. unfold floors_hold in F. destruct (c_tries c) as [|[g labels] outer]; simpl in *; auto.
  destruct G as (I & Ts & Ms & G). assert (B : length (s_stack g) <= length rest).
  { destruct Floor as [-> |]; [| lia]. apply matches_heights in Ms. injection Ms. rewrite !cut_length. simpl. lia. }
  unfold cut_to in *. simpl in *. rewrite cut_app in * by auto. auto.
Qed.

Lemma typed_push W θ top c s l vs ts :
  typed W θ top c s l -> floors_hold c -> Forall2 (has W) vs (map (inst (opened θ (l_own l))) ts) ->
  typed W θ top c (push ts s) (pushing vs l).
Proof.
  intros T F V. destruct l as [stack env own]. apply typed_stack with (old := []); auto.
  apply Forall2_app; [now apply entries_usable | apply T].
Qed.

Lemma typed_pop W θ top c s stack env own ts slots :
  typed W θ top c s (Locals stack env own) -> floors_hold c -> rule_operands c s ts slots ->
  exists vs rest, stack = vs ++ rest /\ Forall2 (has W) vs (map (inst (opened θ own)) ts)
    /\ typed W θ top c (set_stack s slots) (Locals rest env own).
Proof.
  intros T F [E Floor]. assert (S := stack_matches _ _ _ _ _ (proj1 T)). simpl in S. rewrite E in S.
  apply Forall2_app_inv_r in S as (vs & rest & V & R & ->). exists vs, rest. splits; auto; [now apply entries_usable |].
  apply typed_stack with (old := vs) (new := []); auto. right. now rewrite (Forall2_length _ _ _ R).
Qed.

Lemma matches_passes W θ top s s' l : matches W θ top s l -> passes s s' -> matches W θ top s' l.
Proof.
  intros [S E A L] [S' E' A' L']. split; eauto using entries_weaker, below_trans, below_subst. now rewrite <- L'.
Qed.

Lemma weaker_types slots slots' : Forall2 weaker slots slots' -> Forall2 equal (map fst slots') (map fst slots).
Proof. induction 1 as [|? ? ? ? []]; simpl; auto using equal_sym. Qed.

Lemma typed_passes W θ top c s s' l : typed W θ top c s l -> floors_hold c -> passes s s' -> typed W θ top c s' l.
Proof.
  intros (Ms & G & D) F P. unfold typed. splits; eauto using matches_passes.
  eapply guarded_change; eauto. split; auto. apply Forall2_cut, weaker_types, P.
Qed.

(** Leaving the innermost `try` body at its end. *)
Lemma guarded_leave W θ top try outer types l :
  guarded W θ top (try :: outer) types l -> guarded W θ top outer types l.
Proof.
  destruct try as [s labels], outer as [|[g labels'] outer]; simpl; auto. intros (_ & Ts & Ms & I & Ts' & Mg & G).
  assert (R := cut_reaches _ _ _ _ _ Mg). unfold reaches in R. simpl in R. rewrite !andb_true_iff, !Nat.leb_le in R.
  unfold cut_to in *. simpl in *. rewrite !cut_cut in * by tauto. splits; auto.
  rewrite <- (cut_cut _ (length (s_env s))); [eauto using Forall2_compose, Forall2_cut, equal_trans |].
  rewrite (Forall2_length _ _ _ Ts), map_length, <- (Forall2_length _ _ _ (env_matches _ _ _ _ _ Ms)). tauto.
Qed.

(** `assign` keeps the type that an entry had at each `try`. That type names no region from inside the `try`. *)
Lemma guarded_assign W θ top v tries : forall types stack env own n t,
  guarded W θ top tries types (Locals stack env own) -> length types = length env -> nth_error types n = Some t ->
  (forall u, equal t u -> has W v (inst (opened θ own) u)) ->
  guarded W θ top tries types (Locals stack (set_nth n v env) own).
Proof.
  induction tries as [|[s labels] outer IH]; simpl; auto. intros types stack env own n t (I & Ts & Ms & G) Len Nth V.
  unfold cut_to in *. simpl in *. rewrite cut_set_nth. destruct (Nat.ltb_spec n (length env - length (s_env s))); auto.
  rewrite <- (nth_error_cut (length (s_env s))), Len in Nth by lia.
  destruct (Forall2_nth_left _ _ _ _ _ Ts Nth) as (u & Nu & Eq). destruct Ms as [S E A L]. simpl in *.
  assert (Hv : has W v (inst (opened θ (cut (length (s_lent s)) own)) u)).
  { specialize (V u Eq). destruct (cut_split (length (s_lent s)) own) as [inner Own].
    rewrite Own, opened_app in V. unfold opened at 1 in V. rewrite inst_append in V; auto.
    rewrite counts_opened, (Forall2_length _ _ _ L).
    apply nth_error_In, in_map_iff in Nu as (e & <- & Ie). exact (forallb_in _ _ _ I Ie). }
  splits; auto.
  - split; auto. apply Forall2_set_left; auto. intros e Ne _. rewrite (map_nth_error _ _ _ Ne) in Nu. now inv Nu.
  - eapply IH; eauto.
    + rewrite map_length. symmetry. eapply Forall2_length; eauto.
    + intros u' [Su _]. eauto using has_sub, sub_subst.
Qed.

(** The handler that a `raise` finds was checked in a state that the cut values match. *)
Lemma handler_found W θ top exception c out blocks :
  blocks_ok c out blocks -> forall types l h label code outside,
  guarded W θ top (c_tries c) types l -> find_handler exception blocks = Some (h, (label, code), outside) ->
  exists c' s ts, c_body c' = c_body c /\ catches exception label = true /\ handler_values label = Some ts
    /\ reaches h l = true /\ typed W θ top c' s (cut_to h l) /\ goes_on c' (push (rev ts) s) code outside.
Proof.
  induction 1; intros types l h label code outside' G F; simpl in F; try easy; try exact (IHblocks_ok _ _ _ _ _ _ G F).
  destruct (find _ handlers) eqn:Found; [| exact (IHblocks_ok _ _ _ _ _ _ (guarded_leave _ _ _ _ _ _ _ G) F)].
  inv F. apply find_some in Found as [(ts & V & C)%H1 Catches]. destruct G as (_ & _ & Ms & G).
  exists c, s, ts. unfold typed, goes_on. splits; eauto using cut_reaches.
  now rewrite (Forall2_length _ _ _ (lent_matches _ _ _ _ _ Ms)).
Qed.

End Activations.
