//! What the verifier knows after each instruction, for people to read.

use seck_spec::{Diagnostic, Instr, Limits, Module, Names, Printer, Type};

use crate::Survey;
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
    let (annotations, errors) = annotate_all(module, limits);
    (annotations.into_iter().map_while(|annotation| annotation).collect(), errors.into_iter().next())
}

/// As [`annotate`], but it goes on after an error as [`verify_all`](crate::verify_all) does. An instruction that was
/// refused or not checked has `None`, or lies past the end of the list.
pub fn annotate_all(module: Module, limits: &Limits) -> (Vec<Option<Annotation>>, Vec<Diagnostic>) {
    let mut survey = match Survey::new(module, limits) {
        Ok(survey) => survey,
        Err(error) => return (Vec::new(), vec![error]),
    };
    let mut names = Names::new(survey.module());
    let mut annotations = Vec::new();
    let mut bytes = 0;
    while let Some(pc) = survey.advance() {
        survey.checker.performed = Some(Vec::new());
        annotations.resize(annotations.len().max(pc as usize), None);
        if !survey.check() {
            annotations.resize(annotations.len().max(pc as usize + 1), None);
        } else if annotations.len() == pc as usize {
            let annotation = survey.looking_back(|checker| describe(checker, &mut names));
            let lists = [&annotation.stack, &annotation.environment, &annotation.outer, &annotation.effects];
            let texts = lists.into_iter().flatten().chain(&annotation.answer);
            bytes += size_of::<Annotation>() + texts.map(|text| 32 + text.len()).sum::<usize>();
            let bound = survey.checker.bindings.last().filter(|last| last.pc == pc);
            bytes += 32 * bound.map_or(0, |last| last.binders.total());
            annotations.push(Some(annotation));
        }
        if bytes >= MOST_BYTES {
            break;
        }
    }
    survey.checker.performed = None;
    (annotations, survey.finish().errors)
}

fn describe(checker: &Checker, names: &mut Names) -> Annotation {
    // One member's binders give way to the next's, which may be as many.
    // So do those of a block that an error has cut short.
    if let (Instr::Func(_) | Instr::Fn(_) | Instr::Rfn(_), Some(block)) =
        (checker.instr(checker.pc), checker.blocks.last())
    {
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
            if entry.is_unknown() {
                return format!("{label}?");
            }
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
