(** Each operation, given operands of the right types, gives results of the right types and has only its effects. *)

From Seck Require Export Invariant.

Section Operations.
Context {M : module}.
Variables (W : world) (H : heap) (θ : args) (K : list entry).
Hypothesis Hp : heap_ok W H.
Hypothesis Closed : closed θ.
Hypothesis Lenders : forall r place, lies W r place -> allowed K (On Get place) -> allowed K (On Get r).

Definition yields (ts : list ty) (result : option (list value * heap * effects)) : Prop :=
  match result with
  | Some (vs, H', f) => allows K f /\ exists W', grows W W' /\ heap_ok W' H' /\ Forall2 (has W') vs ts
  | None => False
  end.

Lemma yields_values ts vs H' f : allows K f -> heap_ok W H' -> Forall2 (has W) vs ts -> yields ts (Some (vs, H', f)).
Proof. split; auto. exists W. split; auto. now left. Qed.

Lemma yields_object r o made t f : allows K f -> object_ok W r o made -> sub made t -> yields [t] (allocate H r o f).
Proof.
  intros A O S. destruct (allocate_typed _ _ _ _ _ Hp O). split; auto. eauto 7 using adding_grows, has_sub.
Qed.

Lemma yields_data t r d variant vs ts :
  shape t = Some (r, d) -> fields t variant = Some ts -> Forall2 (has W) vs ts -> allows K [making d r] ->
  yields [t] (allocate H r (Fields d variant vs) [making d r]).
Proof.
  intros S F V A. destruct (is_mutable d) eqn:Mu; [eauto using yields_object, record_ok with sub |].
  split; auto. exists (adding W [Frozen r d variant vs]).
  splits; [apply adding_grows | apply heap_adding; repeat constructor; auto |].
  constructor; auto. eapply has_frozen; eauto using newest_object, lies_here, all_extend, adding_extends.
Qed.

Lemma reading_allowed d r place :
  lies W r place -> (is_mutable d = true -> r = place) -> allows K (reading d place) -> allows K (reading d r).
Proof.
  intros L Mu A. unfold reading in *. destruct (is_mutable d); [now rewrite Mu |].
  intros e [<- | []]. apply (Lenders _ _ L), A. now left.
Qed.

Lemma reading_inst d r : inst_effects θ (reading d r) = reading d (inst_region θ r).
Proof. unfold reading. now destruct (is_mutable d). Qed.

Lemma record_form v t place d ts :
  has W v (inst θ t) -> shape t = Some (place, d) -> is_record d = true -> fields t 0 = Some ts ->
  exists r vs, contents H v = Some (r, d, 0, vs) /\ Forall2 (has W) vs (map (inst θ) ts)
    /\ lies W r (inst_region θ place) /\ (is_mutable d = true -> r = inst_region θ place).
Proof.
  intros V S R F. assert (S' := shape_subst (levels θ) _ _ _ S).
  destruct (data_form _ _ _ _ _ _ Hp V S') as (r & variant & vs & us & C & F' & Vs & L & Mu).
  assert (variant = 0) by eauto using record_variant. subst. rewrite (fields_inst _ _ _ _ _ S), F in F'. inv F'. eauto 6.
Qed.

Lemma regions_actual rs :
  forallb (every_region (inside (counts_of θ))) rs = true ->
  map_option (actual (a_regions θ)) rs = Some (map (inst_region θ) rs).
Proof. induction rs as [|r rs IH]; simpl; auto. intros [R Rs]%andb_prop. now rewrite actual_inst, IH. Qed.

Lemma tapp_sound a r t f :
  every_args (inside (counts_of θ)) a = true -> has W f (inst θ (TForall r (counts_of a) t)) ->
  allows K (inst_effects θ (match a_regions a with [] => [] | _ => [On Get r; On Put r] end)) ->
  yields [inst θ (subst (opening a) t)] (operate H (a_regions θ) (Tapp a) [f]).
Proof.
  intros Inside V A. assert (Ca := closed_inst _ _ _ Closed Inside). unfold every_args in Inside. unpack.
  rewrite inst_opening by auto. rewrite inst_forall in V. unfold operate. rewrite regions_actual by auto.
  destruct (pointer_form _ _ _ _ Hp V) as (address & r' & o & made & u & -> & N & E & O & I & S); [easy |].
  inversion S as [| | | | | | ? ? body ? S']; subst. inv I.
  inversion O as [| | | ? ? ? ? ? ? ? r'' ps C Place Call |]; subst; [easy |].
  apply (sub_subst (opening (subst_args (levels θ) a))) in S'. specialize (Call _ Ca (counts_subst _ _)).
  unfold fetch_object. rewrite N. cbn [n_regions counts_of a_regions subst_args] in *.
  destruct (a_regions a) as [|given more] eqn:Given.
  - apply yields_values; auto. constructor; auto. eapply has_typed; eauto.
    rewrite <- (counts_subst (levels θ) a). constructor; auto. simpl. now rewrite Given.
  - rewrite map_length, Nat.eqb_refl. simpl in A. rewrite Place in A by easy.
    eapply yields_object; eauto. cbn [subst] in *. assert (Here := callable_place _ _ _ _ _ _ _ _ _ _ Call).
    rewrite Here in *. now constructor.
Qed.

Lemma set_field_sound t r d ts n u v record :
  shape t = Some (r, d) -> is_record d = true -> fields t 0 = Some ts -> nth_error ts n = Some u ->
  is_mutable_field d n = true -> has W v u -> has W record t -> allows K [On Write r] ->
  yields [TScalar Unit] (operate H (a_regions θ) (SetField n) [v; record]).
Proof.
  intros S R F Nth Mu V Rec A. assert (Mu' := mutable_field _ _ Mu).
  destruct (mutable_form _ _ _ _ _ _ Hp Rec S Mu') as (address & variant & vs & made & us & -> & N & E & [_ Sub] & F' & Vs).
  rewrite (shape_sub _ _ Sub) in S. assert (variant = 0) by eauto using record_variant. subst.
  destruct (fields_sub _ _ _ _ Sub F) as (us' & F'' & Us). assert (us' = us) by congruence. subst.
  destruct (Forall2_nth_left _ _ _ _ _ Us Nth) as (u' & Nth' & Su). simpl. rewrite N, Mu.
  rewrite (Forall2_length _ _ _ Vs), (proj2 (Nat.ltb_lt _ _) (nth_error_bound _ _ _ Nth')).
  apply yields_values; auto using has_scalar. eapply heap_update; eauto. econstructor; eauto.
  apply Forall2_set_left; auto. rewrite Nth'. intros ? [= <-]. eauto using has_sub.
Qed.

Lemma mutable_pointer v t r :
  has W v (inst θ t) ->
  (exists content, t = TRef r content) \/ (exists d, shape t = Some (r, d) /\ is_mutable d = true) ->
  exists address o, fetch_object H v = Some (address, inst_region θ r, o).
Proof.
  intros V [[content ->] | (d & S%(shape_subst (levels θ)) & Mu)].
  - destruct (cell_form _ _ _ _ _ Hp V) as (address & ? & ? & -> & N & _). simpl. rewrite N. eauto.
  - destruct (mutable_form _ _ _ _ _ _ Hp V S Mu) as (address & ? & ? & ? & ? & -> & N & _). simpl. rewrite N. eauto.
Qed.

Lemma make_sound t r d variant ts vs :
  every (inside (counts_of θ)) t = true -> shape t = Some (r, Some d) -> fields t variant = Some ts ->
  Forall2 (has W) (rev vs) (map (inst θ) ts) -> (vs <> [] -> allows K [making (Some d) (inst_region θ r)]) ->
  yields [inst θ t] (operate H (a_regions θ) (Make t variant) vs).
Proof.
  intros Inside S F V A. assert (S' := shape_subst (levels θ) _ _ _ S).
  assert (F' := fields_inst θ _ _ _ variant S). rewrite F in F'.
  destruct t; inv S. cbn [every] in Inside. unpack. unfold operate. rewrite actual_inst by auto. destruct vs.
  - destruct ts; inv V. apply yields_values; auto using allows_nothing. constructor; auto. econstructor; eauto using lies_here.
  - eapply yields_data; eauto. now apply A.
Qed.

(** Names the values of a list of known length, with their types. *)
Ltac operands := repeat match goal with V : Forall2 (has W) _ (_ :: _) |- _ => inv V | V : Forall2 (has W) _ [] |- _ => inv V end.

Lemma operation_sound o ts us f vs :
  operation_ok (counts_of θ) o ts us f -> (forall opcode inputs output, o <> Primitive opcode inputs output) ->
  Forall2 (has W) vs (map (inst θ) ts) -> allows K (inst_effects θ f) ->
  yields (map (inst θ) us) (operate H (a_regions θ) o vs).
Proof.
  intros Ok NotPrimitive V A.
  destruct Ok as [| | | | | | | | | | t u r Mu S | t u r r' d S Im S' | | t r d variant ts us Inside S F Sub
                 | t r d ts n u S R F Nth | t r d ts n u new S R F Nth Mu Sub | t r d ts S R F];
    cbn [map] in *; operands.
  - apply yields_values; auto. repeat constructor.
  - now destruct (NotPrimitive _ _ _ eq_refl).
  - apply yields_values; auto.
  - apply yields_values; auto.
  - apply yields_values; eauto using has_sub, sub_subst.
  - eapply tapp_sound; eauto.
  - apply yields_values; auto.
  - unfold operate. rewrite actual_inst by auto. eapply yields_object; eauto using cell_ok with sub.
  - edestruct cell_form as (address & content & u & -> & N & _ & V & [S _]); [exact Hp | eassumption |].
    simpl operate. rewrite N. apply yields_values; eauto using has_sub.
  - match goal with V : has W _ (TRef _ _) |- _ =>
      destruct (cell_form _ _ _ _ _ Hp V) as (address & content & u' & -> & N & E & _ & [_ S]) end.
    simpl operate. rewrite N. apply yields_values; [auto | | repeat constructor].
    eapply heap_update; eauto. constructor. eauto using has_sub, sub_subst.
  - unfold operate. destruct (mutable_pointer x0 t r) as (? & ? & ->); auto.
    destruct (mutable_pointer x t r) as (? & ? & ->); eauto using has_sub, sub_subst.
    apply yields_values; [| auto | repeat constructor]. intros e [<- | [<- | []]]; apply A; now left.
  - apply (shape_subst (levels θ)) in S, S'. unfold operate.
    destruct (data_form W H x0 _ _ _ Hp ltac:(eassumption) S) as (? & ? & ? & ? & -> & _ & _ & L & _).
    destruct (data_form W H x _ _ _ Hp ltac:(eassumption) S') as (? & ? & ? & ? & -> & _ & _ & L' & _).
    rewrite Im. apply yields_values; [| auto | repeat constructor].
    intros e [<- | [<- | []]]; (eapply Lenders; [eassumption | apply A; simpl; auto]).
  - unfold operate. rewrite actual_inst by auto. eapply (yields_data _ _ None); try reflexivity; auto.
    rewrite map_rev. now apply Forall2_rev.
  - eapply make_sound; eauto.
    + rewrite <- (rev_involutive us), map_rev. eauto using Forall2_rev, all_sub, subs_subst.
    + destruct ts; [now inv V | auto].
  - edestruct record_form as (r' & vs & C & Vs & L & Mu); eauto. unfold operate. rewrite C, R.
    destruct (Forall2_nth_right _ _ _ _ _ Vs (map_nth_error _ _ _ Nth)) as (v & -> & V).
    apply yields_values; auto. unfold reading_field in *. destruct (is_mutable_field d n) eqn:Field.
    + rewrite Mu; eauto using mutable_field.
    + intros e [<- | []]. apply (Lenders _ _ L), A. now left.
  - apply set_field_sound with (inst θ t) (inst_region θ r) d (map (inst θ) ts) (inst θ u);
      eauto using shape_subst, map_nth_error, has_sub, sub_subst.
    now rewrite (fields_inst _ _ _ _ _ S), F.
  - edestruct record_form as (r' & vs & C & Vs & L & Mu); eauto. unfold operate. rewrite C. rewrite reading_inst in A.
    apply yields_values; eauto using reading_allowed. rewrite map_rev. now apply Forall2_rev.
Qed.

Lemma operation_arity k o ts us f : operation_ok k o ts us f -> arity o = length ts.
Proof.
  destruct 1 as [| | | | | | | | | | | | | t r d variant ts us _ _ F Sub | | |]; simpl; auto.
  - now rewrite rev_length, map_length.
  - now rewrite F, (Forall2_length _ _ _ Sub), rev_length.
Qed.

Lemma scalars_found inputs : forall vs, Forall2 (has W) vs (map TScalar inputs) -> exists bits, scalars inputs vs = Some bits.
Proof.
  induction inputs as [|s inputs IH]; intros vs V; inversion V as [| v ? ? ? One Others]; subst; simpl; eauto.
  destruct (scalar_form _ _ _ One _ Hp) as [bits ->], (IH _ Others) as [more ->], (scalar_eq_dec s s); simpl; eauto. easy.
Qed.

End Operations.
