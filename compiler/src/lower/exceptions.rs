//! The primitives of `library/printexc.ml`, which describe an exception as OCaml's runtime would.

use seck_spec::Prim;

use super::Lowering;
use crate::ir::{Expr, Op, Ty, Type};

impl Lowering<'_> {
    pub(super) fn exception_name(&mut self, exception: Expr) -> Expr {
        self.by_variant(exception, Ty::STRING, |lowering, tag, _| {
            Expr::string(&lowering.typed.exception_paths[tag as usize])
        })
    }

    /// The operands are an exception, and the functions that show a string and a float. `list` is `string list`.
    pub(super) fn exception_arguments(&mut self, operands: Vec<Expr>, list: Ty) -> Expr {
        let mut statements = vec![];
        let operands: Vec<Expr> = operands.into_iter().map(|it| self.tables.atom(it, &mut statements)).collect();
        let shown = self.by_variant(operands[0].clone(), list, |lowering, _, payload| {
            let fields = lowering.tables.read_all(payload);
            let texts = fields.into_iter().map(|field| lowering.argument_text(field, &operands[1], &operands[2]));
            let texts: Vec<Expr> = texts.collect();
            let empty = Expr::op(Op::Make(0), vec![], list);
            texts.into_iter().rfold(empty, |rest, text| Expr::op(Op::Make(1), vec![text, rest], list))
        });
        Expr::block(statements, shown)
    }

    /// What OCaml keeps as an integer is shown as one, and that includes constructors with no fields.
    fn argument_text(&mut self, value: Expr, show_string: &Expr, show_float: &Expr) -> Expr {
        let ty = value.ty;
        let number = |value| Expr::builtin("string_of_int", [value], Ty::STRING);
        match self.tables.types[ty] {
            Type::Int => number(value),
            Type::Bool => number(Expr::prim(Prim::IntOfBool, [value])),
            Type::Unit => Expr::string("0"),
            Type::Str => show_string.clone().apply([value], Ty::STRING),
            Type::Float => show_float.clone().apply([value], Ty::STRING),
            Type::Data(_) if ty != self.exn && self.rank_of_tag(ty, 0).is_none() => {
                let mut constants = 0;
                self.by_variant(value, Ty::STRING, |_, _, fields| {
                    constants += usize::from(fields.is_empty());
                    Expr::string(&if fields.is_empty() { (constants - 1).to_string() } else { "_".into() })
                })
            }
            _ => Expr::string("_"),
        }
    }
}
