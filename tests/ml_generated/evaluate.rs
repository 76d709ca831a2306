//! The oracle: a machine with an explicit stack, which knows nothing of types or regions.

use std::rc::Rc;

use crate::environment::{Env, Found, Meaning};
use crate::labels::{self, Label};
use crate::primitives::Abort;
use crate::syntax::{Expr, Form, Traversal};
use crate::value::Value;

const MAX_STEPS: usize = 30_000;
const MAX_FRAMES: usize = 2_000;

#[derive(Debug, PartialEq)]
pub struct Behaviour {
    pub output: String,
    pub uncaught_exception: bool,
    /// Whether every integer fitted in OCaml's 63 bits.
    pub fits_ocaml: bool,
    /// Whether some continuation had a handler in it.
    pub captured_handler: bool,
}

/// What a well-typed program does, unless that takes too long or too much memory.
pub fn evaluate(program: &Expr) -> Option<Behaviour> {
    let mut machine =
        Machine { stack: vec![], output: String::new(), exceptions: 0, fits_ocaml: true, captured_handler: false };
    let mut state = State::Evaluate(program.clone(), Env::EMPTY);
    for _ in 0..MAX_STEPS {
        state = match state {
            State::Evaluate(expr, env) => machine.operands(expr, env, vec![]),
            State::Return(value) => match machine.stack.pop() {
                Some(frame) => machine.resume(frame, value),
                None => return Some(machine.behaviour(false)),
            },
            State::Abort(Abort::Raise(exception)) => match machine.stack.pop() {
                Some(frame) => handle(frame, exception),
                None => return Some(machine.behaviour(true)),
            },
            State::Abort(Abort::TooLarge) => return None,
        };
        if machine.stack.len() > MAX_FRAMES {
            return None;
        }
    }
    None
}

enum State {
    Evaluate(Expr, Env),
    Return(Value),
    Abort(Abort),
}

#[derive(Clone)]
pub enum Frame {
    Operands { expr: Expr, env: Env, done: Vec<Value> },
    Argument(Value),
    Then(Expr, Env),
    For { expr: Expr, env: Env, next: i64, last: i64 },
    Guard { expr: Expr, env: Env, subject: Value, case: usize, bound: Env },
    Traverse { kind: Traversal, function: Value, rest: Value, results: Vec<Value> },
    Default { function: Expr, env: Env, arguments: Vec<Value>, index: usize },
    Handler(Expr, Env),
    Delimiter,
}

fn handle(frame: Frame, exception: Value) -> State {
    if let Frame::Handler(expr, env) = frame
        && let Form::Try(pattern) = &expr.form
        && let Some(env) = env.matching(pattern, &exception)
    {
        return State::Evaluate(expr.parts[1].clone(), env);
    }
    State::Abort(Abort::Raise(exception))
}

fn apply_functor(functor: &Value, argument: &Value) -> State {
    let Value::Functor(expr, env) = functor else { panic!("not a functor") };
    let Form::Functor(parameter, signature) = &expr.form else { panic!("a closure of no functor") };
    State::Evaluate(expr.parts[0].clone(), env.with(*parameter, Meaning::Value(argument.sealed(signature))))
}

/// How many parts are evaluated, left to right, before the form itself acts.
fn strict_parts(expr: &Expr) -> usize {
    match &expr.form {
        Form::Function(_) | Form::LetName(_) | Form::Try(_) | Form::Reset0 | Form::Shift0(_) | Form::Callcc(_) => 0,
        Form::If | Form::Sequence | Form::Let(_) | Form::Match(_) | Form::While => 1,
        Form::Labelled(_) | Form::Structure | Form::Functor(..) | Form::Declaration(_) | Form::Exception(..) => 0,
        Form::LetModule(_) | Form::Open { .. } | Form::Include => 1,
        Form::For(_) => 2,
        Form::Group { cells, .. } => cells.len(),
        _ => expr.parts.len(),
    }
}

struct Machine {
    stack: Vec<Frame>,
    output: String,
    /// How many have been defined.
    exceptions: i64,
    fits_ocaml: bool,
    captured_handler: bool,
}

impl Machine {
    fn behaviour(self, uncaught_exception: bool) -> Behaviour {
        let Machine { output, fits_ocaml, captured_handler, .. } = self;
        Behaviour { output, uncaught_exception, fits_ocaml, captured_handler }
    }

    fn continuation(&mut self, frames: Vec<Frame>) -> Meaning {
        self.captured_handler |= frames.iter().any(|frame| matches!(frame, Frame::Handler(..)));
        Meaning::Value(Value::Continuation(frames.into()))
    }

    fn enter(&mut self, frame: Frame, expr: &Expr, env: &Env) -> State {
        self.stack.push(frame);
        State::Evaluate(expr.clone(), env.clone())
    }

    fn operands(&mut self, expr: Expr, env: Env, done: Vec<Value>) -> State {
        if done.len() == strict_parts(&expr) {
            return self.act(&expr, env, &done);
        }
        let next = expr.parts[done.len()].clone();
        self.enter(Frame::Operands { expr, env: env.clone(), done }, &next, &env)
    }

    fn act(&mut self, expr: &Expr, env: Env, values: &[Value]) -> State {
        let part = |index: usize, env: Env| State::Evaluate(expr.parts[index].clone(), env);
        match &expr.form {
            Form::Int(n) => State::Return(Value::Int(*n)),
            Form::Float(x) => State::Return(Value::Float(*x)),
            Form::String(text) => State::Return(Value::string(text)),
            Form::Variable(path) | Form::ModuleName(path) => match env.look_up(path) {
                Found::Value(value) => State::Return(value),
                Found::Code(expr, env) => State::Evaluate(expr, env),
            },
            Form::Construct(constructor) => State::Return(Value::Data(constructor.tag, values.into())),
            Form::Primitive(primitive) => {
                let outcome = (primitive.run)(values);
                self.fits_ocaml &= !matches!(outcome, Ok(Value::Int(n)) if n.checked_mul(2).is_none());
                outcome.map_or_else(State::Abort, State::Return)
            }
            Form::Print => {
                self.output += values[0].text();
                State::Return(Value::unit())
            }
            Form::Function(_) => State::Return(Value::Closure { function: expr.clone(), bound: 0, env }),
            Form::Apply => self.call(&values[0], &values[1..]),
            Form::Traverse(kind) => {
                let (list, first) = values[1..].split_last().expect("a traversal has a list");
                self.traverse(*kind, &values[0], list, first.to_vec())
            }
            Form::If => part(if values[0].is_true() { 1 } else { 2 }, env),
            Form::Sequence => part(1, env),
            Form::Let(pattern) => part(1, env.matching(pattern, &values[0]).expect("an irrefutable pattern")),
            Form::LetName(name) => part(1, env.with(*name, Meaning::Suspended(expr.parts[0].clone()))),
            Form::Group { cells, functions } => {
                let mut env = env;
                for (cell, value) in cells.iter().zip(values) {
                    env = env.with(*cell, Meaning::Value(Value::mutable([value.clone()])));
                }
                for (index, name) in functions.iter().enumerate() {
                    let function = expr.parts[cells.len() + index].clone();
                    env = env.with(*name, Meaning::Recursive { function, later: functions.len() - 1 - index });
                }
                part(expr.parts.len() - 1, env)
            }
            Form::Match(_) => self.select(expr.clone(), env, values[0].clone(), 0),
            Form::Try(_) => self.enter(Frame::Handler(expr.clone(), env.clone()), &expr.parts[0], &env),
            Form::Raise => State::Abort(Abort::Raise(values[0].clone())),
            Form::For(_) => self.count(expr.clone(), env, values[0].int(), values[1].int()),
            Form::While if values[0].is_true() => {
                self.enter(Frame::Then(expr.clone(), env.clone()), &expr.parts[1], &env)
            }
            Form::While => State::Return(Value::unit()),
            Form::Reset0 => self.enter(Frame::Delimiter, &expr.parts[0], &env),
            Form::Shift0(name) => {
                let delimiter = self.stack.iter().rposition(|frame| matches!(frame, Frame::Delimiter));
                let context = self.stack.split_off(delimiter.expect("a delimiter"));
                part(0, env.with(*name, self.continuation(context)))
            }
            Form::Callcc(name) => part(0, env.with(*name, self.continuation(self.stack.clone()))),
            Form::Throw => {
                self.stack.clear();
                self.call(&values[0], &values[1..])
            }
            Form::Typed(_) => State::Return(values[0].clone()),
            Form::Labelled(parameters) => {
                State::Return(Value::Labelled { function: expr.clone(), given: vec![None; parameters.len()], env })
            }
            Form::ApplyLabelled(labels) => {
                self.call_labelled(values[0].clone(), labels.iter().copied().zip(values[1..].to_vec()).collect())
            }
            Form::Declaration(_) => part(0, env),
            Form::Exception(name, _) => {
                self.exceptions += 1;
                part(0, env.with(*name, Meaning::Value(Value::Int(self.exceptions))))
            }
            Form::Wrap(path) => State::Return(Value::Exception(env.value(path).int(), Rc::new(values[0].clone()))),
            Form::LetModule(name) => part(1, env.with(*name, Meaning::Value(values[0].clone()))),
            Form::Open { .. } => part(1, env.with_members(values[0].members(), false)),
            Form::Include => part(1, env.with_members(values[0].members(), true)),
            Form::Structure => part(0, env.starting_structure()),
            Form::End => State::Return(Value::Module(env.members())),
            Form::Seal(signature) => State::Return(values[0].sealed(signature)),
            Form::Functor(..) => State::Return(Value::Functor(expr.clone(), env)),
            Form::ApplyFunctor => apply_functor(&values[0], &values[1]),
        }
    }

    fn resume(&mut self, frame: Frame, value: Value) -> State {
        match frame {
            Frame::Operands { expr, env, mut done } => {
                done.push(value);
                self.operands(expr, env, done)
            }
            Frame::Argument(argument) => self.apply(value, argument),
            Frame::Then(expr, env) => State::Evaluate(expr, env),
            Frame::For { expr, env, next, last } => self.count(expr, env, next, last),
            Frame::Guard { expr, case, bound, .. } if value.is_true() => {
                State::Evaluate(expr.parts[2 + 2 * case].clone(), bound)
            }
            Frame::Guard { expr, env, subject, case, .. } => self.select(expr, env, subject, case + 1),
            Frame::Traverse { kind, function, rest, mut results } => {
                results.push(value);
                self.traverse(kind, &function, &rest, results)
            }
            Frame::Default { function, env, mut arguments, index } => {
                arguments[index] = Value::Data(1, [value].into());
                self.bind_parameters(function, env, arguments, index)
            }
            Frame::Handler(..) | Frame::Delimiter => State::Return(value),
        }
    }

    fn call(&mut self, function: &Value, arguments: &[Value]) -> State {
        self.stack.extend(arguments.iter().rev().cloned().map(Frame::Argument));
        State::Return(function.clone())
    }

    fn apply(&mut self, callee: Value, argument: Value) -> State {
        match callee {
            Value::Closure { function, bound, env } => {
                let Form::Function(params) = &function.form else { panic!("a closure of no function") };
                let env = env.matching(&params[bound], &argument).expect("an irrefutable pattern");
                if bound + 1 == params.len() {
                    State::Evaluate(function.parts[0].clone(), env)
                } else {
                    State::Return(Value::Closure { function, bound: bound + 1, env })
                }
            }
            Value::Labelled { .. } => self.call_labelled(callee, vec![(Label::Positional, argument)]),
            Value::Continuation(frames) => {
                self.stack.extend_from_slice(&frames);
                State::Return(argument)
            }
            _ => panic!("not a function"),
        }
    }

    fn call_labelled(&mut self, callee: Value, mut arguments: Vec<(Label, Value)>) -> State {
        let values = |arguments: Vec<(Label, Value)>| arguments.into_iter().map(|(_, value)| value);
        let Value::Labelled { function, mut given, env } = callee else {
            return self.call(&callee, &Vec::from_iter(values(arguments)));
        };
        let Form::Labelled(parameters) = &function.form else { panic!("labels of no function") };
        labels::give(parameters, &mut given, &mut arguments);
        match given.iter().cloned().collect() {
            Some(all) => {
                self.stack.extend(values(arguments).rev().map(Frame::Argument));
                self.bind_parameters(function, env, all, 0)
            }
            None => State::Return(Value::Labelled { function, given, env }),
        }
    }

    /// Binds the parameters from `first` on, and evaluates each default that is needed when it comes to it.
    fn bind_parameters(&mut self, function: Expr, mut env: Env, arguments: Vec<Value>, first: usize) -> State {
        let Form::Labelled(parameters) = &function.form else { panic!("labels of no function") };
        for (index, parameter) in parameters.iter().enumerate().skip(first) {
            let argument = &arguments[index];
            let Some(value) = (if parameter.has_default { argument.fields().first() } else { Some(argument) }) else {
                let default = &function.parts[parameters[..index].iter().filter(|other| other.has_default).count()];
                let frame = Frame::Default { function: function.clone(), env: env.clone(), arguments, index };
                return self.enter(frame, default, &env);
            };
            env = env.matching(&parameter.pattern, value).expect("an irrefutable pattern");
        }
        State::Evaluate(function.last_part().clone(), env)
    }

    fn traverse(&mut self, kind: Traversal, function: &Value, list: &Value, mut results: Vec<Value>) -> State {
        let accumulator = if kind == Traversal::Fold { results.pop() } else { None };
        let [head, tail] = list.fields() else {
            return State::Return(match kind {
                Traversal::Map => Value::prepend(results.into_iter().rev(), Value::nil()),
                Traversal::Iter | Traversal::Fold => accumulator.unwrap_or_else(Value::unit),
            });
        };
        self.stack.push(Frame::Traverse { kind, function: function.clone(), rest: tail.clone(), results });
        self.call(function, &accumulator.into_iter().chain([head.clone()]).collect::<Vec<_>>())
    }

    fn select(&mut self, expr: Expr, env: Env, subject: Value, first: usize) -> State {
        let Form::Match(patterns) = &expr.form else { panic!("cases of no match") };
        let fitting = (first..patterns.len()).find_map(|case| Some((case, env.matching(&patterns[case], &subject)?)));
        let (case, bound) = fitting.expect("an exhaustive match");
        let guard = expr.parts[1 + 2 * case].clone();
        self.enter(Frame::Guard { expr, env, subject, case, bound: bound.clone() }, &guard, &bound)
    }

    fn count(&mut self, expr: Expr, env: Env, next: i64, last: i64) -> State {
        let Form::For(name) = expr.form else { panic!("a round of no loop") };
        if next > last {
            return State::Return(Value::unit());
        }
        let (body, inner) = (expr.parts[2].clone(), env.with(name, Meaning::Value(Value::Int(next))));
        self.enter(Frame::For { expr, env, next: next + 1, last }, &body, &inner)
    }
}
