(** The checker accepts only what the rules accept. *)

From Seck Require Export Subtyping Checker.

Lemma holds_true {P Q} (decision : {P} + {Q}) : holds decision = true -> P.
Proof. now destruct decision. Qed.

Lemma pairwise_sound {A B} (p : A -> B -> bool) (R : A -> B -> Prop) xs : forall ys,
  pairwise p xs ys = true -> (forall x y, p x y = true -> R x y) -> Forall2 R xs ys.
Proof. induction xs; intros [] E F; try easy. apply andb_prop in E as []. auto. Qed.

Lemma is_among_sound f e : is_among f e = true -> among f e.
Proof. apply holds_true. Qed.

(** Turns the tests that have passed into facts. *)
Ltac facts :=
  repeat match goal with
  | E : _ && _ = true |- _ => apply andb_prop in E; destruct E
  | E : holds _ = true |- _ => apply holds_true in E
  | E : negb _ = true |- _ => apply negb_true_iff in E
  | E : (_ <=? _) = true |- _ => apply Nat.leb_le in E
  | E : (_ <? _) = true |- _ => apply Nat.ltb_lt in E
  end.

(** Follows the one path through a checker on which [E] says that it accepts. *)
Ltac accepted E :=
  repeat match type of E with
  | match ?x with _ => _ end = _ =>
      lazymatch x with
      | match ?y with _ => _ end => destruct y eqn:?
      | _ => first [is_var x; destruct x | destruct x eqn:?]
      end; try discriminate E
  end.

Lemma effects_fit_sound both f g : effects_fit both f g = true -> included f g /\ (both = true -> included g f).
Proof.
  intros [F G]%andb_prop. split; [| intros ->; simpl in G]; intros e In; eauto using is_among_sound, forallb_in.
Qed.

Lemma subs_both (both : bool) p ts us :
  pairwise p ts us = true -> (forall t u, p t u = true -> sub t u /\ (both = true -> sub u t)) ->
  subs ts us /\ (both = true -> subs us ts).
Proof. intros P F. induction (pairwise_sound _ _ _ _ P F) as [| ? ? ? ? [] _ IH]; [auto with sub |].
  apply andb_prop in P as [_ P]. destruct (IH P). auto with sub. Qed.

Lemma fit_sound fuel :
  (forall both t u, types_fit fuel both t u = true -> sub t u /\ (both = true -> sub u t)) /\
  (forall both C D, answers_fit fuel both C D = true -> sub_answer C D /\ (both = true -> sub_answer D C)).
Proof.
  induction fuel as [|fuel [Types Answers]]; [easy |].
  split; intros both [] [] E; simpl in E; try discriminate E; facts; subst; try discriminate;
    repeat match goal with
    | E : types_fit _ _ _ _ = true |- _ => apply Types in E as []
    | E : answers_fit _ _ _ _ = true |- _ => apply Answers in E as []
    | E : effects_fit _ _ _ = true |- _ => apply effects_fit_sound in E as []
    | E : pairwise (types_fit _ ?b) _ _ = true |- _ => apply (subs_both b) in E as []; [| apply Types]
    end; auto 7 with sub; [| split; [auto with sub | easy]].
  name (pairwise _ _ _ = true) as Es.
  assert (Same := pairwise_sound _ same_effects _ _ Es
    (fun f g E => let (F, G) := effects_fit_sound _ _ _ E in conj F (G eq_refl))).
  split; constructor; auto. apply (Forall2_impl _ _ _ _ (Forall2_flip _ _ _ Same)). now intros f g [].
Qed.

Section Sound.
Context {M : module}.
Variable fuel : nat.

Lemma is_sub_sound t u : is_sub fuel t u = true -> sub t u.
Proof. now intros [? _]%fit_sound. Qed.

Lemma is_equal_sound t u : is_equal fuel t u = true -> equal t u.
Proof. intros []%fit_sound. split; auto. Qed.

Lemma is_subanswer_sound C D : is_subanswer fuel C D = true -> sub_answer C D.
Proof. now intros [? _]%fit_sound. Qed.

Lemma pop_sound {A} n (l top rest : list A) : pop n l = Some (top, rest) -> l = top ++ rest /\ n = length top.
Proof. unfold pop. intros E. accepted E. inv E. facts. now rewrite firstn_skipn, firstn_length_le. Qed.

Lemma operands_sound c s n ts rest : operands c s n = Some (ts, rest) -> rule_operands c s ts rest.
Proof.
  unfold operands. intros E. destruct (pop _ _) as [[top under]|] eqn:Pop; [| easy]. accepted E. inv E. facts.
  apply pop_sound in Pop as [Split _]. split; auto. rewrite Split. f_equal. unfold usable. rewrite map_map.
  symmetry. apply map_fixed. intros [t u] In. name (forallb _ _ = true) as Usable. now rewrite <- (forallb_in _ _ _ Usable In).
Qed.

Lemma performs_sound c s f : performs c s f = true -> rule_effects c s f.
Proof.
  intros P e In Unmasked. apply (fun P => forallb_in _ _ _ P In) in P. cbv beta in P. rewrite Unmasked in P.
  apply andb_prop in P as [Declared Answer]. split; [destruct (b_exit _); auto using is_among_sound |].
  intros A E. rewrite E in Answer. now apply is_among_sound.
Qed.

Lemma unfenced_sound c : is_unfenced c = true -> unfenced c.
Proof. unfold is_unfenced. intros E. now accepted E. Qed.

Lemma unscoped_sound c : is_scoped c = false -> b_scoped (c_body c) = None.
Proof. unfold is_scoped. now destruct (b_scoped _). Qed.

Create HintDb checked.
Hint Resolve is_sub_sound is_equal_sound is_subanswer_sound is_among_sound operands_sound performs_sound unfenced_sound
  unscoped_sound pairwise_sound : checked.

Lemma control_sound c tail A C after : control fuel c tail A C = Some after -> rule_control c tail A C after.
Proof.
  unfold control. intros E. accepted E; inv E; facts; constructor; auto with checked.
  name (_ || _ = true) as Scoped. apply orb_prop in Scoped as [|]; facts; auto with checked.
Qed.

Lemma can_return_sound x s : can_return fuel x s = true -> exists t, s_stack s = usable [t] /\ returns x t (s_answer s).
Proof. unfold can_return. intros E. accepted E; facts; (eexists; split; [reflexivity | constructor; auto with checked]). Qed.

Lemma can_end_sound c s : can_end fuel c s = true -> could_end c s.
Proof. intros []%andb_prop. split; auto using can_return_sound with checked. Qed.

Lemma is_weaker_sound e e' : is_weaker fuel e e' = true -> weaker e e'.
Proof. intros [? U]%andb_prop. split; auto with checked. intros E. now rewrite E in U. Qed.

Lemma can_pass_sound s s' : can_pass fuel s s' = true -> passes s s'.
Proof.
  unfold can_pass. intros E. facts. split; eauto using is_weaker_sound with checked.
  destruct (s_answer s'), (s_answer s); try easy; constructor; auto with checked.
Qed.

Lemma can_join_sound out arm : can_join fuel out arm = true -> rule_join arm out.
Proof. intros E s ->. destruct out; [eauto using can_pass_sound | easy]. Qed.

Lemma join_sound arms out arm : join fuel arms = Some out -> In arm arms -> rule_join arm out.
Proof. unfold join. intros E In. accepted E. inv E. eauto using can_join_sound, forallb_in. Qed.

Lemma enclosed_sound env out : is_enclosed fuel env out = true -> rule_enclosed env out.
Proof. intros E s ->. simpl in E. eauto with checked. Qed.

Lemma can_finish_sound x out : can_finish fuel x out = true -> ends x out.
Proof. intros E s ->. destruct x; simpl in E; eauto using can_return_sound, is_weaker_sound with checked. Qed.

Lemma is_related_sound pairs t u : is_related fuel pairs t u = true -> related pairs t u.
Proof.
  intros [| ([t' u'] & In & []%andb_prop)%existsb_exists]%orb_prop; [left | right; exists t', u']; auto with checked.
Qed.

Lemma view_sound into pairs : is_closed_view fuel into pairs = true -> is_view into (lenders_of pairs) pairs.
Proof.
  intros E t u In. unfold is_closed_view in E. apply (fun E => forallb_in _ _ _ E In) in E. cbn [fst snd] in E.
  destruct (shape t) as [[r d]|] eqn:St, (shape u) as [[r' d']|] eqn:Su; try easy. facts. subst. exists r, r', d'. splits; auto.
  - destruct (region_eq_dec r r') eqn:Same; [now left | right]. name (_ || _ = true) as Into. simpl in Into. facts.
    split; auto. apply in_flat_map. exists (t, u). split; auto. simpl. rewrite St, Su, Same. now left.
  - intros variant ts F. name (forallb _ _ = true) as All.
    apply (fun All => forallb_in _ _ variant All) in All; [| apply in_seq; split; [lia | exact (fields_variant _ _ _ _ _ St F)]].
    cbv beta in All. rewrite F in All. destruct (fields u variant); [eauto using is_related_sound with checked | easy].
Qed.

Hint Resolve control_sound can_end_sound can_pass_sound can_join_sound enclosed_sound can_finish_sound is_related_sound
  view_sound : checked.

Lemma scalars_exact ts ss : Forall2 sub ts (map TScalar ss) -> ts = map TScalar ss.
Proof. revert ts. induction ss; intros ts S; inversion S as [| ? ? ? ? One]; subst; auto. inv One. simpl. f_equal. auto. Qed.

Lemma check_operation_sound k o ts us f : check_operation fuel k o ts = Some (us, f) -> operation_ok k o ts us f.
Proof.
  intros E. destruct o; cbn [check_operation] in E.
  10: { destruct ts as [|u [|t []]]; try easy. destruct (match t with TRef _ _ => _ | _ => _ end) as [r|] eqn:Mutable; [| easy].
        accepted E. inv E. constructor; auto with checked.
        destruct t; try easy; simpl in Mutable; accepted Mutable; inv Mutable; simpl; eauto. }
  all: accepted E; inv E; facts; subst; try solve [econstructor; eauto with checked].
  rewrite <- map_rev in *. rewrite (scalars_exact ts (rev inputs)), map_rev by eauto with checked. constructor.
Qed.

Lemma check_code_cons inner c s i code :
  check_code inner c (Some s) (i :: code) = let? next := inner c s i in check respects_seal i code; check_code inner c next code.
Proof. now destruct i. Qed.

Section Level.
Variable inner : context -> state -> instr -> option (option state).
Hypothesis inner_sound : forall c s i out, inner c s i = Some out -> instr_ok c s i out.

Lemma check_code_joins c code : forall at_start ended out,
  check_code inner c at_start code = Some ended -> rule_join ended out -> code_ok c at_start code out.
Proof.
  induction code as [|i code IH]; intros at_start ended out E Join; [inv E; now constructor |]. destruct at_start as [s|].
  - rewrite check_code_cons in E. accepted E. econstructor; eauto.
  - destruct i; try easy. constructor. eauto.
Qed.

Lemma check_code_sound c at_start code out : check_code inner c at_start code = Some out -> code_ok c at_start code out.
Proof.
  intros E. apply (check_code_joins _ _ _ _ _ E). intros s ->. exists s. split; auto.
  split; auto; try (apply Forall2_same; split; auto with sub). destruct (s_answer s); constructor. auto with sub.
Qed.

Lemma check_body_sound b floor env A code : check_body fuel inner b floor env A code = true -> body_ok b floor env A code.
Proof. unfold check_body. intros E. accepted E. facts. econstructor; eauto using check_code_sound with checked. Qed.

Lemma check_function_sound k env recursive binders t code :
  check_function fuel inner k env recursive (binders, t, code) = true -> function_ok k env recursive binders t code.
Proof.
  destruct t; try easy. intros [[[]%andb_prop ?]%andb_prop ?]%andb_prop. econstructor; eauto using check_body_sound.
Qed.

Lemma check_arms_sound {L} c s (values : L -> option (list ty)) arms out : forall outs,
  check_arms inner c s values arms = Some outs -> (forall ended, In ended outs -> rule_join ended out) ->
  (forall arm, In arm arms -> values (fst arm) <> None) /\
  (forall arm ts, In arm arms -> values (fst arm) = Some ts -> code_ok c (Some (push (rev ts) s)) (snd arm) out).
Proof.
  unfold check_arms. induction arms as [|first arms IH]; intros outs E Join; [easy |]. cbn [map_option] in E.
  destruct (values (fst first)) as [ts|] eqn:Values; [| easy]. accepted E. inv E.
  destruct (IH _ eq_refl); [auto with datatypes |].
  split; [intros arm [<- |] | intros arm ts' [<- |] V]; auto; [congruence |].
  replace ts' with ts by congruence. eauto using check_code_joins with datatypes.
Qed.

Hint Resolve check_operation_sound check_body_sound check_function_sound : checked.

Lemma check_level_sound c s i out : check_level fuel inner c s i = Some out -> instr_ok c s i out.
Proof.
  assert (First : forall one others, join fuel (one :: others) = Some out -> rule_join one out)
    by eauto using join_sound with datatypes.
  assert (Second : forall one other, join fuel [one; other] = Some out -> rule_join other out)
    by eauto using join_sound with datatypes.
  intros E. destruct i; cbv beta iota zeta delta [check_level] in E; accepted E; try (injection E as <-); facts; subst;
    try solve [econstructor; eauto using check_code_joins, check_code_sound with checked].
  - (* while *)
    econstructor; [eauto using check_code_sound | | eauto using check_code_joins with checked]. intros s' ->.
    match goal with Test : at_end _ _ = true |- _ => cbn [at_end] in Test; accepted Test end. eauto with checked.
  - (* case *)
    name (check_arms _ _ _ _ _ = _) as Arms. destruct (check_arms_sound _ _ _ _ out _ Arms); [eauto using join_sound |].
    econstructor; eauto with checked. intros v Bound. name (forallb _ _ = true) as All. apply (forallb_in _ _ v All), in_seq. lia.
  - (* try *)
    name (check_arms _ _ _ _ _ = _) as Arms.
    destruct (check_arms_sound _ _ _ _ out _ Arms); [eauto using join_sound with datatypes |].
    econstructor; eauto using check_code_sound with checked.
  - (* group *)
    name (forallb (check_function _ _ _ _ _) _ = true) as Members. name (forallb (fun _ => holds _) _ = true) as Places.
    econstructor; [reflexivity | | | eauto with checked].
    + intros binders t code In. exact (check_function_sound _ _ _ _ _ _ (forallb_in _ _ _ Members In)).
    + intros member In. exact (holds_true _ (forallb_in _ _ _ Places In)).
  - (* app *)
    name (pop _ _ = _) as Pop. apply pop_sound in Pop as [-> ->]. name (_ || _ = true) as Tail.
    econstructor; eauto with checked; intros ->; apply andb_prop in Tail as [Ends Kappa]; auto with checked.
    apply orb_prop in Kappa as [|]; facts; auto. intros []. auto with checked.
  - (* letregion *)
    econstructor; eauto using check_code_sound. now intros s' ->.
  - (* resetregion *)
    apply rule_resetregion with (n_regions (scope c) - S level); auto. lia.
  - (* reset0 *)
    name (_ || _ = true) as Tail. econstructor; eauto with checked. intros ->. simpl in Tail. facts. auto with checked.
Qed.

End Level.

Lemma check_instr_sound depth : forall c s i out, check_instr fuel depth c s i = Some out -> instr_ok c s i out.
Proof. induction depth; [easy |]. now apply check_level_sound. Qed.

Theorem checker_accepts_only_typed_modules : accepts fuel = true -> module_ok.
Proof.
  unfold accepts. intros [[]%andb_prop Main]%andb_prop. split; auto. destruct (check_main fuel) as [out|] eqn:E; [| easy].
  exists out. split; auto with checked. exact (check_code_sound _ (check_instr_sound fuel) _ _ _ _ E).
Qed.

End Sound.
