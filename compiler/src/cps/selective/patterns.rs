//! Prints patterns.

use super::Translator;
use crate::cps::code::{Binder, Code, Level, literal_text};
use crate::error::{Error, Result};
use crate::meter;
use crate::syntax::ast::Literal;
use crate::typing::tree::Pattern;

impl Translator<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Result<Binder> {
        let variables = pattern.variables().into_iter().map(|(id, _)| self.declare(id)).collect();
        Ok(Binder { code: self.declared_pattern(pattern)?, variables })
    }

    /// One whose variables have been declared.
    pub(super) fn declared_pattern(&mut self, pattern: &Pattern) -> Result<Code> {
        meter::charge(8);
        let parts = pattern.parts().iter().map(|part| self.declared_pattern(part)).collect::<Result<Vec<Code>>>()?;
        let page = &mut self.page;
        Ok(match pattern {
            Pattern::Any => page.atom(&[&"_"]),
            Pattern::Bind(id, ty, inner) => {
                if let (Pattern::Literal(literal), "") = (&**inner, &*self.typed.names[*id as usize]) {
                    return Ok(page.atom(&[&literal_text(literal, self.declarations.suffix(*ty))]));
                }
                let name = page.naming(self.variables[id]).code;
                if matches!(**inner, Pattern::Any) { name } else { page.atom(&[&"(", &parts[0], &" as ", &name, &")"]) }
            }
            Pattern::Literal(literal) => page.atom(&[&literal_text(literal, "")]),
            Pattern::Range(low, high) => {
                let [low, high] = [low, high].map(|&end| literal_text(&Literal::Char(end), ""));
                page.atom(&[&"(", &low, &" .. ", &high, &")"])
            }
            Pattern::Tuple(_) => page.enclosed(&"(", &parts, ",", ")"),
            Pattern::Array(_) => page.enclosed(&"[|", &parts, ";", "|]"),
            Pattern::Or(_) => page.enclosed(&"(", &parts, " |", ")"),
            Pattern::Construct { data, variant, .. } => self.declarations.construct(page, *data, *variant, &parts),
            Pattern::Tag { name, .. } => page.constructed(&format!("`{}", self.typed.types.spelling(*name)), &parts),
            Pattern::Lazy(force, _) => {
                if !self.declarations.is_lazy_kept() {
                    return Err(Error::unsupported(
                        force.span,
                        "translations of `lazy` patterns beside lazy code that captures",
                    ));
                }
                let inner = page.within(parts[0], Level::Atom);
                page.atom(&[&"(lazy ", &inner, &")"])
            }
        })
    }
}
