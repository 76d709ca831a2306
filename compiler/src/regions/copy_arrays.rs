//! The code that copies an array or bytes. Rows of a matrix that were one array stay one in the copy.

use seck_spec::Prim;

use crate::ir::{Arm, Expr, Kind, Op, Stmt, Tables, Ty, Type, Types};
use crate::syntax::ast::Literal;

pub fn copy_bytes(original: Expr, tables: &mut Tables) -> Expr {
    let length = length(&original);
    let zero = Expr::int(0);
    let mut statements = vec![];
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
    let ty = original.ty;
    let mut statements = vec![];
    let first = copy_element(get(&original, Expr::int(0), &tables.types), tables);
    let copy = tables.atom(Expr::builtin("array_new", [length(&original), first], ty), &mut statements);
    let row = element(ty, &tables.types).filter(|_| copies_rows);
    match row.and_then(|row| marks(row, &tables.types)) {
        Some(marks) => copy_rows(&original, &copy, marks, &mut statements, tables, copy_element),
        None => each_index(1, &original, &mut statements, tables, |index, tables| {
            set(&copy, index.clone(), copy_element(get(&original, index, &tables.types), tables))
        }),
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

/// Copies the rows after the first, each once. An old row's first element marks whether it has been met, so only one
/// that is met again, or is empty, is searched for. Empty rows become one, as they are in OCaml.
fn copy_rows(
    original: &Expr,
    copy: &Expr,
    [unmet, met]: [Expr; 2],
    statements: &mut Vec<Stmt>,
    tables: &mut Tables,
    mut copy_row: impl FnMut(Expr, &mut Tables) -> Expr,
) {
    let zero = || Expr::int(0);
    let if_filled = |row: &Expr, then| Expr::branch(is_empty(row), Expr::unit(), then);
    let saved = tables.types.intern(Type::Array(met.ty));
    let saved = tables.atom(Expr::builtin("array_new", [length(original), met.clone()], saved), statements);
    each_index(0, original, statements, tables, |index, tables| {
        let row = get(original, index.clone(), &tables.types);
        if_filled(&row, set(&saved, index, get(&row, zero(), &tables.types)))
    });
    each_index(0, original, statements, tables, |index, tables| {
        let row = get(original, index, &tables.types);
        if_filled(&row, set(&row, zero(), unmet))
    });
    let first = get(original, zero(), &tables.types);
    statements.push(Stmt::Do(if_filled(&first, set(&first, zero(), met.clone()))));
    each_index(1, original, statements, tables, |index, tables| {
        let row = get(original, index.clone(), &tables.types);
        let mut search = vec![];
        let back = |distance| Expr::prim(Prim::Sub, [index.clone(), distance]);
        let distance = count(1, &mut search, tables, |distance, tables| {
            let other = get(original, back(distance.clone()), &tables.types);
            let is_same = Expr::builtin("same", [other.clone(), row.clone()], Ty::BOOL);
            let differs = Expr::prim(Prim::Not, [Expr::branch(is_empty(&row), is_empty(&other), is_same)]);
            [Expr::branch(Expr::prim(Prim::Le, [distance, index.clone()]), differs, Expr::bool(false)), Expr::unit()]
        });
        let is_found = Expr::prim(Prim::Le, [distance.clone(), index.clone()]);
        let earlier = Expr::branch(is_found, get(copy, back(distance), &tables.types), copy_row(row.clone(), tables));
        let share = Expr::block(search, set(copy, index.clone(), earlier));
        let restore = set(&row, zero(), get(&saved, index.clone(), &tables.types));
        let steps = [restore, set(copy, index, copy_row(row.clone(), tables))].map(Stmt::Do);
        let is_met = is_mark(get(&row, zero(), &tables.types), met.clone());
        let needs_search = Expr::branch(is_empty(&row), Expr::bool(true), is_met);
        Expr::branch(needs_search, share, Expr::block(steps.into(), set(&row, zero(), met)))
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
    Expr::builtin(mnemonic, [array.clone(), index], element(array.ty, types).expect("it is an array"))
}

fn set(array: &Expr, index: Expr, value: Expr) -> Expr {
    Expr::builtin(
        if array.ty == Ty::BYTES { "bytes_set" } else { "array_set" },
        [array.clone(), index, value],
        Ty::UNIT,
    )
}
