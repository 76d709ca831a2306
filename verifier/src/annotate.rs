//! What the verifier knows after each instruction, for people to read.

use seck_spec::{Diagnostic, Instr, Limits, Module, Names, Printer, Type};

use crate::checker::Checker;
use crate::entries::Entry;

/// The state after one instruction. Lists have their top last, and begin with `…` if they are cut short.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    pub stack: Vec<String>,
    /// The entries of the innermost function or of the main code, without the functions that are defined by name.
    pub environment: Vec<String>,
    /// The entries from outside that function, without any that is a function.
    pub outer: Vec<String>,
    /// Those of this instruction.
    pub effects: Vec<String>,
    pub answer: Option<String>,
    /// False when control never gets here; all else is then empty.
    pub reachable: bool,
}

const MOST_ENTRIES: usize = 16;
/// How many entries are looked through to find those.
const MOST_SEARCHED: usize = 256;
const MOST_BYTES: usize = 64 << 20;

/// One annotation for each instruction up to the first error, and that error. A module so large that they would
/// fill tens of megabytes gets them for its beginning only.
pub fn annotate(module: Module, limits: &Limits) -> (Vec<Annotation>, Option<Diagnostic>) {
    let mut checker = match Checker::new(module, limits) {
        Ok(checker) => checker,
        Err(error) => return (Vec::new(), Some(error)),
    };
    checker.performed = Some(Vec::new());
    let mut names = Names::new(&checker.module);
    let (mut annotations, mut bytes) = (Vec::new(), 0);
    let result = checker.run(|checker| {
        if bytes < MOST_BYTES {
            let annotation = describe(checker, &mut names);
            let lists = [&annotation.stack, &annotation.environment, &annotation.outer, &annotation.effects];
            let texts = lists.into_iter().flatten().chain(&annotation.answer);
            bytes += size_of::<Annotation>() + texts.map(|text| 32 + text.len()).sum::<usize>();
            bytes += 32
                * checker.bindings.last().filter(|last| last.pc == checker.pc).map_or(0, |last| last.binders.total());
            annotations.push(annotation);
        }
        checker.performed = Some(Vec::new());
    });
    (annotations, result.err().map(|error| error.located(&checker.module.debug)))
}

fn describe(checker: &Checker, names: &mut Names) -> Annotation {
    // One member's binders give way to the next's, which may be as many.
    if let (Instr::Func(_), Some(block)) = (checker.instr(checker.pc), checker.blocks.last()) {
        names.truncate(block.outer.scope);
    }
    checker.update_names(names);
    let mut print = |write: &dyn Fn(&mut Printer)| Printer::new(&checker.module, names, Printer::BRIEF).print(write);
    let performed = checker.performed.iter().flatten().take(MOST_ENTRIES);
    let effects = performed.map(|&effect| print(&|out| out.effect(effect))).collect();
    if checker.diverged.is_some() {
        return Annotation { effects, ..Annotation::default() };
    }
    let answer = checker.answer.map(|current| print(&|out| out.answer(current.answer)));
    let mut list = |entries: &[Entry], named: bool, is_listed: &dyn Fn(&Entry) -> bool| {
        let searched = &entries[entries.len().saturating_sub(MOST_SEARCHED)..];
        let listed: Vec<&Entry> = searched.iter().filter(|entry| is_listed(entry)).collect();
        let hidden = listed.len().saturating_sub(MOST_ENTRIES);
        let shown = listed[hidden..].iter().map(|entry| {
            let name = checker.module.debug.name(entry.origin, entry.name.into()).filter(|_| named);
            let label = name.map_or(String::new(), |name| format!("{name}: "));
            let unusable = if entry.lost.is_some() { " (unusable)" } else { "" };
            format!("{label}{}{unusable}", print(&|out| out.ty(entry.ty)))
        });
        let is_cut = hidden > 0 || searched.len() < entries.len();
        is_cut.then(|| "…".to_string()).into_iter().chain(shown).collect()
    };
    let is_function = |entry: &Entry| matches!(checker.module.types[entry.ty], Type::Function(_) | Type::Forall(..));
    let (outer, locals) = checker.env.items().split_at(checker.context.locals.min(checker.env.len()));
    Annotation {
        stack: list(&checker.stack.items()[checker.context.stack_floor..], false, &|_| true),
        environment: list(locals, true, &|entry| !checker.is_definition(entry)),
        outer: list(outer, true, &|entry| !is_function(entry)),
        effects,
        answer,
        reachable: true,
    }
}
