(** Functions and continuations keep the invariant. *)

From Seck Require Export Calls.

Section Steps.
Context {M : module} {primitives : arithmetic}.

(** * Functions *)

Lemma function_keeps recursive binders t body : keeps_invariant (Fn recursive binders t body).
Proof.
  begin. inv I. name (function_ok _ _ _ _ _ _) as Ok. name (rule_effects _ _ _) as Effects. rewrite (active_scope A) in *.
  destruct (closure_made _ _ _ _ _ _ _ _ Ok (active_closed A) (env_matches _ _ _ _ _ (proj1 T))) as (closure & Close & _ & O).
  cbn [execute]. rewrite (active_regions A). cbn [l_env] in Close. rewrite Close.
  destruct (allocate_typed _ _ _ _ _ Hp O) as [Hp' V].
  set (W' := adding W _) in *.
  assert (A' : active W' θ top c s o (Locals stack env own) K) by (apply (active_grow _ _ _ _ _ _ _ _ _ A), adding_spares).
  eapply continues with (s := push _ s); [exact Hp' | eapply regions_grow; [apply adding_grows | exact Rg] | | eauto |].
  - apply (active_with A'), (typed_push _ _ _ _ _ (Locals stack env own) [_] [_]); [apply A' | auto | now constructor].
  - exact (effects_allowed A _ _ _ _ _ Effects B eq_refl).
Qed.

Lemma new_pointers W : forall ts before, w_objects W = before ++ map (Typed false) ts ->
  Forall2 (has W) (map VPointer (seq (length before) (length ts))) ts.
Proof.
  induction ts as [|t ts IH]; intros before E; simpl; constructor.
  - eapply has_typed; [| apply instance_self | apply sub_refl]. now rewrite E, nth_error_app2, Nat.sub_diag.
  - rewrite <- (last_length before (Typed false t)). apply IH. now rewrite <- app_assoc.
Qed.

Lemma group_keeps members : keeps_invariant (Rec members).
Proof.
  begin. inv I. name (forall binders t code, In (binders, t, code) members -> _) as Ok. name (rule_effects _ _ _) as Effects.
  name (forall member, In member members -> _) as Place. rewrite (active_scope A) in *. cbn [l_own] in *.
  set (θ' := opened θ own) in *. set (ts := map (member_type (counts_of θ')) members) in *.
  set (W' := adding W (map (Typed false) (map (inst θ') ts))).
  assert (A' : active W' θ top c s o (Locals stack env own) K) by (apply (active_grow _ _ _ _ _ _ _ _ _ A), adding_spares).
  assert (Pointers := new_pointers W' _ _ eq_refl). unfold ts at 1 in Pointers.
  rewrite !map_length, <- (Forall2_length _ _ _ Hp) in Pointers. apply Forall2_rev in Pointers.
  rewrite <- (map_rev _ ts) in Pointers.
  assert (T' := typed_bind _ _ _ _ _ _ _ _ _ _ (active_typed _ _ _ _ _ _ _ _ A') F Pointers).
  cbn [execute]. rewrite (active_regions A). cbn [l_own]. fold θ'. set (env' := _ ++ env) in *.
  assert (Closures : forall some, incl some members -> exists closures,
    map_option (close (a_regions θ') env' false) some = Some closures
    /\ Forall2 (stored_ok W') closures (map (Typed false) (map (inst θ') (map (member_type (counts_of θ')) some)))
    /\ forall x, In x closures -> fst x = inst_region θ' r).
  { induction some as [|[[binders t] body] some IH]; [intros _; exists []; now splits; [| constructor |] |].
    intros [In Others]%incl_cons_inv.
    destruct (IH Others) as (closures & E & Stored & Places).
    destruct (closure_made W' θ' _ _ _ _ _ env' (Ok _ _ _ In) (active_closed A)) as (closure & Close & O); [apply T' |].
    cbn [map_option]. rewrite Close, E. eexists. splits; [reflexivity | now constructor |].
    intros x [<- |]; auto. simpl. now rewrite <- (Place _ In). }
  destruct (Closures _ (incl_refl _)) as (closures & -> & Stored & Places).
  eapply continues with (W := W') (s := set_env s _);
    [now apply heap_adding | eapply regions_grow; [apply adding_grows | exact Rg] | exact (active_with A' _ _ T') | eauto |].
  intros e (x & <- & ->%Places)%in_map_iff. apply (effects_allowed A _ _ _ _ _ Effects B eq_refl). now left.
Qed.

Lemma app_keeps n tail : keeps_invariant (App n tail).
Proof.
  begin. inv I. name (rule_effects _ _ _) as Effects. name (rule_control _ _ _ _ _) as Control.
  name (Forall2 sub _ _) as Params. name (_ -> could_end _ _) as Tail. name (_ -> _ -> existsb _ _ = false) as Kappa.
  take_operands vs V T'. rewrite map_app in V. apply Forall2_app_inv_r in V as (arguments & fs & Args & Fun & ->).
  inversion Fun as [| f ? ? ? V Others]; subst. inv Others. assert (A' := active_with A _ _ T').
  destruct (caller_runs A' tail C _ [On Get r] code blocks Effects Control) as (K' & gone & Caller & Runs & Place & _ & Regions);
    [eauto | |].
  { intros IsTail. split; [now apply Tail |]. intros e In. apply tail_unmasked; [now apply Tail |].
    intros [Other%negb_false_iff _]%(Kappa IsTail)%orb_false_elim. cbn [every] in Other. unpack.
    destruct In as [<- | In]; auto. destruct C; cbn [every_answer] in *; unpack; eauto using forallb_in. }
  specialize (Place _ (or_introl eq_refl)). cbn [l_own] in *.
  destruct (call_runs _ _ _ _ _ _ arguments K' Hp V) as (callee & K'' & Call & Running & Regions'); auto.
  { rewrite <- map_rev. eauto using all_sub, subs_subst. }
  cbn [execute]. rewrite <- app_assoc, <- (map_length (inst (opened θ own)) ts), <- (Forall2_length _ _ _ Args), pop_app.
  cbn [app]. rewrite Caller, Call, (accessible_live _ _ _ Place). split.
  - intros e [<- | []]. apply (effects_allowed A _ _ code _ _ Effects B eq_refl (On Get _)). now left.
  - exists W. unfold invariant, whole. cbn [heap_of fresh now rest_of]. splits; auto.
    rewrite Regions'. apply regions_older with gone. now rewrite <- Regions.
Qed.

(** * Continuations *)

Lemma inner_began W W' θ top c s o l K x declared own_entries (top' : option answer) :
  active W θ top c s o l K -> has_answer x = (if top' then true else false) ->
  began W' (opened θ (l_own l)) (Body (scope c) x declared (b_place (c_body c)) own_entries None) top'
    (Origin (regions_of o l) (o_closure o) None).
Proof.
  intros A Answer. destruct (inner_closure A []) as [Place Closure]. rewrite opened_nil in Closure.
  split; cbn [b_scope b_scoped]; auto using (active_closed A), (active_regions A), eq_sym, (active_scope A).
  destruct (b_place _) as [| |[]|]; auto. simpl in *. now rewrite Nat.add_0_r in Place.
Qed.

Lemma reset0_keeps C tail body : keeps_invariant (Reset0 C tail body).
Proof.
  begin. inv I. name (rule_effects _ _ _) as Effects. name (rule_control _ _ _ _ _) as Control.
  name (_ -> could_end _ _ /\ _) as Tail. name (body_ok _ _ _ _ _) as Body.
  destruct (caller_runs A tail C _ [] code blocks Effects Control) as (K' & gone & Caller & Runs & _ & Closure & Regions);
    [eauto | |].
  { intros [Ends NoKappa]%Tail. split; auto. intros e _. now apply tail_unmasked; [apply Ends |]. }
  cbn [execute now]. rewrite Caller. split; auto. exists W. unfold invariant. splits; auto.
  - apply regions_older with gone. change (regions_ok W next (gone ++ open_regions K')). now rewrite <- Regions.
  - assert (Bg := inner_began W W _ _ _ _ _ _ _ Delimited [] (length (s_env s)) (Some (inst_answer (opened θ own) C)) A eq_refl).
    eapply start_body; [exact Body | exact Bg | apply T |]. split; try easy.
    + constructor.
    + split; [| easy]. rewrite <- (closure_given _ _ _ _ _ Bg). exact (allowed_cons _ _ _ Closure).
    + now intros ? [= <-].
Qed.

(** What a `shift0` finds: frames that make a continuation, over a K that can run its body. *)
Lemma captured W θ top c s o l K t Ca Cb after code blocks :
  let θ' := opened θ (l_own l) in
  let whole := KFrame (Activation o l code blocks) :: K in
  active W θ top c s o l K -> rule_control c false (s_answer s) (Control t [] Ca Cb) after ->
  goes_on c (push [t] (set_answer s after)) code blocks ->
  exists frames K',
    capture whole = Some (frames, K') /\ open_regions K' = open_regions whole
    /\ (forall r, object_ok W r (Continuation frames) (TFun r [inst θ' t] (inst_answer θ' Ca)))
    /\ expects W (Runs (inst_answer θ' Cb)) K' /\ allowed K' (On Get (o_closure o)).
Proof.
  intros θ' whole A Control Goes. assert (Runs := frame_runs A _ _ _ _ Control Goes (allows_nothing _)).
  assert (Closure := allowed_cons (KFrame (Activation o l code blocks)) _ _ (closure_allowed A)).
  fold θ' whole in Runs, Closure. clearbody whole. inversion Runs as [| | | | | ? ? ? ? ? Gives Below _ | | |]; subst.
  destruct (delimited_frames _ _ _ Gives eq_refl) as [frames E].
  destruct (frames_move _ _ _ [] Gives eq_refl _ _ E) as [Plain Moved].
  exists frames, (below whole). generalize dependent (below whole). intros K' Below ->.
  splits; auto using plain_capture, eq_sym, plain_regions, continuation_ok. now apply allowed_plain in Closure.
Qed.

Lemma shift0_keeps k C body : keeps_invariant (Shift0 k C body).
Proof.
  begin. inv I. name (rule_effects _ _ _) as Effects. name (rule_control _ _ _ _ _) as Control.
  name (every _ _ = true) as Inside. name (body_ok _ _ _ _ _) as Body.
  destruct (captured _ _ _ _ _ _ _ _ _ _ _ _ code blocks A Control)
    as (frames & K' & Capture & Regions & O & Runs & Closure); [eauto |].
  rewrite (active_scope A) in Inside. cbn [every] in Inside. unpack.
  cbn [execute]. unfold whole, now, rest_of. rewrite Capture. rewrite (active_regions A) at 1. rewrite actual_inst by auto.
  split; [exact (effects_allowed A _ _ _ _ _ Effects B eq_refl) |]. cbn [l_own] in *.
  destruct (allocate_typed _ _ _ _ _ Hp (O (inst_region (opened θ own) r))) as [Hp' V]. set (W' := adding W _) in *.
  exists W'. unfold invariant. splits; auto.
  - apply (regions_grow W); [apply adding_grows |]. change (regions_ok W next (open_regions K')). now rewrite Regions.
  - assert (Bg := inner_began W W' _ _ _ _ _ _ _ _ (latent C) (S (length (s_env s))) _ A (stated_answer (opened θ own) C)).
    eapply start_body; [exact Body | exact Bg | |].
    + constructor; auto. eapply entries_extend; [apply adding_extends | apply T].
    + apply stated_linked; auto; [eapply expects_grow; eauto; apply adding_spares | | easy].
      now rewrite <- (closure_given _ _ _ _ _ Bg : _ = inst_region _ (b_place (c_body c))).
Qed.

Lemma scoped_keeps k C body : keeps_invariant (Shift0Scoped k C body).
Proof.
  begin. inv I. name (rule_control _ _ _ _ _) as Control. name (every_answer _ _ = true) as Inside.
  name (slots_inside _ _ = true) as Slots. name (body_ok _ _ _ _ _) as Body.
  destruct (captured _ _ _ _ _ _ _ _ _ _ _ _ code blocks A Control)
    as (frames & K' & Capture & Regions & O & Runs & Closure); [eauto |].
  destruct (inner_closure A [next]) as [Place Given]. assert (Closed := active_closed A). assert (Scope := active_scope A).
  cbn [execute]. unfold whole, now, rest_of. rewrite Capture, (active_regions A). split; auto.
  rewrite Scope in *. cbn [l_own every_answer] in *. unpack. set (θ' := opened θ own) in *.
  specialize (O (Local next)). rewrite <- (inst_append θ' (Args [] [Local next] []) t) in O by auto.
  rewrite <- (inst_answer_append θ' (Args [] [Local next] [])) in O, Runs by auto.
  destruct (allocate_typed _ _ _ _ _ Hp O) as [Hp' V]. set (W' := adding W _) in *. exists W'. unfold invariant. splits; auto.
  - apply (regions_grow W); [apply adding_grows |]. change (regions_ok W (S next) (next :: open_regions K')).
    apply regions_open. now rewrite Regions.
  - assert (Kappa := newest_region θ' next). eapply start_body with (θ := opened θ' [next]); [exact Body | | |].
    + split; auto using closed_opened; [apply counts_opened | apply stated_answer |]. exists next, (length H).
      splits; [reflexivity | | exact (newest_object _ _ _ Hp)]. clear. clearbody θ'. simpl.
      rewrite app_length, Nat.add_sub. apply nth_middle.
    + constructor.
      { intros _. cbn [fst subst subst_region map]. replace (on_region _ _) with (Local next) by (symmetry; exact Kappa).
        exact V. }
      apply entries_append; auto. eapply entries_extend; [apply adding_extends | apply T].
    + apply stated_linked; auto; [eapply expects_grow; eauto; apply adding_spares | now rewrite <- Given | congruence].
Qed.

Lemma resume_keeps : keeps_invariant Resume.
Proof.
  begin. inv I. name (b_scoped _ = _) as Scoped. name (unfenced _) as Unfenced. take_operand v V T'.
  assert (Own := active_unfenced A Unfenced). simpl in Own. subst own. rewrite opened_nil in V.
  destruct A as [Bg _ L]. assert (Given := scoped_given _ _ _ _ _ Bg). rewrite Scoped in Given.
  destruct Given as (id & k & Kappa & _ & Stored).
  destruct (Forall2_nth_right _ _ _ _ _ Hp Stored) as ([r [| | | frames]] & N & Kind & O); try easy. simpl in O.
  assert (r = Local id) by now inv O. subst.
  destruct (reinstate_runs _ _ _ _ _ v K O) as (a & K' & Reinstate & Running & Regions).
  - eauto using has_sub, sub_subst.
  - eauto using runs_sub, sub_answer_subst, link_scoped.
  - assert (Open : existsb is_fence blocks = false) by exact (unfenced_blocks _ _ _ B Unfenced).
    cbn [execute app]. rewrite Kappa, N. unfold caller. cbn [locals_of blocks_of]. rewrite Open. cbn [negb].
    rewrite Reinstate. split.
    + intros e [<- | []]. simpl. unfold kappa. rewrite Kappa. now left.
    + exists W. unfold invariant, whole. cbn [heap_of fresh now rest_of]. splits; auto.
      rewrite Regions. exact (regions_older _ _ _ _ Rg).
Qed.

End Steps.
