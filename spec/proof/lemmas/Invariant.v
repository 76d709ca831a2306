(** The invariant of a whole configuration: the heap, the order of the regions, and the running body. *)

From Seck Require Export Continuations.

Section Invariant.
Context {M : module}.

(** * Objects *)

(** A closure in the region [r] that has all its regions has the type [t]. *)
Inductive callable (W : world) (r : region) (recursive : bool) (code : list instr) (env : list value)
  : nat -> list region -> ty -> Prop :=
| callable_at θ slots place ps C outer :
    closed θ -> entries W θ env slots ->
    every_region (inside (counts_of θ)) place = true -> r = inst_region θ place ->
    outer = usable (if recursive then [TFun place ps C] else []) ++ slots ->
    body_ok (Body (counts_of θ) (exit_of C) (On Get place :: latent C) place (length outer) None)
      0 (usable (rev ps) ++ outer) (first_answer C) code ->
    callable W r recursive code env (length ps) (a_regions θ) (inst θ (TFun place ps C)).

Inductive object_ok (W : world) (r : region) : object -> ty -> Prop :=
| cell_ok v t : has W v t -> object_ok W r (Cell v) (TRef r t)
| record_ok d variant vs t ts :
    shape t = Some (r, d) -> is_mutable d = true -> fields t variant = Some ts -> Forall2 (has W) vs ts ->
    object_ok W r (Fields d variant vs) t
| closure_ok recursive n code env regions ps C :
    callable W r recursive code env n regions (TFun r ps C) ->
    object_ok W r (Closure recursive n code env regions 0) (TFun r ps C)
| polymorphic_ok recursive n code env regions place binders r' ps C :
    (n_regions binders <> 0 -> place = r) ->
    (forall a, closed a -> counts_of a = binders ->
       callable W r recursive code env n (regions ++ a_regions a) (subst (opening a) (TFun r' ps C))) ->
    object_ok W r (Closure recursive n code env regions (n_regions binders)) (TForall place binders (TFun r' ps C))
| continuation_ok frames t C :
    expects W (Gives t (Some C)) (map KFrame frames ++ [KDelimiter]) ->
    object_ok W r (Continuation frames) (TFun r [t] C).

Definition is_continuation (o : object) : bool := match o with Continuation _ => true | _ => false end.

Definition stored_ok (W : world) (x : region * object) (s : stored) : Prop :=
  match s with
  | Typed kind t => kind = is_continuation (snd x) /\ object_ok W (fst x) (snd x) t
  | Frozen r d variant vs => x = (r, Fields d variant vs)
  end.

Definition heap_ok (W : world) (H : heap) : Prop := Forall2 (stored_ok W) H (w_objects W).

Lemma callable_place W r recursive code env n regions r' ps C :
  callable W r recursive code env n regions (TFun r' ps C) -> r' = r.
Proof. intros Ca. now inv Ca. Qed.

Lemma callable_extends W W' r recursive code env n regions t :
  extends W W' -> callable W r recursive code env n regions t -> callable W' r recursive code env n regions t.
Proof. intros X []. econstructor; eauto using entries_extend. Qed.

Lemma stored_extends W W' x s : extends W W' -> stored_ok W x s -> stored_ok W' x s.
Proof.
  intros X. destruct s; simpl; auto. intros [Kind O]. split; auto. clear Kind.
  destruct O as [| | | | frames t C E]; econstructor; eauto using has_extends, all_extend, callable_extends.
  apply (expects_grow _ _ _ _ E). rewrite plain_regions; [now split |]. eapply (frames_move _ _ _ [] E); eauto.
Qed.

Definition adding (W : world) (more : list stored) := World (w_objects W ++ more) (w_loans W).

Lemma adding_spares W more ids : spares W (adding W more) ids.
Proof. repeat split; simpl; eauto using incl_refl. Qed.

Lemma adding_extends W more : extends W (adding W more).
Proof. apply (adding_spares W more []). Qed.

Lemma heap_adding W H objects more :
  heap_ok W H -> Forall2 (stored_ok (adding W more)) objects more -> heap_ok (adding W more) (H ++ objects).
Proof. intros Hp New. apply Forall2_app; eauto using Forall2_impl, stored_extends, adding_extends. Qed.

Lemma newest_object W H s : heap_ok W H -> nth_error (w_objects (adding W [s])) (length H) = Some s.
Proof. intros Hp. rewrite (Forall2_length _ _ _ Hp). apply nth_error_end. Qed.

Lemma allocate_typed W H r o t :
  heap_ok W H -> object_ok W r o t ->
  let W' := adding W [Typed (is_continuation o) t] in heap_ok W' (H ++ [(r, o)]) /\ has W' (VPointer (length H)) t.
Proof.
  intros Hp O. split.
  - apply heap_adding; auto. constructor; auto. now apply (stored_extends W); auto using adding_extends.
  - eapply has_typed; eauto using newest_object, instance_self with sub.
Qed.

Lemma heap_update W H address r o t :
  heap_ok W H -> nth_error (w_objects W) address = Some (Typed (is_continuation o) t) -> object_ok W r o t ->
  heap_ok W (set_nth address (r, o) H).
Proof. intros Hp E O. apply Forall2_set_left; auto. rewrite E. now intros ? [= <-]. Qed.

(** A value whose type is not a scalar, nor immutable data, points to an object that was made at a suitable type. *)
Lemma pointer_form W H v u :
  heap_ok W H -> has W v u ->
  match u with TScalar _ => False | _ => forall r d, shape u = Some (r, d) -> is_mutable d = true end ->
  exists address r o made t,
    v = VPointer address /\ nth_error H address = Some (r, o)
    /\ nth_error (w_objects W) address = Some (Typed (is_continuation o) made)
    /\ object_ok W r o made /\ instance made t /\ sub t u.
Proof.
  intros Hp [| r d variant t place S _ F | address r d variant vs t place ts _ S I _ _ _ | address kind made t u' E I S] U.
  - easy.
  - assert (I := no_fields_immutable _ _ _ _ S F). destruct t; try easy; now rewrite (U _ _ S) in I.
  - destruct t; try easy; now rewrite (U _ _ S) in I.
  - destruct (Forall2_nth_right _ _ _ _ _ Hp E) as ([r o] & N & -> & O). exists address, r, o, made, t. now splits.
Qed.

Lemma scalar_form W v s : has W v (TScalar s) -> forall H, heap_ok W H -> exists bits, v = VScalar s bits.
Proof.
  intros V H Hp. inversion V as [| | | address kind made t u E I S]; subst; eauto; try easy.
  destruct (Forall2_nth_right _ _ _ _ _ Hp E) as (x & _ & _ & O). inv S. inv I. now inv O.
Qed.

Lemma cell_form W H v r t :
  heap_ok W H -> has W v (TRef r t) ->
  exists address content u,
    v = VPointer address /\ nth_error H address = Some (r, Cell content)
    /\ nth_error (w_objects W) address = Some (Typed false (TRef r u)) /\ has W content u /\ equal u t.
Proof.
  intros Hp V. destruct (pointer_form _ _ _ _ Hp V) as (address & r' & o & made & u & -> & N & E & O & I & S); [easy |].
  inv S. inv I. inv O; [| easy]. do 3 eexists. unfold equal. splits; eauto.
Qed.

Lemma mutable_form W H v t r d :
  heap_ok W H -> has W v t -> shape t = Some (r, d) -> is_mutable d = true ->
  exists address variant vs made ts,
    v = VPointer address /\ nth_error H address = Some (r, Fields d variant vs)
    /\ nth_error (w_objects W) address = Some (Typed false made) /\ equal made t
    /\ fields made variant = Some ts /\ Forall2 (has W) vs ts.
Proof.
  intros Hp V Sh Mu. destruct (pointer_form _ _ _ _ Hp V) as (address & r' & o & made & u & -> & N & E & O & I & S).
  { destruct t; try easy; congruence. }
  rewrite <- (shape_sub _ _ S) in Sh. destruct I as [made |]; [| easy].
  destruct O as [| d' variant vs made ts Sh' | | |]; try easy. assert (r' = r /\ d' = d) as [-> ->] by (split; congruence).
  destruct d; [| easy]. exists address, variant, vs, made, ts. unfold equal. splits; eauto using data_sub_sym.
Qed.

Lemma data_form W H v t place d :
  heap_ok W H -> has W v t -> shape t = Some (place, d) ->
  exists r variant vs ts,
    contents H v = Some (r, d, variant, vs) /\ fields t variant = Some ts /\ Forall2 (has W) vs ts
    /\ lies W r place /\ (is_mutable d = true -> r = place).
Proof.
  intros Hp V Sh. destruct (is_mutable d) eqn:Mu.
  - destruct (mutable_form _ _ _ _ _ _ Hp V Sh Mu) as (address & variant & vs & made & ts & -> & N & _ & [S _] & F & Vs).
    destruct (fields_sub _ _ _ _ S F) as (us & F' & Us). exists place, variant, vs, us.
    unfold contents. simpl. rewrite N. splits; eauto using all_sub, lies_here.
  - destruct V as [| r d' variant t place' Sh' | address r d' variant vs t place' ts E Sh' | address kind made t u E I S];
      [easy | rewrite Sh in Sh'; inv Sh' .. |].
    + exists r, variant, [], []. now splits.
    + destruct (Forall2_nth_right _ _ _ _ _ Hp E) as (x & N & ->). exists r, variant, vs, ts.
      unfold contents. simpl. now rewrite N.
    + destruct (Forall2_nth_right _ _ _ _ _ Hp E) as (x & _ & _ & O). rewrite <- (shape_sub _ _ S) in Sh.
      destruct I; [| easy]. inv O; try easy. congruence.
Qed.

(** * Regions *)

(** The open regions, the newest first, are distinct, and each has borrowed only from what outlives it. *)
Fixpoint ordered (W : world) (next : nat) (ids : list nat) : Prop :=
  match ids with
  | [] => True
  | id :: older =>
      id < next /\ ~ In id older /\ (forall r, In (r, id) (w_loans W) -> accessible ids Get r) /\ ordered W next older
  end.

Definition regions_ok (W : world) (next : nat) (ids : list nat) : Prop :=
  ordered W next ids /\ forall id, next <= id -> unlent W id.

Lemma regions_older W next newer older : regions_ok W next (newer ++ older) -> regions_ok W next older.
Proof. intros [O U]. split; auto. induction newer; auto. apply IHnewer, O. Qed.

(** [W'] has more objects than [W], and the same loans. *)
Definition grows (W W' : world) : Prop := W' = W \/ exists more, W' = adding W more.

Lemma grows_spares W W' ids : grows W W' -> spares W W' ids.
Proof. intros [-> | [more ->]]; auto using spares_refl, adding_spares. Qed.

Lemma adding_grows W more : grows W (adding W more).
Proof. right. eauto. Qed.

Lemma regions_grow W W' next ids : grows W W' -> regions_ok W next ids -> regions_ok W' next ids.
Proof. intros [-> | [more ->]] [O U]; split; auto. induction ids; simpl in *; intuition. Qed.

Lemma ordered_bound W next ids : ordered W next ids -> ~ In next ids.
Proof. induction ids; simpl; auto. intros (? & _ & _ & ?) [|]; [lia | tauto]. Qed.

Lemma regions_open W next ids : regions_ok W next ids -> regions_ok W (S next) (next :: ids).
Proof.
  intros [O U]. split; [| auto with arith]. simpl. splits; eauto using ordered_bound.
  - intros r I. now destruct (U next (le_n _) r).
  - induction ids; simpl in *; intuition.
Qed.

(** Whoever may read a region may read what it has borrowed from. *)
Lemma lender_accessible W next ids r place :
  regions_ok W next ids -> lies W r place -> accessible ids Get place -> accessible ids Get r.
Proof.
  intros [O _]. induction 1 as [| lender id _ IH Loan]; auto. intros I. apply IH. clear IH.
  induction ids as [|id' older IH]; [easy |]. destruct O as (_ & _ & L & O), I as [-> | I]; auto.
  eapply accessible_more; [apply IH |]; auto with datatypes.
Qed.

(** * Configurations *)

Definition invariant (W : world) (c : config) : Prop :=
  heap_ok W (heap_of c) /\ regions_ok W (fresh c) (open_regions (whole c)) /\ running W (now c) (rest_of c).

(** A value on the final stack, where the verifier reports the type [t]. *)
Definition suits (v : value) (t : ty) : Prop := forall s, t = TScalar s -> exists bits, v = VScalar s bits.

(** What the proof shows of each transition from a configuration whose whole continuation is [K]. *)
Definition good (K : list entry) (result : outcome) : Prop :=
  match result with
  | Next f c => allows K f /\ exists W, invariant W c
  | Done stack => Forall2 suits stack m_stack
  | Trapped => True
  | Uncaught exception => In (Raises exception) m_effects
  | Stuck => False
  end.

Definition fine (K : list entry) (result : option outcome) : Prop :=
  match result with Some result => good K result | None => False end.

(** * What holds of the running body *)

Section Active.
Context {W θ top c s o l K} (A : active W θ top c s o l K).

Lemma active_scope : scope c = counts_of (opened θ (l_own l)).
Proof. destruct A as [[] (_ & _ & D) _]. unfold scope. rewrite counts_opened. congruence. Qed.

Lemma active_closed : closed (opened θ (l_own l)).
Proof. apply closed_opened, A. Qed.

Lemma active_regions : regions_of o l = a_regions (opened θ (l_own l)).
Proof. unfold regions_of. now rewrite (regions_given _ _ _ _ _ (active_began _ _ _ _ _ _ _ _ A)). Qed.

Lemma active_matches : matches W θ top s l.
Proof. apply A. Qed.

Lemma active_unfenced : unfenced c -> l_own l = [].
Proof. destruct A as [_ (_ & _ & D) _]. intros [E _]. apply length_zero_iff_nil. congruence. Qed.

Lemma active_with s' l' : typed W θ top c s' l' -> active W θ top c s' o l' K.
Proof. destruct A. now split. Qed.

(** An effect that is not masked is one that the continuation under the body allows. *)
Lemma unmasked_allowed f e :
  rule_effects c s f -> In e f -> masked c e = false -> allows K (subst_effect (levels (opened θ (l_own l))) e).
Proof.
  intros R I U. destruct (R e I U) as [Declared Answer]. destruct A as [Bg (Ms & _ & D) L].
  assert (Allowed : allows K (subst_effect (levels θ) e)).
  { intros e' I'. assert (B := answer_matches _ _ _ _ _ Ms). destruct (s_answer s) as [C|]; inv B.
    - eapply allowed_below, allows_among; [eapply runs_allows, runs_sub; eauto using link_answer |].
      rewrite latent_subst. eauto using among_subst.
    - destruct Declared as [E|]; [assert (E' := answer_given _ _ _ _ _ Bg); now rewrite E in E' |].
      eapply allows_among; [now apply L | eauto using among_subst]. }
  destruct e as [a [| |[n|n]|] | | | []]; auto; simpl in *; [| now rewrite app_nil_r].
  assert (E := f_equal n_regions (scope_given _ _ _ _ _ Bg)). simpl in E.
  rewrite andb_false_iff, Nat.leb_gt, Nat.ltb_ge in U. destruct U; [now rewrite app_nth1 by lia |].
  rewrite nth_overflow in *; auto; rewrite ?app_length, ?map_length, ?rev_length; lia.
Qed.

(** So every effect of an instruction is allowed: a masked one by the body itself. *)
Lemma effects_allowed f out code blocks l' :
  rule_effects c s f -> blocks_ok c out blocks -> l_own l' = l_own l ->
  allows (KFrame (Activation o l' code blocks) :: K) (inst_effects (opened θ (l_own l)) f).
Proof.
  intros R B Own e' (e & I & I')%in_flat_map.
  destruct (masked c e) eqn:Masked; [| eapply allowed_cons, unmasked_allowed; eauto].
  destruct A as [Bg (_ & _ & D) _], e as [a [| |[n|n]|] | exception | |]; try easy; destruct I' as [<- | []].
  - simpl in *. rewrite andb_true_iff, Nat.leb_le, Nat.ltb_lt, <- (scope_given _ _ _ _ _ Bg) in Masked.
    simpl in Masked. rewrite Own. destruct (Nat.lt_ge_cases n (length (a_regions θ))).
    + assert (Sc := scoped_given _ _ _ _ _ Bg). destruct (b_scoped _) as [[[]]|]; [| lia].
      destruct Sc as (id & k & E & Last & _). rewrite app_nth1 by auto.
      replace n with (length (a_regions θ) - 1) by lia. unfold kappa. rewrite Last, E. simpl. auto with datatypes.
    + rewrite app_nth2 by auto. assert (In' : In (nth (n - length (a_regions θ)) (map Local (rev (l_own l))) Heap)
        (map Local (rev (l_own l)))) by (apply nth_In; rewrite map_length, rev_length; lia).
      apply in_map_iff in In' as (id & <- & In'%in_rev). simpl. auto with datatypes.
  - left. simpl. assert (F := caught_here _ _ _ _ B Masked). now destruct (find_handler _ _).
Qed.

End Active.

Lemma continues W H next θ top c s o l code blocks K before f :
  heap_ok W H -> regions_ok W next ((l_own l ++ kappa o) ++ open_regions K) ->
  active W θ top c s o l K -> goes_on c s code blocks -> allows before f ->
  good before (Next f (Config H next (Activation o l code blocks) K)).
Proof. intros. split; auto. exists W. unfold invariant, running. simpl. eauto 9. Qed.

Lemma allows_nothing K : allows K [].
Proof. easy. Qed.

(** The instruction [i] keeps the invariant, wherever the rules accept it. *)
Definition keeps_invariant {primitives : arithmetic} (i : instr) : Prop :=
  forall W H next θ top c s o stack env own K code blocks after out,
    let a := Activation o (Locals stack env own) code blocks in
    heap_ok W H -> regions_ok W next ((own ++ kappa o) ++ open_regions K) ->
    active W θ top c s o (Locals stack env own) K ->
    instr_ok c s i after -> code_ok c after code out -> blocks_ok c out blocks ->
    fine (KFrame a :: K) (execute i (Config H next a K)).

End Invariant.

Arguments good : simpl never.

(** Begins a proof of [keeps_invariant]. It names the heap's invariant [Hp], that of the regions [Rg], and the running
    body's [A], with its parts [T] and [F]. The instruction is typed by [I], the code after it by [Rest], and the open
    blocks by [B]. *)
Ltac begin :=
  intros ?W ?H ?next ?θ ?top ?c ?s ?o ?stack ?env ?own ?K ?code ?blocks ?after ?out; cbv zeta; intros ?Hp ?Rg ?A ?I ?Rest ?B;
  match goal with A : active _ _ _ _ _ _ _ _ |- _ => pose proof (active_typed _ _ _ _ _ _ _ _ A) as ?T end;
  match goal with B : blocks_ok _ _ _ |- _ => pose proof (blocks_floors _ _ _ B) as ?F end.

(** Pops the operands that the rule speaks of. [V] gives their types, and [T'] types what is left. *)
Ltac take_operands vs V T' :=
  match goal with
  | T : typed _ _ _ ?c ?s _, F : floors_hold ?c, O : rule_operands ?c ?s _ _ |- _ =>
      destruct (typed_pop _ _ _ _ _ _ _ _ _ _ T F O) as (vs & ?under & -> & V & T')
  end.

(** The same, for one operand. *)
Ltac take_operand v V T' :=
  let vs := fresh in
  let All := fresh in
  let Others := fresh in
  take_operands vs All T'; destruct vs as [|v vs]; inversion All as [|? ? ? ? V Others]; subst; inv Others; clear All.
