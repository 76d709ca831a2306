//! Linking modules that know nothing of one another: which export meets which import, and which module runs first.

use hashbrown::HashMap;
use seck_spec::text::excerpt;
use seck_spec::{Code, Diagnostic, Effect, Import, Limits, Module, Result};

use super::layout::Layout;
use super::merge::merge;
use super::part::{Part, Provider, quoted};
use crate::matching::under_binders;

/// The imports of `spec/host.md`.
const STANDARD_IMPORTS: [&str; 10] =
    ["print", "print_int", "flush", "eprint", "read_line", "arg_count", "arg", "exit", "cpu_time", "random_seed"];

/// What the one who links says about particular imports.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    /// No export meets an import of these names.
    pub left_to_host: Vec<String>,
    /// An export meets an import of these names, even if that looks meant for the host.
    pub met: Vec<String>,
}

/// An import that an export has met. Modules are given by their places among the inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MetImport {
    pub name: String,
    pub importer: usize,
    pub exporter: usize,
}

pub struct Linked {
    /// It has yet to be verified.
    pub module: Module,
    pub met: Vec<MetImport>,
}

/// Joins modules, each given with a name for messages. It has all their exports, and the imports that none meets.
///
/// Their main codes run in the order given, but each after those that it imports from.
pub fn link(
    inputs: Vec<(String, Module)>,
    wiring: &Wiring,
    limits: &Limits,
) -> std::result::Result<Linked, Vec<Diagnostic>> {
    let mut parts = Vec::new();
    let mut errors = Vec::new();
    let mut exporters = HashMap::new();
    for (name, mut module) in inputs {
        if module.debug.file.is_empty() {
            module.debug.file = name.clone();
        }
        let file = module.debug.file.clone();
        match Layout::of(module, limits) {
            Ok((module, layout)) => {
                parts.push(Part { name, module, providers: Vec::new(), is_public: true });
                let index = parts.len() - 1;
                let twice = layout.exports.into_iter().filter_map(|export| {
                    let earlier = exporters.insert(export.name.clone(), index)?;
                    let [first, second] = [earlier, index].map(|index| quoted(&parts[index].name));
                    Some(Diagnostic::new(
                        Code::BadDeclaration,
                        format!("both {first} and {second} export `{}`", export.name),
                    ))
                });
                errors.extend(Vec::from_iter(twice).into_iter().take(crate::source::MAX_ERRORS));
            }
            Err(own) => errors.extend(own.into_iter().map(|error| error.in_file(&file))),
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    wire(parts, &exporters, wiring, limits).map_err(|error| vec![error])
}

fn wire(mut parts: Vec<Part>, exporters: &HashMap<String, usize>, wiring: &Wiring, limits: &Limits) -> Result<Linked> {
    check_names(&parts, wiring)?;
    let mut met = Vec::new();
    for (importer, part) in parts.iter().enumerate() {
        for import in part.module.imports.iter().filter(|import| !wiring.left_to_host.contains(&import.name)) {
            let Some(&exporter) = exporters.get(&import.name).filter(|&&exporter| exporter != importer) else {
                continue;
            };
            if !wiring.met.contains(&import.name) {
                refuse_if_meant_for_host(import, part, &parts[exporter])?;
            }
            met.push(MetImport { name: import.name.clone(), importer, exporter });
        }
    }
    let ranks = ranks(&parts, &met)?;
    let found: HashMap<_, _> = met.iter().map(|met| ((met.importer, met.name.as_str()), ranks[met.exporter])).collect();
    for (index, part) in parts.iter_mut().enumerate() {
        let provider = |import: &Import| match found.get(&(index, import.name.as_str())) {
            Some(&rank) => Provider::Module(rank, import.name.clone()),
            None => Provider::Host(import.name.clone()),
        };
        part.providers = part.module.imports.iter().map(provider).collect();
    }
    drop(found);
    let mut ranked = Vec::from_iter(ranks.into_iter().zip(parts));
    ranked.sort_by_key(|(rank, _)| *rank);
    let module = merge(ranked.into_iter().map(|(_, part)| part).collect(), limits)?;
    Ok(Linked { module, met })
}

/// A host may well supply more than these modules import, so only the names that are to be met must exist.
fn check_names(parts: &[Part], wiring: &Wiring) -> Result<()> {
    for name in wiring.left_to_host.iter().chain(&wiring.met) {
        let problem = if wiring.left_to_host.contains(name) && wiring.met.contains(name) {
            "cannot be both left to the host and met by a module"
        } else if wiring.met.contains(name)
            && !parts.iter().flat_map(|part| &part.module.imports).any(|it| it.name == *name)
        {
            "is to be met, but no module imports it"
        } else {
            continue;
        };
        return Err(Diagnostic::new(Code::BadCall, format!("`{}` {problem}", excerpt(name))));
    }
    Ok(())
}

/// The exporter would see all that the importer believes it is telling the host.
fn refuse_if_meant_for_host(import: &Import, importer: &Part, exporter: &Part) -> Result<()> {
    let Module { types, capabilities, .. } = &importer.module;
    let function = types.function(under_binders(types, import.ty).1);
    let effects = function.map_or(&[][..], |function| &types[types[function.answer].effects]);
    let foreign = effects.iter().find_map(|effect| match *effect {
        Effect::Capability(index) => {
            Some(&capabilities[index as usize]).filter(|it| !exporter.module.capabilities.contains(it))
        }
        _ => None,
    });
    let (name, importer, exporter) = (&import.name, quoted(&importer.name), quoted(&exporter.name));
    let reason = match foreign {
        _ if STANDARD_IMPORTS.contains(&name.as_str()) => "it is one of the standard imports".to_string(),
        Some(capability) => format!("it states the capability `{capability}`, which {exporter} does not have"),
        None => return Ok(()),
    };
    let message = format!("{exporter} exports `{name}`, which {importer} seems to expect from the host");
    Err(Diagnostic::new(Code::ImportMismatch, message)
        .note(reason)
        .help("say who supplies it: the host (`--host`, or `Link::host`) or the module (`--meet`, or `Link::meet`)"))
}

/// When each part runs.
fn ranks(parts: &[Part], met: &[MetImport]) -> Result<Vec<usize>> {
    let mut needs = vec![Vec::new(); parts.len()];
    met.iter().rev().for_each(|met| needs[met.importer].push(met));
    needs.iter_mut().for_each(|needs| needs.sort_by_key(|met| std::cmp::Reverse(met.exporter)));
    let mut ranks = vec![None; parts.len()];
    let mut is_begun = vec![false; parts.len()];
    let mut next = 0;
    for first in 0..parts.len() {
        let mut path = Vec::from_iter((!is_begun[first]).then_some(first));
        while let Some(&part) = path.last() {
            is_begun[part] = true;
            match needs[part].pop() {
                Some(met) if !is_begun[met.exporter] => path.push(met.exporter),
                Some(met) if ranks[met.exporter].is_none() => {
                    let [importer, exporter] = [part, met.exporter].map(|index| quoted(&parts[index].name));
                    let message =
                        format!("{importer} imports `{}` from {exporter}, which itself depends on it", met.name);
                    return Err(Diagnostic::new(Code::ImportMismatch, message)
                        .help("one main code must run first; pass a function as an argument in place of one import"));
                }
                Some(_) => {}
                None => {
                    ranks[part] = Some(next);
                    next += 1;
                    path.pop();
                }
            }
        }
    }
    Ok(ranks.into_iter().flatten().collect())
}
