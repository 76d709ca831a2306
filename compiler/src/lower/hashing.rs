//! Generates the hash function of each type. `Hashtbl.hash` scrambles the result once more.

use seck_spec::Prim;

use super::Lowering;
use super::containers::Container;
use super::instances::Operation;
use crate::ir::{Expr, Ty, Type};
use crate::meter;
use crate::syntax::ast::Literal;

/// How many levels of a value its hash looks at.
const DEPTH: i64 = 12;
const MULTIPLIER: i64 = 0x2545_f491_4f6c_dd1d;

/// One step of a polynomial hash, which is enough for bytes.
fn extend(hash: Expr, more: Expr) -> Expr {
    Expr::prim(Prim::Mul, [Expr::prim(Prim::Add, [hash, more]), Expr::int(MULTIPLIER)])
}

impl Lowering<'_> {
    pub(super) fn hash(&mut self, value: Expr) -> Expr {
        self.hash_to(value, Expr::int(DEPTH))
    }

    fn hash_to(&mut self, value: Expr, depth: Expr) -> Expr {
        match value.ty {
            Ty::INT => value,
            Ty::BOOL => Expr::prim(Prim::IntOfBool, [value]),
            // Adding zero makes the two zeros one.
            Ty::FLOAT => {
                let zero = Expr::literal(Literal::Float(0.0));
                Expr::prim(Prim::BitsOfFloat, [Expr::prim(Prim::Fadd, [value, zero])])
            }
            ty => self.call_structural(Operation::Hash, ty, vec![value, depth]),
        }
    }

    /// Folding the high half into the low one makes the step non-linear, so that the order of the parts counts, and
    /// keeps a later multiplication from losing the high bits.
    fn mix(&mut self, hash: Expr, part: Expr, depth: &Expr) -> Expr {
        let mut statements = vec![];
        let more = self.hash_to(part, depth.clone());
        let product = self.tables.atom(extend(hash, more), &mut statements);
        let high = Expr::prim(Prim::Ushr, [product.clone(), Expr::int(32)]);
        Expr::block(statements, Expr::prim(Prim::BitXor, [product, high]))
    }

    fn mix_all(&mut self, tag: u32, parts: Vec<Expr>, depth: &Expr) -> Expr {
        meter::check_chain(parts.len());
        let start = Expr::int((i64::from(tag) + 1).wrapping_mul(MULTIPLIER));
        parts.into_iter().fold(start, |hash, part| self.mix(hash, part, depth))
    }

    pub(super) fn hash_body(&mut self, value: Expr, depth: Expr) -> Expr {
        let deeper = Expr::prim(Prim::Sub, [depth.clone(), Expr::int(1)]);
        let start = Expr::int(MULTIPLIER);
        let hash = match (Container::of(&self.tables.types, value.ty), &self.tables.types[value.ty]) {
            (Some(container), _) => self.each_index(container.length(&value), start, |lowering, index, hash, next| {
                let element = container.element(&lowering.tables.types, &value, index);
                next(lowering.mix(hash, element, &deeper))
            }),
            (_, Type::Str) => return self.hash_bytes("string_len", "string_get", &value),
            (_, Type::Bytes) => return self.hash_bytes("bytes_len", "bytes_get", &value),
            (_, &Type::Array(element)) => {
                let length = Expr::builtin("array_len", [value.clone()], Ty::INT);
                self.each_index(length, start, |lowering, index, hash, next| {
                    let element = Expr::builtin("array_get", [value.clone(), index.clone()], element);
                    next(lowering.mix(hash, element, &deeper))
                })
            }
            (_, Type::Tuple(_)) => self.mix_all(0, self.tables.fields_of(&value), &deeper),
            (_, Type::Data(_)) if !self.tables.types.is_resource(value.ty) => {
                self.by_variant(value, Ty::INT, |lowering, tag, fields| {
                    lowering.mix_all(tag, lowering.tables.read_all(fields), &deeper)
                })
            }
            _ => return Expr::int(0),
        };
        Expr::branch(Expr::prim(Prim::Eq, [depth, Expr::int(0)]), Expr::int(0), hash)
    }

    /// `length` and `get` are the instructions for strings, or for bytes.
    fn hash_bytes(&mut self, length: &str, get: &str, value: &Expr) -> Expr {
        self.each_index(Expr::builtin(length, [value.clone()], Ty::INT), Expr::int(1), |_, index, hash, next| {
            next(extend(hash, Expr::builtin(get, [value.clone(), index.clone()], Ty::INT)))
        })
    }
}
