(** Facts about lists that the standard library of Coq 8.16 lacks, and a few small tactics. *)

From Seck Require Export Machine.

Ltac inv H := inversion H; subst; clear H.

(** Splits each hypothesis that is a conjunction or an existential. *)
Ltac unpack :=
  repeat match goal with
  | H : _ /\ _ |- _ => destruct H
  | H : exists _, _ |- _ => destruct H
  | H : _ && _ = true |- _ => apply andb_prop in H
  end.

(** Splits a goal that is a conjunction, and nothing else. *)
Ltac splits := repeat match goal with |- _ /\ _ => split end.

(** Names the hypothesis that has a given form. *)
Tactic Notation "name" uconstr(form) "as" ident(new) :=
  match goal with H : _ |- _ => let copy := fresh in assert (copy := H : form); clear copy; rename H into new end.

Section Pairwise.
Context {A B : Type}.
Implicit Types (R S : A -> B -> Prop) (xs : list A) (ys : list B).

Lemma Forall2_length R xs ys : Forall2 R xs ys -> length xs = length ys.
Proof. induction 1; simpl; auto. Qed.

Lemma Forall2_impl R S xs ys : Forall2 R xs ys -> (forall x y, R x y -> S x y) -> Forall2 S xs ys.
Proof. induction 1; auto. Qed.

Lemma Forall2_rev R xs ys : Forall2 R xs ys -> Forall2 R (rev xs) (rev ys).
Proof. induction 1; simpl; auto using Forall2_app. Qed.

Lemma Forall2_nth_left R xs ys n x :
  Forall2 R xs ys -> nth_error xs n = Some x -> exists y, nth_error ys n = Some y /\ R x y.
Proof. intros H. revert n. induction H; intros [|n] E; inv E; simpl; eauto. Qed.

Lemma Forall2_nth_right R xs ys n y :
  Forall2 R xs ys -> nth_error ys n = Some y -> exists x, nth_error xs n = Some x /\ R x y.
Proof. intros H. revert n. induction H; intros [|n] E; inv E; simpl; eauto. Qed.

Lemma Forall2_set_nth R xs ys n x y : Forall2 R xs ys -> R x y -> Forall2 R (set_nth n x xs) (set_nth n y ys).
Proof. intros H. revert n. induction H; intros [|n]; simpl; auto. Qed.

Lemma Forall2_set_left R xs ys n x :
  Forall2 R xs ys -> (forall y, nth_error ys n = Some y -> R x y) -> Forall2 R (set_nth n x xs) ys.
Proof. intros H. revert n. induction H; intros [|n]; simpl; auto. Qed.

Lemma Forall2_cut R xs ys n : Forall2 R xs ys -> Forall2 R (cut n xs) (cut n ys).
Proof.
  intros H. unfold cut. rewrite (Forall2_length _ _ _ H). generalize (length ys - n).
  induction H; intros [|k]; simpl; auto.
Qed.

Lemma Forall2_shuffled R how xs ys top rest :
  Forall2 R xs ys -> shuffled how ys = Some (top, rest) ->
  exists top' rest' gone, shuffled how xs = Some (top', rest') /\ xs = gone ++ rest'
    /\ Forall2 R top' top /\ Forall2 R rest' rest.
Proof.
  intros H E. destruct how.
  - destruct H as [|a]; inv E. do 2 eexists. exists [a]. simpl. eauto.
  - destruct H as [|b ? ? ? ? [|a]]; inv E. do 2 eexists. exists [b; a]. simpl. eauto 6.
  - destruct H as [|c ? ? ? ? [|b ? ? ? ? [|a]]]; inv E. do 2 eexists. exists [c; b; a]. simpl. eauto 7.
Qed.

End Pairwise.

Lemma Forall2_map_left {A A' B} (f : A -> A') (R : A' -> B -> Prop) xs ys :
  Forall2 R (map f xs) ys <-> Forall2 (fun x y => R (f x) y) xs ys.
Proof. split; [revert ys; induction xs; intros ys H; inv H | induction 1]; simpl; auto. Qed.

Lemma Forall2_map_right {A B B'} (f : B -> B') (R : A -> B' -> Prop) xs ys :
  Forall2 R xs (map f ys) <-> Forall2 (fun x y => R x (f y)) xs ys.
Proof. split; [revert xs; induction ys; intros xs H; inv H | induction 1]; simpl; auto. Qed.

Lemma Forall2_compose {A B C} (R : A -> B -> Prop) (S : B -> C -> Prop) (T : A -> C -> Prop) xs ys zs :
  Forall2 R xs ys -> Forall2 S ys zs -> (forall x y z, R x y -> S y z -> T x z) -> Forall2 T xs zs.
Proof. intros H. revert zs. induction H; intros zs H' F; inv H'; eauto. Qed.

Lemma Forall2_same {A} (R : A -> A -> Prop) xs : (forall x, In x xs -> R x x) -> Forall2 R xs xs.
Proof. induction xs; simpl; auto. Qed.

Lemma Forall2_flip {A B} (R : A -> B -> Prop) xs ys : Forall2 R xs ys -> Forall2 (fun y x => R x y) ys xs.
Proof. induction 1; auto. Qed.

Lemma Forall2_impl_in {A B} (R S : A -> B -> Prop) xs ys :
  Forall2 R xs ys -> (forall x y, In x xs -> In y ys -> R x y -> S x y) -> Forall2 S xs ys.
Proof. induction 1; simpl; constructor; auto 6. Qed.

Lemma Forall2_nth_default {A} (R : A -> A -> Prop) xs ys n d : Forall2 R xs ys -> R d d -> R (nth n xs d) (nth n ys d).
Proof. intros H. revert n. induction H; intros [|n]; simpl; auto. Qed.

Section Cut.
Context {A : Type}.
Implicit Types l top : list A.

Lemma cut_all l : cut (length l) l = l.
Proof. unfold cut. now rewrite Nat.sub_diag. Qed.

Lemma cut_cons n x l : n <= length l -> cut n (x :: l) = cut n l.
Proof. intros H. unfold cut. simpl length. now replace (S (length l) - n) with (S (length l - n)) by lia. Qed.

Lemma cut_app n top l : n <= length l -> cut n (top ++ l) = cut n l.
Proof. intros H. induction top; simpl; auto. rewrite cut_cons; auto. rewrite app_length. lia. Qed.

Lemma cut_length n l : length (cut n l) = min n (length l).
Proof. unfold cut. rewrite skipn_length. lia. Qed.

Lemma cut_split n l : exists top, l = top ++ cut n l.
Proof. eexists. symmetry. apply firstn_skipn. Qed.

Lemma cut_cut m n l : m <= length (cut n l) -> cut m (cut n l) = cut m l.
Proof. intros H. destruct (cut_split n l) as [top E]. rewrite E at 2. now rewrite cut_app. Qed.

Lemma cut_in n x l : In x (cut n l) -> In x l.
Proof. intros H. destruct (cut_split n l) as [top E]. rewrite E. auto with datatypes. Qed.

Lemma set_nth_length n x l : length (set_nth n x l) = length l.
Proof. revert n. induction l; intros [|n]; simpl; auto. Qed.

Lemma set_nth_app top x y l : set_nth (length top) x (top ++ y :: l) = top ++ x :: l.
Proof. induction top; simpl; congruence. Qed.

Lemma set_nth_same n x l : nth_error l n = Some x -> set_nth n x l = l.
Proof. revert n. induction l; intros [|n] E; inv E; simpl; f_equal; auto. Qed.

(** A change of one member either lies above a cut, or is a change at the same place in what the cut keeps. *)
Lemma cut_set_nth h n x l :
  cut h (set_nth n x l) = if n <? length l - h then cut h l else set_nth (n - (length l - h)) x (cut h l).
Proof.
  unfold cut. rewrite set_nth_length. generalize (length l - h) as k. intros k. revert n l.
  induction k; intros n l; [now rewrite Nat.sub_0_r |].
  destruct l as [|y l], n; simpl; auto.
  - now destruct (S n <? S k), (n - k).
  - apply IHk.
Qed.

Lemma nth_error_cut h n l : length l - h <= n -> nth_error (cut h l) (n - (length l - h)) = nth_error l n.
Proof.
  unfold cut. generalize (length l - h) as k. intros k. revert n l.
  induction k; intros n l H; [now rewrite Nat.sub_0_r |].
  destruct n; [lia |]. destruct l; simpl; [now destruct (n - k) | apply IHk; lia].
Qed.

Lemma pop_app top l : pop (length top) (top ++ l) = Some (top, l).
Proof.
  unfold pop. rewrite app_length, (proj2 (Nat.leb_le _ _)) by lia.
  now rewrite firstn_app, skipn_app, Nat.sub_diag, firstn_all, skipn_all, app_nil_r.
Qed.

Lemma nth_error_end l x : nth_error (l ++ [x]) (length l) = Some x.
Proof. now rewrite nth_error_app2, Nat.sub_diag. Qed.

Lemma nth_error_bound l n x : nth_error l n = Some x -> n < length l.
Proof. intros E. apply nth_error_Some. congruence. Qed.

Lemma existsb_false (p : A -> bool) l : existsb p l = false <-> forall x, In x l -> p x = false.
Proof. induction l; simpl; [easy |]. rewrite orb_false_iff, IHl. intuition (subst; auto). Qed.

Lemma find_exists (p : A -> bool) l : existsb p l = true -> exists x, find p l = Some x /\ In x l /\ p x = true.
Proof.
  intros H. destruct (find p l) eqn:E; [eauto using find_some |].
  apply existsb_exists in H as (x & Hin & Hp). now rewrite (find_none _ _ E x Hin) in Hp.
Qed.

Lemma forallb_in (p : A -> bool) l x : forallb p l = true -> In x l -> p x = true.
Proof. rewrite forallb_forall. auto. Qed.

End Cut.

Lemma map_set_nth {A B} (f : A -> B) n x l : map f (set_nth n x l) = set_nth n (f x) (map f l).
Proof. revert n. induction l; intros [|n]; simpl; f_equal; auto. Qed.
