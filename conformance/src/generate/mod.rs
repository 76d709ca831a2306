//! Seeded modules that are well typed by construction, and near misses.
//!
//! The generator follows `spec/typing.md` on its own, so a module that the verifier refuses is a finding too. It works
//! from a wanted type down. A production that meets a dead end gives `None`, and what it wrote is taken back.

mod blocks;
mod borrowing;
mod boundary;
mod context;
mod control;
mod crowded;
mod declarations;
mod eliminate;
mod functions;
mod introduce;
mod linking;
mod mutate;
mod scramble;
mod stateful;
mod statements;
mod types;

use fastrand::Rng;
use seck_spec::{Instr, Limits, Meter, Module, StringId, Subtyping, TypeId};

use context::Context;
pub use crowded::crowded;
pub use linking::to_be_linked;
pub(crate) use mutate::item_end;
pub use mutate::mutant;
pub use stateful::stateful;

/// A module that must verify.
pub fn well_typed(seed: u64) -> Module {
    Generator::new(seed, false).program()
}

/// A module that is well typed but for a premise that was ignored once, if the chance arose. What follows goes on to
/// use what that let through, so a verifier that accepts it is likely to be found out.
pub(crate) fn careless(seed: u64) -> Module {
    Generator::new(seed, true).program()
}

/// A well-typed or a careless module with only what the proof's model has: no arrays, text, imports or exports.
pub(crate) fn within_the_model(seed: u64, careless: bool) -> Module {
    let module = Generator { modelled: true, ..Generator::new(seed, careless) }.program();
    Module { imports: Vec::new(), ..module }
}

/// Whether a production worked.
type Made = Option<()>;

/// A way to write something, given `T`, and how often to try it.
type Production<T> = (u32, fn(&mut Generator, T) -> Made);

const MAX_DEPTH: u32 = 7;

struct Generator {
    rng: Rng,
    module: Module,
    subtyping: Subtyping,
    meter: Meter,
    cx: Context,
    /// How many more productions may be tried before only the simplest are left.
    budget: u32,
    /// How many more things may be tried at all. Even the simplest value of some types is huge.
    patience: u32,
    depth: u32,
    /// A factor for the weight of each production, so that each module dwells on a few constructs.
    leanings: [u32; 23],
    /// Whether a premise may yet be ignored.
    careless: bool,
    /// Whether to write what may well trap.
    reckless: bool,
    /// Whether to keep to what the proof's model has.
    modelled: bool,
}

fn require(condition: bool) -> Made {
    condition.then_some(())
}

impl Generator {
    fn new(seed: u64, careless: bool) -> Generator {
        let mut rng = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        Generator {
            leanings: std::array::from_fn(|_| [1, 1, 2, 2, 2, 8][rng.usize(..6)]),
            reckless: rng.u32(..8) == 0,
            rng,
            module: Module::default(),
            subtyping: Subtyping::default(),
            meter: Meter::new(&Limits::default(), 1 << 20),
            cx: Context::default(),
            budget: 0,
            patience: 0,
            depth: 0,
            careless,
            modelled: false,
        }
    }

    fn program(mut self) -> Module {
        self.declare();
        self.main_code(4);
        if self.one_in(4) && !self.modelled {
            self.allow(12);
            self.export_resource_user();
        }
        self.module
    }

    /// One statement in `export_odds` is followed by an export.
    fn main_code(&mut self, export_odds: u32) {
        // Most modules are small, so that a mutant's change is likely to be in code that runs.
        let size = self.pick(&[2, 2, 3, 3, 4, 8]).unwrap_or(2);
        for nth in 0..self.rng.u32(1..=size) {
            let budget = self.rng.u32(4..20 + 5 * size);
            self.allow(budget);
            self.statement();
            if self.one_in(export_odds) {
                self.allow(budget);
                self.tentatively(|g| g.export(nth));
            }
        }
        for position in 0..self.cx.env.len() {
            self.allow(8);
            self.tentatively(|g| g.fetch(position).and_then(|ty| g.digest(ty)));
        }
        self.allow(4);
        self.tentatively(|g| g.random_type(1).and_then(|ty| g.value(ty)));
    }

    fn allow(&mut self, budget: u32) {
        (self.budget, self.patience) = (budget, 200 + 20 * budget);
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).copied()
    }

    /// As [`Generator::pick`], favouring the last.
    fn pick_recent<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        let skipped = self.rng.usize(..items.len().max(1));
        self.pick(&items[skipped..])
    }

    /// A premise of a typing rule.
    fn premise(&mut self, holds: bool) -> Made {
        let slips = !holds && self.careless && self.one_in(6);
        self.careless &= !slips;
        require(holds || slips)
    }

    fn string(&mut self, text: &[u8]) -> StringId {
        self.module.strings.push(text.into());
        StringId(self.module.strings.len() as u32 - 1)
    }

    fn emit(&mut self, instr: Instr) -> Made {
        require(!(self.modelled && matches!(instr, Instr::Host(_) | Instr::Export(_))))?;
        self.premise(!self.names_sealed_region(instr))?;
        self.module.code.push(instr);
        Some(())
    }

    fn emit_all(&mut self, instrs: &[Instr]) -> Made {
        instrs.iter().try_for_each(|&instr| self.emit(instr))
    }

    /// Takes back all that `write` did, if it fails.
    fn tentatively<T>(&mut self, write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.patience = self.patience.checked_sub(1)?;
        let (cx, length, careless) = (self.cx.clone(), self.module.code.len(), self.careless);
        self.depth += 1;
        let made = write(self);
        self.depth -= 1;
        if made.is_none() {
            (self.cx, self.careless) = (cx, careless);
            self.module.code.truncate(length);
        }
        made
    }

    fn is_spent(&self) -> bool {
        self.budget == 0 || self.depth > MAX_DEPTH
    }

    /// Tries a few of `productions`, until one works.
    fn choose<T: Copy>(&mut self, productions: &[Production<T>], given: T) -> Made {
        let leanings = self.leanings.into_iter().cycle().skip(productions.len());
        let weights = productions.iter().zip(leanings).map(|((weight, _), leaning)| weight * leaning);
        for _ in 0..4 {
            require(!self.is_spent())?;
            let mut left = self.rng.u32(..weights.clone().sum::<u32>());
            let chosen =
                weights.clone().position(|weight| left.checked_sub(weight).map(|rest| left = rest).is_none())?;
            self.budget -= 1;
            let budget = self.budget;
            if self.tentatively(|g| productions[chosen].1(g, given)).is_some() {
                return Some(());
            }
            // A production that did not apply at all costs nothing.
            self.budget += u32::from(self.budget == budget);
        }
        None
    }

    /// Pushes a value of exactly the type `ty`, and leaves the environment's types and the answer as they were.
    fn value(&mut self, ty: TypeId) -> Made {
        const PRODUCTIONS: &[Production<TypeId>] = &[
            (6, Generator::variable),
            (12, Generator::introduce),
            (12, Generator::use_entry),
            (8, Generator::block),
            (3, Generator::cond),
            (2, Generator::case),
            (2, Generator::attempt),
            (3, Generator::try_catch),
            (3, Generator::letregion),
            (4, Generator::apply_new),
            (3, Generator::reset0),
            (9, Generator::shift0),
            (2, Generator::or_diverge),
            (2, Generator::wrap_and_unwrap),
            (3, Generator::detour),
            (1, Generator::upcast),
            (1, Generator::under_many_frames),
        ];
        self.choose(PRODUCTIONS, ty).or_else(|| {
            let reused = if self.one_in(4) { None } else { self.tentatively(|g| g.variable(ty)) };
            reused.or_else(|| self.tentatively(|g| g.introduce(ty))).or_else(|| self.variable(ty))
        })
    }

    /// Runs `write` while values of the types `held` wait on the stack.
    fn holding<T>(&mut self, held: &[TypeId], write: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let height = self.cx.pending.len();
        self.cx.pending.extend(held);
        let made = write(self);
        self.cx.pending.truncate(height);
        made
    }

    fn values(&mut self, types: &[TypeId]) -> Made {
        let mut order = types.to_vec();
        let shuffle = self.disorder(&mut order);
        (0..order.len()).try_for_each(|at| self.holding(&order[..at], |g| g.value(order[at])))?;
        self.emit_all(shuffle)
    }

    /// As [`Generator::values`], where subtypes will do.
    fn fitting(&mut self, types: &[TypeId]) -> Made {
        if self.one_in(3) {
            return self.values(types);
        }
        (0..types.len()).try_for_each(|at| {
            self.holding(&types[..at], |g| g.value(types[at]))?;
            // A subtype may mention a region that its supertype does not.
            if self.cx.body.resettable.is_empty() {
                self.module.code.pop_if(|last| *last == Instr::Cast(types[at]));
            }
            Some(())
        })
    }
}
