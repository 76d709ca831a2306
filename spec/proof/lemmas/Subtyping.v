(** Subtyping is a preorder, and substitution keeps it. *)

From Seck Require Export Substitution.

Scheme sub_min := Minimality for sub Sort Prop
with subs_min := Minimality for subs Sort Prop
with sub_answer_min := Minimality for sub_answer Sort Prop.
Combined Scheme sub_induction from sub_min, subs_min, sub_answer_min.

Create HintDb sub.
#[export] Hint Constructors sub subs sub_answer : sub.

Lemma subs_pairwise ts us : subs ts us <-> Forall2 sub ts us.
Proof. split; induction 1; auto with sub. Qed.

Lemma included_refl f : included f f.
Proof. intros e H. now do 2 right. Qed.

Lemma included_nil f : included [] f.
Proof. easy. Qed.

Lemma among_included f g e : among f e -> included f g -> among g e.
Proof. intros [<- | [<- | H]] I; [now left | now right; left | auto]. Qed.

Lemma included_trans f g h : included f g -> included g h -> included f h.
Proof. intros F G e H. eauto using among_included. Qed.

Lemma same_effects_refl f : same_effects f f.
Proof. split; apply included_refl. Qed.

#[export] Hint Resolve included_refl included_nil same_effects_refl : sub.

Lemma both_refl : (forall t, sub t t) /\ (forall C, sub_answer C C).
Proof. apply type_induction; intros; constructor; rewrite ?subs_pairwise; auto using Forall2_same with sub. Qed.

Definition sub_refl := proj1 both_refl.
Definition sub_answer_refl := proj2 both_refl.

Lemma equal_refl t : equal t t.
Proof. split; apply sub_refl. Qed.

#[export] Hint Resolve sub_refl sub_answer_refl equal_refl : sub.

Lemma subs_trans us :
  (forall u, In u us -> forall t v, sub t u -> sub u v -> sub t v) -> forall ts vs, subs ts us -> subs us vs -> subs ts vs.
Proof. induction us; simpl; intros T ts vs A B; inv A; inv B; constructor; eauto. Qed.

(** By induction on the type in the middle. *)
Lemma both_trans :
  (forall u t v, sub t u -> sub u v -> sub t v) /\
  (forall D C E, sub_answer C D -> sub_answer D E -> sub_answer C E).
Proof.
  apply type_induction; intros;
    match goal with
    | A : sub ?t ?u, B : sub ?u ?v |- sub ?t ?v => inv A; inv B
    | A : sub_answer ?t ?u, B : sub_answer ?u ?v |- sub_answer ?t ?v => inv A; inv B
    end; constructor; eauto using subs_trans, included_trans.
  eapply Forall2_compose; eauto. intros f g h [] []. split; eauto using included_trans.
Qed.

Lemma sub_trans t u v : sub t u -> sub u v -> sub t v.
Proof. apply both_trans. Qed.

Lemma sub_answer_trans C D E : sub_answer C D -> sub_answer D E -> sub_answer C E.
Proof. apply both_trans. Qed.

Lemma equal_trans t u v : equal t u -> equal u v -> equal t v.
Proof. intros [] []. split; eauto using sub_trans. Qed.

Lemma equal_sym t u : equal t u -> equal u t.
Proof. now intros []. Qed.

Lemma sub_latent C D : sub_answer C D -> included (latent C) (latent D).
Proof. now destruct 1. Qed.

(** * Substitution *)

(** Two mappings whose images are equal, as the specification means that. *)
Definition alike (m m' : mapping) : Prop :=
  forall j v, equal (on_type (m j) v) (on_type (m' j) v) /\ on_region (m j) v = on_region (m' j) v
    /\ same_effects (on_effect (m j) v) (on_effect (m' j) v).

Lemma alike_refl m : alike m m.
Proof. intros j v. auto with sub. Qed.

Lemma alike_sym m m' : alike m m' -> alike m' m.
Proof. intros A j v. destruct (A j v) as ([] & ? & []). now repeat split. Qed.

Lemma region_alike m m' r : alike m m' -> subst_region m r = subst_region m' r.
Proof. destruct r; auto. intros A. apply A. Qed.

Lemma among_subst m f e e' : among f e -> In e' (subst_effect m e) -> among (subst_effects m f) e'.
Proof.
  intros [<- | [<- | H]] I; [destruct I as [<- | []]; now left | destruct I as [<- | []]; now right; left |].
  do 2 right. apply in_flat_map. eauto.
Qed.

Lemma included_alike m m' f g : alike m m' -> included f g -> included (subst_effects m f) (subst_effects m' g).
Proof.
  intros A I e' (e & He & He')%in_flat_map. apply among_included with (subst_effect m' e).
  - destruct e; simpl in *; [rewrite <- (region_alike m m') by auto | .. | now apply (A none v)]; now do 2 right.
  - intros e''. eauto using among_subst.
Qed.

Lemma all_alike :
  (forall t u, sub t u -> forall m m', alike m m' -> sub (subst m t) (subst m' u)) /\
  (forall ts us, subs ts us -> forall m m', alike m m' -> subs (map (subst m) ts) (map (subst m') us)) /\
  (forall C D, sub_answer C D -> forall m m', alike m m' -> sub_answer (subst_answer m C) (subst_answer m' D)).
Proof.
  apply sub_induction; simpl; intros; rewrite <- ?(region_alike m m') by auto;
    try solve [constructor; auto using alike_sym, included_alike, alike_refl].
  - apply H.
  - rewrite (map_ext (subst_region m') (subst_region m)) by auto using region_alike, alike_sym.
    constructor; auto using alike_sym. apply Forall2_map_left, Forall2_map_right. eapply Forall2_impl; eauto.
    intros f g []. split; auto using included_alike, alike_sym.
  - constructor. apply H0. intros j. apply H1.
Qed.

Lemma sub_subst m t u : sub t u -> sub (subst m t) (subst m u).
Proof. intros. apply all_alike; auto using alike_refl. Qed.

Lemma sub_answer_subst m C D : sub_answer C D -> sub_answer (subst_answer m C) (subst_answer m D).
Proof. intros. apply all_alike; auto using alike_refl. Qed.

Lemma equal_subst m t u : equal t u -> equal (subst m t) (subst m u).
Proof. intros []. split; now apply sub_subst. Qed.

Lemma subs_subst m ts us : Forall2 sub ts us -> Forall2 sub (map (subst m) ts) (map (subst m) us).
Proof. induction 1; simpl; auto using sub_subst. Qed.

(** * Tuples and declared types *)

Lemma shape_sub t u : sub t u -> shape t = shape u.
Proof. now destruct 1. Qed.

Lemma shape_subst m t r d : shape t = Some (r, d) -> shape (subst m t) = Some (subst_region m r, d).
Proof. destruct t; intros E; now inv E. Qed.

(** Declared types are invariant. *)
Lemma data_sub_sym t u r d : sub t u -> shape t = Some (r, Some d) -> sub u t.
Proof.
  destruct 1; try easy. intros _. constructor; auto.
  eapply Forall2_impl; [eapply Forall2_flip; eauto |]. now intros f g [].
Qed.

Section Fields.
Context {M : module}.

Lemma fields_sub t u variant ts :
  sub t u -> fields t variant = Some ts -> exists us, fields u variant = Some us /\ Forall2 sub ts us.
Proof.
  destruct 1 as [| | | r ts' us S | r d ts' us rs es fs S S' E | |]; simpl; try easy.
  - destruct (variant =? 0); intros F; inv F. rewrite subs_pairwise in S. eauto.
  - destruct (nth_error _ _); intros F; inv F. eexists. split; [reflexivity |].
    apply Forall2_map_left, Forall2_map_right, Forall2_same. intros field _.
    apply all_alike; [apply sub_refl |]. rewrite subs_pairwise in S, S'.
    intros j [n|n]; simpl; splits; auto with sub; [split |]; apply Forall2_nth_default; auto with sub.
Qed.

Lemma fields_inst θ t r d variant :
  shape t = Some (r, d) -> fields (inst θ t) variant = option_map (map (inst θ)) (fields t variant).
Proof.
  destruct t; try easy; intros _; simpl; [now destruct (variant =? 0) |].
  destruct (nth_error _ _); simpl; auto. rewrite map_map. f_equal. apply map_ext. intros. now rewrite inst_inst.
Qed.

Lemma fields_variant t r d variant ts :
  shape t = Some (r, d) -> fields t variant = Some ts ->
  variant < match d with Some d => length (variants d) | None => 1 end.
Proof.
  destruct t; intros E; inv E; simpl; [now destruct variant; auto |].
  destruct (nth_error _ _) eqn:E; [eauto using nth_error_bound | easy].
Qed.

Lemma record_variant t r d variant ts :
  shape t = Some (r, d) -> fields t variant = Some ts -> is_record d = true -> variant = 0.
Proof.
  intros S F R. assert (B := fields_variant _ _ _ _ _ S F). destruct d; [apply Nat.eqb_eq in R |]; lia.
Qed.

Lemma no_fields_immutable t r d variant : shape t = Some (r, d) -> fields t variant = Some [] -> is_mutable d = false.
Proof.
  destruct t; intros E; inv E; auto. unfold is_mutable. simpl.
  destruct (variants _) as [|[] []]; auto. now destruct variant as [|[]].
Qed.

Lemma mutable_field d n : is_mutable_field d n = true -> is_mutable d = true.
Proof.
  unfold is_mutable_field, is_mutable. revert n.
  induction (mutability d) as [|[]]; intros [|n]; simpl; eauto; easy.
Qed.

End Fields.
