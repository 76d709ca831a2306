(** What `seal` guarantees: the code after it never has a value that leads to data in the sealed region, so it can touch
    that region only by calling or instantiating a function.

    The rules let dead code begin in any state, so this is said of the checker, which gives each instruction one state. *)

From Seck Require Export CheckerSound.

(** * What is claimed *)

(** No cell, tuple or value of a declared type in the region at [level] can be got from a value of type [t]: not by
    reading it, taking it apart, instantiating it or calling it, however often. *)
Fixpoint conceals (level : nat) (t : ty) : bool :=
  let other := every_region (other_than level) in
  match t with
  | TScalar _ | TVar _ => true
  | TRef r t => other r && conceals level t
  | TTuple r ts => other r && forallb (conceals level) ts
  | TData r _ ts rs _ => other r && forallb (conceals level) ts && forallb other rs
  | TFun _ _ (Pure t _ | Control t _ _ _) | TForall _ _ t => conceals level t
  end.

Definition slots_conceal (level : nat) : list slot -> bool := forallb (fun e => implb (snd e) (conceals level (fst e))).

Definition state_conceals (level : nat) (s : state) : bool := slots_conceal level (s_stack s) && slots_conceal level (s_env s).

(** The checker, made to refuse any instruction, in any block or body, before which [p] does not hold. *)
Fixpoint check_always {M : module} (fuel : nat) (p : state -> bool) (depth : nat) (c : context) (s : state) (i : instr) :=
  match depth with 0 => None | S depth => check p s; check_level fuel (check_always fuel p depth) c s i end.

Section Sealing.
Context {M : module}.
Variables fuel level : nat.

Notation other := (every_region (other_than level)).
Notation concealed t := (conceals level t = true).
Notation all_concealed ts := (forallb (conceals level) ts = true).
Notation safe_slots slots := (slots_conceal level slots = true).
Notation safe s := (state_conceals level s = true).
Notation ends_safe out := (at_end (state_conceals level) out = true).
Notation obeys code := (forallb (unsealed level) code = true).

(** * Types *)

Lemma conceals_function r ps C : conceals level (TFun r ps C) = conceals level (result C).
Proof. now destruct C. Qed.

Lemma all_mapped {A B} (p : B -> bool) (f : A -> B) l : (forall x, In x l -> p (f x) = true) -> forallb p (map f l) = true.
Proof. intros All. apply forallb_forall. intros y (x & <- & In)%in_map_iff. auto. Qed.

Lemma all_reversed {A} (p : A -> bool) l : forallb p l = true -> forallb p (rev l) = true.
Proof. rewrite !forallb_forall. intros All x In%in_rev. auto. Qed.

Lemma all_nth {A} (p : A -> bool) l n d : forallb p l = true -> p d = true -> p (nth n l d) = true.
Proof. intros All D. destruct (nth_in_or_default n l d) as [| ->]; eauto using forallb_in. Qed.

(** Proves a case of an induction on types whose conclusion is [concealed]. *)
Ltac by_parts :=
  unpack; rewrite ?andb_true_iff; splits; first [apply all_mapped; intros | apply forallb_forall; intros | idtac];
  eauto using forallb_in.

Lemma conceals_sub t u : sub t u -> conceals level t = conceals level u.
Proof.
  apply (sub_min (fun t u => conceals level t = conceals level u)
           (fun ts us => forallb (conceals level) ts = forallb (conceals level) us)
           (fun C D => conceals level (result C) = conceals level (result D)));
    intros; rewrite ?conceals_function; simpl; congruence.
Qed.

Lemma hides_conceals :
  (forall t, hides false level t = true -> concealed t) /\ (forall C, answer_hides false level C = true -> concealed (result C)).
Proof. apply type_induction; intros *; rewrite ?conceals_function; simpl; intros; by_parts. Qed.

Lemma unmentioned_conceals :
  (forall t, every (other_than level) t = true -> concealed t) /\
  (forall C, every_answer (other_than level) C = true -> concealed (result C)).
Proof. apply type_induction; intros *; rewrite ?conceals_function; simpl; intros; by_parts. Qed.

Definition args_conceal (a : args) : Prop := all_concealed (a_types a) /\ forallb other (a_regions a) = true.

(** Putting such arguments for every level leaves nothing of the region, whatever the type was. *)
Lemma levels_conceal a :
  args_conceal a -> (forall t, concealed (inst a t)) /\ (forall C, concealed (result (inst_answer a C))).
Proof.
  intros [Types Regions].
  assert (Region : forall r, other (inst_region a r) = true) by (intros [| |[]|]; simpl; auto using all_nth).
  apply type_induction; intros *; cbn [subst]; rewrite ?conceals_function; auto; simpl; intros; by_parts.
  destruct v; auto using all_nth.
Qed.

Definition brings_nothing (m : mapping) : Prop :=
  forall j v, concealed (on_type (m j) v) /\ (other (RVar v) = true -> other (on_region (m j) v) = true).

Lemma subst_conceals :
  (forall t m, brings_nothing m -> concealed t -> concealed (subst m t)) /\
  (forall C m, brings_nothing m -> concealed (result C) -> concealed (result (subst_answer m C))).
Proof.
  assert (Region : forall m r, brings_nothing m -> other r = true -> other (subst_region m r) = true)
    by (intros m [] Nothing; auto; apply Nothing).
  apply type_induction; intros; cbn [subst]; rewrite ?conceals_function in *; auto; simpl in *; by_parts.
  - apply H.
  - apply H; auto. intros j. apply H0.
Qed.

Lemma opening_conceals a t : args_conceal a -> concealed t -> concealed (subst (opening a) t).
Proof.
  intros [Types Regions]. apply subst_conceals. intros j [n|n]; simpl; auto.
  split; destruct (n <? _); auto using all_nth.
Qed.

Lemma member_conceals k binders t code : hides false level t = true -> concealed (member_type k (binders, t, code)).
Proof.
  intros Hides%hides_conceals. assert (concealed (subst (closing k) t)); [| now destruct binders as [[] [] []]].
  apply subst_conceals; auto. intros j [n|n]; simpl; auto. split; now destruct (n <? _).
Qed.

Lemma fields_conceal t variant ts : concealed t -> fields t variant = Some ts -> all_concealed ts.
Proof.
  destruct t; try easy; simpl; intros Conceals Fields; unpack.
  - destruct (variant =? 0); now inv Fields.
  - destruct (nth_error _ _); inv Fields. apply all_mapped. intros field _. apply levels_conceal. split; simpl; by_parts.
Qed.

Lemma place_concealed t r d : concealed t -> shape t = Some (r, d) -> other r = true.
Proof. destruct t; try easy; simpl; intros ? [= <- _]; now unpack. Qed.

Lemma interface_conceals t : forall passed, interface t = Some passed -> existsb (mentions level) passed = false -> concealed t.
Proof.
  induction t; try easy; eauto. intros ? [= <-] Unmentioned. rewrite conceals_function.
  apply (proj1 unmentioned_conceals), negb_false_iff.
  apply (proj1 (existsb_false _ _) Unmentioned), in_or_app. right. destruct C; now left.
Qed.

(** * Operations *)

Lemma operation_conceals k o ts us f :
  operation_ok k o ts us f -> unsealed level (Op o) = true -> all_concealed ts -> all_concealed us.
Proof.
  destruct 1; cbn [unsealed forallb]; rewrite ?andb_true_r; intros Obeys Operands; auto; try now apply hides_conceals.
  all: try solve [simpl in *; by_parts].
  - unpack. apply opening_conceals; auto. split; auto. apply forallb_forall. intros. eapply hides_conceals, forallb_in; eauto.
  - simpl. now rewrite Obeys, all_reversed.
  - eauto using forallb_in, fields_conceal, nth_error_In.
  - eauto using all_reversed, fields_conceal.
Qed.

(** * States *)

Lemma usable_conceal ts : slots_conceal level (usable ts) = forallb (conceals level) ts.
Proof. induction ts; simpl; congruence. Qed.

Lemma bound_safe ts slots : all_concealed ts -> safe_slots slots -> safe_slots (usable ts ++ slots).
Proof. rewrite <- usable_conceal. unfold slots_conceal. rewrite forallb_app. now intros -> ->. Qed.

Lemma state_safe stack env A lent : safe_slots stack -> safe_slots env -> safe (State stack env A lent).
Proof. unfold state_conceals. simpl. now intros -> ->. Qed.

Lemma stack_safe s : safe s -> safe_slots (s_stack s).
Proof. now intros []%andb_prop. Qed.

Lemma env_safe s : safe s -> safe_slots (s_env s).
Proof. now intros []%andb_prop. Qed.

Lemma push_safe ts s : all_concealed ts -> safe s -> safe (push ts s).
Proof. intros. apply state_safe; auto using bound_safe, stack_safe, env_safe. Qed.

Lemma operands_safe c s n ts rest :
  operands c s n = Some (ts, rest) -> safe s -> all_concealed ts /\ safe_slots rest /\ safe (set_stack s rest).
Proof.
  intros [Stack _]%operands_sound [Slots Env]%andb_prop. unfold slots_conceal in Slots. rewrite Stack, forallb_app in Slots.
  unpack. rewrite <- usable_conceal. splits; auto. now apply state_safe.
Qed.

Lemma lose_safe lost s :
  (forall t, In (t, true) (s_stack s ++ s_env s) -> lost t = false -> concealed t) -> safe (lose lost s).
Proof.
  intros Kept. apply state_safe; apply all_mapped; intros [t []] In; simpl; auto;
    destruct (lost t) eqn:Lost; simpl; auto with datatypes.
Qed.

Lemma lose_keeps_safe lost s : safe s -> safe (lose lost s).
Proof.
  intros [Stack Env]%andb_prop. apply lose_safe.
  intros t [In | In]%in_app_or _; [exact (forallb_in _ _ _ Stack In) | exact (forallb_in _ _ _ Env In)].
Qed.

Lemma seal_safe s : existsb (leaks level) (s_stack s ++ s_env s) = false -> safe (lose (lost_by_seal level) s).
Proof.
  intros Leaks. apply lose_safe. intros t In. apply (proj1 (existsb_false _ _) Leaks) in In. unfold leaks, lost_by_seal in *.
  simpl in In. destruct (interface t) eqn:Interface; [eauto using interface_conceals |].
  intros Unmentioned%negb_false_iff. now apply unmentioned_conceals.
Qed.

Lemma merge_safe one two : ends_safe one -> ends_safe two -> ends_safe (merge fuel one two).
Proof.
  destruct one as [s|], two as [s'|]; auto. intros [Stack Env]%andb_prop _.
  apply state_safe; apply all_mapped; intros [[t []] [? []]] In%in_combine_l; auto.
  - exact (forallb_in _ _ _ Stack In).
  - exact (forallb_in _ _ _ Env In).
Qed.

Lemma join_safe arms out : join fuel arms = Some out -> Forall (fun arm => ends_safe arm) arms -> ends_safe out.
Proof.
  unfold join. destruct (forallb _ _); intros [= <-] All. assert (Start : ends_safe None) by easy. revert Start.
  generalize (@None state). induction All; simpl; auto using merge_safe.
Qed.

Lemma shuffle_safe how slots top rest : shuffled how slots = Some (top, rest) -> safe_slots slots -> safe_slots (top ++ rest).
Proof. unfold shuffled. intros E. accepted E; inv E; simpl; rewrite ?andb_true_iff; tauto. Qed.

Lemma assign_safe t slots : forall n, concealed t -> safe_slots slots -> safe_slots (set_nth n (t, true) slots).
Proof. induction slots; intros [|n]; simpl; intros; unpack; auto; apply andb_true_intro; auto. Qed.

Hypothesis Declared : rule_declarations = true.

Lemma handler_safe label ts : handler_values label = Some ts -> all_concealed ts.
Proof.
  destruct label; [intros In%nth_error_In | now intros [= <-]]. apply andb_prop in Declared as [_ Payloads].
  apply forallb_forall. intros t In'. rewrite <- (inst_no_variables no_args t) by eauto using forallb_in.
  now apply levels_conceal.
Qed.

Lemma arm_safe t d label ts : concealed t -> arm_values t d label = Some ts -> all_concealed ts.
Proof. destruct label as [[d' variant]|]; simpl; [destruct (d' =? d); [apply fields_conceal | easy] | now intros _ [= <-]]. Qed.

Lemma group_safe k (members : list (counts * ty * list instr)) env :
  unsealed level (Rec members) = true -> safe_slots env -> safe_slots (usable (rev (map (member_type k) members)) ++ env).
Proof.
  intros Obeys. apply bound_safe, all_reversed, all_mapped. intros [[binders t] code] In.
  apply (forallb_in _ _ _ Obeys), andb_prop in In as []. now apply member_conceals.
Qed.

(** * Instructions *)

Section Level.
(** Two checkers for the instructions in a block. *)
Variables inner strict : context -> state -> instr -> option (option state).
Hypothesis inner_safe : forall c s i out, inner c s i = Some out -> safe s -> unsealed level i = true -> ends_safe out.
Hypothesis strict_same : forall c s i, safe s -> unsealed level i = true -> strict c s i = inner c s i.

Lemma code_safe c code :
  forall start out, check_code inner c start code = Some out -> ends_safe start -> obeys code -> ends_safe out.
Proof.
  induction code as [|i code IH]; intros start out E Start Obeys; [now inv E |]. apply andb_prop in Obeys as [].
  destruct start as [s|].
  - rewrite check_code_cons in E. accepted E. eauto.
  - destruct i; try easy. eauto.
Qed.

Lemma code_same c code :
  forall start, ends_safe start -> obeys code -> check_code strict c start code = check_code inner c start code.
Proof.
  induction code as [|i code IH]; auto. intros [s|] Start [Obeys Rest]%andb_prop; [| destruct i; simpl; auto].
  rewrite !check_code_cons, strict_same by auto. destruct (inner c s i) eqn:E; auto. rewrite IH; eauto.
Qed.

Section Arms.
Context {L : Type} (values : L -> option (list ty)) (c : context) (s : state) (arms : list (L * list instr)).
Hypotheses (Values : forall label ts, values label = Some ts -> all_concealed ts) (Safe : safe s).

Lemma arms_safe : forall outs,
  check_arms inner c s values arms = Some outs -> forallb (fun arm => forallb (unsealed level) (snd arm)) arms = true ->
  Forall (fun out => ends_safe out) outs.
Proof.
  unfold check_arms. induction arms as [|arm others IH]; cbn [map_option forallb]; intros outs E Obeys; [now inv E |].
  destruct (values (fst arm)) eqn:Label; [| easy]. accepted E. inv E. unpack. constructor; auto.
  eapply code_safe; eauto. apply push_safe; eauto using all_reversed.
Qed.

Lemma arms_same :
  forallb (fun arm => forallb (unsealed level) (snd arm)) arms = true ->
  check_arms strict c s values arms = check_arms inner c s values arms.
Proof.
  unfold check_arms. induction arms as [|arm others IH]; cbn [map_option forallb]; auto. intros [Obeys ->%IH]%andb_prop.
  destruct (values (fst arm)) eqn:Label; auto. rewrite code_same; auto. apply push_safe; eauto using all_reversed.
Qed.
End Arms.

Lemma body_same b floor env A code :
  safe_slots env -> obeys code -> check_body fuel strict b floor env A code = check_body fuel inner b floor env A code.
Proof. intros. unfold check_body. now rewrite code_same. Qed.

Lemma function_same k env recursive binders t code :
  safe_slots env -> hides false level t = true -> obeys code ->
  check_function fuel strict k env recursive (binders, t, code) = check_function fuel inner k env recursive (binders, t, code).
Proof.
  intros Env Hides Obeys. assert (Itself := proj1 hides_conceals _ Hides). destruct t; auto. unfold check_function.
  rewrite body_same; auto. apply bound_safe; [| apply bound_safe; auto; destruct recursive; cbn [forallb]; now rewrite ?Itself].
  simpl in Hides. unpack. apply all_reversed, forallb_forall. intros. eapply hides_conceals, forallb_in; eauto.
Qed.

Lemma one_concealed t : concealed t -> all_concealed [t].
Proof. simpl. now intros ->. Qed.

Lemma entry_safe t slots : concealed t -> safe_slots slots -> safe_slots ((t, true) :: slots).
Proof. intros. apply (bound_safe [t]); auto using one_concealed. Qed.

Create HintDb sealed.
Hint Resolve push_safe stack_safe env_safe one_concealed entry_safe lose_keeps_safe handler_safe member_conceals : sealed.
Hint Extern 1 (ends_safe (Some _)) => cbn [at_end] : sealed.
Hint Extern 1 (conceals _ _ = true) => apply hides_conceals; assumption : sealed.

(** Notes what is known of the operands. *)
Ltac operands_known Safe :=
  try match goal with
  | E : operands _ _ _ = Some _ |- _ => destruct (operands_safe _ _ _ _ _ E Safe) as (?Operands & ?Under & ?Popped)
  end.

Lemma level_safe c s i out : check_level fuel inner c s i = Some out -> safe s -> unsealed level i = true -> ends_safe out.
Proof.
  intros E Safe Obeys. assert (Env := env_safe _ Safe).
  destruct i; cbv beta iota zeta delta [check_level] in E; accepted E; try (injection E as <-); auto with sealed;
    operands_known Safe; cbn [at_end].
  - (* operation *) apply push_safe; eauto using operation_conceals, check_operation_sound.
  - (* shuffle *) apply state_safe; eauto using shuffle_safe with sealed.
  - (* frame *) apply state_safe; auto. now apply (bound_safe [_]).
  - (* deframe *) apply andb_prop in Env as []. apply state_safe; auto with sealed.
  - (* fetch *) name (nth_error _ _ = _) as Entry. apply nth_error_In, (forallb_in _ _ _ Env) in Entry. auto with sealed.
  - (* assign *)
    facts. simpl in Operands. unpack. apply state_safe; auto. apply assign_safe; auto.
    erewrite <- conceals_sub; eauto using is_sub_sound.
  - (* cond *) apply andb_prop in Obeys as []. apply (join_safe _ _ E). repeat constructor; eapply code_safe; eauto.
  - (* case *)
    apply andb_prop in Operands as []. apply (join_safe _ _ E).
    eapply arms_safe; [| exact Popped | eassumption | exact Obeys]. eauto using arm_safe.
  - (* attempt *) apply andb_prop in Obeys as []. apply (join_safe _ _ E). repeat constructor; eapply code_safe; eauto.
  - (* try *)
    apply andb_prop in Obeys as []. apply (join_safe _ _ E). constructor; [eapply code_safe; eauto |].
    eapply (arms_safe _ _ _ _ handler_safe Safe); eassumption.
  - (* function *) apply andb_prop in Obeys as []. apply push_safe; auto. now apply one_concealed, (member_conceals _ _ _ body).
  - (* group *) apply state_safe; auto using group_safe with sealed.
  - (* app *)
    name (pop _ _ = _) as Pop. apply pop_sound in Pop as [-> _]. rewrite forallb_app in Operands. cbn [forallb] in Operands.
    rewrite conceals_function in Operands. unpack. auto with sealed.
  - (* letregion *)
    name (check_code _ _ _ _ = _) as Code. apply code_safe in Code; auto.
    match type of Code with ends_safe ?ended => now destruct ended end.
  - (* borrow *) apply (push_safe [_] (set_stack s _)); auto with sealed.
  - (* reset0 *) apply andb_prop in Obeys as []. auto with sealed.
  - (* shift0 *) simpl in Obeys. unpack. auto with sealed.
  - (* scoped *) simpl in Obeys. unpack. auto with sealed.
Qed.

Lemma forallb_same {A} (p q : A -> bool) l : (forall x, In x l -> p x = q x) -> forallb p l = forallb q l.
Proof. induction l; simpl; intros; f_equal; auto. Qed.

(** Goes into each branch of a match that the two sides of an equation share. *)
Ltac alike :=
  repeat lazymatch goal with
  | |- match ?x with _ => _ end = match ?x with _ => _ end => first [is_var x; destruct x | destruct x eqn:?]; try reflexivity
  end.

Lemma level_same c s i : safe s -> unsealed level i = true -> check_level fuel strict c s i = check_level fuel inner c s i.
Proof.
  intros Safe Obeys. assert (Env := env_safe _ Safe).
  destruct i; try reflexivity; cbv beta iota zeta delta [check_level]; alike; operands_known Safe.
  all: try solve [cbn [unsealed] in Obeys; unpack; rewrite ?code_same, ?body_same, ?function_same; auto with sealed].
  - (* case *) apply andb_prop in Operands as []. rewrite arms_same; eauto using arm_safe.
  - (* try *) apply andb_prop in Obeys as []. rewrite code_same, arms_same; eauto using handler_safe.
  - (* group *)
    erewrite (forallb_same (check_function _ strict _ _ _)); [reflexivity |]. intros [[binders t] code] In.
    apply (forallb_in _ _ _ Obeys), andb_prop in In as []. apply function_same; auto using group_safe.
Qed.

End Level.

Lemma instr_safe depth : forall c s i out,
  check_instr fuel depth c s i = Some out -> safe s -> unsealed level i = true -> ends_safe out.
Proof. induction depth; [easy |]. now apply level_safe. Qed.

Lemma instr_same depth : forall c s i,
  safe s -> unsealed level i = true -> check_always fuel (state_conceals level) depth c s i = check_instr fuel depth c s i.
Proof. induction depth; auto. intros c s i Safe. cbn [check_always]. rewrite Safe. apply level_same; eauto using instr_safe. Qed.

(** * The theorems *)

(** If the checker accepts a `seal` and the code after it, then before each instruction of that code, however deep in
    its blocks and functions, every usable entry of the stack and the environment conceals the region. *)
Theorem seal_conceals_its_region depth c s rest out :
  check_code (check_instr fuel depth) c (Some s) (Seal level :: rest) = Some out ->
  check_code (check_always fuel (state_conceals level) depth) c (Some (lose (lost_by_seal level) s)) rest = Some out.
Proof.
  rewrite check_code_cons. destruct (check_instr _ _ _ _ _) as [next|] eqn:Sealed; [| easy].
  destruct (respects_seal _ _) eqn:Obeys; [| easy]. destruct depth as [|inner]; [easy |].
  cbn [check_instr check_level] in Sealed. accepted Sealed. injection Sealed as <-. facts. intros <-.
  apply code_same; eauto using instr_safe, instr_same. now apply seal_safe.
Qed.

(** With such operands, no operation but `tapp` has an effect on the region; nor has a `case`. *)
Theorem concealed_regions_are_untouched a :
  (forall k o ts us f, operation_ok k o ts us f -> unsealed level (Op o) = true -> all_concealed ts ->
     In (On a (RVar (Level level))) f -> exists arguments, o = Tapp arguments)
  /\ forall t r d, concealed t -> shape t = Some (r, d) -> ~ In (On a (RVar (Level level))) (reading d r).
Proof.
  assert (Other : forall f, forallb (every_effect (other_than level)) f = true -> ~ In (On a (RVar (Level level))) f).
  { intros f All In. apply (forallb_in _ _ _ All) in In. simpl in In. now rewrite Nat.eqb_refl in In. }
  assert (Reading : forall t r d, concealed t -> shape t = Some (r, d) ->
    forallb (every_effect (other_than level)) (reading d r) = true).
  { intros t r d Conceals Shape. unfold reading. destruct (is_mutable d); simpl; now rewrite (place_concealed t r d). }
  split; [| eauto]. intros k o ts us f Ok Obeys Operands In.
  destruct Ok; eauto; apply Other in In; try easy; cbn [forallb unsealed] in Obeys, Operands; unpack; eauto.
  all: try destruct ts; simpl in *; unpack; rewrite ?andb_true_iff; splits; eauto using place_concealed, (proj1 hides_conceals).
  all: match goal with Mutable : _ \/ exists d, _ |- _ => destruct Mutable as [[content ->] | (d & Shape & _)] end;
    simpl in *; unpack; eauto using place_concealed.
Qed.

End Sealing.
