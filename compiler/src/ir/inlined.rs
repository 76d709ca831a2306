//! Remembers through which calls each position has been inlined, for backtraces.
//!
//! A span has the number of a chain of calls. Chains share their parts, so inlining code again costs the same however
//! deeply it has been inlined already.

use crate::meter;
use crate::span::Span;
use crate::syntax::ast::Name;

/// In a chain that is this long, a further call takes the place of the outermost.
const LONGEST: u32 = 48;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Call {
    /// Empty if it has no name.
    pub function: Name,
    pub site: Span,
}

/// The calls around `call.site`, then `call`, then those of `inner`.
struct Chain {
    call: Call,
    inner: u32,
    length: u32,
}

#[derive(Default)]
pub struct Chains(Vec<Chain>);

impl Chains {
    fn get(&self, number: u32) -> Option<&Chain> {
        Some(&self.0[number.checked_sub(1)? as usize])
    }

    fn length(&self, number: u32) -> u32 {
        self.get(number).map_or(0, |chain| chain.length)
    }

    /// The number of the chain that is `call` and then `inner`.
    pub fn add(&mut self, mut call: Call, mut inner: u32) -> u32 {
        let around = self.length(call.site.inlined);
        if let Some(outermost) = self.get(inner).filter(|chain| around + chain.length >= LONGEST) {
            call.function = outermost.call.function.clone();
            inner = outermost.inner;
        }
        meter::hold(size_of::<Chain>());
        self.0.push(Chain { call, inner, length: around + 1 + self.length(inner) });
        self.0.len() as u32
    }

    /// The calls of a chain, outermost first. Their sites have no chains of their own.
    pub fn calls(&self, number: u32) -> Vec<Call> {
        let mut calls = vec![];
        self.gather(number, &mut calls);
        calls
    }

    fn gather(&self, mut number: u32, calls: &mut Vec<Call>) {
        while let Some(Chain { call, inner, .. }) = self.get(number) {
            self.gather(call.site.inlined, calls);
            calls.push(Call { site: call.site.uninlined(), ..call.clone() });
            number = *inner;
        }
    }
}
