//! Types the uses of names, alone or applied, among them those that only look like applications.

use super::meanings::{Formatter, Meaning, Target, Value};
use super::tree::{Expr, ExprKind, Note};
use super::typer::Typer;
use super::types::{Head, Instance, Passing, TypeId};
use crate::error::Result;
use crate::span::Span;
use crate::syntax::ast::{self, ExprKind as Written, Literal, Namespace, Path};
use crate::syntax::format::Sink;
use crate::syntax::sugar::{At, binding};

/// The library defines these in terms of themselves.
const CONTROL_OPERATORS: [&str; 4] = ["reset0", "reset", "shift0", "shift"];

impl Typer<'_> {
    /// A new instance of a value's type, and the types that it has for the variables of the value's definition.
    pub(super) fn instance(&mut self, value: &Value, span: Span) -> (TypeId, Vec<TypeId>) {
        let Some(scheme) = &value.scheme else { return (value.ty, vec![]) };
        let mut args: Vec<TypeId> = scheme.variables.iter().map(|_| self.fresh()).collect();
        let mut instance: Instance = scheme.variables.iter().copied().zip(args.iter().copied()).collect();
        let ty = self.types.substitute(value.ty, &mut instance);
        if let Some(arguments) = &value.arguments {
            args = arguments.iter().map(|&argument| self.types.substitute(argument, &mut instance)).collect();
        }
        self.copy_constraints(scheme, &mut instance, span);
        (ty, args)
    }

    fn instantiate(&mut self, value: &Value, span: Span) -> Result<Expr> {
        let (ty, args) = self.instance(value, span);
        self.types.budget.check(span)?;
        Ok(match &value.target {
            Target::Var(var) => Expr { kind: ExprKind::Var(*var, args), ty, span },
            Target::External(external) => Expr { kind: ExprKind::External(external.clone(), value.arity), ty, span },
            Target::Format(..) => unreachable!("another name for a function of `Printf` is expanded"),
            Target::ByName(var) => {
                let thunk = Expr { kind: ExprKind::Var(*var, args), ty, span };
                self.apply(thunk, 0, &[At(span).unit()], span)?
            }
        })
    }

    pub(super) fn application(
        &mut self,
        function: &ast::Expr,
        args: &[ast::Expr],
        ty: TypeId,
        span: Span,
    ) -> Result<Expr> {
        let Written::Var(path) = &function.kind else {
            let head = self.infer(function)?;
            let applied = self.apply(head, 0, args, span)?;
            return self.expected_as(applied, ty);
        };
        let entry = self.find(Namespace::Value, path, function.span)?;
        let is_built_in = entry.is_none() && path.bare().is_some_and(|name| CONTROL_OPERATORS.contains(&&**name));
        let origin = entry.as_ref().and_then(|entry| entry.origin).or(is_built_in.then_some("Stdlib"));
        if let Some(special) = self.special_form(origin, &path.name, args, ty, span)? {
            return Ok(special);
        }
        let Some(entry) = entry else {
            let location = self
                .location(path, function.span)
                .ok_or_else(|| self.unbound(Namespace::Value, path, function.span))?;
            return self.check(&if args.is_empty() { location } else { At(span).apply(location, args.to_vec()) }, ty);
        };
        let meaning = self.force(entry, Namespace::Value, &path.name)?;
        self.note_meaning(&path.name, function.span, &meaning);
        let Meaning::Value(value) = meaning else { unreachable!("a value") };
        if let Target::Format(formatter) = &value.target {
            return self.check(&formatter.call(At(span), args), ty);
        }
        if self.with_control && args.len() < value.arity && self.is_positional(value.ty, value.arity, args) {
            // For a reader, the values among the arguments stay where they are.
            let stays = |arg| Ok(self.mode.keeps_notes && self.is_value(arg)?);
            let stay = args.iter().map(stays).collect::<Result<Vec<bool>>>()?;
            return self.check(&eta_expand(At(span), function, args, &stay, value.arity, self.names.len()), ty);
        }
        let mut head = self.instantiate(&value, function.span)?;
        self.note_instance(&path.name, function.span, head.ty);
        if let Some(module) = origin {
            let note = Note::Library { module, name: path.name.clone(), declared: value.ty };
            head.kind = self.noted(note, head.kind, head.ty, head.span);
        }
        let standard = origin.filter(|&origin| origin == "Stdlib").map(|_| &*path.name);
        if let (Some("|>"), [_, receiver]) = (standard, args)
            && let Some(expected) = self.next_parameter(receiver)?
            && let Some([piped, ..]) = self.types.arrow(head.ty)
        {
            self.fit("expression", piped, expected, span)?;
        }
        let applied = if args.is_empty() { self.weaken(head) } else { self.apply(head, value.arity, args, span)? };
        let applied = self.expected_as(applied, ty)?;
        let always_raises = matches!(standard, Some("raise" | "raise_notrace" | "failwith" | "invalid_arg"));
        Ok(if args.len() == 1 && always_raises { self.raising(applied) } else { applied })
    }

    /// Whether `ty` begins with `count` parameters that have no labels, and `args` have none.
    fn is_positional(&self, ty: TypeId, count: usize, args: &[ast::Expr]) -> bool {
        self.types.passings(ty).take_while(|&passing| passing == Passing::Positional).take(count).count() == count
            && args.iter().all(|arg| arg.as_argument().0.is_none())
    }

    /// The type of the next argument that `function` takes, if it is a name or an application of one. Knowing that
    /// before the left side of `|>` is typed lets it choose among constructors and fields of the same name.
    fn next_parameter(&mut self, function: &ast::Expr) -> Result<Option<TypeId>> {
        let (name, given) = match &function.kind {
            Written::Apply(name, args) => (&**name, &args[..]),
            _ => (function, &[][..]),
        };
        let Written::Var(path) = &name.kind else { return Ok(None) };
        let entry = self.find(Namespace::Value, path, name.span)?;
        // Typing a function of `Printf` that is about to be expanded would be wasted.
        let is_expanded = given.iter().any(|arg| matches!(arg.kind, Written::Literal(Literal::Str(_))));
        let Some(entry) = entry.filter(|entry| !(is_expanded && entry.origin == Some("Printf"))) else {
            return Ok(None);
        };
        let Meaning::Value(value) = self.force(entry, Namespace::Value, &path.name)? else { unreachable!("a value") };
        if !matches!(value.target, Target::Var(_) | Target::External(_))
            || !self.is_positional(value.ty, given.len() + 1, given)
        {
            return Ok(None);
        }
        let variables = value.scheme.iter().flat_map(|scheme| &scheme.variables);
        let mut instance: Instance = variables.map(|&variable| (variable, self.fresh())).collect();
        let ty = self.types.substitute(value.ty, &mut instance);
        let mut arrows = std::iter::successors(self.types.arrow(ty), |[_, result, _]| self.types.arrow(*result));
        Ok(arrows.nth(given.len()).map(|[param, ..]| param))
    }

    /// A function may be used where one with a greater annotation is expected.
    fn weaken(&mut self, function: Expr) -> Expr {
        let (Some([param, result, annotation]), Some(passing), true) =
            (self.types.arrow(function.ty), self.types.passing(function.ty), self.with_control)
        else {
            return function;
        };
        let weaker = self.fresh();
        let span = function.span;
        self.annotation_below(annotation, weaker, span);
        Expr {
            kind: ExprKind::Weaken(Box::new(function)),
            ty: self.types.known(Head::Arrow(passing), &[param, result, weaker]),
            span,
        }
    }

    /// `origin` is the module of the library that defines `name`.
    fn special_form(
        &mut self,
        origin: Option<&str>,
        name: &str,
        args: &[ast::Expr],
        ty: TypeId,
        span: Span,
    ) -> Result<Option<Expr>> {
        let at = At(span);
        let truth = |value| at.literal(Literal::Bool(value));
        let kind = match (origin, name, args) {
            (Some("Printf"), ..) if !self.mode.keeps_notes => {
                let direct = Sink::of(name).map(|sink| Formatter::expand(at, sink, args)).transpose()?.flatten();
                return direct.map(|direct| self.check(&direct, ty)).transpose();
            }
            (Some("Stdlib" | "Bool"), "&&" | "&", [left, right]) => {
                self.conditional(left, right, Some(&truth(false)), TypeId::BOOL, span)?
            }
            (Some("Stdlib" | "Bool"), "||" | "or", [left, right]) => {
                self.conditional(left, &truth(true), Some(right), TypeId::BOOL, span)?
            }
            (Some("Stdlib"), "@@", [function, argument]) if matches!(function.kind, Written::Var(_)) => {
                return self.application(function, std::slice::from_ref(argument), ty, span).map(Some);
            }
            (Some("Stdlib"), "reset0" | "reset" | "shift0" | "shift" | "callcc" | "throw", _) => {
                return self.control_operator(name, args, ty, span);
            }
            _ => return Ok(None),
        };
        self.fit("expression", TypeId::BOOL, ty, span)?;
        Ok(Some(Expr { kind, ty, span }))
    }

    /// `__LOC__` and its relatives.
    fn location(&self, path: &Path, span: Span) -> Option<ast::Expr> {
        let at = At(span);
        let name = path.bare()?.strip_prefix("__")?.strip_suffix("__")?;
        let file = self.source.name(span);
        let place = self.source.locate(span);
        let [line, start, end] = [place.line, place.column, place.column + place.length];
        let stem = file.rsplit(['/', '\\']).next()?.split('.').next()?;
        let module: String = stem.chars().take(1).flat_map(char::to_uppercase).chain(stem.chars().skip(1)).collect();
        let found = match name.strip_suffix("_OF").unwrap_or(name) {
            "FILE" => at.string(file.as_bytes()),
            "LINE" => at.int(line.into()),
            "MODULE" => at.string(module.as_bytes()),
            "LOC" => at.string(format!("File {file:?}, line {line}, characters {start}-{end}").as_bytes()),
            "POS" => {
                let numbers = [line, start, end].map(|number| at.int(number.into()));
                at.expr(Written::Tuple([at.string(file.as_bytes())].into_iter().chain(numbers).collect()))
            }
            _ => return None,
        };
        let paired = |found| at.fun(vec![at.binder("%value")], at.expr(Written::Tuple(vec![found, at.var("%value")])));
        Some(if name.ends_with("_OF") { paired(found) } else { found })
    }
}

/// A known function that lacks arguments, as a `fun`: that gives it an annotation of its own, which may be weaker.
fn eta_expand(
    at: At,
    function: &ast::Expr,
    args: &[ast::Expr],
    stay: &[bool],
    arity: usize,
    unique: usize,
) -> ast::Expr {
    let names: Vec<String> = (0..arity).map(|index| format!("%operand{unique}_{index}")).collect();
    let operand =
        |index: usize| if stay.get(index) == Some(&true) { args[index].clone() } else { at.var(&names[index]) };
    let call = at.apply(function.clone(), (0..arity).map(operand).collect());
    let rest = at.fun(names[args.len()..].iter().map(|name| at.binder(name)).collect(), call);
    let given = (0..args.len()).filter(|&index| !stay[index]);
    let given: Vec<_> = given.map(|index| binding(at.binder(&names[index]), args[index].clone())).collect();
    at.block(Vec::from_iter((!given.is_empty()).then_some(ast::Item::Let(given))), rest)
}
