//! Lowers a call of an import, for which a mock may stand in.

use super::Lowering;
use crate::ir::{Arm, Expr, Kind, Op, Ty};
use crate::typing::tree::StandIn;

impl Lowering<'_> {
    pub(super) fn call_import(&mut self, import: u32, args: Vec<Expr>, ty: Ty) -> Expr {
        let (cell, span) = match self.typed.stand_ins.get(&import) {
            None => return Expr::op(Op::Host(import), args, ty),
            Some(&StandIn::Import(other)) => return Expr::op(Op::Host(other), args, ty),
            Some(&StandIn::Mock { cell, span }) => (self.vars[cell as usize], span),
        };
        let declared = &self.typed.imports[import as usize];
        let trap = |message: String| Expr::op(Op::Trap(message.into()), vec![], ty);
        // What the arguments raise is not the mock's doing.
        let mut statements = vec![];
        let args: Vec<Expr> = args.into_iter().map(|arg| self.tables.atom(arg, &mut statements)).collect();

        // As under a host, the plugin can catch only what the import declares.
        let undeclared = (0..self.tables.exceptions.len() as u32).filter(|it| !declared.raises.contains(it));
        let refusals = undeclared.map(|exception| {
            let name = &self.tables.exceptions[exception as usize].name;
            let message = format!("the mock of `{}` raised `{name}`, which the import does not declare", declared.name);
            self.tables.arm(self.exn, exception, |_, _| trap(message).at(span))
        });
        let refusals: Vec<Arm> = refusals.collect();
        self.budget.charge(3 * refusals.len());

        let contents = self.tables.fields_of(&self.tables.read(cell)).remove(0);
        let too_soon =
            format!("`{}` is called before its mock has started, which needs this file first", declared.name);
        let empty = self.tables.arm(contents.ty, 0, |_, _| trap(too_soon));
        let filled = self.tables.arm(contents.ty, 1, |tables, mock| {
            Expr::new(Kind::Try(Box::new(tables.read(mock[0]).apply(args, ty)), refusals, None), ty)
        });
        Expr::block(statements, Expr::case(contents, vec![empty, filled], None, ty))
    }
}
