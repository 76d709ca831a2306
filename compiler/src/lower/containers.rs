//! The library's containers that keep spare cells in an array. Comparing and hashing must see only the live ones.
//! The positions of the fields are those in `library/queue.ml`, `stack.ml` and `buffer.ml`.

use seck_spec::Prim;

use crate::ir::{Expr, Ty, Type, Types};

#[derive(Clone, Copy)]
pub enum Container {
    Queue,
    Stack,
    Buffer,
}

impl Container {
    pub fn of(types: &Types, ty: Ty) -> Option<Container> {
        match types.data_name(ty)? {
            "Queue.t" => Some(Container::Queue),
            "Stack.t" => Some(Container::Stack),
            "Buffer.t" => Some(Container::Buffer),
            _ => None,
        }
    }

    /// `value` is a variable, here and in [`Container::element`].
    pub fn length(self, value: &Expr) -> Expr {
        let field = |index| value.clone().field(index, Ty::INT);
        match self {
            Container::Queue => Expr::prim(Prim::Sub, [field(2), field(1)]),
            Container::Stack | Container::Buffer => field(1),
        }
    }

    /// The element at `index`, counted from the one that would be taken out first.
    pub fn element(self, types: &Types, value: &Expr, index: &Expr) -> Expr {
        let cells = value.clone().field(0, types.fields(value.ty, 0)[0]);
        let Type::Array(element) = types[cells.ty] else {
            return Expr::builtin("bytes_get", [cells, index.clone()], Ty::INT);
        };
        let last = |count| Expr::prim(Prim::Sub, [count, Expr::int(1)]);
        let position = match self {
            Container::Queue => {
                let unwrapped = Expr::prim(Prim::Add, [value.clone().field(1, Ty::INT), index.clone()]);
                let mask = last(Expr::builtin("array_len", [cells.clone()], Ty::INT));
                Expr::prim(Prim::BitAnd, [unwrapped, mask])
            }
            Container::Stack | Container::Buffer => Expr::prim(Prim::Sub, [last(self.length(value)), index.clone()]),
        };
        Expr::builtin("array_get", [cells, position], element)
    }
}
