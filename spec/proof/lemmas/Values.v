(** What it means for a value to have a type.

    This never asks whether a region is live: a pointer into a freed region keeps its type. It is effects that keep a
    run from following such a pointer. *)

From Seck Require Export Subtyping Typing.

(** What the proof knows of an object. Immutable data is known by its contents, since `borrow` gives it new types. *)
Inductive stored :=
| Typed (is_continuation : bool) (t : ty)
| Frozen (r : region) (d : option nat) (variant : nat) (vs : list value).

(** The loan [(r, id)] says that the region [Local id] has borrowed from [r]. *)
Record world := World { w_objects : list stored; w_loans : list (region * nat) }.

Definition extends (W W' : world) : Prop :=
  (exists more, w_objects W' = w_objects W ++ more) /\ incl (w_loans W) (w_loans W').

Definition unlent (W : world) (id : nat) : Prop := forall r, ~ In (r, id) (w_loans W).

(** [lies W r place]: data in [r] may have a type at [place]. *)
Inductive lies (W : world) (r : region) : region -> Prop :=
| lies_here : lies W r r
| lies_lent lender id : lies W r lender -> In (lender, id) (w_loans W) -> lies W r (Local id).

(** Types and effects are erased, so a closure with no region binders is each of its own instances. *)
Inductive instance : ty -> ty -> Prop :=
| instance_self t : instance t t
| instance_erased place a r ps C :
    closed a -> a_regions a = [] ->
    instance (TForall place (counts_of a) (TFun r ps C)) (subst (opening a) (TFun r ps C)).

Lemma extends_object W W' address s :
  extends W W' -> nth_error (w_objects W) address = Some s -> nth_error (w_objects W') address = Some s.
Proof. intros [[more ->] _] E. rewrite nth_error_app1; eauto using nth_error_bound. Qed.

Lemma lies_extends W W' r place : extends W W' -> lies W r place -> lies W' r place.
Proof. intros [_ I]. induction 1; econstructor; eauto. Qed.

(** The arguments [θ], and then the regions of a body's `letregion`s. *)
Definition opened (θ : args) (own : list nat) : args := append θ (Args [] (map Local (rev own)) []).

Lemma opened_nil θ : opened θ [] = θ.
Proof. apply append_nothing. Qed.

Lemma opened_app θ inner own : opened θ (inner ++ own) = opened (opened θ own) inner.
Proof. unfold opened, append. simpl. now rewrite rev_app_distr, map_app, !app_nil_r, app_assoc. Qed.

Lemma counts_opened θ own : counts_of (opened θ own) = more_regions (length own) (counts_of θ).
Proof. unfold opened. rewrite counts_append. unfold counts_of at 2. simpl. now rewrite map_length, rev_length. Qed.

Lemma closed_opened θ own : closed θ -> closed (opened θ own).
Proof. intros C. apply closed_append; auto using closed_locals. Qed.

Lemma newest_region θ id : nth (length (a_regions θ)) (a_regions (opened θ [id])) Heap = Local id.
Proof. apply nth_middle. Qed.

Section Values.
Context {M : module}.

Unset Elimination Schemes.
Inductive has (W : world) : value -> ty -> Prop :=
| has_scalar s bits : has W (VScalar s bits) (TScalar s)
| has_constant r d variant t place :
    shape t = Some (place, Some d) -> lies W r place -> fields t variant = Some [] -> has W (VConstant r d variant) t
| has_frozen address r d variant vs t place ts :
    nth_error (w_objects W) address = Some (Frozen r d variant vs) ->
    shape t = Some (place, d) -> is_mutable d = false -> lies W r place ->
    fields t variant = Some ts -> Forall2 (has W) vs ts ->
    has W (VPointer address) t
| has_typed address kind made t u :
    nth_error (w_objects W) address = Some (Typed kind made) -> instance made t -> sub t u -> has W (VPointer address) u.
Set Elimination Schemes.

(** Induction on [has], with a hypothesis for each field. *)
Lemma has_ind W (P : value -> ty -> Prop) :
  (forall s bits, P (VScalar s bits) (TScalar s)) ->
  (forall r d variant t place,
     shape t = Some (place, Some d) -> lies W r place -> fields t variant = Some [] -> P (VConstant r d variant) t) ->
  (forall address r d variant vs t place ts,
     nth_error (w_objects W) address = Some (Frozen r d variant vs) ->
     shape t = Some (place, d) -> is_mutable d = false -> lies W r place ->
     fields t variant = Some ts -> Forall2 (fun v t => has W v t /\ P v t) vs ts -> P (VPointer address) t) ->
  (forall address kind made t u,
     nth_error (w_objects W) address = Some (Typed kind made) -> instance made t -> sub t u -> P (VPointer address) u) ->
  forall v t, has W v t -> P v t.
Proof.
  intros S C F T. fix IH 3. intros v t [| | address r d variant vs u place ts E Sh Im L Fs Vs |].
  - apply S.
  - eapply C; eassumption.
  - apply (F _ _ _ _ _ _ _ _ E Sh Im L Fs). clear E Fs.
    induction Vs as [|w x ? ? Hw]; constructor; [split; [exact Hw | exact (IH _ _ Hw)] | assumption].
  - eapply T; eassumption.
Qed.

Lemma has_extends W W' v t : extends W W' -> has W v t -> has W' v t.
Proof.
  intros X H. induction H using has_ind.
  - constructor.
  - econstructor; eauto using lies_extends.
  - eapply has_frozen; eauto using lies_extends, extends_object. eapply Forall2_impl; eauto. now intros ? ? [].
  - eapply has_typed; eauto using extends_object.
Qed.

Lemma has_sub W v t u : has W v t -> sub t u -> has W v u.
Proof.
  intros H. revert u. induction H using has_ind; intros u' S.
  - inv S. constructor.
  - destruct (fields_sub _ _ _ _ S H1) as (us & F & Us). inv Us. rewrite (shape_sub _ _ S) in H. econstructor; eauto.
  - destruct (fields_sub _ _ _ _ S H3) as (us & F & Us). rewrite (shape_sub _ _ S) in H0.
    eapply has_frozen; eauto. eapply Forall2_compose; eauto. intros ? ? ? []; auto.
  - eapply has_typed; eauto using sub_trans.
Qed.

Lemma all_sub W vs ts us : Forall2 (has W) vs ts -> Forall2 sub ts us -> Forall2 (has W) vs us.
Proof. eauto using Forall2_compose, has_sub. Qed.

Lemma all_extend W W' vs ts : extends W W' -> Forall2 (has W) vs ts -> Forall2 (has W') vs ts.
Proof. eauto using Forall2_impl, has_extends. Qed.

(** * Stacks and environments *)

(** Each usable entry has its type. Nothing is known of the others. *)
Definition entries (W : world) (θ : args) : list value -> list slot -> Prop :=
  Forall2 (fun v e => snd e = true -> has W v (inst θ (fst e))).

Lemma entries_extend W W' θ vs slots : extends W W' -> entries W θ vs slots -> entries W' θ vs slots.
Proof. intros X E. eapply Forall2_impl; eauto. simpl. eauto using has_extends. Qed.

Lemma entries_usable W θ vs ts : entries W θ vs (usable ts) <-> Forall2 (has W) vs (map (inst θ) ts).
Proof.
  unfold entries, usable. rewrite !Forall2_map_right. split; intros H; eapply Forall2_impl; eauto; simpl; auto.
Qed.

Lemma entries_weaker W θ vs slots slots' : entries W θ vs slots -> Forall2 weaker slots slots' -> entries W θ vs slots'.
Proof.
  intros E F. eapply Forall2_compose; eauto. intros v e e' H [[S _] U] Usable. eauto using has_sub, sub_subst.
Qed.

(** Arguments for variables that the entries cannot name make no difference. *)
Lemma entries_append W θ a vs slots :
  slots_inside (counts_of θ) slots = true -> entries W (append θ a) vs slots <-> entries W θ vs slots.
Proof.
  intros I. split; intros E; apply (Forall2_impl_in _ _ _ _ E); intros v e _ In;
    now rewrite inst_append by exact (forallb_in _ _ _ I In).
Qed.

End Values.
