(** How substitutions compose.

    The proof never substitutes into code. It keeps, for each running body, the arguments θ that stand for the variables in
    scope, and gives a value the type [inst θ t] where the verifier gave it [t]. *)

From Seck Require Export Lists.

Notation inst θ := (subst (levels θ)).
Notation inst_answer θ := (subst_answer (levels θ)).
Notation inst_region θ := (subst_region (levels θ)).
Notation inst_effects θ := (subst_effects (levels θ)).

(** Induction on types, with a hypothesis for each member of a list. *)
Section Induction.
Variables (P : ty -> Prop) (Q : answer -> Prop).
Hypotheses
  (scalar : forall s, P (TScalar s))
  (var : forall v, P (TVar v))
  (ref : forall r t, P t -> P (TRef r t))
  (tuple : forall r ts, (forall t, In t ts -> P t) -> P (TTuple r ts))
  (data : forall r d ts rs es, (forall t, In t ts -> P t) -> P (TData r d ts rs es))
  (function : forall r ps C, (forall t, In t ps -> P t) -> Q C -> P (TFun r ps C))
  (all : forall r b t, P t -> P (TForall r b t))
  (pure : forall t f, P t -> Q (Pure t f))
  (control : forall t f C1 C2, P t -> Q C1 -> Q C2 -> Q (Control t f C1 C2)).

Fixpoint on_ty (t : ty) : P t :=
  let each ts := proj1 (Forall_forall P ts) (list_ind (Forall P) (Forall_nil P) (fun t _ => Forall_cons t (on_ty t)) ts) in
  match t with
  | TScalar s => scalar s
  | TVar v => var v
  | TRef r t => ref r t (on_ty t)
  | TTuple r ts => tuple r ts (each ts)
  | TData r d ts rs es => data r d ts rs es (each ts)
  | TFun r ps C => function r ps C (each ps) (on_answer C)
  | TForall r b t => all r b t (on_ty t)
  end
with on_answer (C : answer) : Q C :=
  match C with
  | Pure t f => pure t f (on_ty t)
  | Control t f C1 C2 => control t f C1 C2 (on_ty t) (on_answer C1) (on_answer C2)
  end.

Lemma type_induction : (forall t, P t) /\ (forall C, Q C).
Proof. exact (conj on_ty on_answer). Qed.
End Induction.

(** * Mappings that agree on the variables of a type *)

Definition agree (i i' : images) (s : sort) (v : var) : Prop :=
  match s with
  | SType => on_type i v = on_type i' v
  | SRegion => on_region i v = on_region i' v
  | SEffect => on_effect i v = on_effect i' v
  end.

Definition agree_on (p : test) (m m' : mapping) : Prop := forall j s v, p j s v = true -> agree (m j) (m' j) s v.

Lemma region_agree p m m' r : every_region p r = true -> agree_on p m m' -> subst_region m r = subst_region m' r.
Proof. destruct r; simpl; auto. intros H A. exact (A _ _ _ H). Qed.

Lemma effect_agree p m m' e : every_effect p e = true -> agree_on p m m' -> subst_effect m e = subst_effect m' e.
Proof. destruct e; simpl; auto; intros H A; [now rewrite (region_agree p m m') | exact (A _ _ _ H)]. Qed.

Lemma effects_agree p m m' f :
  forallb (every_effect p) f = true -> agree_on p m m' -> subst_effects m f = subst_effects m' f.
Proof. induction f; simpl; intros; unpack; f_equal; eauto using effect_agree. Qed.

Lemma both_agree :
  (forall t p m m', every p t = true -> agree_on p m m' -> subst m t = subst m' t) /\
  (forall C p m m', every_answer p C = true -> agree_on p m m' -> subst_answer m C = subst_answer m' C).
Proof.
  apply type_induction; simpl; intros; unpack; [| exact (H0 _ _ _ H) | ..]; f_equal;
    try (apply map_ext_in; intros); eauto using region_agree, effects_agree, forallb_in.
  eapply H; eauto. intros j. apply H1.
Qed.

Definition subst_agree := proj1 both_agree.
Definition answer_agree := proj2 both_agree.

Definition anything : test := fun _ _ _ => true.

Lemma region_anything r : every_region anything r = true.
Proof. now destruct r. Qed.

Lemma effects_anything f : forallb (every_effect anything) f = true.
Proof. apply forallb_forall. intros [] _; simpl; auto using region_anything. Qed.

Lemma both_anything : (forall t, every anything t = true) /\ (forall C, every_answer anything C = true).
Proof.
  apply type_induction; simpl; intros; rewrite ?andb_true_iff; splits; auto using region_anything, effects_anything;
    apply forallb_forall; auto using region_anything, effects_anything.
Qed.

Lemma subst_same m m' t : agree_on anything m m' -> subst m t = subst m' t.
Proof. apply subst_agree, both_anything. Qed.

Lemma effects_same m m' f : agree_on anything m m' -> subst_effects m f = subst_effects m' f.
Proof. apply effects_agree, effects_anything. Qed.

Lemma region_same m m' r : agree_on anything m m' -> subst_region m r = subst_region m' r.
Proof. apply region_agree, region_anything. Qed.

Lemma equal_images m m' : (forall j, m j = m' j) -> agree_on anything m m'.
Proof. intros E j s v _. rewrite E. now destruct s. Qed.

(** * Identity and composition *)

Definition identity : mapping := fun _ => Images TVar RVar (fun v => [EVar v]).

Lemma map_fixed {A} (f : A -> A) l : (forall x, In x l -> f x = x) -> map f l = l.
Proof. induction l; simpl; intros; f_equal; auto. Qed.

Lemma region_identity r : subst_region identity r = r.
Proof. now destruct r. Qed.

Lemma effects_identity f : subst_effects identity f = f.
Proof. induction f as [|[] f]; simpl; rewrite ?region_identity; f_equal; auto. Qed.

Lemma both_identity : (forall t, subst identity t = t) /\ (forall C, subst_answer identity C = C).
Proof. apply type_induction; simpl; intros; f_equal; auto using map_fixed, region_identity, effects_identity. Qed.

Definition under (j : counts) (m : mapping) : mapping := fun i => m (plus j i).

Definition compose (m2 m1 : mapping) : mapping := fun j =>
  Images (fun v => subst (under j m2) (on_type (m1 j) v))
         (fun v => subst_region (under j m2) (on_region (m1 j) v))
         (fun v => subst_effects (under j m2) (on_effect (m1 j) v)).

Lemma under_none m : agree_on anything m (under none m).
Proof. apply equal_images. now intros []. Qed.

Lemma region_compose m2 m1 r : subst_region m2 (subst_region m1 r) = subst_region (compose m2 m1) r.
Proof. now destruct r. Qed.

Lemma effects_compose m2 m1 f : subst_effects m2 (subst_effects m1 f) = subst_effects (compose m2 m1) f.
Proof.
  induction f as [|e f IH]; simpl; auto. unfold subst_effects at 1. rewrite flat_map_app. f_equal; [| exact IH].
  destruct e; simpl; rewrite ?region_compose; auto.
Qed.

Lemma both_compose :
  (forall t m2 m1, subst m2 (subst m1 t) = subst (compose m2 m1) t) /\
  (forall C m2 m1, subst_answer m2 (subst_answer m1 C) = subst_answer (compose m2 m1) C).
Proof.
  apply type_induction; simpl; intros; [| apply subst_same, under_none | ..]; f_equal; rewrite ?map_map;
    auto using map_ext_in, region_compose, effects_compose.
  rewrite H. apply subst_same. intros j s v _.
  assert (A : agree_on anything (under j (fun i => m2 (plus b i))) (under (plus b j) m2)).
  { apply equal_images. intros i. unfold under, plus. simpl. now rewrite !Nat.add_assoc. }
  destruct s; simpl; auto using subst_same, region_same, effects_same.
Qed.

Definition subst_compose := proj1 both_compose.

(** * Arguments *)

Definition subst_args (m : mapping) (a : args) : args :=
  Args (map (subst m) (a_types a)) (map (subst_region m) (a_regions a)) (map (subst_effects m) (a_effects a)).

Definition append (θ a : args) : args :=
  Args (a_types θ ++ a_types a) (a_regions θ ++ a_regions a) (a_effects θ ++ a_effects a).

Lemma counts_append θ a : counts_of (append θ a) = plus (counts_of θ) (counts_of a).
Proof. unfold counts_of, plus. simpl. now rewrite !app_length. Qed.

Lemma counts_subst m a : counts_of (subst_args m a) = counts_of a.
Proof. unfold counts_of. simpl. now rewrite !map_length. Qed.

Lemma append_nothing θ : append θ no_args = θ.
Proof. destruct θ. unfold append. simpl. now rewrite !app_nil_r. Qed.

Lemma count_plus s j k : count s (plus j k) = count s j + count s k.
Proof. now destruct s. Qed.

(** A mapping that changes only the indices which nothing in a type binds. *)
Definition only_loose (m : mapping) : Prop :=
  forall j s v, match v with Level _ => True | Index n => n < count s j end -> agree (m j) (identity j) s v.

(** Arguments with no such index. *)
Definition closed (θ : args) : Prop := forall m, only_loose m -> subst_args m θ = θ.

Lemma under_loose j m : only_loose m -> only_loose (under j m).
Proof. intros H i s v B. apply (H (plus j i)). destruct v; auto. rewrite count_plus. lia. Qed.

Lemma opening_loose a : only_loose (opening a).
Proof. intros j s [n|n] B; [| apply Nat.ltb_lt in B]; destruct s; simpl in *; now rewrite ?B. Qed.

Lemma nth_subst m a n :
  subst m (nth n (a_types a) (TScalar Unit)) = nth n (a_types (subst_args m a)) (TScalar Unit) /\
  subst_region m (nth n (a_regions a) Heap) = nth n (a_regions (subst_args m a)) Heap /\
  subst_effects m (nth n (a_effects a) []) = nth n (a_effects (subst_args m a)) [].
Proof. simpl. now rewrite <- (map_nth (subst m)), <- (map_nth (subst_region m)), <- (map_nth (subst_effects m)). Qed.

Lemma closed_level θ m j s n : closed θ -> only_loose m -> agree (compose m (levels θ) j) (levels θ j) s (Level n).
Proof.
  intros C L. destruct (nth_subst (under j m) θ n) as (A & B & E). rewrite C in * by now apply under_loose.
  now destruct s.
Qed.

Lemma closed_append θ a : closed θ -> closed a -> closed (append θ a).
Proof.
  intros Cθ Ca m L. rewrite <- (Cθ m L), <- (Ca m L) at 2. unfold subst_args, append. simpl. now rewrite !map_app.
Qed.

Lemma closed_locals ids : closed (Args [] (map Local ids) []).
Proof. intros m _. unfold subst_args. simpl. now rewrite map_map. Qed.

Lemma closed_inst θ k a : closed θ -> every_args (inside k) a = true -> closed (subst_args (levels θ) a).
Proof.
  intros C I m L. unfold every_args in I. unpack.
  assert (A : agree_on (inside k) (compose m (levels θ)) (levels θ)).
  { intros j s [n|n] B; [now apply closed_level |]. apply Nat.ltb_lt in B.
    assert (E := L (plus j none) s (Index n)). cbv beta iota in E. rewrite count_plus in E.
    destruct s; simpl in *; unfold under; rewrite E by lia; auto. }
  unfold subst_args. simpl. rewrite !map_map. f_equal; apply map_ext_in; intros.
  - rewrite subst_compose. eauto using subst_agree, forallb_in.
  - rewrite region_compose. eauto using region_agree, forallb_in.
  - rewrite effects_compose. eauto using effects_agree, forallb_in.
Qed.

(** * The laws that the proof uses *)

(** More arguments make no difference to a type that does not name them. *)
Lemma append_agrees θ a : agree_on (inside (counts_of θ)) (levels (append θ a)) (levels θ).
Proof. intros j s [n|n] B; [apply Nat.ltb_lt in B |]; destruct s; simpl in *; auto using app_nth1. Qed.

Lemma inst_append θ a t : every (inside (counts_of θ)) t = true -> inst (append θ a) t = inst θ t.
Proof. eauto using subst_agree, append_agrees. Qed.

Lemma inst_answer_append θ a C :
  every_answer (inside (counts_of θ)) C = true -> inst_answer (append θ a) C = inst_answer θ C.
Proof. eauto using answer_agree, append_agrees. Qed.

Lemma inst_region_append θ a r :
  every_region (inside (counts_of θ)) r = true -> inst_region (append θ a) r = inst_region θ r.
Proof. eauto using region_agree, append_agrees. Qed.

Lemma inst_no_variables θ t : every (inside none) t = true -> inst θ t = t.
Proof.
  intros I. rewrite <- (proj1 both_identity t) at 2. apply (subst_agree _ _ _ _ I).
  intros j s [n|n] B; now destruct s.
Qed.

Lemma inst_inst θ a t : inst θ (inst a t) = inst (subst_args (levels θ) a) t.
Proof.
  rewrite subst_compose. apply subst_same. intros j s [n|n] _; [| now destruct s].
  destruct (nth_subst (levels θ) a n) as (A & B & E). now destruct s.
Qed.

(** Instantiating commutes with `tapp`. *)
Lemma inst_opening θ a t :
  closed θ -> inst θ (subst (opening a) t) = subst (opening (subst_args (levels θ) a)) (inst θ t).
Proof.
  intros C. rewrite !subst_compose. apply subst_same. intros j s [n|n] _.
  - assert (E := closed_level θ _ j s n C (opening_loose (subst_args (levels θ) a))).
    destruct s; simpl in *; rewrite E, ?app_nil_r; auto.
  - destruct (nth_subst (levels θ) a (n - count s j)) as (A & B & E).
    destruct s; simpl in *; rewrite ?Nat.add_0_r, ?app_nil_r; now destruct (n <? _).
Qed.

(** Generalising a type and then giving it arguments is instantiating it with those too. *)
Lemma opening_closing θ a k t :
  closed θ -> every (inside k) t = true ->
  subst (opening a) (inst θ (subst (closing (counts_of θ)) t)) = inst (append θ a) t.
Proof.
  intros C I. rewrite !subst_compose. apply (subst_agree _ _ _ _ I). intros j s [n|n] B.
  - assert (E := closed_level θ _ (plus j none) s n C (opening_loose a)).
    destruct (Nat.ltb_spec0 n (count s (counts_of θ))) as [L|L].
    + assert (L' := proj2 (Nat.ltb_lt _ _) L).
      destruct s; simpl in *; rewrite L', app_nth1 by auto; simpl; rewrite ?app_nil_r; exact E.
    + assert (L' := proj2 (Nat.ltb_nlt _ _) L).
      destruct s; simpl in *; rewrite L', app_nth2 by lia; simpl; rewrite ?app_nil_r, !Nat.add_0_r;
        rewrite (proj2 (Nat.ltb_ge _ _)) by lia; f_equal; lia.
  - destruct s; simpl in *; now rewrite !Nat.add_0_r, B.
Qed.

Lemma inst_forall θ r b t : inst θ (TForall r b t) = TForall (inst_region θ r) b (inst θ t).
Proof. reflexivity. Qed.

Lemma result_subst m C : result (subst_answer m C) = subst m (result C).
Proof. now destruct C. Qed.

Lemma latent_subst m C : latent (subst_answer m C) = subst_effects m (latent C).
Proof. now destruct C. Qed.

Lemma actual_inst θ r :
  every_region (inside (counts_of θ)) r = true -> actual (a_regions θ) r = Some (inst_region θ r).
Proof. destruct r as [| |[n|n]|]; simpl; try easy. intros B. now apply nth_error_nth', Nat.ltb_lt. Qed.
