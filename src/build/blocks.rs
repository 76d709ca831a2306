//! Instructions that hold code. Each `begin_…` needs an [`Builder::end`], which removes the entries added since.

use seck_spec::{Counts, Instr, Shift};

use super::{Answer, Binders, Builder, Constructor, Entry, Exception, Region, Type};
use crate::{Code, Span};

/// The type of a function that is about to be written, and the names in its header.
#[derive(Clone, Debug)]
pub struct Signature {
    ty: Type,
    binders: Option<Binders>,
    params: Vec<String>,
}

impl Signature {
    /// `ty` is a function type. It may use the variables that [`Signature::binders`] gives.
    pub fn new(ty: Type) -> Signature {
        Signature { ty, binders: None, params: Vec::new() }
    }

    /// Makes the function polymorphic.
    pub fn binders(self, binders: Binders) -> Signature {
        Signature { binders: Some(binders), ..self }
    }

    /// Names the parameters, for errors and the debugger.
    pub fn params(self, names: impl IntoIterator<Item = impl Into<String>>) -> Signature {
        Signature { params: names.into_iter().map(Into::into).collect(), ..self }
    }
}

/// An open arm of a block.
pub(super) struct Arm {
    kind: Kind,
    /// How many entries there were before it, and how many once it had been given its parameters.
    outer_entries: usize,
    given_entries: usize,
    outer_scope: Counts,
    pub position: Span,
}

enum Kind {
    /// It has no instruction of its own.
    Scope,
    /// The first arm of a `cond`, whose second may be left out.
    Then,
    /// A recursive group, with the names of the members that have yet to be written.
    Group(std::vec::IntoIter<String>),
    /// It is ended by the header of the next, or by the end of its group.
    Member,
    Other,
}

impl Builder {
    fn push_arm(&mut self, kind: Kind) -> &mut Self {
        let entries = self.entries.len();
        let position = self.position;
        self.arms.push(Arm { kind, outer_entries: entries, given_entries: entries, outer_scope: self.scope, position });
        self
    }

    /// Code between two members would otherwise become part of the first.
    pub(super) fn refuse_in_group(&mut self) {
        if let Some(Arm { kind: Kind::Group(_), .. }) = self.arms.last() {
            self.misuse(Code::BadNesting, "only its members can be in a group");
        }
    }

    fn begin(&mut self, opener: Instr) -> &mut Self {
        self.emit(opener).push_arm(Kind::Other)
    }

    /// Adds entries that the machine itself removes when the current arm ends.
    fn give_entries(&mut self, count: usize) -> Vec<Entry> {
        let given = (0..count).map(|_| self.add_entry()).collect();
        if let Some(arm) = self.arms.last_mut() {
            arm.given_entries = self.entries.len();
        }
        given
    }

    fn end_arm(&mut self, marker: &str) -> Option<Kind> {
        let Some(arm) = self.arms.pop() else {
            self.misuse(Code::BadNesting, format!("`{marker}` is in no block"));
            return None;
        };
        for _ in arm.given_entries..self.entries.len() {
            self.emit(Instr::Deframe);
        }
        self.entries.truncate(arm.outer_entries);
        self.scope = arm.outer_scope;
        Some(arm.kind)
    }

    fn next_arm(&mut self, marker: Instr) -> &mut Self {
        if let Some(Kind::Scope | Kind::Group(_) | Kind::Member) = self.end_arm(marker.mnemonic()) {
            self.misuse(Code::BadNesting, format!("`{}` does not belong in this block", marker.mnemonic()));
        }
        self.begin(marker)
    }

    /// Ends the innermost block, function or scope.
    pub fn end(&mut self) -> &mut Self {
        match self.end_arm("end") {
            None | Some(Kind::Scope | Kind::Member) => self,
            Some(Kind::Then) => self.emit(Instr::Else).emit(Instr::End),
            Some(Kind::Group(unwritten)) if unwritten.len() > 0 => {
                self.misuse(Code::BadNesting, "a group has ended before all its members were written");
                self
            }
            Some(Kind::Group(_) | Kind::Other) => self.emit(Instr::End),
        }
    }

    /// Begins a block that does nothing but bound the entries added in it.
    pub fn begin_scope(&mut self) -> &mut Self {
        self.refuse_in_group();
        self.push_arm(Kind::Scope)
    }

    /// Pops a `bool`, and begins the code for `true`. [`Builder::otherwise`] may follow.
    pub fn begin_cond(&mut self) -> &mut Self {
        self.emit(Instr::Cond).push_arm(Kind::Then)
    }

    /// Begins the body of an `attempt`. [`Builder::otherwise`] must follow.
    pub fn begin_attempt(&mut self) -> &mut Self {
        self.begin(Instr::Attempt)
    }

    /// `else`: begins the second arm of a `cond` or an `attempt`.
    pub fn otherwise(&mut self) -> &mut Self {
        self.next_arm(Instr::Else)
    }

    /// Begins the test of a loop. [`Builder::round`] must follow.
    pub fn begin_while(&mut self) -> &mut Self {
        self.begin(Instr::While)
    }

    /// `do`: pops the result of the test, and begins the round.
    pub fn round(&mut self) -> &mut Self {
        self.next_arm(Instr::Do)
    }

    /// Pops a value of a declared type. [`Builder::arm`] or [`Builder::default_arm`] must come next.
    pub fn begin_case(&mut self) -> &mut Self {
        self.begin(Instr::Case)
    }

    /// Begins the arm for a variant, with its fields on the stack.
    pub fn arm(&mut self, constructor: Constructor) -> &mut Self {
        let constructor = self.open(constructor.0, constructor.0.value);
        self.next_arm(Instr::Arm(constructor))
    }

    /// Begins the arm for every other variant.
    pub fn default_arm(&mut self) -> &mut Self {
        self.next_arm(Instr::Default)
    }

    /// Begins the body of a `try`. A handler must follow.
    pub fn begin_try(&mut self) -> &mut Self {
        self.begin(Instr::Try)
    }

    /// Begins the handler of an exception, with its payload on the stack.
    pub fn catch(&mut self, exception: Exception) -> &mut Self {
        let exception = self.open(exception.0, 0);
        self.next_arm(Instr::Catch(exception))
    }

    /// Begins the handler of every other exception.
    pub fn catch_all(&mut self) -> &mut Self {
        self.next_arm(Instr::CatchAll)
    }

    /// Begins a block with a new region, which is freed at its end.
    pub fn begin_letregion(&mut self, name: &str) -> Region {
        self.begin(Instr::LetRegion).record_names([name]);
        self.add_region()
    }

    fn add_region(&mut self) -> Region {
        self.scope.regions += 1;
        Region(self.own(seck_spec::Region::free(self.scope.regions - 1)))
    }

    /// Begins a closure, which is on the stack after its end. Gives its parameters.
    pub fn begin_function(&mut self, signature: Signature) -> Vec<Entry> {
        self.begin_body(Instr::Fn, Kind::Other, "", signature)
    }

    /// As [`Builder::begin_function`], and also gives an entry by which the body can call the closure.
    pub fn begin_recursive_function(&mut self, name: &str, signature: Signature) -> (Entry, Vec<Entry>) {
        let mut entries = self.begin_body(Instr::Rfn, Kind::Other, name, signature);
        (entries.remove(0), entries)
    }

    /// Begins a group of functions that can call each other, and gives their entries, which outlast the group. Write each
    /// with [`Builder::begin_member`], in this order, and then end the group.
    pub fn begin_group(&mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Vec<Entry> {
        let names: Vec<String> = names.into_iter().map(Into::into).collect();
        if names.is_empty() {
            self.begin_scope();
            return Vec::new();
        }
        let members = names.iter().map(|_| self.add_entry()).collect();
        self.emit(Instr::Rec).push_arm(Kind::Group(names.into_iter()));
        members
    }

    /// Begins the next function of a group, and gives its parameters.
    pub fn begin_member(&mut self, signature: Signature) -> Vec<Entry> {
        let name = match self.arms.last_mut() {
            Some(Arm { kind: Kind::Group(unwritten), .. }) => unwritten.next(),
            _ => None,
        };
        if name.is_none() {
            self.misuse(Code::BadNesting, "no group is waiting for a member");
        }
        self.begin_body(Instr::Func, Kind::Member, &name.unwrap_or_default(), signature)
    }

    fn begin_body(
        &mut self,
        make: fn(seck_spec::Signature) -> Instr,
        kind: Kind,
        name: &str,
        Signature { ty, binders, params }: Signature,
    ) -> Vec<Entry> {
        let binders = binders.unwrap_or_else(|| self.binders());
        if binders.outer != self.scope {
            self.misuse(Code::BadCall, "these binders were made for another point of the code");
        }
        if let Err(error) = self.limits.check_width(binders.counts().total()) {
            self.misuse(error.code, &error.message);
        }
        let ty = self.ty(ty);
        let arity = self.module.types.function(ty).map_or(params.len(), |function| function.params.len());
        let header = make(seck_spec::Signature::new(binders.counts(), ty));
        let names = binders.names.iter().flatten().chain(params.iter().take(arity)).map(String::as_str);
        self.emit(header).push_arm(kind).record_names([name].into_iter().chain(names));
        self.scope = self.scope.plus(binders.counts());
        self.give_entries(arity + usize::from(matches!(header, Instr::Rfn(_))))
    }

    /// Begins a body under a delimiter, whose answer is on the stack after its end.
    pub fn begin_reset0(&mut self, answer: Answer) -> &mut Self {
        let answer = self.answer_id(answer);
        self.begin(Instr::Reset0(answer))
    }

    /// Begins a body that answers `answer`, and gives the entry of its continuation, a function of type `continuation`.
    pub fn begin_shift0(&mut self, name: &str, continuation: Type, answer: Answer) -> Entry {
        let shift = Shift { continuation: self.ty(continuation), answer: self.answer_id(answer) };
        self.begin(Instr::Shift0(shift)).record_names([name]);
        self.give_entries(1)[0]
    }

    /// As [`Builder::begin_shift0`], for a continuation that takes `argument`, answers `context`, and lives in a region
    /// that ends with the body. Gives that region too.
    pub fn begin_shift0_scoped(
        &mut self,
        name: &str,
        argument: Type,
        context: Answer,
        answer: Answer,
    ) -> (Entry, Region) {
        let place = Region(self.own(seck_spec::Region::free(self.scope.regions)));
        let continuation = self.function_type_answering(place, &[argument], context);
        let shift = Shift { continuation: self.ty(continuation), answer: self.answer_id(answer) };
        self.begin(Instr::Shift0Scoped(shift)).record_names([name]);
        (self.give_entries(1)[0], self.add_region())
    }
}
