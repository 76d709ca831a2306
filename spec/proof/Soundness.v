(** The three claims of `spec/soundness.md`. The statements at the end rest only on the definitions in [Types.v],
    [Code.v], [Typing.v] and [Machine.v]. *)

From Seck Require Export StepsRegions StepsCalls StepsRaise.

Section Soundness.
Context {M : module} {primitives : arithmetic}.
Hypothesis Accepted : module_ok.

Lemma instructions_keep i : keeps_invariant i.
Proof.
  destruct i;
    [ apply operation_keeps | apply shuffle_keeps | apply frame_keeps | apply deframe_keeps | apply fetch_keeps
    | apply assign_keeps | apply cond_keeps | apply while_keeps | apply case_keeps | apply attempt_keeps | apply fail_keeps
    | apply try_keeps | apply raise_keeps, Accepted | apply trap_keeps | apply function_keeps | apply group_keeps
    | apply app_keeps | apply letregion_keeps | apply resetregion_keeps | apply borrow_keeps | apply seal_keeps
    | apply reset0_keeps | apply shift0_keeps | apply scoped_keeps | apply resume_keeps | apply answer_keeps ].
Qed.

(** The end of a body. *)
Lemma body_end_keeps W H next θ top b floor s o l K before :
  heap_ok W H -> regions_ok W next ((l_own l ++ kappa o) ++ open_regions K) ->
  active W θ top (root b floor) s o l K -> ends (b_exit b) (Some s) ->
  fine before (finish (Config H next (Activation o l [] []) K)).
Proof.
  intros Hp Rg [_ ([S _ Answer _] & _ & Depth) L] Ends. destruct l as [stack env [|]]; [| easy].
  specialize (Ends _ eq_refl). simpl in S, L. rewrite opened_nil in S.
  assert (Cases : b_exit b = Finishes \/ exists t, s_stack s = usable [t] /\ returns (b_exit b) t (s_answer s))
    by (destruct (b_exit b); auto).
  destruct Cases as [Main | (t & One & Returns)].
  - assert (Exit := link_exit _ _ _ _ _ L). rewrite Main in Exit, Ends. inv Exit.
    apply (fun S => entries_weaker _ _ _ _ _ S Ends), entries_usable in S. rewrite Forall2_map_right in S.
    apply (Forall2_impl _ _ _ _ S). intros v t V kind ->. eapply scalar_form; eauto.
  - rewrite One in S. inversion S as [| v ? ? ? V Others]; subst. inv Others.
    destruct (give_runs _ v _ _ (linked_gives _ _ _ _ _ _ _ L Returns Answer) (V eq_refl)) as (a & K' & Give & Running & Regions).
    cbn [finish]. rewrite Give. destruct K; [easy |]. split; auto. exists W. unfold invariant, whole.
    cbn [heap_of fresh now rest_of].
    splits; auto. rewrite Regions. exact (regions_older _ _ _ _ Rg).
Qed.

(** The end of an arm. *)
Lemma finish_keeps W H next θ top c s o l blocks K before :
  heap_ok W H -> regions_ok W next ((l_own l ++ kappa o) ++ open_regions K) ->
  active W θ top c s o l K -> blocks_ok c (Some s) blocks ->
  fine before (finish (Config H next (Activation o l [] blocks) K)).
Proof.
  intros Hp Rg A B. assert (T := active_typed _ _ _ _ _ _ _ _ A). assert (F := blocks_floors _ _ _ B). inv B.
  - eapply body_end_keeps; eauto.
  - eapply continues; eauto.
  - name (tests _ _ _) as Tests. destruct (Tests _ eq_refl) as (rest & Operands & Passes), l as [stack env own].
    take_operand v V T'. destruct (scalar_form _ _ _ V _ Hp) as [bits ->].
    assert (A' := active_with A _ _ (typed_passes _ _ _ _ _ _ _ T' F Passes)). cbn [finish app].
    destruct (bits =? 0); (eapply continues; [exact Hp | exact Rg | exact A' | | easy]); eexists; split.
    + apply code_end, join_refl.
    + assumption.
    + eassumption.
    + econstructor; eauto. econstructor; [econstructor; eauto | reflexivity | apply code_end, join_refl].
  - eapply continues with (c := c0) (s := s); eauto using code_end. destruct A. split; eauto.
  - eapply continues with (c := c0) (s := s); eauto using code_end. destruct A as [Bg (Ms & G%guarded_leave & D) L].
    split; eauto. now split.
  - name (forall s', Some s = Some s' -> _) as Inside. name (blocks_ok _ _ _) as Outside.
    specialize (Inside _ eq_refl). assert (Lent := lent_matches _ _ _ _ _ (proj1 T)). assert (Depth := proj2 (proj2 T)).
    destruct l as [stack env [|id own]]; [easy |]. destruct s as [slots types answer lent]. simpl in Lent, Depth.
    inversion Lent as [| ? flag ? flags Unlent _]; subst.
    eapply continues with (c := c0) (s := State slots types answer flags) (θ := θ) (top := top); auto.
    + exact Hp.
    + exact (regions_older _ _ [id] _ Rg).
    + split; try apply A. apply (typed_region _ _ _ _ _ _ _ _ id flag); eauto using blocks_floors.
      rewrite counts_opened, (scope_given _ _ _ _ _ (active_began _ _ _ _ _ _ _ _ A)). now injection Depth as ->.
    + eauto using code_end, join_refl.
Qed.

Lemma step_keeps W c : invariant W c -> good (whole c) (step c).
Proof.
  destruct c as [H next [o l code blocks] K]. intros (Hp & Rg & θ & top & c & s & A & out & Code & B).
  cbn [heap_of fresh now rest_of origin_of locals_of code_of blocks_of] in *. unfold step.
  inversion Code as [? ? ? Join | ? ? i after rest ? Instr _ Rest |]; subst.
  - destruct (Join _ eq_refl) as (s' & -> & Passes).
    assert (A' := active_with A _ _ (typed_passes _ _ _ _ _ _ _ (active_typed _ _ _ _ _ _ _ _ A) (blocks_floors _ _ _ B) Passes)).
    assert (Fine := finish_keeps _ _ _ _ _ _ _ _ _ _ _ (whole (Config H next (Activation o l [] blocks) K)) Hp Rg A' B).
    now destruct (finish _).
  - destruct l as [stack env own].
    assert (Fine := instructions_keep i _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ _ Hp Rg A Instr Rest B).
    destruct (execute _ _) as [[]|]; exact Fine.
Qed.

Lemma initial_invariant : invariant (World [] []) initial.
Proof.
  destruct Accepted as [_ Lasting (out & Code & Ends)]. unfold invariant. splits; [constructor | now split; [| intros ? _ ?] |].
  exists no_args, None, (root main_body 0), (State [] [] None []). split; [| eauto using ok_body]. split.
  - split; auto; [exact (closed_locals []) | reflexivity].
  - repeat constructor.
  - split; try easy; [constructor | split; [now right; left |]]. intros _ e' (e & In & In')%in_flat_map.
    assert (Lasts := forallb_in _ _ _ Lasting In).
    destruct e as [a [] | | |]; try easy; destruct In' as [<- | []]; simpl; unfold among; simpl; auto.
Qed.

Lemma reachable_invariant c : reachable c -> exists W, invariant W c.
Proof.
  induction 1 as [| c f c' _ [W Good%step_keeps] Step]; [eauto using initial_invariant |]. rewrite Step in Good. apply Good.
Qed.

Lemma reachable_good c : reachable c -> good (whole c) (step c).
Proof. intros [W I]%reachable_invariant. eauto using step_keeps. Qed.

(** * The theorems *)

(** 1. No run sticks. *)
Theorem no_run_sticks c : reachable c -> step c <> Stuck.
Proof. intros Good%reachable_good E. now rewrite E in Good. Qed.

(** 2. No run touches freed memory: every region that a transition touches is live, and so is the region of the closure
    that the running body may read. *)
Theorem no_run_touches_freed_memory c :
  reachable c ->
  is_live (whole c) (o_closure (origin_of (now c))) = true
  /\ forall f c' a r, step c = Next f c' -> In (On a r) f -> is_live (whole c) r = true.
Proof.
  intros R. split.
  - destruct (reachable_invariant _ R) as (W & _ & _ & θ & top & cx & s & A & _).
    exact (accessible_live _ _ _ (allowed_cons _ _ _ (closure_allowed A))).
  - intros f c' a r Step In. apply reachable_good in R. rewrite Step in R. eapply accessible_live, R, In.
Qed.

(** 3. A run has only verified effects: what it does to `heap` and the global regions, and an exception that ends it, are
    among the module's effects. *)
Theorem only_verified_effects c :
  reachable c ->
  (forall f c' a r, step c = Next f c' -> In (On a r) f -> (forall id, r <> Local id) -> among m_effects (On a r))
  /\ forall exception, step c = Uncaught exception -> In (Raises exception) m_effects.
Proof.
  intros Good%reachable_good. split; [intros f c' a r Step In Lasts | intros exception Step]; rewrite Step in Good; auto.
  apply Good in In. destruct r; try easy. now destruct (Lasts id).
Qed.

(** The final stack is as high as was verified, and has a scalar wherever that was verified. *)
Theorem final_stack c stack : reachable c -> step c = Done stack -> Forall2 suits stack m_stack.
Proof. intros Good%reachable_good Step. now rewrite Step in Good. Qed.

End Soundness.
