(** `raise` keeps the invariant: it finds a handler that can run, or ends the run with an exception of the module. *)

From Seck Require Export StepsLocal.

Section Unwinding.
Context {M : module}.
Variables (W : world) (H : heap) (next exception : nat) (payload : list value) (types : list ty) (before : list entry).
Hypothesis Hp : heap_ok W H.
Hypothesis Declared : nth_error m_exceptions exception = Some types.
(** The payload has its types under any arguments, since they have no variables. *)
Hypothesis Payload : forall θ, Forall2 (has W) payload (map (inst θ) (rev types)).

Definition unwinds (K : list entry) : Prop :=
  regions_ok W next (open_regions K) -> allowed K (Raises exception) -> good before (unwind H next exception payload K).

(** Frames that can be captured hold no handler. *)
Lemma unwinds_delimited X K : expects W X K -> is_delimited X = true -> unwinds (below K) -> unwinds K.
Proof.
  intros E D. destruct (delimited_frames _ _ _ E D) as [frames Split]. destruct (frames_move _ _ _ [] E D _ _ Split) as [Plain _].
  clear E. generalize dependent (below K). intros K' -> U. unfold unwinds. rewrite plain_regions, allowed_plain by auto.
  induction Plain as [| [o l code blocks] frames P%(plain_catches_nothing _ exception)]; auto. simpl in *. now rewrite P.
Qed.

Lemma unwinds_body W' θ b top o K :
  began W' θ b top o -> expects W (Exits (inst_exit θ (b_exit b))) K ->
  (is_delimited (Exits (inst_exit θ (b_exit b))) = false -> unwinds K) -> (forall C, top = Some C -> unwinds (below K)) ->
  unwinds K.
Proof.
  intros Bg E Plain Below. assert (Answer := answer_given _ _ _ _ _ Bg). rewrite <- (exit_answer θ) in Answer.
  destruct top; eauto using unwinds_delimited.
Qed.

Lemma unwinds_frame θ top c s o l out code blocks K :
  active W θ top c s o l K -> blocks_ok c out blocks -> unwinds K -> unwinds (KFrame (Activation o l code blocks) :: K).
Proof.
  intros [Bg (_ & G & _) L] B U Rg Allowed. cbn [unwind]. simpl in Allowed.
  destruct (find_handler exception blocks) as [[[h [label handler]] outside]|] eqn:Found;
    [| exact (U (regions_older _ _ _ _ Rg) Allowed)].
  destruct (handler_found _ _ _ _ _ _ _ B _ _ _ _ _ _ G Found) as (c' & s' & ts & Body & Catches & Values & -> & T & Goes).
  rewrite <- Body in *. eapply continues; [exact Hp | | split; eauto | exact Goes | easy].
  - simpl in *. destruct (cut_split (h_own h) (l_own l)) as [inner Own]. rewrite Own, <- !app_assoc in Rg.
    rewrite <- app_assoc. exact (regions_older _ _ _ _ Rg).
  - apply typed_push; eauto using goes_on_floors. destruct label; simpl in Catches, Values; [| inv Values; constructor].
    apply Nat.eqb_eq in Catches. now replace ts with types by congruence.
Qed.

Lemma expects_unwinds X K : expects W X K -> is_delimited X = false -> unwinds K.
Proof.
  induction 1 as [| | θ b top t [o l code blocks] K (c & s & u & <- & Bg & T & _ & out & _ & B) | | | | | |];
    intros D; try easy; eauto using unwinds_delimited.
  - eapply unwinds_frame; [split; eauto; now split | exact B |]. eapply unwinds_body; eauto.
  - now intros _ [|].
Qed.

Lemma running_unwinds θ top c s o l out code blocks K :
  active W θ top c s o l K -> blocks_ok c out blocks -> unwinds (KFrame (Activation o l code blocks) :: K).
Proof.
  intros A B. apply (unwinds_frame _ _ _ _ _ _ _ _ _ _ A B). destruct A as [Bg _ []].
  eapply unwinds_body; eauto using expects_unwinds.
Qed.

End Unwinding.

Lemma raise_keeps {M : module} {primitives : arithmetic} exception :
  rule_declarations = true -> keeps_invariant (Raise exception).
Proof.
  intros [_ Payloads]%andb_prop. begin. inv I.
  name (nth_error _ _ = _) as Declared. name (Forall2 sub _ _) as Fits. name (rule_effects _ _ _) as Effects.
  take_operands vs V T'. apply (fun V => all_sub _ _ _ _ V (subs_subst _ _ _ Fits)) in V.
  cbn [execute]. rewrite Declared, <- (rev_length payload), <- (map_length (inst (opened θ own)) (rev payload)).
  rewrite <- (Forall2_length _ _ _ V), pop_app.
  assert (Fixed : forall θ, map (inst θ) (rev payload) = rev payload).
  { intros θ'. apply map_fixed. intros t In%in_rev. apply inst_no_variables.
    exact (forallb_in _ _ _ (forallb_in _ _ _ Payloads (nth_error_In _ _ Declared)) In). }
  eapply (running_unwinds W); eauto; [intros θ'; now rewrite Fixed in * |].
  apply (effects_allowed A _ _ _ _ _ Effects B eq_refl). now left.
Qed.
