//! The pass `specialise`: makes a copy of each polymorphic definition for each list of types that it is used at, and
//! compiles patterns and structural comparison away.
//!
//! ```text
//! let id x = x let p = (id 1, id "a")        becomes        id/1 : int -> int, and id/2 : string -> string
//! match o with Some 0 -> a | _ -> b          becomes        (attempt (case o (Some n) (if (eq n 0) a fail)) b)
//! ```

mod blocks;
mod containers;
mod exceptions;
mod expressions;
mod handlers;
mod hashing;
mod instances;
mod lazy;
mod matching;
mod mocks;
mod primitives;
mod rows;
mod step_types;
mod steps;
mod structural;
mod switch;
mod tags;
mod types;

use hashbrown::HashMap;

use crate::error::Result;
use crate::ir::{self, Expr, Function, Op, Stmt, Tables, Ty, Var, VarRole};
use crate::meter;
use crate::meter::Budget;
use crate::source::Source;
use crate::span::Span;
use crate::typing::tree::{self, VarId};
use crate::typing::types::TypeId;
use instances::{Instances, Operation, Tags, Template};
use step_types::Steps;

struct Lowering<'t> {
    typed: &'t tree::Program,
    source: &'t Source,
    tables: Tables,
    budget: Budget,
    /// What each variable is in the copy that is being made.
    vars: Vec<Var>,
    /// What each type variable stands for in that copy, and the types already converted for it.
    substitution: HashMap<TypeId, Ty>,
    converted: HashMap<TypeId, Ty>,
    instances: Instances,
    templates: Vec<Template<'t>>,
    /// The template of each polymorphic variable in scope, except while it is being copied.
    template_of: HashMap<VarId, usize>,
    structural: HashMap<(Operation, Ty), Var>,
    structural_pending: Vec<(Operation, Ty, Var)>,
    /// The program's own top-level variables, if each is to be shown.
    shown: hashbrown::HashSet<VarId>,
    exn: Ty,
    tags: Tags,
    /// Present if a continuation may have a `try` in it.
    steps: Option<Steps>,
}

/// With `show_all`, top-level definitions are compiled and kept even if nothing uses them.
pub fn lower(typed: &tree::Program, source: &Source, show_all: bool) -> Result<ir::Program> {
    let imports = typed.imports.clone();
    let host_exceptions = typed.host_exceptions.clone();
    let mut lowering = Lowering {
        typed,
        source,
        tables: Tables {
            types: ir::Types::new(),
            vars: vec![],
            labels: 0,
            exceptions: vec![],
            imports,
            host_exceptions,
            inlined: Default::default(),
        },
        budget: Budget::new(1_000_000 + 10 * typed.size as u64, "specialising polymorphic code"),
        vars: vec![Var(0); typed.names.len()],
        substitution: HashMap::new(),
        converted: HashMap::new(),
        instances: Instances::default(),
        templates: vec![],
        template_of: HashMap::new(),
        structural: HashMap::new(),
        structural_pending: vec![],
        shown: typed.globals.iter().filter(|_| show_all).map(|global| global.var).collect(),
        exn: Ty::UNIT,
        tags: Tags::default(),
        steps: None,
    };
    if show_all {
        lowering.name_undetermined_types();
    }
    lowering.steps = typed.captures_handlers.then(|| Steps::declare(&mut lowering.tables.types));
    lowering.exn = lowering.ty(TypeId::EXN, Span::NONE)?;
    lowering.tables.exceptions = lowering.tables.types.variants(lowering.exn).to_vec();
    let (mut statements, _) = lowering.block(&typed.items, |_| Ok(Expr::unit()))?;
    let delimited = typed.delimited && !typed.captures_handlers;
    if typed.delimited && typed.captures_handlers {
        lowering.delimit_program(&mut statements);
    }
    let structural: Vec<Function> = std::iter::from_fn(|| lowering.next_structural()).collect();
    statements.splice(..0, (!structural.is_empty()).then_some(Stmt::Functions(structural)));
    Ok(ir::Program { tables: lowering.tables, statements, delimited })
}

impl Lowering<'_> {
    /// A new variable for `id`, which is what `id` means from here on.
    fn declare(&mut self, id: VarId, ty: Ty) -> Var {
        let var = self.tables.named(self.typed.names[id as usize].clone(), ty);
        if self.shown.contains(&id) {
            self.tables.vars[var.index()].role = VarRole::Shown;
        }
        self.vars[id as usize] = var;
        var
    }

    /// Raises an exception of the library, whose payload needs no copying.
    fn raise_named(&self, name: &str, payload: Vec<Expr>, ty: Ty) -> Expr {
        let exception = self.tables.exceptions.iter().position(|exception| &*exception.name == name);
        let exception = exception.unwrap_or_else(|| unreachable!("the library has no exception `{name}`"));
        Expr::op(Op::Raise { exception: exception as u32, is_settled: true }, payload, ty)
    }

    /// Raises `Match_failure` or `Assert_failure`.
    fn raise_located(&mut self, name: &str, span: Span, ty: Ty) -> Expr {
        let file = self.source.name(span);
        meter::hold(file.len());
        let place = self.source.locate(span);
        let parts = vec![Expr::string(&file), Expr::int(place.line.into()), Expr::int(place.column.into())];
        let triple = self.tables.types.intern(ir::Type::Tuple([Ty::STRING, Ty::INT, Ty::INT].into()));
        self.raise_named(name, vec![Expr::op(Op::Make(0), parts, triple)], ty).at(span)
    }
}
