(** Instructions and modules. Code is a tree: a block holds its arms, where the bytecode has markers.

    Stacks and environments are lists with the top, or entry 0, first. This file holds definitions only. *)

From Seck Require Export Types.

(** The instructions that pop usable operands, push results, and change nothing else in their body. *)
Inductive operation :=
| Quote (s : scalar) (bits : nat)
| Primitive (opcode : nat) (inputs : list scalar) (output : scalar)
| Dup
| Over
| Cast (t : ty)
| Tapp (a : args)
| Ref (r : region)
| GetCell
| SetCell
| Same
| Identical
| Tuple (n : nat) (r : region)
| Make (t : ty) (variant : nat)
| Field (n : nat)
| SetField (n : nat)
| Unpack.

Inductive shuffle := Drop | Swap | Rot.

(** [tail] is the verifier's mark on a tail call. An arm labelled [None] is a `default` or a `catch_all`. *)
Inductive instr :=
| Op (o : operation)
| Shuffle (s : shuffle)
| Frame
| Deframe
| Fetch (n : nat)
| Assign (n : nat)
| Cond (yes no : list instr)
| While (test round : list instr)
| Case (arms : list (option (nat * nat) * list instr))
| Attempt (body otherwise : list instr)
| Fail (n : nat)
| Try (body : list instr) (handlers : list (option nat * list instr))
| Raise (exception : nat)
| Trap
| Fn (recursive : bool) (binders : counts) (t : ty) (body : list instr)
| Rec (members : list (counts * ty * list instr))
| App (n : nat) (tail : bool)
| LetRegion (body : list instr)
| ResetRegion (level : nat)
| Borrow (t : ty)
| Seal (level : nat)
| Reset0 (C : answer) (tail : bool) (body : list instr)
| Shift0 (k : ty) (C : answer) (body : list instr)
| Shift0Scoped (k : ty) (C : answer) (body : list instr)
| Resume
| Answer (C : answer).

(** A declared type. A variant is a list of fields, each with whether it is mutable. *)
Record data := Data { d_params : counts; d_variants : list (list (ty * bool)) }.

(** A module, with the effects and the final stack that the verifier reports for it. It is a class only so that
    definitions can leave it implicit. *)
Class module := Module {
  m_data : list data;
  m_exceptions : list (list ty);
  m_code : list instr;
  m_effects : effects;
  m_stack : list ty;
}.

(** The last [height] members of a list: a stack, cut to that height. *)
Definition cut {A} (height : nat) (l : list A) : list A := skipn (length l - height) l.

Fixpoint set_nth {A} (n : nat) (x : A) (l : list A) : list A :=
  match l, n with
  | [], _ => []
  | _ :: rest, 0 => x :: rest
  | y :: rest, S n => y :: set_nth n x rest
  end.

(** What a shuffle pushes, and what lies under its operands. *)
Definition shuffled {A} (s : shuffle) (l : list A) : option (list A * list A) :=
  match s, l with
  | Drop, _ :: rest => Some ([], rest)
  | Swap, b :: a :: rest => Some ([a; b], rest)
  | Rot, c :: b :: a :: rest => Some ([a; c; b], rest)
  | _, _ => None
  end.

Definition catches (exception : nat) (label : option nat) : bool :=
  match label with Some n => n =? exception | None => true end.

Definition selects (d variant : nat) (label : option (nat * nat)) : bool :=
  match label with Some (d', variant') => (d' =? d) && (variant' =? variant) | None => true end.

(** The place of a tuple or of a value of a declared type, and which declared type that is. *)
Definition shape (t : ty) : option (region * option nat) :=
  match t with TTuple r _ => Some (r, None) | TData r d _ _ _ => Some (r, Some d) | _ => None end.

Section Declared.
Context {M : module}.

Definition variants (d : nat) : list (list (ty * bool)) :=
  match nth_error m_data d with Some declared => d_variants declared | None => [] end.

(** In these, [None] stands for a tuple. *)
Definition is_record (d : option nat) : bool :=
  match d with Some d => length (variants d) =? 1 | None => true end.

Definition mutability (d : option nat) : list bool :=
  match d with
  | Some d => match variants d with [only] => map snd only | _ => [] end
  | None => []
  end.

Definition is_mutable (d : option nat) : bool := existsb (fun mutable => mutable) (mutability d).
Definition is_mutable_field (d : option nat) (n : nat) : bool := nth n (mutability d) false.

(** The types of the fields of one variant. A tuple has the variant 0. *)
Definition fields (t : ty) (variant : nat) : option (list ty) :=
  match t with
  | TTuple _ ts => if variant =? 0 then Some ts else None
  | TData r d ts rs es =>
      option_map (map (fun field => subst (levels (Args ts (r :: rs) es)) (fst field))) (nth_error (variants d) variant)
  | _ => None
  end.

(** The effects of reading all the fields of a value, of reading one, and of making a value with fields. *)
Definition reading (d : option nat) (r : region) : effects := On Get r :: if is_mutable d then [On Read r] else [].
Definition reading_field (d : option nat) (n : nat) (r : region) := On (if is_mutable_field d n then Read else Get) r.
Definition making (d : option nat) (r : region) := On (if is_mutable d then Init else Put) r.

(** How many values an operation pops. *)
Definition arity (o : operation) : nat :=
  match o with
  | Quote _ _ => 0
  | Primitive _ inputs _ => length inputs
  | Dup | Cast _ | Tapp _ | Ref _ | GetCell | Field _ | Unpack => 1
  | Over | SetCell | Same | Identical | SetField _ => 2
  | Tuple n _ => n
  | Make t variant => match fields t variant with Some ts => length ts | None => 0 end
  end.

End Declared.
