//! Random programs, built from the type outwards so that each is well typed.

mod bindings;
mod calculus;
mod control;
mod expressions;
mod interfaces;
mod labels;
mod modules;
mod signatures;
mod statements;
mod variants;

use fastrand::Rng;

use self::interfaces::Declared;
use crate::labels::Label;
use crate::primitives::VARIABLES;
use crate::syntax::{Expr, Form, Name, Path, Pattern, unit};
use crate::types::{BOOL, EXCEPTION, FLOAT, Head, INT, Instance, PROGRAM, STRING, Type, UNIT};

/// What a program may use beyond the core language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Core,
    /// `let%name` and `letfun`.
    NameAndState,
    /// Those, with `shift0` and `reset0`.
    Delimited,
    /// `let%name` and `letfun`, with `callcc` and `throw`.
    Callcc,
    /// Modules, functors, labels and polymorphic variants. These programs are OCaml, as those of `Core` are.
    Modules,
    /// Those, with `shift0` and `reset0`.
    DelimitedModules,
    /// `Delimited`, with captures across `try`.
    DelimitedTry,
    /// `Callcc`, with captures across `try`.
    CallccTry,
    /// Only functions, constants, `shift0` and `reset0`: the language of the untyped CPS translations.
    Calculus,
}

impl Dialect {
    fn has_name_and_state(self) -> bool {
        matches!(self, Dialect::NameAndState | Dialect::Delimited | Dialect::Callcc) || self.captures_handlers()
    }

    pub fn captures_handlers(self) -> bool {
        matches!(self, Dialect::DelimitedTry | Dialect::CallccTry)
    }

    fn has_callcc(self) -> bool {
        matches!(self, Dialect::Callcc | Dialect::CallccTry)
    }

    fn is_delimited(self) -> bool {
        matches!(self, Dialect::Delimited | Dialect::DelimitedModules | Dialect::DelimitedTry | Dialect::Calculus)
    }

    pub fn has_modules(self) -> bool {
        matches!(self, Dialect::Modules | Dialect::DelimitedModules)
    }
}

pub const MAX_ITEMS: usize = 11;

/// A program of at most `max_items` definitions and statements, each with one more that prints.
pub fn generate(seed: u64, dialect: Dialect, max_items: usize) -> Expr {
    let answers = if dialect.has_callcc() { vec![PROGRAM] } else { vec![] };
    let mut generator = Generator {
        rng: Rng::with_seed(seed),
        dialect,
        next_id: VARIABLES.len() as u32,
        context: Context { answers, runs_once: true, ..Context::default() },
        abstract_types: vec![],
        exceptions_defined: 0,
    };
    let items = generator.rng.usize(3..=MAX_ITEMS).min(max_items);
    if dialect.has_modules() { generator.program_with_modules(1 + items.max(2) / 2) } else { generator.items(items) }
}

/// How a variable may be used.
#[derive(Clone, Copy, PartialEq)]
enum Access {
    Free,
    /// A recursive function, whose first argument, left out of its type, counts down to zero.
    Counted,
    /// A function with labels: only called, though perhaps with some of its arguments.
    Labelled,
    /// A `letfun` function: only called, and never from a closure, which might escape.
    PrivateFunction,
    /// An `sref` cell: only read and written, and never from a closure.
    PrivateCell,
}

#[derive(Clone)]
struct Binding {
    path: Path,
    generalised: Vec<Head>,
    /// For a function whose parameters are known, the label of each. `ty` does not show that one is optional.
    labels: Vec<Label>,
    ty: Type,
    access: Access,
}

impl Binding {
    fn plain(name: Name, ty: Type) -> Binding {
        Binding { path: name.into(), generalised: vec![], labels: vec![], ty, access: Access::Free }
    }

    fn expr(&self) -> Expr {
        Form::Variable(self.path.clone()).of([])
    }
}

#[derive(Clone, Default)]
struct Context {
    scope: Vec<Binding>,
    /// The types, exceptions, modules and signatures in scope.
    declared: Vec<Declared>,
    /// The answer type of each delimiter in reach, outermost first.
    answers: Vec<Type>,
    /// Whether a handler is near, so that raising is unlikely to end the program.
    catching: bool,
    /// Whether this is outside every expression, so that it runs once, or once for each application of a functor.
    runs_once: bool,
    /// How many structures lie around this.
    depth: usize,
}

struct Generator {
    rng: Rng,
    dialect: Dialect,
    next_id: u32,
    context: Context,
    /// Those made so far, but for the ones in functors that are finished.
    abstract_types: Vec<Head>,
    exceptions_defined: usize,
}

impl Generator {
    /// Top-level definitions and statements.
    fn items(&mut self, count: usize) -> Expr {
        if count == 0 {
            return unit();
        }
        let size = self.rng.usize(8..50);
        if count == 1 && self.dialect.captures_handlers() {
            return self.guarded(|this| this.show_capture_under_try(size));
        }
        let (form, mut parts) = if self.chance(55) { self.definition(size) } else { (Form::Sequence, vec![]) };
        if parts.is_empty() {
            parts.push(self.guarded(|this| this.show_any(size)));
        }
        let shown = self.guarded(Generator::show_latest);
        parts.push(Form::Sequence.of([shown, self.items(count - 1)]));
        form.of(parts)
    }

    /// A statement, often under a handler so that the program goes on.
    fn guarded(&mut self, statement: impl FnOnce(&mut Generator) -> Expr) -> Expr {
        if self.dialect == Dialect::Calculus || self.chance(if self.dialect == Dialect::Callcc { 70 } else { 20 }) {
            return statement(self);
        }
        let (body, exception) = (self.in_try(statement), self.fresh());
        if body.parts.is_empty() {
            return body;
        }
        Form::Try(Pattern::Bind(exception)).of([body, self.show(exception, &EXCEPTION)])
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn fresh(&mut self) -> Name {
        self.next_id += 1;
        Name(self.next_id)
    }

    fn bind(&mut self, ty: &Type) -> Name {
        self.bind_as(ty, Access::Free)
    }

    fn bind_as(&mut self, ty: &Type, access: Access) -> Name {
        let name = self.fresh();
        self.context.scope.push(Binding { access, ..Binding::plain(name, ty.clone()) });
        name
    }

    /// Runs `build`, then forgets what it bound.
    fn scoped<T>(&mut self, build: impl FnOnce(&mut Generator) -> T) -> T {
        let saved = self.context.clone();
        let built = build(self);
        self.context = saved;
        built
    }

    /// Builds code that may run later, under delimiters with these answers.
    fn suspended<T>(&mut self, answers: &[Type], build: impl FnOnce(&mut Generator) -> T) -> T {
        self.scoped(|this| {
            this.context
                .scope
                .retain(|binding| !matches!(binding.access, Access::PrivateFunction | Access::PrivateCell));
            this.context.answers = answers.to_vec();
            build(this)
        })
    }

    fn in_try(&mut self, build: impl FnOnce(&mut Generator) -> Expr) -> Expr {
        self.scoped(|this| {
            if !this.dialect.captures_handlers() {
                this.context.answers.clear();
            }
            this.context.catching = true;
            build(this)
        })
    }

    /// One of `choices`, more often a late one.
    fn pick_recent<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        let count = choices.len();
        (count > 0).then(|| choices.swap_remove(self.rng.usize(..count).max(self.rng.usize(..count))))
    }

    /// The variables that hold an ordinary value of one type.
    fn plain_variables(&self) -> impl Iterator<Item = &Binding> {
        self.context.scope.iter().filter(|binding| {
            binding.access == Access::Free && binding.generalised.is_empty() && binding.ty.head != Head::Continuation
        })
    }

    /// A type that has values. Type variables come only from variables in scope, which ensures that.
    fn any_type(&mut self, depth: usize) -> Type {
        if self.chance(35) {
            let known =
                self.plain_variables().map(|binding| binding.ty.clone()).filter(|ty| ty.size() <= 2 + 3 * depth);
            if let Some(ty) = self.pick_recent(known.collect()) {
                return ty;
            }
        }
        if depth == 0 || self.chance(25) {
            let ty = [INT, INT, INT, INT, STRING, STRING, STRING, FLOAT, BOOL, UNIT][self.rng.usize(..10)].clone();
            return if self.dialect == Dialect::Calculus && [FLOAT, BOOL].contains(&ty) { INT } else { ty };
        }
        if self.dialect.has_modules() && self.chance(25) {
            return self.variant_type(depth);
        }
        let (head, arity) = match self.rng.u32(..16) {
            _ if self.dialect == Dialect::Calculus => (Head::Function, 2),
            0..2 => (Head::Tuple, self.rng.usize(2..4)),
            2..5 => (Head::List, 1),
            5 => (Head::Option, 1),
            6 => (Head::Tree, 1),
            7 => (Head::Box, 2),
            8..11 => (Head::Ref, 1),
            11 => (Head::Array, 1),
            _ => (Head::Function, 2),
        };
        let mut args: Vec<_> = (0..arity).map(|_| self.any_type(depth - 1)).collect();
        if head == Head::Function && self.chance(50) {
            args.extend(self.context.answers.clone());
        }
        head.of(args)
    }

    /// Chooses a type for each variable that has none yet.
    fn complete(&mut self, mut instance: Instance) -> Instance {
        for (variable, chosen) in &mut instance.0 {
            let any_will_do = !Type::simple(*variable).is_comparable();
            while chosen.is_none() {
                *chosen = Some(self.any_type(1)).filter(|ty| any_will_do || ty.is_comparable());
            }
        }
        instance
    }

    /// Binds the pattern's variables. Only a `refutable` one can fail to match.
    fn pattern(&mut self, ty: &Type, refutable: bool, depth: usize) -> Pattern {
        let constructors = ty.constructors();
        if *ty == INT && refutable && self.chance(50) {
            return Pattern::Int(self.rng.i64(-1..4));
        }
        if matches!(ty.head, Head::Variant { .. }) && refutable && self.chance(25) {
            return self.narrowing_pattern(ty);
        }
        if *ty == EXCEPTION
            && refutable
            && let Some((path, payload)) = self.pick_recent(self.exceptions())
            && self.chance(70)
        {
            return Pattern::Exception(path, Box::new(self.pattern(&payload, true, depth.saturating_sub(1))));
        }
        let depth = if self.dialect == Dialect::Calculus { 0 } else { depth };
        if depth == 0 || constructors.is_empty() || (constructors.len() > 1 && !refutable) || self.chance(20) {
            let may_ignore = !matches!(ty.head, Head::Variable { .. });
            return if may_ignore && self.chance(10) { Pattern::Any } else { Pattern::Bind(self.bind(ty)) };
        }
        let (constructor, fields) = &constructors[self.rng.usize(..constructors.len())];
        let fields = fields.iter().map(|field| self.pattern(field, refutable, depth - 1)).collect();
        let pattern = Pattern::Data(*constructor, fields);
        if self.chance(15) { Pattern::Alias(Box::new(pattern), self.bind(ty)) } else { pattern }
    }
}
