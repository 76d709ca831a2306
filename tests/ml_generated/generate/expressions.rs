//! Expressions of a wanted type.

use super::{Access, Binding, Dialect, Generator};
use crate::primitives::{PRIMITIVES, VARIABLES, primitive};
use crate::syntax::{Expr, Form, Pattern, Traversal, boolean};
use crate::types::{BOOL, EXCEPTION, Head, Instance, Type, UNIT};

/// Products of such numbers overflow.
const LARGE: i64 = 1 << 50;

/// A way to use a variable: applied to `params`, perhaps none, it gives `result`.
pub struct Usage {
    binding: Binding,
    instance: Instance,
    params: Vec<Type>,
    result: Type,
}

impl Generator {
    /// An expression of about `size` nodes.
    pub(super) fn expr(&mut self, ty: &Type, size: usize) -> Expr {
        if size <= 1 {
            return self.leaf(ty);
        }
        // Under a delimiter, control is more likely.
        let choices = if self.context.answers.is_empty() { 100 } else { 115 };
        let coercions = if ty.has(&|head| matches!(head, Head::Variant { .. })) { 20 } else { 1 };
        loop {
            let attempt = self.within_expression(|this| match this.rng.u32(..choices) {
                _ if this.dialect == Dialect::Calculus => this.term(ty, size),
                _ if this.dialect.has_modules() && this.chance(6) => this.with_module(ty, size),
                _ if this.dialect.has_modules() && this.chance(coercions) => this.coercion(ty, size),
                _ if this.may_capture_handler() && this.chance(20) => Some(this.handling(ty, size)),
                _ if this.may_capture_handler() && this.context.catching && this.chance(10) => this.raising(ty, size),
                0..12 => Some(this.introduce(ty, size)),
                12..26 => this.operation(ty, size),
                26..44 => this.use_variable(ty, size),
                44..58 => Some(this.with_definition(ty, size)),
                58..67 => Some(Form::Sequence.of([this.statement(size / 2), this.expr(ty, size / 2)])),
                67..71 => Some(this.conditional(ty, size)),
                71..77 => Some(this.matching(ty, size)),
                77..81 => Some(this.traversal(ty, size)),
                81..84 => Some(this.handling(ty, size)),
                84..86 => this.raising(ty, size),
                86..88 => this.private_state(ty, size),
                _ => this.control(ty, size),
            });
            if let Some(expr) = attempt {
                return expr;
            }
        }
    }

    fn may_capture_handler(&self) -> bool {
        self.dialect.captures_handlers() && !self.context.answers.is_empty()
    }

    fn within_expression<T>(&mut self, build: impl FnOnce(&mut Generator) -> T) -> T {
        self.scoped(|this| {
            this.context.runs_once = false;
            build(this)
        })
    }

    fn exprs(&mut self, types: &[Type], size: usize) -> Vec<Expr> {
        types.iter().map(|ty| self.expr(ty, size.saturating_sub(1) / types.len())).collect()
    }

    fn leaf(&mut self, ty: &Type) -> Expr {
        let read = |binding: &Binding| match binding.ty.head {
            _ if binding.ty == *ty && binding.access == Access::Free => Some(binding.expr()),
            Head::Ref if binding.ty.args[0] == *ty => Some(primitive("! $", [binding.expr()])),
            _ => None,
        };
        let known = self.context.scope.iter().filter_map(read).collect();
        match self.pick_recent(known) {
            Some(expr) if matches!(ty.head, Head::Variable { .. }) || self.chance(80) => expr,
            _ => self.introduce(ty, 0),
        }
    }

    /// Makes a new value.
    pub(super) fn introduce(&mut self, ty: &Type, size: usize) -> Expr {
        if *ty == EXCEPTION
            && let Some((path, payload)) = self.pick_recent(self.exceptions())
            && self.chance(70)
        {
            return Form::Wrap(path).of([self.expr(&payload, size.saturating_sub(1))]);
        }
        match ty.head {
            Head::Int if self.chance(5) => Form::Int(self.rng.i64(-LARGE..LARGE)).of([]),
            Head::Int => Form::Int(self.rng.i64(-2..12)).of([]),
            Head::Float => Form::Float(f64::from(self.rng.i32(-8..20)) / 4.0).of([]),
            Head::String => Form::String(["", "a", "bc", "def", "a longer string"][self.rng.usize(..5)]).of([]),
            Head::Ref => primitive("ref $", self.exprs(&ty.args, size)),
            Head::Box => primitive("{ item = $; slot = $ }", self.exprs(&ty.args, size)),
            Head::Array => primitive("Array.make 3 $", self.exprs(&ty.args, size)),
            Head::List if self.chance(40) => primitive("[$; $; $]", self.exprs(&vec![ty.args[0].clone(); 3], size)),
            Head::Function => self.function(ty, size),
            Head::Variable { .. } => self.leaf(ty),
            _ => {
                let mut constructors = ty.constructors();
                if size == 0 && self.chance(60) {
                    constructors.retain(|(_, fields)| !fields.contains(ty));
                }
                let (constructor, fields) = self.pick_recent(constructors).expect("a type with constructors");
                Form::Construct(constructor).of(self.exprs(&fields, size))
            }
        }
    }

    /// A function that takes one or more of its parameters at once.
    fn function(&mut self, ty: &Type, size: usize) -> Expr {
        let (param, mut result, mut answers) = ty.arrow().expect("a function type");
        let mut params = vec![param.clone()];
        while let Some((param, later_result, later_answers)) = result.arrow()
            && answers.is_empty()
            && self.chance(60)
        {
            params.push(param.clone());
            (result, answers) = (later_result, later_answers);
        }
        self.suspended(answers, |this| this.lambda(&params, result, size))
    }

    pub(super) fn lambda(&mut self, params: &[Type], result: &Type, size: usize) -> Expr {
        self.scoped(|this| {
            let patterns = params.iter().map(|param| this.pattern(param, false, 2)).collect();
            Form::Function(patterns).of([this.expr(result, size.saturating_sub(1))])
        })
    }

    /// A primitive, if possible on a variable in scope.
    pub(super) fn operation(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        let (mut on_variables, mut on_anything) = (vec![], vec![]);
        let dialect = self.dialect;
        for row in PRIMITIVES.iter().filter(|row| dialect.has_primitive(row.template)) {
            let Some(instance) = Instance::new(&VARIABLES).matching(&row.result, ty) else { continue };
            let fitting = self.plain_variables().filter_map(|binding| instance.matching(&row.params[0], &binding.ty));
            on_variables.extend(self.pick_recent(fitting.collect()).map(|instance| (row, instance)));
            on_anything.push((row, instance));
        }
        let choices = if self.chance(80) { on_variables } else { on_anything };
        let (row, instance) = self.rng.choice(choices)?;
        let instance = self.complete(instance);
        let params: Vec<_> = row.params.iter().map(|param| instance.apply(param)).collect();
        Some(Form::Primitive(row).of(self.exprs(&params, size)))
    }

    /// The variable itself, and each application of it that the delimiters in reach allow.
    pub(super) fn usages(&self, binding: &Binding) -> Vec<Usage> {
        let mut usages = vec![];
        let (mut instance, mut params, mut result) = (Instance::new(&binding.generalised), vec![], &binding.ty);
        loop {
            let allowed = match binding.access {
                Access::Free | Access::Counted => result.head != Head::Continuation,
                Access::Labelled => params.len() >= binding.labels.len(),
                Access::PrivateFunction => !params.is_empty(),
                Access::PrivateCell => false,
            };
            if allowed {
                let (binding, instance) = (binding.clone(), instance.clone());
                usages.push(Usage { binding, instance, params: params.clone(), result: result.clone() });
            }
            let Some((param, later, answers)) = result.arrow() else { return usages };
            if !answers.is_empty() {
                match instance.matching(&Head::Tuple.of(answers), &Head::Tuple.of(self.context.answers.clone())) {
                    Some(extended) => instance = extended,
                    None => return usages,
                }
            }
            params.push(param.clone());
            result = later;
        }
    }

    /// The expression for a usage, and its type.
    pub(super) fn call(&mut self, usage: Usage, size: usize) -> (Expr, Type) {
        let instance = self.complete(usage.instance);
        let params: Vec<_> = usage.params.iter().map(|param| instance.apply(param)).collect();
        if usage.binding.access == Access::Labelled {
            return (self.labelled_call(&usage.binding, &params, size), instance.apply(&usage.result));
        }
        let mut parts = vec![usage.binding.expr()];
        if usage.binding.access == Access::Counted {
            parts.push(Form::Int(self.rng.i64(1..5)).of([]));
        }
        parts.extend(self.exprs(&params, size));
        let expr = if parts.len() == 1 { parts.remove(0) } else { Form::Apply.of(parts) };
        (expr, instance.apply(&usage.result))
    }

    pub(super) fn use_variable(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        let usages = self.context.scope.iter().flat_map(|binding| self.usages(binding));
        let fitting = usages
            .filter(|usage| size < 6 || !usage.params.is_empty())
            .filter_map(|usage| Some(Usage { instance: usage.instance.matching(&usage.result, ty)?, ..usage }));
        let usage = self.pick_recent(fitting.collect())?;
        Some(self.call(usage, size).0)
    }

    /// An expression of whatever type, often a call.
    pub(super) fn any_expr(&mut self, size: usize) -> (Expr, Type) {
        let usages = self.context.scope.iter().flat_map(|binding| self.usages(binding));
        match self.pick_recent(usages.filter(|usage| !usage.params.is_empty()).collect()) {
            Some(usage) if self.chance(50) => self.call(usage, size),
            _ => {
                let ty = self.any_type(2);
                (self.expr(&ty, size), ty)
            }
        }
    }

    pub(super) fn conditional(&mut self, ty: &Type, size: usize) -> Expr {
        let test = self.operation(&BOOL, size / 3).unwrap_or_else(|| self.expr(&BOOL, size / 3));
        Form::If.of([test, self.expr(ty, size / 3), self.expr(ty, size / 3)])
    }

    fn matching(&mut self, ty: &Type, size: usize) -> Expr {
        let cases = self.rng.usize(2..5);
        let size = size / (cases + 1);
        let data = self.plain_variables().filter(|binding| !binding.ty.constructors().is_empty());
        let (subject, subject_type) = match self.pick_recent(data.cloned().collect()) {
            Some(binding) if self.chance(60) => (binding.expr(), binding.ty),
            _ => self.any_expr(size),
        };
        let (mut patterns, mut parts) = (vec![], vec![subject]);
        for case in 1..=cases {
            self.scoped(|this| {
                patterns.push(this.pattern(&subject_type, case < cases, 3));
                parts.push(if case < cases && this.chance(25) { this.guard(size.min(5)) } else { boolean(true) });
                parts.push(this.expr(ty, size));
            });
        }
        Form::Match(patterns).of(parts)
    }

    /// No capture may cross a guard.
    fn guard(&mut self, size: usize) -> Expr {
        self.scoped(|this| {
            this.context.answers.clear();
            this.expr(&BOOL, size)
        })
    }

    /// A library function with a callback, which may capture wherever its caller may.
    fn traversal(&mut self, ty: &Type, size: usize) -> Expr {
        let element = self.any_type(1);
        let (kind, params, result) = match ty.head {
            Head::Unit => (Traversal::Iter, vec![element.clone()], UNIT),
            Head::List if self.chance(70) => (Traversal::Map, vec![element.clone()], ty.args[0].clone()),
            _ => (Traversal::Fold, vec![ty.clone(), element.clone()], ty.clone()),
        };
        let callback = Type::curried(&params, result, &self.context.answers);
        let mut parts = vec![self.function(&callback, size / 2)];
        parts.extend((kind == Traversal::Fold).then(|| self.expr(ty, size / 4)));
        parts.push(self.expr(&Head::List.of([element]), size / 4));
        Form::Traverse(kind).of(parts)
    }

    fn handling(&mut self, ty: &Type, size: usize) -> Expr {
        let body = self.in_try(|this| this.expr(ty, size * 2 / 3));
        let pattern = if self.chance(40) { Pattern::Any } else { self.pattern(&EXCEPTION, true, 2) };
        Form::Try(pattern).of([body, self.expr(ty, size / 3)])
    }

    fn raising(&mut self, ty: &Type, size: usize) -> Option<Expr> {
        (self.context.catching || self.chance(15)).then(|| {
            let raise = Form::Raise.of([self.introduce(&EXCEPTION, size / 3)]);
            if self.chance(25) {
                raise
            } else {
                Form::If.of([self.expr(&BOOL, size / 3), raise, self.expr(ty, size / 3)])
            }
        })
    }
}
