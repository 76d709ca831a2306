//! The curried and the uncurried translation (Figures 1 and 2 of the paper), which look at no types.
//!
//! They are for the λ-calculus with `shift0` and `reset0`. So that a term can print something, it may also have `let`,
//! `let rec`, `if`, `;`, constants and a few primitives. The output keeps every administrative redex, and gives all its
//! values one type, so that OCaml accepts it.

use seck_spec::Code as ErrorCode;
use seck_spec::text::excerpt;

use super::Translation;
use super::code::{Binder, Code, Level, literal_text};
use super::layout::{Doc, NewLine, Page, Variable, is_word};
use crate::error::{Error, Result};
use crate::meter;
use crate::span::Span;
use crate::syntax::ast::{Binding, Expr, ExprKind, Item, Literal, Name, Pattern, PatternKind};
use crate::syntax::sugar::At;

const CURRIED: &str = "\
type value = Fun of (value -> value) | Int of int | Bool of bool | String of string | Unit

let stuck () = failwith \"the term is stuck\"
let ( $ ) f x = match f with Fun f -> f x | _ -> stuck ()
let primitive f = Fun (fun x -> Fun (fun k -> k $ f x))
";

const UNCURRIED: &str = "\
type value = Fun of (value -> value list -> value) | Int of int | Bool of bool | String of string | Unit

let stuck () = failwith \"the term is stuck\"
let ( $ ) f x = match f with Fun f -> f x | _ -> stuck ()
let pop f = function k :: ks -> f k ks | [] -> stuck ()
let primitive f = Fun (fun x -> pop (fun k ks -> (k $ f x) ks))
";

const COMMON: &str = "\
let int = function Int n -> n | _ -> stuck ()
let bool = function Bool b -> b | _ -> stuck ()
let string = function String s -> s | _ -> stuck ()
let binary f = primitive (fun a -> primitive (f a))
";

/// The name in the source, the name in the output, and the definition.
const PRIMITIVES: [(&str, &str, &str); 18] = [
    ("+", "add", "binary (fun a b -> Int (int a + int b))"),
    ("-", "subtract", "binary (fun a b -> Int (int a - int b))"),
    ("*", "multiply", "binary (fun a b -> Int (int a * int b))"),
    ("/", "divide", "binary (fun a b -> Int (int a / int b))"),
    ("mod", "remainder", "binary (fun a b -> Int (int a mod int b))"),
    ("^", "concat", "binary (fun a b -> String (string a ^ string b))"),
    ("=", "equal", "binary (fun a b -> Bool (a = b))"),
    ("<>", "unequal", "binary (fun a b -> Bool (a <> b))"),
    ("<", "less", "binary (fun a b -> Bool (a < b))"),
    ("<=", "at_most", "binary (fun a b -> Bool (a <= b))"),
    (">", "greater", "binary (fun a b -> Bool (a > b))"),
    (">=", "at_least", "binary (fun a b -> Bool (a >= b))"),
    ("~-", "minus", "primitive (fun a -> Int (-int a))"),
    ("not", "negate", "primitive (fun a -> Bool (not (bool a)))"),
    ("string_of_int", "decimal", "primitive (fun a -> String (string_of_int (int a)))"),
    ("print_int", "write_int", "primitive (fun a -> print_int (int a); Unit)"),
    ("print_string", "write", "primitive (fun a -> print_string (string a); Unit)"),
    ("print_endline", "write_line", "primitive (fun a -> print_endline (string a); Unit)"),
];

struct Translator {
    is_curried: bool,
    page: Page,
    /// The value of each variable.
    scope: Vec<(Name, Code)>,
    used: [bool; PRIMITIVES.len()],
}

pub fn translate(items: &[Item], translation: Translation) -> Result<String> {
    let is_curried = translation == Translation::Curried;
    let mut translator = Translator { is_curried, page: Page::default(), scope: vec![], used: [false; _] };
    let term = translator.block(items, &At(Span::NONE).unit())?;
    let last = if is_curried { "(Fun (fun x -> x))" } else { "[ Fun (fun x -> function [] -> x | _ -> stuck ()) ]" };
    let last = translator.page.atom(&[&last]);
    let run = translator.pass(term, last);
    let Translator { mut page, used, .. } = translator;
    let any = page.constant("_");
    let program = page.simple_definition(&any, &[], run);
    let program = page.all(&[&program, &NewLine]);
    let primitives = PRIMITIVES.iter().zip(used).filter(|(_, is_used)| *is_used);
    let primitives: String = primitives.map(|((_, name, code), _)| format!("let {name} = {code}\n")).collect();
    Ok(format!("{}{COMMON}{primitives}\n{}", if is_curried { CURRIED } else { UNCURRIED }, page.render(program)))
}

fn span_of(item: &Item) -> Span {
    match item {
        Item::Let(bindings) | Item::LetRec(bindings) | Item::LetName(bindings) => bindings[0].pattern.span,
        Item::Do(expr) => expr.span,
        Item::Types { declarations, .. } => declarations[0].span,
        Item::Exception(exception) => exception.span,
        Item::ExceptionAlias(.., span) => *span,
        Item::External(external) => external.ty.span,
        Item::Open(module) | Item::Include(module) | Item::Module(_, module) => module.span,
        Item::ModuleType(_, ty) => ty.span,
    }
}

fn outside_the_language(span: Span) -> Error {
    Error::new(ErrorCode::Unsupported, span, "this is not in the language of the untyped translations")
        .note("that has functions, `let`, `if`, `;`, integers, Booleans, strings, `()`, and `shift0` and `reset0`")
        .help("the type-directed translation, which `seck cps` makes by default, is for all of ML")
}

/// The combinators, each in both styles. A **term** is the translation of an expression, which waits for continuations.
impl Translator {
    fn call(&mut self, function: Code, argument: Code) -> Code {
        self.page.infix(function, &"$", (Level::Compare, false), argument)
    }

    fn function(&mut self, param: &Binder, body: Code) -> Code {
        let wrap = self.page.atom(&[&"Fun"]);
        self.page.apply_to_rest(wrap, param, body)
    }

    /// Gives a term its continuation, or if it is uncurried the list of them.
    fn pass(&mut self, term: Code, rest: Code) -> Code {
        if self.is_curried { self.call(term, rest) } else { self.page.apply(term, &[rest]) }
    }

    /// `λk. body k`, or `λ(k : ks). body k ks`.
    fn term(&mut self, body: impl FnOnce(&mut Self, Code, Option<Code>) -> Code) -> Code {
        let (param, k) = self.page.fresh("k");
        if self.is_curried {
            let body = body(self, k, None);
            return self.function(&param, body);
        }
        let (rest, ks) = self.page.fresh("ks");
        let body = body(self, k, Some(ks));
        let body = self.page.lambda(&[param, rest], body);
        let pop = self.page.fresh("pop").1;
        self.page.apply(pop, &[body])
    }

    /// `term k`, or `term @ (k : ks)`.
    fn run(&mut self, term: Code, k: Code, ks: Option<Code>) -> Code {
        let rest = ks.map_or(k, |ks| self.page.constructed("::", &[k, ks]));
        self.pass(term, rest)
    }

    /// The continuation `λparam. body`, or `λparam. λks. body ks`.
    fn continuation(&mut self, param: &Binder, body: impl FnOnce(&mut Self, Option<Code>) -> Code) -> Code {
        let rest = (!self.is_curried).then(|| self.page.fresh("ks"));
        let body = body(self, rest.as_ref().map(|(_, ks)| *ks));
        let body = self.page.lambda(&Vec::from_iter(rest.map(|(param, _)| param)), body);
        self.function(param, body)
    }

    /// `λk. k value`.
    fn value(&mut self, value: Code) -> Code {
        self.term(|this, k, ks| {
            let call = this.call(k, value);
            this.page.apply(call, ks.as_slice())
        })
    }

    /// `λk. first (λparam. second k)`.
    fn then(&mut self, first: Code, param: &Binder, second: Code) -> Code {
        self.term(|this, k, ks| {
            let next = this.continuation(param, |this, ks| this.run(second, k, ks));
            this.run(first, next, ks)
        })
    }

    /// `λk. function (λf. argument (λx. f x k))`.
    fn application(&mut self, function: Code, argument: Code) -> Code {
        let (f_param, f) = self.page.fresh("f");
        let (x_param, x) = self.page.fresh("x");
        self.term(|this, k, ks| {
            let called = this.call(f, x);
            let last = this.continuation(&x_param, |this, ks| this.run(called, k, ks));
            let next = this.continuation(&f_param, |this, ks| this.run(argument, last, ks));
            this.run(function, next, ks)
        })
    }

    /// `body (λx. λk. k x)`.
    fn reset(&mut self, body: Code) -> Code {
        let (param, x) = self.page.fresh("x");
        let returned = self.value(x);
        let empty = self.function(&param, returned);
        if self.is_curried {
            return self.call(body, empty);
        }
        self.term(|this, k, ks| {
            let outer = ks.map(|ks| this.page.constructed("::", &[k, ks]));
            this.run(body, empty, outer)
        })
    }

    /// `λparam. body`, or `λ(param : k : ks). body @ (k : ks)`.
    fn shift(&mut self, param: &Binder, body: Code) -> Code {
        if self.is_curried {
            return self.function(param, body);
        }
        let outside = self.term(|this, k, ks| this.run(body, k, ks));
        let pop = self.page.fresh("pop").1;
        self.page.apply_to_rest(pop, param, outside)
    }
}

/// The translation of syntax.
impl Translator {
    fn look_up(&self, name: &Name) -> Option<Code> {
        meter::charge(self.scope.len() / 4);
        self.scope.iter().rfind(|(known, _)| known == name).map(|(_, code)| *code)
    }

    fn new_variable(&mut self, name: &Name) -> Variable {
        let is_plain = is_word(name) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte));
        self.page.variable(if is_plain && super::code::fixity(name).is_none() { name } else { "x" })
    }

    /// Brings the pattern's variable into scope.
    fn parameter(&mut self, pattern: &Pattern) -> Result<Binder> {
        match &pattern.kind {
            PatternKind::Any | PatternKind::Literal(Literal::Unit) => Ok(self.page.constant("_")),
            PatternKind::Typed(inner, _) => self.parameter(inner),
            PatternKind::Var(name) => {
                let variable = self.new_variable(name);
                self.scope.push((name.clone(), self.page.read(variable)));
                Ok(self.page.naming(variable))
            }
            _ => Err(outside_the_language(pattern.span)),
        }
    }

    /// The first of `params`, and the term for a function of the others.
    fn abstraction(&mut self, params: &[Pattern], body: &Expr) -> Result<(Binder, Code)> {
        meter::charge(4);
        let mark = self.scope.len();
        let param = self.parameter(&params[0])?;
        let term = if params.len() == 1 {
            self.expr(body)?
        } else {
            let (next, body) = self.abstraction(&params[1..], body)?;
            let function = self.function(&next, body);
            self.value(function)
        };
        self.scope.truncate(mark);
        Ok((param, term))
    }

    fn expr(&mut self, expr: &Expr) -> Result<Code> {
        meter::working_at(expr.span);
        meter::charge(8);
        let value = match &expr.kind {
            ExprKind::Typed(inner, _) => return self.expr(inner),
            ExprKind::Apply(function, args) => return self.apply(function, args),
            ExprKind::Block(items, result) => return self.block(items, result),
            ExprKind::If(test, then, otherwise) => {
                return self.conditional(test, then, otherwise.as_deref().unwrap_or(&At(expr.span).unit()));
            }
            ExprKind::Literal(Literal::Unit) => self.page.atom(&[&"Unit"]),
            ExprKind::Literal(literal) => {
                let constructor = match literal {
                    Literal::Int(_) => "Int",
                    Literal::Bool(_) => "Bool",
                    Literal::Str(_) => "String",
                    _ => return Err(outside_the_language(expr.span)),
                };
                let constant = self.page.atom(&[&literal_text(literal, "")]);
                self.page.constructed(constructor, &[constant])
            }
            ExprKind::Var(path) => match path.bare().and_then(|name| self.look_up(name)) {
                Some(variable) => variable,
                None => self.primitive(&path.name, path.bare().is_some() || path.is_library, expr.span)?,
            },
            ExprKind::Fun(params, body) => {
                let (param, body) = self.abstraction(params, body)?;
                self.function(&param, body)
            }
            _ => return Err(outside_the_language(expr.span)),
        };
        Ok(self.value(value))
    }

    fn primitive(&mut self, name: &str, is_standard: bool, span: Span) -> Result<Code> {
        let Some(index) = PRIMITIVES.iter().position(|(known, ..)| is_standard && *known == name) else {
            let message = format!("the untyped translations know no value `{}`", excerpt(name));
            let all = PRIMITIVES.map(|(name, ..)| format!("`{name}`")).join(", ");
            let error = Error::new(ErrorCode::SourceUnbound, span, message).note(format!("their primitives are {all}"));
            return Err(error.note("`shift0`, `reset0`, `shift` and `reset` must be given their argument"));
        };
        self.used[index] = true;
        Ok(self.page.fresh(PRIMITIVES[index].1).1)
    }

    fn apply(&mut self, function: &Expr, args: &[Expr]) -> Result<Code> {
        let name = if let ExprKind::Var(path) = &function.kind { path.bare() } else { None };
        let at = At(function.span);
        let truth = |holds| at.literal(Literal::Bool(holds));
        let (mut term, rest) = match (name.filter(|name| self.look_up(name).is_none()).map(|name| &**name), args) {
            (Some("&&"), [left, right]) => return self.conditional(left, right, &truth(false)),
            (Some("||"), [left, right]) => return self.conditional(left, &truth(true), right),
            (Some(operator @ ("shift0" | "shift" | "reset0" | "reset")), [first, rest @ ..]) if first.arity() > 0 => {
                (self.control(operator, first.without_annotations())?, rest)
            }
            (Some(operator @ ("shift0" | "shift" | "reset0" | "reset")), [operand]) => {
                return self.control_of_value(operator, operand);
            }
            _ => (self.expr(function)?, args),
        };
        let is_value = |arg: &Expr| matches!(arg.kind, ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Fun(..));
        let is_primitive = name.is_some_and(|name| self.look_up(name).is_none()) && rest.len() == args.len();
        if is_primitive || rest.iter().skip(1).all(is_value) {
            return rest.iter().try_fold(term, |function, arg| {
                let argument = self.expr(arg)?;
                Ok(self.application(function, argument))
            });
        }
        // ML evaluates all the arguments before the first call, which here could be seen.
        let mut named = vec![];
        for operand in std::iter::once(None).chain(rest.iter().map(Some)) {
            let evaluated = operand.map_or(Ok(term), |arg| self.expr(arg))?;
            let (param, name) = self.page.fresh("x");
            let name = self.value(name);
            term = if operand.is_some() { self.application(term, name) } else { name };
            named.push((evaluated, param));
        }
        Ok(named.into_iter().rfold(term, |rest, (first, param)| self.then(first, &param, rest)))
    }

    fn control(&mut self, operator: &str, function: &Expr) -> Result<Code> {
        let ExprKind::Fun(params, body) = &function.kind else { unreachable!("it has parameters") };
        let (param, mut body) = self.abstraction(params, body)?;
        if operator.starts_with("reset") && !param.variables.is_empty() {
            let unit = self.expr(&At(function.span).unit())?;
            body = self.then(unit, &param, body);
        }
        Ok(self.operate(operator, &param, body))
    }

    /// `let f = operand in shift0 (fun k -> f k)`, and the like.
    fn control_of_value(&mut self, operator: &str, operand: &Expr) -> Result<Code> {
        let evaluated = self.expr(operand)?;
        let (name, function) = self.page.fresh("f");
        let (param, continuation) = self.page.fresh("k");
        let argument = if operator.starts_with("shift") { continuation } else { self.page.atom(&[&"Unit"]) };
        let [function, argument] = [function, argument].map(|value| self.value(value));
        let body = self.application(function, argument);
        let rest = self.operate(operator, &param, body);
        Ok(self.then(evaluated, &name, rest))
    }

    /// `shift` is `shift0` with a delimiter around its body.
    fn operate(&mut self, operator: &str, param: &Binder, body: Code) -> Code {
        let body = if operator == "shift0" { body } else { self.reset(body) };
        if operator.starts_with("shift") { self.shift(param, body) } else { body }
    }

    fn conditional(&mut self, test: &Expr, then: &Expr, otherwise: &Expr) -> Result<Code> {
        let test = self.expr(test)?;
        let then = self.expr(then)?;
        let otherwise = self.expr(otherwise)?;
        let (param, outcome) = self.page.fresh("x");
        let unwrap = self.page.fresh("bool").1;
        let outcome = self.page.apply(unwrap, &[outcome]);
        let choice = self.page.conditional(outcome, then, Some(otherwise));
        Ok(self.then(test, &param, choice))
    }

    fn block(&mut self, items: &[Item], result: &Expr) -> Result<Code> {
        enum Step {
            Then(Code, Binder),
            Recursive(Doc),
        }
        let mark = self.scope.len();
        let mut steps = vec![];
        for item in items {
            match item {
                Item::Do(statement) => steps.push(Step::Then(self.expr(statement)?, self.page.constant("_"))),
                Item::Let(bindings) => {
                    let values =
                        bindings.iter().map(|binding| self.expr(&binding.value)).collect::<Result<Vec<_>>>()?;
                    for (binding, value) in bindings.iter().zip(values) {
                        steps.push(Step::Then(value, self.parameter(&binding.pattern)?));
                    }
                }
                Item::LetRec(bindings) => steps.push(Step::Recursive(self.recursive(bindings)?)),
                _ => return Err(outside_the_language(span_of(item).or(result.span))),
            }
        }
        let last = self.expr(result)?;
        self.scope.truncate(mark);
        Ok(steps.into_iter().rfold(last, |rest, step| match step {
            Step::Then(first, param) => self.then(first, &param, rest),
            Step::Recursive(definition) => self.page.let_in(definition, rest),
        }))
    }

    /// Each member is one of OCaml's functions, and its uses make it a value.
    fn recursive(&mut self, bindings: &[Binding]) -> Result<Doc> {
        let mut variables = vec![];
        for Binding { pattern, .. } in bindings {
            let name = pattern.name().ok_or_else(|| outside_the_language(pattern.span))?;
            let variable = self.new_variable(name);
            let function = self.page.read(variable);
            self.scope.push((name.clone(), self.page.constructed("Fun", &[function])));
            variables.push(variable);
        }
        let mut equations = vec![];
        for (Binding { value, .. }, &variable) in bindings.iter().zip(&variables) {
            let ExprKind::Fun(params, body) = &value.without_annotations().kind else {
                return Err(outside_the_language(value.span));
            };
            let (param, body) = self.abstraction(params, body)?;
            let name = self.page.naming(variable).code;
            equations.push(self.page.equation(name, &[param], body));
        }
        Ok(self.page.definition(&equations, &variables, true))
    }
}
