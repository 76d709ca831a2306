(** The types, effects and subtyping of `spec/types.md`. This file holds definitions only. *)

From Coq Require Export List Arith Bool Lia.
Export ListNotations.

(** * Syntax *)

Inductive sort := SType | SRegion | SEffect.

(** A number of variables of each sort. *)
Record counts := Counts { n_types : nat; n_regions : nat; n_effects : nat }.

Definition count (s : sort) (k : counts) : nat :=
  match s with SType => n_types k | SRegion => n_regions k | SEffect => n_effects k end.

Definition none := Counts 0 0 0.

Definition plus (j k : counts) : counts :=
  Counts (n_types j + n_types k) (n_regions j + n_regions k) (n_effects j + n_effects k).

(** A level is bound by the code around a type, and an index by a [TForall] inside it. *)
Inductive var := Level (n : nat) | Index (n : nat).

(** [Local] is a region that a run has opened. No module can name one. *)
Inductive region := Heap | Global (n : nat) | RVar (v : var) | Local (id : nat).

Inductive access := Init | Read | Write | Put | Get.

Inductive effect := On (a : access) (r : region) | Raises (exception : nat) | Capability (n : nat) | EVar (v : var).

(** A set of effects. Its order and its repetitions mean nothing. *)
Notation effects := (list effect).

Inductive scalar := Int | Bool | Unit | Float.

Inductive ty :=
| TScalar (s : scalar)
| TVar (v : var)
| TRef (r : region) (t : ty)
| TTuple (r : region) (ts : list ty)
| TData (r : region) (d : nat) (ts : list ty) (rs : list region) (es : list effects)
| TFun (r : region) (params : list ty) (C : answer)
| TForall (r : region) (binders : counts) (t : ty)
with answer :=
| Pure (t : ty) (f : effects)                      (* τ ! φ ε *)
| Control (t : ty) (f : effects) (C1 C2 : answer). (* τ ! φ [C1 => C2] *)

Definition result (C : answer) : ty := match C with Pure t _ | Control t _ _ _ => t end.
Definition latent (C : answer) : effects := match C with Pure _ f | Control _ f _ _ => f end.

(** What is put for variables. *)
Record args := Args { a_types : list ty; a_regions : list region; a_effects : list effects }.

Definition counts_of (a : args) := Counts (length (a_types a)) (length (a_regions a)) (length (a_effects a)).

(** * The variables of a type

    [every p t] asks [p] of each variable in [t], and tells it how many binders lie around that variable. *)

Definition test := counts -> sort -> var -> bool.

Definition every_region (p : test) (r : region) : bool :=
  match r with RVar v => p none SRegion v | _ => true end.

Definition every_effect (p : test) (e : effect) : bool :=
  match e with On _ r => every_region p r | EVar v => p none SEffect v | _ => true end.

Fixpoint every (p : test) (t : ty) : bool :=
  match t with
  | TScalar _ => true
  | TVar v => p none SType v
  | TRef r t => every_region p r && every p t
  | TTuple r ts => every_region p r && forallb (every p) ts
  | TData r _ ts rs es =>
      every_region p r && forallb (every p) ts && forallb (every_region p) rs && forallb (forallb (every_effect p)) es
  | TFun r ps C => every_region p r && forallb (every p) ps && every_answer p C
  | TForall r b t => every_region p r && every (fun j => p (plus b j)) t
  end
with every_answer (p : test) (C : answer) : bool :=
  match C with
  | Pure t f => every p t && forallb (every_effect p) f
  | Control t f C1 C2 => every p t && forallb (every_effect p) f && every_answer p C1 && every_answer p C2
  end.

Definition every_args (p : test) (a : args) : bool :=
  forallb (every p) (a_types a) && forallb (every_region p) (a_regions a)
  && forallb (forallb (every_effect p)) (a_effects a).

(** The variable is one of the levels in [scope], or is bound inside the type. *)
Definition inside (scope : counts) : test :=
  fun under s v => match v with Level n => n <? count s scope | Index n => n <? count s under end.

(** The variable is not the region at [level]. *)
Definition other_than (level : nat) : test :=
  fun _ s v => match s, v with SRegion, Level n => negb (n =? level) | _, _ => true end.

Definition mentions (level : nat) (t : ty) : bool := negb (every (other_than level) t).

(** * Substitution

    A mapping gives the image of each variable, and is told how many binders lie around it. *)

Record images := Images { on_type : var -> ty; on_region : var -> region; on_effect : var -> effects }.
Definition mapping := counts -> images.

Definition subst_region (m : mapping) (r : region) : region :=
  match r with RVar v => on_region (m none) v | _ => r end.

Definition subst_effect (m : mapping) (e : effect) : effects :=
  match e with On a r => [On a (subst_region m r)] | EVar v => on_effect (m none) v | _ => [e] end.

Definition subst_effects (m : mapping) : effects -> effects := flat_map (subst_effect m).

Fixpoint subst (m : mapping) (t : ty) : ty :=
  match t with
  | TScalar _ => t
  | TVar v => on_type (m none) v
  | TRef r t => TRef (subst_region m r) (subst m t)
  | TTuple r ts => TTuple (subst_region m r) (map (subst m) ts)
  | TData r d ts rs es =>
      TData (subst_region m r) d (map (subst m) ts) (map (subst_region m) rs) (map (subst_effects m) es)
  | TFun r ps C => TFun (subst_region m r) (map (subst m) ps) (subst_answer m C)
  | TForall r b t => TForall (subst_region m r) b (subst (fun j => m (plus b j)) t)
  end
with subst_answer (m : mapping) (C : answer) : answer :=
  match C with
  | Pure t f => Pure (subst m t) (subst_effects m f)
  | Control t f C1 C2 => Control (subst m t) (subst_effects m f) (subst_answer m C1) (subst_answer m C2)
  end.

(** The mapping that sends each variable to another variable, or to the argument at a position. *)
Definition picking (a : args) (pick : counts -> sort -> var -> var + nat) : mapping := fun under =>
  Images
    (fun v => match pick under SType v with inl w => TVar w | inr n => nth n (a_types a) (TScalar Unit) end)
    (fun v => match pick under SRegion v with inl w => RVar w | inr n => nth n (a_regions a) Heap end)
    (fun v => match pick under SEffect v with inl w => [EVar w] | inr n => nth n (a_effects a) [] end).

Definition no_args := Args [] [] [].

(** Puts [a] for the levels. *)
Definition levels (a : args) : mapping :=
  picking a (fun _ _ v => match v with Level n => inr n | Index _ => inl v end).

(** Puts [a] for the binders of a [TForall] that has been taken off. *)
Definition opening (a : args) : mapping :=
  picking a (fun under s v =>
    match v with Index n => if n <? count s under then inl v else inr (n - count s under) | Level _ => inl v end).

(** Turns the levels from [outer] upwards into the binders of a [TForall] that is about to be put on. *)
Definition closing (outer : counts) : mapping :=
  picking no_args (fun under s v =>
    match v with
    | Level n => if n <? count s outer then inl v else inl (Index (count s under + (n - count s outer)))
    | Index _ => inl v
    end).

(** `forall binders @r. t`, where the binders are the levels of [t] from [outer] upwards. *)
Definition generalise (outer binders : counts) (r : region) (t : ty) : ty :=
  match binders with
  | Counts 0 0 0 => t
  | _ => TForall (if n_regions binders =? 0 then Heap else r) binders (subst (closing outer) t)
  end.

(** * Subtyping *)

(** `put(heap)` and `get(heap)` count as members of every set. *)
Definition among (f : effects) (e : effect) : Prop := In e (On Put Heap :: On Get Heap :: f).

Definition included (f g : effects) : Prop := forall e, In e f -> among g e.

Definition same_effects (f g : effects) : Prop := included f g /\ included g f.

Inductive sub : ty -> ty -> Prop :=
| sub_scalar s : sub (TScalar s) (TScalar s)
| sub_var v : sub (TVar v) (TVar v)
| sub_ref r t u : sub t u -> sub u t -> sub (TRef r t) (TRef r u)
| sub_tuple r ts us : subs ts us -> sub (TTuple r ts) (TTuple r us)
| sub_data r d ts us rs es fs :
    subs ts us -> subs us ts -> Forall2 same_effects es fs -> sub (TData r d ts rs es) (TData r d us rs fs)
| sub_fun r ps qs C D : subs qs ps -> sub_answer C D -> sub (TFun r ps C) (TFun r qs D)
| sub_forall r b t u : sub t u -> sub (TForall r b t) (TForall r b u)
with subs : list ty -> list ty -> Prop :=
| subs_nil : subs [] []
| subs_cons t u ts us : sub t u -> subs ts us -> subs (t :: ts) (u :: us)
with sub_answer : answer -> answer -> Prop :=
| sub_pure t u f g : sub t u -> included f g -> sub_answer (Pure t f) (Pure u g)
| sub_lift t u f g D1 D2 : sub t u -> included f g -> sub_answer D1 D2 -> sub_answer (Pure t f) (Control u g D1 D2)
| sub_control t u f g C1 C2 D1 D2 :
    sub t u -> included f g -> sub_answer D1 C1 -> sub_answer C2 D2 ->
    sub_answer (Control t f C1 C2) (Control u g D1 D2).

(** Sets of effects have no normal form here, so this stands where the specification says that types are equal. *)
Definition equal (t u : ty) : Prop := sub t u /\ sub u t.
