(** Starting a body, suspending its caller, and calling a function. *)

From Seck Require Export StepsLocal.

Section Calls.
Context {M : module}.

Lemma start_body W θ b floor slots A code o env K :
  body_ok b floor slots A code -> began W θ b (option_map (inst_answer θ) A) o -> entries W θ env slots ->
  linked W θ b (option_map (inst_answer θ) A) K -> running W (start o env code) K.
Proof.
  intros [b' floor' slots' A' code' out Code Ends _] Bg E L.
  exists θ, (option_map (inst_answer θ) A'), (root b' floor'), (State [] slots' A' []). split; [| eauto using ok_body].
  split; auto. unfold typed. splits; simpl; auto. split; simpl; rewrite ?opened_nil; auto using below_refl. constructor.
Qed.

Lemma stated_answer θ C : has_answer (exit_of C) = if option_map (inst_answer θ) (first_answer C) then true else false.
Proof. now destruct C. Qed.

(** A continuation that can run the answer [C] suits a body that states [C]. *)
Lemma stated_linked W θ k C declared place own_entries scoped K :
  expects W (Runs (inst_answer θ C)) K -> allowed K (On Get (inst_region θ place)) ->
  declared = latent C \/ declared = On Get place :: latent C -> (forall t Ca Cb, scoped = Some (t, Ca, Cb) -> Cb = C) ->
  linked W θ (Body k (exit_of C) declared place own_entries scoped) (option_map (inst_answer θ) (first_answer C)) K.
Proof.
  intros R Closure Declared Scoped. split; simpl; auto using runs_exits.
  - split; auto. intros _. apply runs_allows in R. rewrite latent_subst in R.
    destruct Declared as [-> | ->]; auto. intros e [<- |]; auto.
  - destruct C; inv R; now intros ? [= <-].
  - now intros t Ca Cb ->%Scoped.
Qed.

(** * Closures *)

Lemma closure_made W θ slots recursive binders t code env :
  function_ok (counts_of θ) slots recursive binders t code -> closed θ -> entries W θ env slots ->
  exists o, close (a_regions θ) env recursive (binders, t, code) = Some (inst_region θ (function_place t), o)
    /\ false = is_continuation o
    /\ object_ok W (inst_region θ (function_place t)) o (inst θ (member_type (counts_of θ) (binders, t, code))).
Proof.
  intros Ok Closed E. inversion Ok as [? ? ? ? r ps C ? outer Inside Place Slots Outer Code]; subst.
  unfold close. rewrite actual_inst by auto. eexists. splits; [reflexivity .. |]. cbn [function_place member_type].
  assert (Call : forall a, closed a -> counts_of a = binders ->
    callable W (inst_region θ r) recursive code env (length ps) (a_regions (append θ a)) (inst (append θ a) (TFun r ps C))).
  { intros a Ca <-. rewrite <- counts_append in Code. econstructor; eauto using closed_append.
    - now apply entries_append.
    - rewrite counts_append. cbn [every] in Inside. now unpack.
    - now rewrite inst_region_append. }
  assert (Cases : binders = none \/ generalise (counts_of θ) binders r (TFun r ps C)
    = TForall (if n_regions binders =? 0 then Heap else r) binders (subst (closing (counts_of θ)) (TFun r ps C)))
    by (destruct binders as [[] [] []]; auto).
  destruct Cases as [-> | ->].
  - specialize (Call no_args (closed_locals []) eq_refl). rewrite append_nothing in Call. now constructor.
  - rewrite inst_forall. apply polymorphic_ok; [now destruct (n_regions binders) |]. intros a Ca Counts.
    specialize (Call a Ca Counts). now rewrite <- (opening_closing _ _ _ _ Closed Inside) in Call.
Qed.

Lemma function_form W H f r ps C :
  heap_ok W H -> has W f (TFun r ps C) ->
  exists address o qs D,
    f = VPointer address /\ nth_error H address = Some (r, o) /\ Forall2 sub ps qs /\ sub_answer D C
    /\ has W f (TFun r qs D) /\ object_ok W r o (TFun r qs D).
Proof.
  intros Hp V. destruct (pointer_form _ _ _ _ Hp V) as (address & r' & o & made & u & -> & N & E & O & I & S); [easy |].
  assert (V' : has W (VPointer address) u) by eauto using has_typed with sub.
  inversion S as [| | | | | ? qs ? D ? Params%subs_pairwise Answer |]; subst. exists address, o, qs, D.
  enough (r' = r /\ object_ok W r' o (TFun r qs D)) as [-> ?] by now splits.
  remember (TFun r qs D) as u eqn:U. destruct I as [| place a r'' ps' C' Ca NoRegions].
  - subst. split; auto. now inv O.
  - inversion O as [| | | ? ? ? ? ? ? ? ? ? ? _ Call |]; subst; [easy |]. specialize (Call _ Ca eq_refl).
    simpl n_regions. rewrite NoRegions, app_nil_r, U in *. assert (r = r') by eauto using callable_place. subst.
    split; auto. now constructor.
Qed.

Lemma reinstate_runs W r frames t C v K :
  object_ok W r (Continuation frames) (TFun r [t] C) -> has W v t -> expects W (Runs C) K ->
  exists a K', reinstate frames v K = Some (a, K') /\ running W a K' /\ open_regions (KFrame a :: K') = open_regions K.
Proof.
  intros O V R. inversion O as [| | | | ? ? ? Frames]; subst.
  destruct (frames_move _ _ _ K Frames eq_refl _ _ eq_refl) as [Plain Moved].
  rewrite <- (plain_regions _ K Plain). apply give_runs with t; auto. eapply gives_through; eauto. now rewrite below_frames.
Qed.

Lemma call_runs W H f r ps C arguments K :
  heap_ok W H -> has W f (TFun r ps C) -> Forall2 (has W) arguments (rev ps) ->
  expects W (Runs C) K -> allowed K (On Get r) ->
  exists a K', call H f arguments K = Some (r, (a, K')) /\ running W a K' /\ open_regions (KFrame a :: K') = open_regions K.
Proof.
  intros Hp V Args R Closure.
  destruct (function_form _ _ _ _ _ _ Hp V) as (address & o & qs & D & -> & N & Params & Answer & Self & O).
  apply Forall2_rev in Params. apply (fun A => all_sub _ _ _ _ A Params) in Args. apply (fun R => runs_sub _ _ _ _ R Answer) in R.
  unfold call, fetch_object in *. rewrite N in *.
  inversion O as [| | ? ? ? ? ? ? ? Call | | frames t ? Frames]; subst; [easy | |].
  - inversion Call as [θ slots place ps' C' outer Closed Env Place Region Outer Code]; subst.
    rewrite (Forall2_length _ _ _ Args), rev_length, map_length, Nat.eqb_refl. do 2 eexists.
    splits; [reflexivity | | reflexivity].
    eapply start_body with (θ := θ); eauto.
    + split; simpl; auto using stated_answer.
    + repeat apply Forall2_app; auto; apply entries_usable; [now rewrite map_rev |]. destruct recursive; simpl; auto.
    + apply stated_linked; auto. easy.
  - inversion Args as [| v ? ? ? Arg Others]; subst. inv Others.
    destruct (reinstate_runs _ _ _ _ _ _ _ O Arg R) as (a & K' & -> & ?). now exists a, K'.
Qed.

(** * Callers *)

Section Caller.
Context {W θ top c s o l K} (A : active W θ top c s o l K).
Let θ' := opened θ (l_own l).

Lemma closure_allowed : allowed K (On Get (o_closure o)).
Proof. destruct A as [Bg _ L]. rewrite (closure_given _ _ _ _ _ Bg). apply (proj1 (link_permits _ _ _ _ _ L)). Qed.

(** A body inside this one has the same closure. *)
Lemma inner_closure more :
  every_region (inside (more_regions (length more) (scope c))) (b_place (c_body c)) = true
  /\ o_closure o = inst_region (opened θ' more) (b_place (c_body c)).
Proof.
  destruct A as [Bg _ _]. assert (Place := place_inside _ _ _ _ _ Bg). split.
  - destruct (b_place _) as [| |[]|]; auto. simpl in *. rewrite Nat.ltb_lt in *. lia.
  - unfold θ'. rewrite <- opened_app. unfold opened. rewrite inst_region_append; [apply Bg |].
    now rewrite (scope_given _ _ _ _ _ Bg).
Qed.

Lemma answer_runs current Cb :
  s_answer s = Some current -> sub_answer Cb current -> expects W (Runs (inst_answer θ Cb)) (below K).
Proof.
  intros Current Fits. assert (B := answer_matches _ _ _ _ _ (active_matches A)). rewrite Current in B. inv B.
  eapply runs_sub; [eapply link_answer; [apply A | reflexivity] | eauto using sub_answer_trans, sub_answer_subst].
Qed.

(** The frame that a call adds is ready for the callee's answer. *)
Lemma frame_runs C after code blocks :
  let K' := KFrame (Activation o l code blocks) :: K in
  rule_control c false (s_answer s) C after -> goes_on c (push [result C] (set_answer s after)) code blocks ->
  allows K' (inst_effects θ' (latent C)) -> expects W (Runs (inst_answer θ' C)) K'.
Proof.
  intros K' Control Goes Allowed. remember (s_answer s) as current eqn:Current.
  destruct Control as [current t f | current t f Ca Cb Unfenced [Scoped |] Fits Closure]; [| | easy]; constructor; auto.
  - destruct A as [Bg T []]. eapply gives_frame; eauto. exists c, s, t. subst. splits; auto with sub.
  - assert (Own := active_unfenced A Unfenced). unfold θ'. rewrite Own, opened_nil.
    destruct A as [Bg ([S E An L] & _ & D) Link]. apply gives_capturable with θ (c_body c); auto; [| | | apply Link].
    + exists c, (set_answer s (Some Ca)), t. simpl. rewrite Own at 1. rewrite opened_nil. splits; auto with sub.
      * rewrite <- Current in An. inv An. destruct Bg. now split.
      * unfold typed. rewrite (proj2 Unfenced). splits; simpl; auto. split; auto. apply below_refl.
    + assert (NoKappa := scoped_given _ _ _ _ _ Bg). rewrite Scoped in NoKappa.
      destruct Goes as (out & _ & B). unfold is_plain, owned, kappa. simpl. now rewrite (unfenced_blocks _ _ _ B), Own, NoKappa.
    + rewrite latent_subst. eapply among_subst; eauto. now left.
  - unfold θ'. rewrite (active_unfenced A Unfenced), opened_nil. eapply answer_runs; eauto.
Qed.

(** So is the continuation under the body, if the call is the last thing that the body does. *)
Lemma tail_runs C after :
  rule_control c true (s_answer s) C after -> unfenced c -> returns (b_exit (c_body c)) (result C) after ->
  allows K (inst_effects θ' (latent C)) -> expects W (Runs (inst_answer θ' C)) K.
Proof.
  intros Control Unfenced Returns. unfold θ'. rewrite (active_unfenced A Unfenced), opened_nil. intros Allowed.
  remember (s_answer s) as current eqn:Current.
  destruct Control as [current t f | current t f Ca Cb _ _ Fits _]; constructor; auto.
  - eapply linked_gives; [apply A | exact Returns | subst; apply A].
  - eapply (exit_gives _ _ _ _ (Some Ca)); [apply A | exact Returns].
  - eapply answer_runs; eauto.
Qed.

Lemma caller_runs tail C after extra code blocks :
  let a := Activation o l code blocks in
  let s' := push [result C] (set_answer s after) in
  rule_effects c s (extra ++ latent C) -> rule_control c tail (s_answer s) C after -> goes_on c s' code blocks ->
  (tail = true -> could_end c s' /\ forall e, In e (extra ++ latent C) -> masked c e = false) ->
  exists K' gone,
    caller tail a K = Some K' /\ expects W (Runs (inst_answer θ' C)) K' /\ allows K' (inst_effects θ' extra)
    /\ allowed K' (On Get (o_closure o)) /\ open_regions (KFrame a :: K) = gone ++ open_regions K'.
Proof.
  intros a s' Effects Control Goes Tail.
  assert (Split : forall K', allows K' (inst_effects θ' (extra ++ latent C)) ->
                    allows K' (inst_effects θ' extra) /\ allows K' (inst_effects θ' (latent C))).
  { unfold allows, subst_effects. rewrite flat_map_app. auto with datatypes. }
  destruct tail.
  - destruct (Tail eq_refl) as [(Unfenced & t & [= <- Empty] & Returns) Unmasked]. destruct (Split K).
    { intros e' (e & In & In')%in_flat_map. eapply (unmasked_allowed A); eauto. }
    exists K, (owned (KFrame a)). splits; eauto using tail_runs, closure_allowed.
    assert (Own := active_unfenced A Unfenced). assert (S := stack_matches _ _ _ _ _ (active_matches A)). rewrite Empty in S.
    destruct Goes as (out & _ & B). unfold caller. simpl. rewrite (unfenced_blocks _ _ _ B Unfenced).
    destruct l. simpl in Own, S. inversion S. now subst.
  - destruct (Split (KFrame a :: K)); [destruct Goes as (out & _ & B); now apply (effects_allowed A) with out |].
    exists (KFrame a :: K), []. splits; auto using allowed_cons, closure_allowed. eapply frame_runs; eauto.
Qed.

End Caller.

(** A tail call has no effect that its body masks. In a `shift0_scoped` body, that is since it does not mention κ. *)
Lemma tail_unmasked c e :
  unfenced c -> (b_scoped (c_body c) <> None -> every_effect (other_than (n_regions (scope c) - 1)) e = true) ->
  masked c e = false.
Proof.
  intros [Depth Tries] Other. destruct e as [a [| |[n|n]|] | | |]; simpl in *; auto; [| now rewrite Tries].
  rewrite andb_false_iff, Nat.leb_gt, Nat.ltb_ge. destruct (b_scoped _); [| lia].
  rewrite negb_true_iff, Nat.eqb_neq in Other. specialize (Other ltac:(easy)). lia.
Qed.

End Calls.
