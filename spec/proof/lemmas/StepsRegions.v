(** `letregion`, `resetregion`, `seal` and `borrow` keep the invariant. *)

From Seck Require Export StepsLocal.

Section Steps.
Context {M : module} {primitives : arithmetic}.

Lemma guarded_within c : floors_hold c -> guarded_depth c <= c_depth c.
Proof. unfold floors_hold, guarded_depth. destruct (c_tries c) as [|[]]; lia. Qed.

(** A state that cannot name the newest region fits the same values with it and without it. *)
Lemma typed_region W θ top c s stack env own id lent :
  floors_hold c -> state_inside (counts_of (opened θ own)) s = true -> (lent = false -> unlent W id) ->
  typed W θ top (in_region c) (set_lent s (lent :: s_lent s)) (Locals stack env (id :: own))
  <-> typed W θ top c s (Locals stack env own).
Proof.
  intros F [Is Ie]%andb_prop U. assert (Depth := guarded_within _ F).
  assert (Same : forall vs slots, slots_inside (counts_of (opened θ own)) slots = true ->
                   entries W (opened θ (id :: own)) vs slots <-> entries W (opened θ own) vs slots).
  { intros. rewrite (opened_app θ [id] own : opened θ (id :: own) = _). now apply entries_append. }
  split; intros ([S E A L] & G & D); simpl in S, E, A, L, G, D; unfold typed; splits; simpl; try lia.
  - inv L. split; auto; now apply Same.
  - apply (guarded_change _ _ _ _ _ _ _ _ G); auto using equals_refl. simpl. rewrite cut_cons; auto. lia.
  - split; simpl; auto; now apply Same.
  - apply (guarded_change _ _ _ _ _ _ _ _ G); auto using equals_refl. simpl. rewrite cut_cons; auto. lia.
Qed.

Lemma letregion_keeps body : keeps_invariant (LetRegion body).
Proof.
  begin. inv I.
  eapply continues with (c := in_region c) (s := set_lent s (false :: s_lent s)) (θ := θ) (top := top); eauto.
  - now apply regions_open.
  - split; try apply A. apply typed_region; auto; [now rewrite <- (active_scope A : _ = counts_of (opened θ own)) |].
    intros _. now apply Rg.
  - exists ended. split; auto. constructor; eauto using ok_next.
Qed.

(** * Entries that become unusable *)

Lemma lose_types lost s : map fst (s_env (lose lost s)) = map fst (s_env s).
Proof. simpl. now rewrite map_map. Qed.

Lemma entries_lose W θ θ' (lost : ty -> bool) vs slots :
  entries W θ vs slots -> (forall t, lost t = false -> inst θ' t = inst θ t) ->
  entries W θ' vs (map (fun e : slot => (fst e, snd e && negb (lost (fst e)))) slots).
Proof.
  intros E Same. apply Forall2_map_right. eapply Forall2_impl; eauto. simpl.
  intros v e V [U Kept%negb_true_iff]%andb_prop. rewrite Same; auto.
Qed.

Lemma seal_keeps level : keeps_invariant (Seal level).
Proof.
  begin. inv I. eapply continues with (s := lose _ s); eauto. apply (active_with A). destruct T as ([S E An L] & G & D).
  unfold typed. rewrite lose_types. splits; auto. split; auto; eapply entries_lose; eauto.
Qed.

(** * Resetting *)

Lemma regions_reset W next newer old older :
  regions_ok W next (newer ++ old :: older) -> (forall id, In id newer -> unlent W id) ->
  regions_ok W (S next) (newer ++ next :: older).
Proof.
  induction newer as [|id newer IH]; intros R U.
  - apply regions_open. exact (regions_older _ _ [old] _ R).
  - destruct (IH (regions_older _ _ [id] _ R)) as [O Later]; [auto with datatypes |].
    destruct R as [(Bound & Distinct & _) _]. split; auto. simpl. splits; auto.
    + rewrite in_app_iff in *. simpl in *. intuition lia.
    + intros r Loan. now destruct (U id (or_introl eq_refl) r).
Qed.

(** A type that does not mention a region is the same under either of its names. *)
Lemma renamed θ newer old new older t :
  mentions (length (a_regions θ) + length older) t = false ->
  inst (opened θ (newer ++ new :: older)) t = inst (opened θ (newer ++ old :: older)) t.
Proof.
  intros Other%negb_false_iff. apply (subst_agree _ _ _ _ Other). intros j [] [n|n] Differs; try reflexivity.
  simpl in *. apply negb_true_iff, Nat.eqb_neq in Differs.
  rewrite !rev_app_distr. simpl. rewrite <- !app_assoc, !map_app, !(app_assoc (a_regions θ)).
  set (outer := a_regions θ ++ map Local (rev older)).
  assert (length outer = length (a_regions θ) + length older) by (unfold outer; now rewrite app_length, map_length, rev_length).
  destruct (Nat.lt_ge_cases n (length outer)); [now rewrite !(app_nth1 outer) |].
  rewrite !(app_nth2 outer) by auto. now destruct (n - length outer) eqn:E; [lia |].
Qed.

Lemma resetregion_keeps level : keeps_invariant (ResetRegion level).
Proof.
  begin. inversion I as [| | | | | | | | | | | | | | | | | | ? ? ? between Level Own Lent | | | | | | |]; subst.
  destruct T as ([S E An L] & G & D). simpl in S, E, L, G, D. rewrite (active_scope A), counts_opened in Level. simpl in Level.
  destruct (nth_error own between) as [old|] eqn:Old; [| apply nth_error_None in Old; lia].
  apply nth_error_split in Old as (newer & older & -> & <-). rewrite app_length in D, Level. simpl in D, Level.
  apply Forall2_app_inv_l in L as (flags & flags' & Newer & Older & Flags). inversion Older as [| ? flag ? ? _ Older']; subst.
  cbn [execute]. unfold regions_of. rewrite (regions_given _ _ _ _ _ (active_began _ _ _ _ _ _ _ _ A)).
  cbn [l_own]. rewrite app_length, map_length, rev_length, app_length. cbn [length].
  rewrite (proj2 (Nat.leb_le _ _)), (proj2 (Nat.ltb_lt _ _)) by lia.
  replace (_ - Datatypes.S level) with (length newer) by lia. rewrite set_nth_app.
  replace level with (length (a_regions θ) + length older) in * by lia.
  eapply continues; eauto.
  - simpl. rewrite <- !app_assoc in *. apply (regions_reset _ _ _ _ _ Rg).
    rewrite Flags, (Forall2_length _ _ _ Newer), firstn_app, Nat.sub_diag, firstn_all, app_nil_r in Lent.
    clear - Newer Lent. induction Newer as [| ? []]; simpl in *; try easy. intros id [<- |]; auto.
  - apply (active_with A). unfold typed. rewrite lose_types. splits.
    + split; auto; try (eapply entries_lose; eauto; intros; now apply renamed).
      simpl. rewrite Flags. apply Forall2_app; auto. constructor; auto. intros _. now apply Rg.
    + apply (guarded_change _ _ _ _ _ _ _ _ G); auto using equals_refl. simpl.
      rewrite !cut_app, !cut_cons; auto; simpl; lia.
    + simpl. now rewrite app_length.
Qed.

(** * Borrowing *)

Section Views.
Variables (W : world) (H : heap) (θ : args) (into : region) (id : nat) (lenders : list region) (pairs : list (ty * ty)).
Hypothesis Hp : heap_ok W H.
Hypothesis View : is_view into lenders pairs.
Hypothesis Into : inst_region θ into = Local id.
Hypothesis Loans : forall r, In r lenders -> In (inst_region θ r, id) (w_loans W).

Definition seen_as (actual view : ty) : Prop := exists t u, related pairs t u /\ sub actual (inst θ t) /\ view = inst θ u.

Lemma seen_as_cases t u : seen_as t u ->
  sub t u \/ exists place place' d u',
    sub u' u /\ shape t = Some (place, d) /\ shape u' = Some (place', d) /\ is_mutable d = false
    /\ (forall r, lies W r place -> lies W r place')
    /\ forall variant ts, fields t variant = Some ts -> exists us, fields u' variant = Some us /\ Forall2 seen_as ts us.
Proof.
  intros (t0 & u0 & [[Eq _] | (t1 & u1 & In & [St _] & [Su _])] & S & ->); [left; eauto using sub_trans, sub_subst | right].
  destruct (View _ _ In) as (r & r' & d & Sh & Sh' & Im & Stands & Fs).
  assert (S' : sub t (inst θ t1)) by eauto using sub_trans, sub_subst.
  exists (inst_region θ r), (inst_region θ r'), d, (inst θ u1). rewrite (shape_sub _ _ S').
  splits; auto using sub_subst, shape_subst.
  - intros r0 L. destruct Stands as [<- | [-> Lender]]; auto. rewrite Into. econstructor; eauto.
  - intros variant ts F. destruct (fields_sub _ _ _ _ S' F) as (ts' & F' & Ts).
    rewrite (fields_inst _ _ _ _ _ Sh) in F'. rewrite (fields_inst _ _ _ _ _ Sh').
    destruct (fields t1 variant) eqn:F1; inv F'. destruct (Fs _ _ F1) as (us & -> & Us). eexists. split; [reflexivity |].
    apply Forall2_map_right. rewrite Forall2_map_right in Ts. eapply Forall2_compose; eauto. unfold seen_as. simpl. eauto.
Qed.

(** By induction on the value, since the relation between the types may go round in circles. *)
Lemma has_view v t : has W v t -> forall u, seen_as t u -> has W v u.
Proof.
  intros V. generalize V. revert v t V.
  apply (has_ind W (fun v t => has W v t -> forall u, seen_as t u -> has W v u));
    [ intros s bits | intros r d variant t place Sh L F | intros address r d variant vs t place ts E Sh Im L F Vs
    | intros address kind made t t' E I S ];
    intros V u [Sub | (place0 & place' & d' & u' & Sub & Sh0 & Sh' & Im' & Lies & Fs)]%seen_as_cases;
    try solve [eapply has_sub; eassumption]; try easy.
  - rewrite Sh in Sh0. inv Sh0. destruct (Fs _ _ F) as (us & F' & Us). inv Us.
    apply has_sub with u'; auto. econstructor; eauto.
  - rewrite Sh in Sh0. inv Sh0. destruct (Fs _ _ F) as (us & F' & Us).
    apply has_sub with u'; auto. eapply has_frozen; eauto. eapply Forall2_compose; eauto. intros ? ? ? []; auto.
  - destruct (Forall2_nth_right _ _ _ _ _ Hp E) as (x & _ & _ & O). rewrite <- (shape_sub _ _ S) in Sh0.
    destruct I; [| easy]. inv O; try easy. congruence.
Qed.

End Views.

Definition lending (W : world) (id : nat) (lenders : list region) :=
  World (w_objects W) (map (fun r => (r, id)) lenders ++ w_loans W).

Lemma lending_others W id lenders r other :
  other <> id -> In (r, other) (w_loans (lending W id lenders)) -> In (r, other) (w_loans W).
Proof. intros Differs [(? & [= _ ->] & _)%in_map_iff |]%in_app_or; easy. Qed.

Lemma lending_spares W id lenders ids : ~ In id ids -> spares W (lending W id lenders) ids.
Proof.
  intros Out. repeat split; simpl; auto using incl_appr, incl_refl; [exists []; now rewrite app_nil_r |].
  intros other In U r Loan%lending_others; [exact (U _ Loan) | congruence].
Qed.

Lemma regions_lending W next id older lenders :
  regions_ok W next (id :: older) -> (forall r, In r lenders -> accessible (id :: older) Get r) ->
  regions_ok (lending W id lenders) next (id :: older).
Proof.
  intros [(Bound & Distinct & Loans & O) Later] New. split.
  - cbn [ordered]. splits; auto; [intros r [(? & [= ->] & In)%in_map_iff |]%in_app_or; auto |].
    clear Loans New. induction older as [|other older IH]; auto. destruct O as (? & ? & Loans & O).
    cbn [ordered]. splits; auto with datatypes. intros r Loan%lending_others; auto. intros ->. auto with datatypes.
  - intros other Le r Loan%lending_others; [exact (Later _ Le _ Loan) | lia].
Qed.

Lemma borrow_keeps u : keeps_invariant (Borrow u).
Proof.
  begin. inversion I
    as [| | | | | | | | | | | | | | | | | | | ? ? t ? rest lenders pairs _ Operands Own View Related Effects | | | | | |]; subst.
  take_operand v V T'. destruct own as [|id own]; [destruct T as (_ & _ & D); simpl in D; lia |].
  set (θ' := opened θ (id :: own)) in *. set (W' := lending W id (map (inst_region θ') lenders)).
  assert (Spares : spares W W' ((own ++ kappa o) ++ open_regions K)) by apply lending_spares, Rg.
  assert (X := proj1 Spares). assert (Hp' : heap_ok W' H) by (apply (Forall2_impl _ _ _ _ Hp); eauto using stored_extends).
  assert (V' : has W' v (inst θ' u)).
  { eapply (has_view W' H θ' _ id) with (t := inst θ' t); eauto using has_extends.
    - rewrite (active_scope A). unfold θ'. cbn [l_own]. rewrite (opened_app θ [id] own : opened θ (id :: own) = _).
      rewrite (counts_opened (opened θ own)). cbn [more_regions plus n_regions length]. rewrite Nat.add_sub. apply newest_region.
    - intros r In. apply in_or_app. left. apply in_map_iff. eauto using in_map.
    - exists t, u. auto with sub. }
  assert (Inner : spares W W' own) by (apply (spares_fewer _ _ _ _ Spares); auto using incl_appl, incl_refl).
  eapply continues with (W := W') (θ := θ) (top := top); eauto.
  - apply regions_lending; auto. intros r (lender & <- & In)%in_map_iff.
    apply (effects_allowed A _ _ code _ _ Effects B eq_refl (On Get (inst_region θ' lender))).
    apply in_flat_map. exists (On Get lender). split; [now apply in_map | now left].
  - destruct A as [Bg _ L]. split.
    + eapply began_grow; eauto using below_refl.
    + apply (typed_push W' _ _ _ (set_lent (set_stack s rest) (true :: tl (s_lent s))) (Locals under env (id :: own)) [v] [u]);
        [| auto | simpl; auto].
      destruct T' as ([S E An Lent] & G & D). unfold typed. splits; auto.
      * split; eauto using entries_extend. simpl in *. inv Lent. constructor; [easy |].
        eapply Forall2_impl_in; eauto. intros. apply Inner; auto.
      * apply (guarded_grow _ _ _ _ _ _ _ _ G); auto using below_refl. fold (guarded_depth c). simpl in *.
        rewrite cut_cons by lia. apply (spares_fewer _ _ _ _ Inner). intros ?. apply cut_in.
    + apply (linked_grow _ _ _ _ _ _ L), (spares_fewer _ _ _ _ Spares). auto using incl_appr, incl_refl.
Qed.

End Steps.
