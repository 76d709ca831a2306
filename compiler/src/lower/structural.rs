//! Generates, for each type that needs them, the functions that OCaml's runtime has for all types at once.

use seck_spec::Prim;

use super::Lowering;
use super::containers::Container;
use super::instances::Operation;
use crate::ir::{Arm, Depth, Expr, Function, Stmt, Ty, Type, Var};
use crate::meter;

impl Operation {
    /// What it gives for two values that do not differ.
    fn alike(self) -> Expr {
        if matches!(self, Operation::Compare | Operation::Order) { Expr::int(0) } else { Expr::bool(true) }
    }
}

impl Lowering<'_> {
    pub(super) fn call_structural(&mut self, operation: Operation, ty: Ty, args: Vec<Expr>) -> Expr {
        let (name, result) = match operation {
            Operation::Equal => ("equal", Ty::BOOL),
            Operation::Same => ("same", Ty::BOOL),
            Operation::Compare | Operation::Order => ("compare", Ty::INT),
            Operation::Hash => ("hash", Ty::INT),
            Operation::Rank => ("rank", Ty::INT),
            Operation::Raise => ("raise", ty),
        };
        let function = *self.structural.entry((operation, ty)).or_insert_with(|| {
            let function_type = self.tables.types.function(&args.iter().map(|arg| arg.ty).collect::<Vec<_>>(), result);
            let function = self.tables.var(name, function_type);
            self.structural_pending.push((operation, ty, function));
            function
        });
        self.tables.read(function).apply(args, result)
    }

    /// One of the functions that have been called and not yet made.
    pub(super) fn next_structural(&mut self) -> Option<Function> {
        let (operation, ty, var) = self.structural_pending.pop()?;
        let params = self.tables.temporaries(match operation {
            Operation::Hash => vec![ty, Ty::INT],
            Operation::Rank => vec![ty],
            Operation::Raise => vec![self.exn],
            _ => vec![ty, ty],
        });
        let first = self.tables.read(params[0]);
        let body = match operation {
            Operation::Hash => self.hash_body(first, self.tables.read(params[1])),
            Operation::Rank => self.by_variant(first, Ty::INT, |lowering, tag, _| lowering.rank(ty, tag)),
            Operation::Raise => {
                self.by_variant(first, ty, |lowering, tag, payload| lowering.raise_again(tag, payload, ty))
            }
            _ => {
                let second = self.tables.read(params[1]);
                let walk = self.comparison_body(operation, first.clone(), second.clone());
                if self.stops_at_shared_parts(operation, ty) {
                    Expr::branch(Expr::builtin("identical", [first, second], Ty::BOOL), operation.alike(), walk)
                } else {
                    walk
                }
            }
        };
        Some(self.tables.function(var, params, body))
    }

    /// Whether a comparison begins by asking if its operands are one object. That must give what the walk would: a NaN
    /// differs from itself, except to `compare`, and a function raises an exception, except under `==`. A
    /// resource always raises one.
    ///
    /// Only a recursive type asks. Its comparison reads both operands anyway, so it gains no effect. That of another
    /// type may be inlined, and then `Some a = b` need not build its operand at all.
    fn stops_at_shared_parts(&mut self, operation: Operation, ty: Ty) -> bool {
        let types = &mut self.tables.types;
        if !matches!(types[ty], Type::Data(_)) || types.is_mutable(ty) {
            return false;
        }
        let contents = types.contents(ty, if operation == Operation::Same { Depth::Immutable } else { Depth::All });
        let equals_itself = match operation {
            Operation::Same => !contents.has_float,
            Operation::Compare => !contents.has_function,
            _ => !contents.has_float && !contents.has_function,
        };
        contents.is_recursive && equals_itself && !contents.has_resource
    }

    /// `%identical`, which takes constant time, and is true only where OCaml's `==` could be.
    pub(super) fn identical(&mut self, args: Vec<Expr>) -> Expr {
        let ty = args[0].ty;
        let types = &self.tables.types;
        let is_plain = !types.is_resource(ty);
        match types[ty] {
            Type::Float => {
                let bits: Vec<Expr> = args.into_iter().map(|arg| Expr::prim(Prim::BitsOfFloat, [arg])).collect();
                Expr::prim(Prim::Eq, bits)
            }
            _ if is_plain && (!types.is_boxed(ty) || types.is_mutable(ty)) => self.binary(Operation::Same, args),
            Type::Tuple(_) | Type::Data(_) if is_plain => Expr::builtin("identical", args, Ty::BOOL),
            // Strings, functions and resources have no identity, but the operands are still evaluated.
            _ => {
                let mut statements = vec![];
                for arg in args {
                    self.tables.atom(arg, &mut statements);
                }
                Expr::block(statements, Expr::bool(false))
            }
        }
    }

    pub(super) fn by_variant(
        &mut self,
        subject: Expr,
        ty: Ty,
        mut body: impl FnMut(&mut Self, u32, &[Var]) -> Expr,
    ) -> Expr {
        let count = self.variant_count(subject.ty);
        let arm = |tag| {
            let fields = self.tables.temporaries(self.tables.types.fields(subject.ty, tag));
            Arm { tag, body: body(self, tag, &fields), fields }
        };
        let arms = (0..count).map(arm).collect();
        Expr::case(subject, arms, None, ty)
    }

    /// Constant constructors come before the others.
    fn rank(&self, ty: Ty, tag: u32) -> Expr {
        let variants = self.tables.types.variants(ty);
        let offset = if variants[tag as usize].fields.is_empty() { 0 } else { variants.len() as i64 };
        Expr::int(self.rank_of_tag(ty, tag).unwrap_or(i64::from(tag) + offset))
    }

    /// The outcome of `first` if that is decisive, and otherwise of `rest`.
    fn or_else(&mut self, first: Expr, rest: Expr) -> Expr {
        if first.ty == Ty::BOOL {
            return Expr::branch(first, rest, Expr::bool(false));
        }
        let mut statements = vec![];
        let outcome = self.tables.atom(first, &mut statements);
        Expr::block(statements, Expr::branch(Expr::prim(Prim::Eq, [outcome.clone(), Expr::int(0)]), rest, outcome))
    }

    /// The last pair is compared by a tail call, so a long list needs no stack.
    fn pairwise(&mut self, operation: Operation, left: Vec<Expr>, right: Vec<Expr>) -> Expr {
        meter::check_chain(left.len());
        let outcomes: Vec<Expr> =
            left.into_iter().zip(right).map(|(one, other)| self.binary(operation, vec![one, other])).collect();
        outcomes.into_iter().rev().reduce(|rest, first| self.or_else(first, rest)).unwrap_or(operation.alike())
    }

    fn comparison_body(&mut self, operation: Operation, left: Expr, right: Expr) -> Expr {
        let ty = left.ty;
        let result = operation.alike().ty;
        let both = |convert: &dyn Fn(Expr) -> Expr| vec![convert(left.clone()), convert(right.clone())];
        if let Some(container) = Container::of(&self.tables.types, ty) {
            return self.compare_containers(operation, container, left, right);
        }
        match self.tables.types[ty] {
            Type::Bool => self.binary(operation, both(&|value| Expr::prim(Prim::IntOfBool, [value]))),
            Type::Bytes => self.binary(operation, both(&contents)),
            Type::Float => {
                // For `compare`, a NaN equals itself and comes before every other float.
                let is_number = |x: Expr| Expr::prim(Prim::IntOfBool, [Expr::prim(Prim::Feq, [x.clone(), x])]);
                let ordered =
                    |prim, outcome, rest| Expr::branch(Expr::prim(prim, both(&|x| x)), Expr::int(outcome), rest);
                let rest = match operation {
                    Operation::Order => ordered(Prim::Feq, 0, Expr::int(2)),
                    _ => Expr::prim(Prim::Sub, both(&is_number)),
                };
                ordered(Prim::Flt, -1, ordered(Prim::Fgt, 1, rest))
            }
            Type::Array(element) => {
                let length = |array| Expr::builtin("array_len", [array], Ty::INT);
                let lengths = self.binary(operation, both(&length));
                let elements = self.each_index(length(left.clone()), operation.alike(), |lowering, index, _, next| {
                    let outcome = lowering
                        .binary(operation, both(&|array| Expr::builtin("array_get", [array, index.clone()], element)));
                    lowering.or_else(outcome, next(operation.alike()))
                });
                self.or_else(lengths, elements)
            }
            Type::Arrow(..) if operation == Operation::Same => Expr::bool(true),
            Type::Arrow(..) => {
                self.raise_named("Invalid_argument", vec![Expr::string("compare: functional value")], result)
            }
            Type::Data(_) if self.tables.types.is_resource(ty) => {
                self.raise_named("Invalid_argument", vec![Expr::string("compare: abstract value")], result)
            }
            Type::Data(_) if self.variant_count(ty) > 1 => self.by_variant(left, result, |lowering, tag, fields| {
                let others = lowering.tables.temporaries(lowering.tables.types.fields(ty, tag));
                let body =
                    lowering.pairwise(operation, lowering.tables.read_all(fields), lowering.tables.read_all(&others));
                let mut different = Expr::bool(false);
                if result == Ty::INT {
                    let rank = lowering.call_structural(Operation::Rank, ty, vec![right.clone()]);
                    different =
                        Expr::branch(Expr::prim(Prim::Lt, [lowering.rank(ty, tag), rank]), Expr::int(-1), Expr::int(1));
                }
                Expr::case(right.clone(), vec![Arm { tag, fields: others, body }], Some(different), result)
            }),
            // A cycle passes through a mutable record, which is equal to itself.
            Type::Data(_) if self.tables.types.is_mutable(ty) && operation != Operation::Order => {
                let fields = self.pairwise(operation, self.tables.fields_of(&left), self.tables.fields_of(&right));
                Expr::branch(Expr::builtin("same", [left, right], Ty::BOOL), operation.alike(), fields)
            }
            Type::Data(_) | Type::Tuple(_) => {
                self.pairwise(operation, self.tables.fields_of(&left), self.tables.fields_of(&right))
            }
            _ => operation.alike(),
        }
    }

    /// As OCaml orders them: a stack as a list from its top, and the others by their lengths first.
    fn compare_containers(&mut self, operation: Operation, container: Container, left: Expr, right: Expr) -> Expr {
        let both_lengths = || vec![container.length(&left), container.length(&right)];
        let [left_length, right_length] = [&left, &right].map(|value| container.length(value));
        let shorter = Expr::branch(Expr::prim(Prim::Lt, both_lengths()), left_length, right_length);
        let elements = self.each_index(shorter, operation.alike(), |lowering, index, _, next| {
            let pair = [&left, &right].map(|value| container.element(&lowering.tables.types, value, index));
            let outcome = lowering.binary(operation, pair.into());
            lowering.or_else(outcome, next(operation.alike()))
        });
        let lengths = self.binary(operation, both_lengths());
        let contents = match container {
            Container::Stack if operation != Operation::Equal => self.or_else(elements, lengths),
            _ => self.or_else(lengths, elements),
        };
        if operation == Operation::Order {
            return contents;
        }
        Expr::branch(Expr::builtin("same", [left, right], Ty::BOOL), operation.alike(), contents)
    }

    /// A loop over the indices below `length` that carries a value, and gives it at the end. `round` gets the index,
    /// the value, and a way to go on with a new value.
    pub(super) fn each_index(
        &mut self,
        length: Expr,
        start: Expr,
        round: impl FnOnce(&mut Self, &Expr, Expr, &dyn Fn(Expr) -> Expr) -> Expr,
    ) -> Expr {
        let ty = start.ty;
        let function_type = self.tables.types.function(&[Ty::INT, ty], ty);
        let function = self.tables.var("each", function_type);
        let params = self.tables.temporaries([Ty::INT, ty]);
        let [again, index, value] = [function, params[0], params[1]].map(|var| self.tables.read(var));
        let next = |value| again.clone().apply([Expr::prim(Prim::Add, [index.clone(), Expr::int(1)]), value], ty);
        let more = round(self, &index, value.clone(), &next);
        let body = Expr::branch(Expr::prim(Prim::Lt, [index.clone(), length]), more, value);
        Expr::block(
            vec![Stmt::Functions(vec![self.tables.function(function, params, body)])],
            again.apply([Expr::int(0), start], ty),
        )
    }

    fn variant_count(&self, ty: Ty) -> u32 {
        self.tables.types.variants(ty).len() as u32
    }
}

fn contents(bytes: Expr) -> Expr {
    let length = Expr::builtin("bytes_len", [bytes.clone()], Ty::INT);
    Expr::builtin("string_of_bytes", [bytes, Expr::int(0), length], Ty::STRING)
}
