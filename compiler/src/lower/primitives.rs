//! Lowers the `external`s of the library and of the program.

use hashbrown::HashSet;
use seck_spec::Prim;

use super::Lowering;
use super::instances::Operation;
use crate::ir::{Expr, Kind, Op, Stmt, Ty, Type};
use crate::typing::tree::External;

/// Each ordering: for integers, for floats, and as a test of the outcome of [`Operation::Order`].
const ORDERINGS: [(&str, Prim, Prim, (Prim, i64)); 4] = [
    ("less", Prim::Lt, Prim::Flt, (Prim::Lt, 0)),
    ("less_equal", Prim::Le, Prim::Fle, (Prim::Le, 0)),
    ("greater", Prim::Gt, Prim::Fgt, (Prim::Eq, 1)),
    ("greater_equal", Prim::Ge, Prim::Fge, (Prim::Ltu, 2)),
];

impl Lowering<'_> {
    pub(super) fn external(&mut self, external: &External, mut args: Vec<Expr>, ty: Ty) -> Expr {
        let name = match external {
            External::Import(import) => return self.call_import(*import, args, ty),
            External::Primitive(name) => &**name,
        };
        if let Some(prim) = Prim::from_mnemonic(name) {
            return Expr::prim(prim, args);
        }
        if let Some(&(_, ints, floats, (test, bound))) = ORDERINGS.iter().find(|(known, ..)| *known == name) {
            return match args[0].ty {
                Ty::INT => Expr::prim(ints, args),
                Ty::FLOAT => Expr::prim(floats, args),
                _ => Expr::prim(test, [self.binary(Operation::Order, args), Expr::int(bound)]),
            };
        }
        if let Some((module, name)) = name.strip_prefix("uses ").and_then(|path| path.split_once('.')) {
            return Expr::bool(self.typed.used.contains(&(module, name.into())));
        }
        match name {
            "detach" if self.tables.types.is_boxed(ty) => Expr::op(Op::Detach, args, ty),
            "identity" => self.converted_to(args.remove(0), ty),
            "detach" => args.remove(0),
            "raise" => self.raise(args.remove(0), ty),
            "compare" => self.binary(Operation::Compare, args),
            "equal" => self.binary(Operation::Equal, args),
            "same" => self.binary(Operation::Same, args),
            "identical" => self.identical(args),
            "unequal" => Expr::prim(Prim::Not, [self.binary(Operation::Equal, args)]),
            "different" => Expr::prim(Prim::Not, [self.binary(Operation::Same, args)]),
            "hash" => self.hash(args.remove(0)),
            "has_identity" => Expr::bool(self.has_identity(args[0].ty)),
            "outcome" => self.outcome(args.remove(0), ty),
            "undefined" => self.raise_named("Lazy.Undefined", vec![], ty),
            "runs_once" => Expr::bool(self.runs_once(args[0].ty)),
            "catches_bounds" => Expr::bool(self.typed.catches_bounds),
            "catches_division" => Expr::bool(self.typed.catches_division),
            "exception_name" => self.exception_name(args.remove(0)),
            "exception_arguments" => self.exception_arguments(args, ty),
            "unfinished" => Expr::op(Op::Trap("a recursive value is used before it is defined".into()), vec![], ty),
            "unreachable" => Expr::op(Op::Trap("unreachable".into()), vec![], ty),
            _ => Expr::builtin(name, args, ty),
        }
    }

    /// Whether `%identity` can be between these: they are one type, or OCaml keeps the first as an integer.
    pub(super) fn is_convertible(&self, from: Ty, to: Ty) -> bool {
        let types = &self.tables.types;
        let is_enumeration = matches!(types[from], Type::Data(_)) && !types.is_boxed(from);
        from == to || (from, to) == (Ty::INT, Ty::BOOL) || to == Ty::INT && (from == Ty::BOOL || is_enumeration)
    }

    fn converted_to(&mut self, value: Expr, ty: Ty) -> Expr {
        match value.ty {
            from if from == ty => value,
            Ty::INT => Expr::prim(Prim::Ne, [value, Expr::int(0)]),
            Ty::BOOL => Expr::prim(Prim::IntOfBool, [value]),
            from if self.tables.types.is_resource(from) => {
                let refusal = self.raise_named("Invalid_argument", vec![Expr::string("%identity: abstract value")], ty);
                Expr::block(vec![Stmt::Do(value)], refusal)
            }
            _ => self.by_variant(value, Ty::INT, |_, tag, _| Expr::int(tag.into())),
        }
    }

    /// Whether two equal values of the type can be told apart: by what is mutable in them, or by the sign of a zero.
    fn has_identity(&self, ty: Ty) -> bool {
        let types = &self.tables.types;
        let mut seen: HashSet<_> = HashSet::from([ty]);
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if ty == Ty::FLOAT || types.is_mutable(ty) || types.is_resource(ty) {
                return true;
            }
            pending.extend(types.parts(ty).into_iter().filter(|&part| seen.insert(part)));
        }
        false
    }

    /// `=`, `==` or `compare`: in line where the type makes that short, otherwise by a generated function.
    pub(super) fn binary(&mut self, operation: Operation, mut args: Vec<Expr>) -> Expr {
        let ty = args[0].ty;
        let is_constant = |arg: &Expr| matches!(&arg.kind, Kind::Op(Op::Make(_), fields) if fields.is_empty());
        match (operation, ty) {
            (Operation::Compare | Operation::Order, Ty::STRING) => Expr::builtin("string_compare", args, Ty::INT),
            (Operation::Compare | Operation::Order, Ty::INT) => {
                let mut statements = vec![];
                let args: Vec<Expr> = args.into_iter().map(|arg| self.tables.atom(arg, &mut statements)).collect();
                let above = Expr::prim(Prim::IntOfBool, [Expr::prim(Prim::Gt, args.clone())]);
                Expr::block(statements, Expr::branch(Expr::prim(Prim::Lt, args), Expr::int(-1), above))
            }
            (Operation::Compare | Operation::Order, _) => self.call_structural(operation, ty, args),
            (_, Ty::INT) => Expr::prim(Prim::Eq, args),
            (_, Ty::FLOAT) => Expr::prim(Prim::Feq, args),
            (_, Ty::BOOL) => Expr::prim(Prim::Not, [Expr::prim(Prim::Xor, args)]),
            (_, Ty::STRING) => Expr::prim(Prim::Eq, [self.binary(Operation::Compare, args), Expr::int(0)]),
            (Operation::Same, _) if self.tables.types.is_mutable(ty) => Expr::builtin("same", args, Ty::BOOL),
            _ => match args.iter().position(is_constant).map(|at| args.remove(at).kind) {
                Some(Kind::Op(Op::Make(variant), _)) => {
                    let arm = self.tables.arm(ty, variant, |_, _| Expr::bool(true));
                    let others = (self.tables.types.variants(ty).len() > 1).then(|| Expr::bool(false));
                    Expr::case(args.remove(0), vec![arm], others, Ty::BOOL)
                }
                _ => self.call_structural(operation, ty, args),
            },
        }
    }
}
