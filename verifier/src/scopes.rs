//! What is in scope before each instruction, so that a debugger can put names and types to the values of a run.

use seck_spec::{Instr, Names, Printer};

use crate::Verified;
use crate::checker::Checker;
use crate::entries::Entry;

/// How many entries of the stack, and of the environment, [`Verified::types_before`] gives types for.
const MOST_TYPES: usize = 4096;

/// For each instruction, and for the end of the code, its function and its environment.
#[derive(Default)]
pub struct Scopes {
    /// The environments, as lists that share their tails.
    links: Vec<Link>,
    points: Vec<Point>,
}

struct Link {
    binder: Binder,
    below: Option<u32>,
}

#[derive(Clone, Copy, Default)]
struct Point {
    newest: Option<u32>,
    function: Option<u32>,
}

/// What made an entry of the environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binder {
    pub pc: u32,
    /// Which of that instruction's names the entry has.
    pub nth: usize,
    /// Whether it is a function that its own header names.
    pub is_definition: bool,
}

/// Types as text, from the top of the stack and from entry 0. The lists stop after some thousands.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TypesAt {
    pub stack: Vec<String>,
    pub environment: Vec<String>,
}

impl Scopes {
    /// The header of the innermost function around `pc`; none in the main code.
    pub fn function(&self, pc: u32) -> Option<u32> {
        self.points.get(pc as usize)?.function
    }

    /// The environment before `pc`, from entry 0.
    pub fn entries(&self, pc: u32) -> impl Iterator<Item = Binder> {
        let link = |index: Option<u32>| index.map(|index| &self.links[index as usize]);
        let newest = self.points.get(pc as usize).and_then(|point| link(point.newest));
        std::iter::successors(newest, move |above| link(above.below)).map(|link| link.binder)
    }

    /// Adds the point after the checker's instruction. `chain` has the link of each entry at the point before.
    fn follow(&mut self, checker: &Checker, chain: &mut Vec<u32>) {
        let entries = checker.env.items();
        let binder = |entry: &Entry| Binder {
            pc: entry.origin,
            nth: entry.name.into(),
            is_definition: checker.is_definition(entry),
        };
        chain.truncate(entries.len());
        // An instruction is checked once, so if an entry is still there then so are those under it.
        while chain.last().is_some_and(|&last| self.links[last as usize].binder != binder(&entries[chain.len() - 1])) {
            chain.pop();
        }
        for entry in &entries[chain.len()..] {
            self.links.push(Link { binder: binder(entry), below: chain.last().copied() });
            chain.push(self.links.len() as u32 - 1);
        }
        let function = checker.context.body.and_then(|body| match checker.instr(body) {
            Instr::Fn(_) | Instr::Rfn(_) | Instr::Func(_) => Some(body),
            _ => self.function(body),
        });
        self.points.push(Point { newest: chain.last().copied(), function });
    }
}

impl Verified {
    /// This checks the module again.
    pub fn scopes(&self) -> Scopes {
        let mut scopes = Scopes { links: Vec::new(), points: vec![Point::default()] };
        let mut chain = Vec::new();
        self.check_again(|checker| scopes.follow(checker, &mut chain));
        scopes
    }

    /// The types before the instruction at `pc`, or at the end of the code. This checks the module again.
    pub fn types_before(&self, pc: u32) -> TypesAt {
        let mut found = TypesAt::default();
        self.check_again(|checker| {
            if checker.pc + 1 == pc {
                let mut names = Names::new(&checker.module);
                checker.update_names(&mut names);
                let mut show = |entry: &Entry| {
                    let ty = Printer::new(&checker.module, &mut names, Printer::BRIEF).print(|out| out.ty(entry.ty));
                    if entry.lost.is_some() { ty + " (unusable)" } else { ty }
                };
                found.stack = checker.stack.items().iter().rev().take(MOST_TYPES).map(&mut show).collect();
                found.environment = checker.env.items().iter().rev().take(MOST_TYPES).map(&mut show).collect();
            }
        });
        found
    }

    /// The types that verifying derived may take the table past a limit. Then `watch` sees only part of the code.
    fn check_again(&self, mut watch: impl FnMut(&Checker)) {
        let _ = Checker::new(self.module.clone(), &self.limits).and_then(|mut again| again.run(|state| watch(state)));
    }
}
