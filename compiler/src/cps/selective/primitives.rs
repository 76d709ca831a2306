//! Translates the primitives that a copy of library code uses, or that reach a functor in its argument.

use super::Translator;
use super::chain::Chain;
use crate::cps::code::{Arm, Code};
use crate::error::{Error, Result};
use crate::typing::tree::{Expr, ExprKind, External, Item};
use crate::typing::types::{Head, TypeId};

/// What serves for a primitive, in both OCaml and seck.
const PRIMITIVES: &[(&str, &str)] = &[
    ("array_copy", "Array.blit"),
    ("array_fill", "Array.fill"),
    ("array_get", "Array.get"),
    ("array_len", "Array.length"),
    ("array_new", "Array.make"),
    ("array_set", "Array.set"),
    ("bytes_copy", "Bytes.blit"),
    ("bytes_fill", "Bytes.fill"),
    ("bytes_get", "Bytes.get"),
    ("bytes_len", "Bytes.length"),
    ("bytes_new", "Bytes.make"),
    ("bytes_set", "Bytes.set"),
    ("bytes_write", "Bytes.blit_string"),
    ("string_concat", "Stdlib.( ^ )"),
    ("string_get", "String.get"),
    ("string_len", "String.length"),
    ("string_of_bytes", "Bytes.sub_string"),
    ("string_of_int", "Int.to_string"),
    ("string_slice", "String.sub"),
    ("add", "Int.add"),
    ("sub", "Int.sub"),
    ("mul", "Int.mul"),
    ("div", "Int.div"),
    ("rem", "Int.rem"),
    ("neg", "Int.neg"),
    ("band", "Int.logand"),
    ("bor", "Int.logor"),
    ("bxor", "Int.logxor"),
    ("bnot", "Int.lognot"),
    ("shl", "Int.shift_left"),
    ("shr", "Int.shift_right"),
    ("ushr", "Int.shift_right_logical"),
    ("ltu", "(fun a b -> Stdlib.(if (a < 0) = (b < 0) then a < b else b < 0))"),
    ("not", "Bool.not"),
    ("int_of_bool", "Bool.to_int"),
    ("float_of_int", "Float.of_int"),
    ("int_of_float", "Float.to_int"),
    ("compare", "Stdlib.compare"),
    ("equal", "Stdlib.( = )"),
    ("unequal", "Stdlib.( <> )"),
    ("same", "Stdlib.( == )"),
    ("different", "Stdlib.( != )"),
    ("less", "Stdlib.( < )"),
    ("less_equal", "Stdlib.( <= )"),
    ("greater", "Stdlib.( > )"),
    ("greater_equal", "Stdlib.( >= )"),
    ("hash", "Hashtbl.hash"),
    ("raise", "Stdlib.raise"),
    ("detach", "Fun.id"),
    ("identical", "(fun _ _ -> false)"),
    ("has_identity", "(fun _ -> true)"),
    ("catches_bounds", "(fun () -> true)"),
    ("catches_division", "(fun () -> true)"),
    ("undefined", "(fun () -> Stdlib.raise Lazy.Undefined)"),
    ("unreachable", "(fun () -> assert false)"),
    ("unfinished", "(fun () -> assert false)"),
];

/// The functions of `Float` whose primitive is their name after an `f`.
const OF_FLOATS: &[&str] = &[
    "add", "sub", "mul", "div", "rem", "pow", "neg", "abs", "round", "trunc", "floor", "ceil", "sqrt", "exp", "log",
    "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh",
];

/// Variants of `Lazy.state`.
const FORCED: u32 = 2;
const RAISED: u32 = 3;

/// Whether `function` is the primitive that runs the body of a `lazy`.
pub fn is_outcome(function: &Expr) -> bool {
    matches!(&function.without_notes().kind, ExprKind::External(External::Primitive(name), _) if &**name == "outcome")
}

impl<'t> Translator<'t> {
    pub(super) fn primitive(&mut self, expr: &Expr) -> Result<Code> {
        let ExprKind::External(External::Primitive(name), _) = &expr.kind else {
            let error = Error::unsupported(expr.span, "translations of programs with imports of their own");
            return Err(error.note("an `external` that the host supplies has no meaning in plain OCaml"));
        };
        let text = match (&**name, self.typed.types.arrow(expr.ty)) {
            ("identity", Some([from, to, _])) => self.conversion(from, to),
            ("runs_once", Some([compute, ..])) => {
                let annotation = self.typed.types.arrow(compute).map(|[.., annotation]| annotation);
                Some(format!("(fun _ -> {})", annotation.is_some_and(|it| self.shape(it).is_pure())))
            }
            (name, _) => match name.strip_prefix('f').filter(|rest| OF_FLOATS.contains(rest)) {
                Some(function) => Some(format!("Float.{function}")),
                None => PRIMITIVES.iter().find(|(known, _)| *known == name).map(|(_, text)| text.to_string()),
            },
        };
        let text = text.ok_or_else(|| {
            let error = Error::unsupported(expr.span, &format!("translations that need the primitive `%{name}`"));
            error.note("a function of the library is copied if it may capture, or if OCaml 4.13 lacks it")
        })?;
        Ok(self.page.atom(&[&text]))
    }

    /// The function that `%identity` is, between two types that OCaml may tell apart.
    fn conversion(&self, from: TypeId, to: TypeId) -> Option<String> {
        let module = |ty| match self.declarations.suffix(ty) {
            "l" => Some("Int32"),
            "L" => Some("Int64"),
            "n" => Some("Nativeint"),
            _ => None,
        };
        match [from, to].map(|ty| self.typed.types.head(ty)) {
            [one, other] if one == other => Some("Fun.id".into()),
            [Some(Head::Char), Some(Head::Int)] => Some("Char.code".into()),
            [Some(Head::Int), Some(Head::Char)] => Some("Char.chr".into()),
            [Some(Head::Int), _] => Some(format!("{}.of_int", module(to)?)),
            [_, Some(Head::Int)] => Some(format!("{}.to_int", module(from)?)),
            _ => None,
        }
    }

    /// Whether `expr` needs its continuation only to drop it at a `raise`. The nodes that lead to those join `found`.
    fn only_raises(&mut self, expr: &'t Expr, found: &mut Vec<&'t Expr>) -> bool {
        if !self.captures(expr) {
            return true;
        }
        found.push(expr);
        let own = match &expr.kind {
            ExprKind::Shift(..) | ExprKind::Reset(..) => false,
            ExprKind::Apply(function, args) => self.arrows(function.ty, args.len()).iter().all(|(_, it)| it.is_pure()),
            ExprKind::Block(items, _) => {
                items.iter().all(|item| !matches!(item, Item::Let(_, value) if !self.only_raises(value, found)))
            }
            _ => true,
        };
        own && expr.parts().into_iter().all(|part| self.only_raises(part, found))
    }

    /// The state that a `lazy` has after `body`. One that captures does not remember an exception.
    pub(super) fn outcome(&mut self, function: &Expr, body: &'t Expr, chain: &mut Chain) -> Result<Code> {
        let state = self.typed.types.arrow(function.ty).and_then(|[_, state, _]| self.typed.types.data(state));
        let state = state.filter(|&data| &*self.typed.types.declarations[data as usize].name == "Lazy.state");
        let state =
            state.ok_or_else(|| Error::unsupported(function.span, "translations of `%outcome` outside `Lazy`"))?;
        let mut raising = vec![];
        if self.only_raises(body, &mut raising) {
            self.capturing.extend(raising.into_iter().map(|node| (std::ptr::from_ref(node), false)));
        }
        let value = self.value(body, chain)?;
        if self.captures(body) {
            return Ok(self.declarations.construct(&mut self.page, state, FORCED, &[value]));
        }
        let (pattern, result) = self.page.fresh("v");
        let forced = self.declarations.construct(&mut self.page, state, FORCED, &[result]);
        let (caught, exception) = self.page.fresh("e");
        let raise = self.page.fresh("raise").1;
        let again = self.page.apply(raise, &[exception]);
        let again = self.page.delayed(again);
        let raised = self.declarations.construct(&mut self.page, state, RAISED, &[again]);
        let arms = [
            Arm { pattern: self.page.raised(caught), guard: None, body: raised },
            Arm { pattern, guard: None, body: forced },
        ];
        Ok(self.page.cases("match", value, &arms))
    }
}
