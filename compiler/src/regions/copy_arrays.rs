//! The code that copies an array or bytes. Rows of a matrix that were one array stay one in the copy.

use seck_spec::Prim;

use crate::ir::{Arm, Expr, Kind, Op, Stmt, Tables, Ty, Type, Types};
use crate::syntax::ast::Literal;

pub fn copy_bytes(original: Expr, tables: &mut Tables) -> Expr {
    let (length, zero, mut statements) = (length(&original), Expr::int(0), vec![]);
    let copy = tables.atom(Expr::builtin("bytes_new", [length.clone(), zero.clone()], Ty::BYTES), &mut statements);
    statements.push(Stmt::Do(Expr::builtin(
        "bytes_copy",
        [original, zero.clone(), copy.clone(), zero, length],
        Ty::UNIT,
    )));
    Expr::block(statements, copy)
}

/// With `copies_rows`, the elements are mutable, and nothing else can reach the originals.
pub fn copy_array(
    original: Expr,
    copies_rows: bool,
    tables: &mut Tables,
    mut copy_element: impl FnMut(Expr, &mut Tables) -> Expr,
) -> Expr {
    let (ty, mut statements) = (original.ty, vec![]);
    let first = copy_element(get(&original, Expr::int(0), &tables.types), tables);
    let copy = tables.atom(Expr::builtin("array_new", [length(&original), first], ty), &mut statements);
    each_index(1, &original, &mut statements, tables, |index, tables| {
        set(&copy, index.clone(), copy_element(get(&original, index, &tables.types), tables))
    });
    if copies_rows {
        restore_aliases(&original, &copy, &mut statements, tables);
    }
    Expr::branch(is_empty(&original), Expr::op(Op::Array, vec![], ty), Expr::block(statements, copy))
}

/// Two values that the elements of a row of type `ty` can be told apart by.
pub fn marks(ty: Ty, types: &Types) -> Option<[Expr; 2]> {
    match element(ty, types)? {
        Ty::INT => Some([0, 1].map(Expr::int)),
        Ty::BOOL => Some([false, true].map(Expr::bool)),
        Ty::FLOAT => Some([0.0, 1.0].map(|mark| Expr::literal(Literal::Float(mark)))),
        other if !types.is_boxed(other) && types.variants(other).len() > 1 => {
            Some([0, 1].map(|variant| Expr::op(Op::Make(variant), vec![], other)))
        }
        _ => None,
    }
}

/// Marks the first element of each old row as it is passed, so that only a row which is met again is searched for.
fn restore_aliases(original: &Expr, copy: &Expr, statements: &mut Vec<Stmt>, tables: &mut Tables) {
    let rows = element(original.ty, &tables.types);
    let Some([unseen, seen]) = rows.and_then(|row| marks(row, &tables.types)) else { return };
    each_index(0, original, statements, tables, |index, tables| {
        let row = get(original, index, &tables.types);
        Expr::branch(is_empty(&row), Expr::unit(), set(&row, Expr::int(0), unseen))
    });
    each_index(0, original, statements, tables, |index, tables| {
        let row = get(original, index.clone(), &tables.types);
        let mut search = vec![];
        let earlier = count(0, &mut search, tables, |at, tables| {
            let is_same = Expr::builtin("same", [get(original, at, &tables.types), row.clone()], Ty::BOOL);
            [Expr::prim(Prim::Not, [is_same]), Expr::unit()]
        });
        let share = set(copy, index, get(copy, earlier, &tables.types));
        let is_met = is_mark(get(&row, Expr::int(0), &tables.types), seen.clone());
        let needs_search = Expr::branch(is_empty(&row), Expr::bool(true), is_met);
        Expr::branch(needs_search, Expr::block(search, share), set(&row, Expr::int(0), seen))
    });
}

/// `mark` is the second of [`marks`].
fn is_mark(value: Expr, mark: Expr) -> Expr {
    match value.ty {
        Ty::BOOL => value,
        Ty::INT => Expr::prim(Prim::Eq, [value, mark]),
        Ty::FLOAT => Expr::prim(Prim::Feq, [value, mark]),
        _ => {
            let marked = Arm { tag: 1, fields: vec![], body: Expr::bool(true) };
            Expr::case(value, vec![marked], Some(Expr::bool(false)), Ty::BOOL)
        }
    }
}

/// Adds a loop that counts up from `start`, with the test and the body that `round` makes, and gives its counter.
fn count(
    start: i64,
    statements: &mut Vec<Stmt>,
    tables: &mut Tables,
    round: impl FnOnce(Expr, &mut Tables) -> [Expr; 2],
) -> Expr {
    let counter = tables.bind(Expr::int(start), statements);
    let index = tables.read(counter);
    let [test, body] = round(index.clone(), tables);
    let advance = Expr::op(Op::Assign(counter), vec![Expr::prim(Prim::Add, [index.clone(), Expr::int(1)])], Ty::UNIT);
    let parts = [test, Expr::block(vec![Stmt::Do(body)], advance)];
    statements.push(Stmt::Do(Expr::new(Kind::While(Box::new(parts)), Ty::UNIT)));
    index
}

fn each_index(
    start: i64,
    array: &Expr,
    statements: &mut Vec<Stmt>,
    tables: &mut Tables,
    body: impl FnOnce(Expr, &mut Tables) -> Expr,
) {
    count(start, statements, tables, |at, tables| {
        [Expr::prim(Prim::Lt, [at.clone(), length(array)]), body(at, tables)]
    });
}

fn element(ty: Ty, types: &Types) -> Option<Ty> {
    if let Type::Array(element) = types[ty] { Some(element) } else { (ty == Ty::BYTES).then_some(Ty::INT) }
}

fn length(array: &Expr) -> Expr {
    Expr::builtin(if array.ty == Ty::BYTES { "bytes_len" } else { "array_len" }, [array.clone()], Ty::INT)
}

fn is_empty(array: &Expr) -> Expr {
    Expr::prim(Prim::Eq, [length(array), Expr::int(0)])
}

fn get(array: &Expr, index: Expr, types: &Types) -> Expr {
    let mnemonic = if array.ty == Ty::BYTES { "bytes_get" } else { "array_get" };
    Expr::builtin(mnemonic, [array.clone(), index], element(array.ty, types).unwrap_or(Ty::UNIT))
}

fn set(array: &Expr, index: Expr, value: Expr) -> Expr {
    Expr::builtin(
        if array.ty == Ty::BYTES { "bytes_set" } else { "array_set" },
        [array.clone(), index, value],
        Ty::UNIT,
    )
}
