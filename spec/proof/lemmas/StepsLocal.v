(** The instructions that stay inside one body, and leave its regions alone, keep the invariant. *)

From Seck Require Export Operations.

#[export] Hint Resolve allows_nothing : core.
#[export] Hint Unfold goes_on : core.

Section Steps.
Context {M : module} {primitives : arithmetic}.

Lemma lenders_allowed W next K r place :
  regions_ok W next (open_regions K) -> lies W r place -> allowed K (On Get place) -> allowed K (On Get r).
Proof. apply lender_accessible. Qed.

Lemma execute_operation op H next o stack env own code blocks K :
  (forall opcode inputs output, op <> Primitive opcode inputs output) ->
  execute (Op op) (Config H next (Activation o (Locals stack env own) code blocks) K) =
    let? (vs, under) := pop (arity op) stack in
    let? (results, H, f) := operate H (regions_of o (Locals stack env own)) op vs in
    Some (Next f (Config H next (Activation o (Locals (results ++ under) env own) code blocks) K)).
Proof. intros Other. destruct op; try reflexivity. now destruct (Other _ _ _ eq_refl). Qed.

Lemma operation_keeps op : keeps_invariant (Op op).
Proof.
  begin. inversion I as [? ? ? ts us f rest Ok Operands Effects | | | | | | | | | | | | | | | | | | | | | | | | |]; subst.
  take_operands vs V T'. rewrite (active_scope A) in Ok.
  assert (Pop : pop (arity op) (vs ++ under) = Some (vs, under)).
  { rewrite (operation_arity _ _ _ _ _ Ok), <- (map_length (inst (opened θ own))), <- (Forall2_length _ _ _ V). apply pop_app. }
  assert (Push : forall W' H' g results before,
    grows W W' -> heap_ok W' H' -> Forall2 (has W') results (map (inst (opened θ own)) us) -> allows before g ->
    good before (Next g (Config H' next (Activation o (Locals (results ++ under) env own) code blocks) K))).
  { intros W' H' g results before G Hp' R Al.
    assert (A' := active_grow _ W' _ _ _ _ _ _ _ (active_with A _ _ T') (fun _ => grows_spares _ _ _ G)).
    eapply continues; eauto using regions_grow. apply (active_with A').
    apply (typed_push _ _ _ _ _ (Locals under env own)); auto. apply A'. }
  assert (Cases : (exists opcode inputs output, op = Primitive opcode inputs output)
                  \/ forall opcode inputs output, op <> Primitive opcode inputs output)
    by (destruct op; eauto; now right).
  destruct Cases as [(opcode & inputs & output & ->) | Other].
  - inv Ok. simpl in Pop. cbn [execute]. rewrite Pop. apply Forall2_rev in V. rewrite <- map_rev, rev_involutive, map_map in V.
    destruct (scalars_found _ _ Hp _ _ V) as [operands ->]. destruct (compute _ _); [| exact Logic.I].
    apply (Push W H [] [_]); auto; [now left | repeat constructor].
  - set (before := KFrame _ :: K).
    assert (Y := operation_sound W H _ before Hp (active_closed A) (fun r p => lenders_allowed W next before r p Rg)
                   _ _ _ _ _ Ok Other V (effects_allowed A _ _ _ _ _ Effects B eq_refl)).
    rewrite <- (active_regions A) in Y.
    destruct (operate _ _ _ _) as [[[results H'] g]|] eqn:E; [destruct Y as (Al & W' & G & Hp' & R) | easy].
    rewrite (execute_operation _ _ _ _ _ _ _ _ _ _ Other), Pop, E. exact (Push _ _ _ _ _ G Hp' R Al).
Qed.

(** * Stack and environment *)

Lemma shuffle_keeps how : keeps_invariant (Shuffle how).
Proof.
  begin. inv I. edestruct @Forall2_shuffled as (top' & rest' & gone & E & Split & Top & Under);
    [apply (stack_matches _ _ _ _ _ (proj1 T)) | eassumption |].
  simpl in E, Split. cbn [execute]. rewrite E. subst stack. eapply continues; eauto. apply (active_with A).
  eapply typed_stack; eauto; [right; now rewrite (Forall2_length _ _ _ Under) | now apply Forall2_app].
Qed.

(** What lies in the environment above its floor may change in any way. *)
Lemma typed_env W θ top c s stack own old_slots slots new_slots old env new :
  typed W θ top c s (Locals stack (old ++ env) own) -> floors_hold c ->
  s_env s = old_slots ++ slots -> length slots = length env -> old_slots = [] /\ old = [] \/ c_env_floor c <= length env ->
  entries W (opened θ own) (new ++ env) (new_slots ++ slots) ->
  typed W θ top c (set_env s (new_slots ++ slots)) (Locals stack (new ++ env) own).
Proof.
  intros ([S E A L] & G & D) F Split Len Floor New. unfold typed. splits; auto; [now split |].
  simpl in *. unfold floors_hold in F. destruct (c_tries c) as [|[g labels] outer]; simpl in *; auto.
  destruct G as (I & Ts & Ms & G). assert (B : length (s_env g) <= length env).
  { destruct Floor as [[_ ->] |]; [| lia]. apply matches_heights in Ms. injection Ms. rewrite !cut_length. simpl. lia. }
  unfold cut_to in *. simpl in *. rewrite Split, map_app in *. rewrite !cut_app in * by (rewrite ?map_length; lia). auto.
Qed.

Lemma typed_bind W θ top c s stack env own vs ts :
  typed W θ top c s (Locals stack env own) -> floors_hold c -> Forall2 (has W) vs (map (inst (opened θ own)) ts) ->
  typed W θ top c (set_env s (usable ts ++ s_env s)) (Locals stack (vs ++ env) own).
Proof.
  intros T F V. assert (E := env_matches _ _ _ _ _ (proj1 T)).
  apply typed_env with (old := []) (old_slots := []); auto; [symmetry; exact (Forall2_length _ _ _ E) |].
  apply Forall2_app; auto. now apply entries_usable.
Qed.

Lemma frame_keeps : keeps_invariant Frame.
Proof.
  begin. inv I. take_operand v V T'. eapply continues; eauto. apply (active_with A).
  apply (typed_bind _ _ _ _ _ _ _ _ [v] [t] T'); simpl; auto.
Qed.

Lemma deframe_keeps : keeps_invariant Deframe.
Proof.
  begin. inversion I as [| | | ? ? e slots Split Floor | | | | | | | | | | | | | | | | | | | | | |]; subst.
  assert (E := env_matches _ _ _ _ _ (proj1 T)). simpl in E. rewrite Split in E.
  inversion E as [| v ? env' ? _ E']; subst. assert (Len := Forall2_length _ _ _ E').
  eapply continues; eauto. apply (active_with A).
  apply (typed_env _ _ _ _ _ _ _ [e] slots [] [v] env' []); auto. right. lia.
Qed.

Lemma fetch_keeps n : keeps_invariant (Fetch n).
Proof.
  begin. inv I. edestruct @Forall2_nth_right as (v & N & V); [apply (env_matches _ _ _ _ _ (proj1 T)) | eassumption |].
  simpl in N, V. cbn [execute]. rewrite N. eapply continues; eauto. apply (active_with A).
  apply (typed_push _ _ _ _ _ _ [v] [t] T); simpl; auto.
Qed.

Lemma assign_keeps n : keeps_invariant (Assign n).
Proof.
  begin. inversion I as [| | | | | ? ? ? t u was rest Operands Nth _ Sub | | | | | | | | | | | | | | | | | | | |]; subst.
  take_operand v V T'. destruct T' as ([S E An L] & G & D). simpl in S, E, An, L, G, D.
  assert (Len := Forall2_length _ _ _ E). assert (Nth' := map_nth_error fst _ _ Nth).
  cbn [execute app]. rewrite Len, (proj2 (Nat.ltb_lt _ _) (nth_error_bound _ _ _ Nth)).
  eapply continues; eauto. apply (active_with A). unfold typed. splits; auto.
  - split; auto. apply Forall2_set_nth; eauto using has_sub, sub_subst.
  - simpl in Nth' |- *. rewrite map_set_nth. simpl. rewrite (set_nth_same _ _ _ Nth').
    eapply guarded_assign; eauto; [now rewrite map_length |].
    intros u' [Su _]. eauto using has_sub, sub_subst, sub_trans.
Qed.

(** * Blocks *)

Lemma cond_keeps yes no : keeps_invariant (Cond yes no).
Proof.
  begin. inv I. take_operand v V T'. destruct (scalar_form _ _ _ V _ Hp) as [bits ->].
  eapply continues; eauto using active_with. exists after. split; [now destruct (bits =? 0) | econstructor; eauto].
Qed.

Lemma while_keeps test round : keeps_invariant (While test round).
Proof. begin. inv I. eapply continues; eauto. exists tested. split; auto. repeat (econstructor; eauto). Qed.

Lemma case_keeps arms : keeps_invariant (Case arms).
Proof.
  begin. inversion I
    as [| | | | | | | | ? ? ? t place d rest ? Operands S Effects _ Exhaustive Arms | | | | | | | | | | | | | | | | |]; subst.
  take_operand v V T'. assert (S' := shape_subst (levels (opened θ own)) _ _ _ S).
  destruct (data_form _ _ _ _ _ _ Hp V S') as (r & variant & vs & ts & C & Fs & Vs & L & Mu).
  destruct (find_exists _ _ (Exhaustive _ (fields_variant _ _ _ _ _ S' Fs))) as ([label arm] & Found & In & Selects).
  cbn [execute app]. rewrite C, Found.
  assert (Pushed : exists us, arm_values t d label = Some us
                     /\ Forall2 (has W) (if label then rev vs else []) (map (inst (opened θ own)) (rev us))).
  { destruct label as [[d' variant']|]; [| exists []; simpl; auto]. simpl in *. apply andb_prop in Selects as [-> ->%Nat.eqb_eq].
    rewrite (fields_inst _ _ _ _ _ S) in Fs. destruct (fields t variant); inv Fs.
    eexists. split; eauto. rewrite map_rev. now apply Forall2_rev. }
  destruct Pushed as (us & Values & Us). eapply continues; eauto.
  - exact (active_with A _ _ (typed_push _ _ _ _ _ _ _ _ T' F Us)).
  - exists after. split; [exact (Arms _ _ In Values) | econstructor; eauto].
  - eapply reading_allowed; eauto; [intros ? ?; now apply lenders_allowed with next |].
    rewrite <- reading_inst. now apply (effects_allowed A) with out.
Qed.

Lemma attempt_floors W θ top c s l : typed W θ top c s l -> floors_hold (in_attempt c s).
Proof.
  intros (Ms & G & D). unfold floors_hold. simpl. destruct (c_tries c) as [|[g labels] outer]; auto.
  destruct G as (_ & _ & Mg%matches_heights & _). apply matches_heights in Ms.
  injection Mg. injection Ms. rewrite !cut_length. lia.
Qed.

Lemma attempt_keeps body otherwise : keeps_invariant (Attempt body otherwise).
Proof.
  begin. inv I. cbn [execute]. rewrite (matches_heights _ _ _ _ _ (proj1 T)).
  eapply continues with (c := in_attempt c s); eauto; [destruct A; split; eauto |].
  exists ended. split; auto. econstructor; eauto using attempt_floors, ok_next.
Qed.

Lemma fail_keeps n : keeps_invariant (Fail n).
Proof.
  begin. inversion I as [| | | | | | | | | | ? ? ? target Nth P | | | | | | | | | | | | | | |]; subst.
  destruct (attempt_found _ _ _ B _ _ Nth) as (c' & otherwise & outside & Found & Goes & F' & Body & Depth & Tries).
  destruct T as ([S E An L] & G & D). simpl in S, E, L, G, D.
  assert (Own : cut (length (s_lent target)) own = own).
  { rewrite <- (passes_lent _ _ P). simpl. rewrite <- (Forall2_length _ _ _ L). apply cut_all. }
  assert (Ms : matches W θ top target (cut_to (heights_at target) (Locals stack env own))).
  { eapply matches_passes; eauto. split; simpl; rewrite ?Own; auto; now apply Forall2_cut. }
  cbn [execute]. rewrite Found, (cut_reaches _ _ _ _ _ Ms).
  eapply continues; eauto; [simpl; now rewrite Own |]. destruct A. split; rewrite ?Body; eauto.
  unfold typed. splits; auto; [| simpl; congruence]. rewrite <- Tries in G.
  assert (Hs := matches_heights _ _ _ _ _ Ms). injection Hs as Hs He _.
  apply (guarded_change _ _ _ (in_attempt c' target) _ _ _ _ G F'); simpl; rewrite ?Own; auto; intros h Le.
  - apply cut_cut. lia.
  - split; [apply cut_cut; lia |]. assert (Ts := weaker_types _ _ (passes_env _ _ P)). simpl in Ts.
    assert (Len := Forall2_length _ _ _ Ts). rewrite !map_length in Len.
    destruct (cut_split (length (s_env target)) (s_env s)) as [inner ->]. rewrite map_app, cut_app by (rewrite map_length; lia).
    now apply Forall2_cut.
Qed.

Lemma try_keeps body handlers : keeps_invariant (Try body handlers).
Proof.
  begin. inversion I
    as [| | | | | | | | | | | ? ? ? ? ended ? Inside Code _ Join Known Handlers | | | | | | | | | | | | | |]; subst.
  destruct T as (Ms & G & D). assert (Hs := matches_heights _ _ _ _ _ Ms). cbn [execute]. rewrite Hs.
  assert (Lent : length (s_lent s) = c_depth c) by (injection Hs; simpl in *; lia).
  eapply continues with (c := in_try c s (map fst handlers)) (s := s) (θ := θ) (top := top); eauto.
  - destruct A as [Bg _ L]. split; auto. unfold typed. splits; auto. cbn [guarded c_tries in_try].
    replace (cut_to (heights_at s) (Locals stack env own)) with (Locals stack env own)
      by (rewrite <- Hs; unfold cut_to; simpl; now rewrite !cut_all).
    splits; auto; [now rewrite Lent, (scope_given _ _ _ _ _ Bg) |]. rewrite <- (map_length fst), cut_all. apply equals_refl.
  - exists ended. split; auto. econstructor; eauto using ok_next. intros handler In.
    destruct (handler_values (fst handler)) eqn:E; [eauto | now destruct (Known _ In)].
Qed.

Lemma trap_keeps : keeps_invariant Trap.
Proof. now begin. Qed.

Lemma answer_keeps C : keeps_invariant (Answer C).
Proof.
  begin. inversion I as [| | | | | | | | | | | | | | | | | | | | | | | | | ? ? ? current _ Current [_ Tries] Sub]; subst.
  eapply continues with (s := set_answer s (Some C)); eauto.
  apply (active_with A). destruct T as ([S E An L] & G & D). unfold typed. splits; auto.
  split; auto. rewrite Current in An. eapply below_trans; eauto. constructor. now apply sub_answer_subst.
Qed.

End Steps.
