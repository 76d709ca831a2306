(** The invariant of the continuation K: what it is ready to be given, and which effects it allows. *)

From Seck Require Export Activations.

(** What lies under the first delimiter. *)
Fixpoint below (K : list entry) : list entry :=
  match K with [] => [] | KDelimiter :: K => K | KFrame _ :: K => below K end.

Definition handles (exception : nat) (e : entry) : bool :=
  match e with KFrame a => if find_handler exception (blocks_of a) then true else false | KDelimiter => false end.

Definition inst_exit (θ : args) (x : exit) : exit :=
  match x with Returns t C => Returns (inst θ t) (option_map (inst_answer θ) C) | _ => x end.

Inductive expectation :=
| Gives (t : ty) (C : option answer)
    (* It can be given a [t]. With an answer [C], only the frames above the first delimiter are described: they take a
       [t] and then answer [C], whatever lies under that delimiter. *)
| Runs (C : answer) (* A computation that answers [C] can run on it. *)
| Exits (x : exit). (* It suits a body that ends as [x] says. *)

(** The expectation describes only the frames above the first delimiter. *)
Definition is_delimited (X : expectation) : bool :=
  match X with Gives _ (Some _) => true | Exits x => has_answer x | _ => false end.

Lemma exit_answer θ x : has_answer (inst_exit θ x) = has_answer x.
Proof. now destruct x as [|? []|]. Qed.

Lemma plain_owns_nothing a : is_plain a = true -> owned (KFrame a) = [].
Proof. unfold is_plain. intros [_ H]%andb_prop. now destruct (owned _). Qed.

Lemma plain_catches_nothing a exception : is_plain a = true -> find_handler exception (blocks_of a) = None.
Proof. intros [H _]%andb_prop. induction (blocks_of a) as [|[]]; auto; easy. Qed.

Definition all_plain (frames : list activation) : Prop := Forall (fun a => is_plain a = true) frames.

Lemma plain_regions frames K : all_plain frames -> open_regions (map KFrame frames ++ KDelimiter :: K) = open_regions K.
Proof. induction 1 as [|a ? P%plain_owns_nothing]; auto. simpl in *. now rewrite P. Qed.

Lemma plain_handlers frames K exception :
  all_plain frames -> existsb (handles exception) (map KFrame frames ++ KDelimiter :: K) = existsb (handles exception) K.
Proof. induction 1; simpl; auto. now rewrite plain_catches_nothing. Qed.

Lemma plain_capture frames K : all_plain frames -> capture (map KFrame frames ++ KDelimiter :: K) = Some (frames, K).
Proof. induction 1 as [|a ? P _ IH]; simpl; auto. now rewrite P, IH. Qed.

Lemma below_frames frames K : below (map KFrame frames ++ KDelimiter :: K) = K.
Proof. now induction frames. Qed.

Lemma below_regions K : incl (open_regions (below K)) (open_regions K).
Proof. induction K as [|[]]; simpl; auto using incl_refl, incl_appr. Qed.

Section Continuations.
Context {M : module}.

(** * Effects *)

(** A region that a run has opened must be among [ids]. An access to any other must be among the module's effects. *)
Definition accessible (ids : list nat) (a : access) (r : region) : Prop :=
  match r with Local id => In id ids | RVar _ => False | _ => among m_effects (On a r) end.

Definition allowed (K : list entry) (e : effect) : Prop :=
  match e with
  | On a r => accessible (open_regions K) a r
  | Raises exception => existsb (handles exception) K = true \/ In e m_effects
  | Capability _ => In e m_effects
  | EVar _ => False
  end.

Definition allows (K : list entry) (f : effects) : Prop := forall e, In e f -> allowed K e.

Lemma accessible_more ids ids' a r : accessible ids a r -> incl ids ids' -> accessible ids' a r.
Proof. destruct r; simpl; auto. Qed.

Lemma allowed_cons x K e : allowed K e -> allowed (x :: K) e.
Proof.
  destruct e; simpl; auto; [eauto using accessible_more, incl_appr, incl_refl |].
  intros [-> |]; auto using orb_true_r.
Qed.

Lemma allowed_below K e : allowed (below K) e -> allowed K e.
Proof. induction K as [|[]]; simpl below; auto using allowed_cons. Qed.

Lemma allowed_plain frames K e : all_plain frames -> allowed (map KFrame frames ++ KDelimiter :: K) e <-> allowed K e.
Proof. intros P. destruct e; simpl; now rewrite ?plain_regions, ?plain_handlers. Qed.

Lemma allows_among K f e : allows K f -> among f e -> allowed K e.
Proof. intros A [<- | [<- | I]]; [now left | now right; left | auto]. Qed.

Lemma allows_included K f g : allows K g -> included f g -> allows K f.
Proof. intros A I e In. eauto using allows_among. Qed.

Lemma accessible_live K a r : allowed K (On a r) -> is_live K r = true.
Proof. destruct r; simpl; try easy. intros I. apply existsb_exists. eauto using Nat.eqb_refl. Qed.

(** * Expectations *)

(** [K] allows the body to read its closure and, if it has no answer, to have the effects that it states. *)
Definition permits (θ : args) (b : body) (top : option answer) (K : list entry) : Prop :=
  allowed K (On Get (inst_region θ (b_place b))) /\ (top = None -> allows K (inst_effects θ (b_declared b))).

Inductive expects (W : world) : expectation -> list entry -> Prop :=
| gives_delimiter t C K : sub_answer (Pure t []) C -> expects W (Gives t (Some C)) (KDelimiter :: K)
(* A frame that a `shift0` may capture: its answer covers all that it will do. *)
| gives_capturable θ b t C a K :
    suspended W θ b (Some C) t a -> is_plain a = true -> b_scoped b = None ->
    among (latent C) (On Get (inst_region θ (b_place b))) ->
    expects W (Exits (inst_exit θ (b_exit b))) K ->
    expects W (Gives t (Some C)) (KFrame a :: K)
(* Any other frame. The last four premises are [linked], below. *)
| gives_frame θ b top t a K :
    suspended W θ b top t a ->
    expects W (Exits (inst_exit θ (b_exit b))) K -> permits θ b top K ->
    (forall C, top = Some C -> expects W (Runs C) (below K)) ->
    (forall t Ca Cb, b_scoped b = Some (t, Ca, Cb) -> expects W (Runs (inst_answer θ Cb)) K) ->
    expects W (Gives t None) (KFrame a :: K)
| gives_through t C K : expects W (Gives t (Some C)) K -> expects W (Runs C) (below K) -> expects W (Gives t None) K
| runs_pure t f K : expects W (Gives t None) K -> allows K f -> expects W (Runs (Pure t f)) K
| runs_control t f C1 C2 K :
    expects W (Gives t (Some C1)) K -> expects W (Runs C2) (below K) -> allows K f ->
    expects W (Runs (Control t f C1 C2)) K
| exits_main : expects W (Exits Finishes) []
| exits_returning t C K : expects W (Gives t C) K -> expects W (Exits (Returns t C)) K
| exits_delimited K : expects W (Exits Delimited) (KDelimiter :: K).

(** The body [b] can run on [K]. *)
Record linked (W : world) (θ : args) (b : body) (top : option answer) (K : list entry) : Prop := {
  link_exit : expects W (Exits (inst_exit θ (b_exit b))) K;
  link_permits : permits θ b top K;
  link_answer : forall C, top = Some C -> expects W (Runs C) (below K);
  link_scoped : forall t Ca Cb, b_scoped b = Some (t, Ca, Cb) -> expects W (Runs (inst_answer θ Cb)) K;
}.

(** The running body, in the context [c] and the state [s], apart from its code. *)
Record active W θ top (c : context) (s : state) (o : origin) (l : locals) (K : list entry) : Prop := {
  active_began : began W θ (c_body c) top o;
  active_typed : typed W θ top c s l;
  active_linked : linked W θ (c_body c) top K;
}.

Definition running (W : world) (a : activation) (K : list entry) : Prop :=
  exists θ top c s, active W θ top c s (origin_of a) (locals_of a) K /\ goes_on c s (code_of a) (blocks_of a).

Lemma expects_grow W W' X K : expects W X K -> spares W W' (open_regions K) -> expects W' X K.
Proof.
  assert (Below : forall K, spares W W' (open_regions K) -> spares W W' (open_regions (below K)))
    by eauto using spares_fewer, below_regions.
  assert (Frame : forall a K, spares W W' (open_regions (KFrame a :: K)) ->
                    spares W W' (l_own (locals_of a)) /\ spares W W' (open_regions K)).
  { intros a K' S. split; apply (spares_fewer _ _ _ _ S); simpl; auto using incl_appl, incl_appr, incl_refl. }
  induction 1; intros S; try destruct (Frame _ _ S);
    [ constructor | eapply gives_capturable | eapply gives_frame | eapply gives_through | constructor .. ];
    eauto using suspended_grow, below_refl with sub.
Qed.

Lemma linked_grow W W' θ b top K : linked W θ b top K -> spares W W' (open_regions K) -> linked W' θ b top K.
Proof. intros [] S. split; eauto 6 using expects_grow, spares_fewer, below_regions. Qed.

Lemma active_grow W W' θ top c s o l K :
  active W θ top c s o l K -> (forall ids, spares W W' ids) -> active W' θ top c s o l K.
Proof.
  intros [] S. split; eauto using typed_grow, linked_grow, below_refl.
  eapply began_grow; eauto using below_refl. apply (S []).
Qed.

(** * Subtyping *)

Lemma context_sub W t t' C C' K :
  expects W (Gives t (Some C)) K -> sub t' t -> sub_answer C C' -> expects W (Gives t' (Some C')) K.
Proof.
  intros E S A. inv E.
  - constructor. apply sub_answer_trans with (Pure t []); eauto using sub_answer_trans with sub.
  - eapply gives_capturable; eauto using among_included, sub_latent.
    eapply suspended_grow; eauto using spares_refl. now constructor.
Qed.

Lemma gives_sub W t t' K : expects W (Gives t None) K -> sub t' t -> expects W (Gives t' None) K.
Proof.
  intros E S. inv E.
  - eapply gives_frame; eauto using suspended_grow, spares_refl, below_refl.
  - eapply gives_through; eauto using context_sub with sub.
Qed.

Lemma runs_sub W D : forall C K, expects W (Runs D) K -> sub_answer C D -> expects W (Runs C) K.
Proof.
  induction D as [| u g D1 _ D2 IH]; intros C K E S; inv E; inv S; constructor;
    eauto using gives_sub, context_sub, allows_included.
  eapply gives_through; eauto using context_sub with sub.
Qed.

Lemma runs_allows W C K : expects W (Runs C) K -> allows K (latent C).
Proof. intros E. now inv E. Qed.

Lemma runs_exits W θ C K :
  expects W (Runs (inst_answer θ C)) K -> expects W (Exits (inst_exit θ (exit_of C))) K.
Proof. destruct C; intros E; inv E; now constructor. Qed.

Lemma exit_gives W θ x t A K :
  expects W (Exits (inst_exit θ x)) K -> returns x t A -> expects W (Gives (inst θ t) (option_map (inst_answer θ) A)) K.
Proof.
  intros E R. destruct R as [? ? S | ? ? ? ? S S' | ? ? S]; inv E; simpl.
  - eauto using gives_sub, sub_subst.
  - eauto using context_sub, sub_subst, sub_answer_subst.
  - constructor. exact (sub_answer_subst (levels θ) _ _ S).
Qed.

(** A body that may end now can give its value to the continuation. *)
Lemma linked_gives W θ b top t A K :
  linked W θ b top K -> returns (b_exit b) t A -> answer_below (option_map (inst_answer θ) A) top ->
  expects W (Gives (inst θ t) None) K.
Proof.
  intros L R B. assert (G := exit_gives _ _ _ _ _ _ (link_exit _ _ _ _ _ L) R).
  destruct B as [| C D]; auto. apply gives_through with D; eauto using context_sub, link_answer with sub.
Qed.

(** * Capturing and resuming *)

Lemma delimited_frames W X K :
  expects W X K -> is_delimited X = true -> exists frames, K = map KFrame frames ++ KDelimiter :: below K.
Proof.
  induction 1; simpl in *; intros D; try easy; try (now exists []); auto.
  destruct H as (c & s & u & _ & Bg & _). destruct IHexpects as [frames E]; [rewrite exit_answer; apply Bg |].
  exists (a :: frames). simpl. congruence.
Qed.

(** Such frames hold no handler and no region, and can be put on any other continuation. *)
Lemma frames_move W X K K' : expects W X K -> is_delimited X = true ->
  forall frames rest, K = map KFrame frames ++ KDelimiter :: rest ->
  all_plain frames /\ expects W X (map KFrame frames ++ KDelimiter :: K').
Proof.
  induction 1; simpl in *; intros D frames rest E; try easy.
  - destruct frames; inv E. split; now constructor.
  - destruct frames as [|a' frames]; inv E. destruct (IHexpects) with frames rest; auto.
    + destruct H as (c & s & u & _ & Bg & _). rewrite exit_answer. apply Bg.
    + split; [now constructor | eapply gives_capturable; eauto].
  - destruct (IHexpects D _ _ E). split; auto. now constructor.
  - destruct frames; inv E. split; constructor.
Qed.

Lemma wake W θ b top t a K v :
  suspended W θ b top t a -> linked W θ b top K -> has W v t ->
  running W (Activation (origin_of a) (pushing [v] (locals_of a)) (code_of a) (blocks_of a)) K.
Proof.
  intros (c & s & u & <- & Bg & T & S & G) L V. exists θ, top, c, (push [u] s). split; auto. split; auto.
  apply typed_push; eauto using goes_on_floors. simpl. eauto using has_sub.
Qed.

Lemma give_runs W v K : forall t, expects W (Gives t None) K -> has W v t ->
  exists a K', give v K = Some (a, K') /\ running W a K' /\ open_regions (KFrame a :: K') = open_regions K.
Proof.
  induction K as [|x K IH]; intros t E V; inversion E as [| | θ b top ? a ? Su | ? C ? G R | | | | |]; subst; try inv G.
  - destruct a. do 2 eexists. splits; [reflexivity | | reflexivity]. eapply (wake _ _ _ _ _ _ _ _ Su); auto. now split.
  - apply (IH t); auto. assert (P : expects W (Runs (Pure t [])) K) by eauto using runs_sub. now inv P.
  - match goal with Su : suspended _ _ _ _ _ _ |- _ => pose proof (fun L => wake _ _ _ _ _ _ K _ Su L V) as Wake end.
    destruct a. do 2 eexists. splits; [reflexivity | apply Wake | reflexivity]. split; try congruence; auto.
    + split; [| easy]. eauto using allowed_below, allows_among, runs_allows.
    + now intros ? [= <-].
Qed.

End Continuations.
