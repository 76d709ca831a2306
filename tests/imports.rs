//! No file of the compiler or the assembler imports, directly or not, a file that imports it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

fn read_modules(directory: &Path, prefix: &Module, found: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(directory).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let is_root = name == "mod" || name == "lib";
        let module: Module = prefix.iter().cloned().chain((!is_root).then(|| name.into())).collect();
        if path.is_dir() {
            read_modules(&path, &module, found);
        } else {
            found.insert(module, fs::read_to_string(&path).unwrap());
        }
    }
}

/// Every path in the code, with `a::{b, c}` as `a::b` and `a::c`.
fn paths(source: &str) -> Vec<Module> {
    let code: String = source.lines().map(|line| line.split("//").next().unwrap().to_string() + "\n").collect();
    let code = code.replace("::{", "::[").replace("::", " :: ");
    let spaced = ['[', '}', '{', ',', ';', '(', ')', '<', '>', '&', '.', ']', '!']
        .into_iter()
        .fold(code, |code, mark| code.replace(mark, &format!(" {mark} ")));
    let mut found = vec![];
    let mut prefixes: Vec<Module> = vec![];
    let mut path = Module::new();
    let mut is_joined = false;
    for word in spaced.split_whitespace() {
        match word {
            "::" => {}
            "[" if is_joined => prefixes.push(std::mem::take(&mut path)),
            _ if is_joined => path.push(word.into()),
            _ => {
                found.extend((path.len() > 1).then(|| path.clone()));
                if word == "}" {
                    prefixes.pop();
                }
                let is_name = word.starts_with(char::is_alphabetic);
                path =
                    prefixes.last().into_iter().flatten().cloned().chain([word.into()]).filter(|_| is_name).collect();
            }
        }
        is_joined = word == "::";
    }
    found
}

/// The file that `path`, written in `from`, leads into.
fn resolve(path: &Module, from: &Module, modules: &BTreeMap<Module, String>) -> Module {
    let mut module = from.clone();
    for part in path {
        match part.as_str() {
            "crate" => module.clear(),
            "super" => drop(module.pop()),
            _ => {
                module.push(part.clone());
                if !modules.contains_key(&module) {
                    module.pop();
                    break;
                }
            }
        }
    }
    module
}

/// The imports that are part of a circle.
fn circles(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let imports = |(from, source): (&Module, &String)| {
        // `self::a::B` and `a::B` lead to the same file.
        let paths = paths(source).into_iter().map(|path| path.into_iter().filter(|part| part != "self").collect());
        let imported = paths.map(|path| resolve(&path, from, modules));
        (from.clone(), imported.filter(|to| to != from).collect())
    };
    let edges: BTreeMap<Module, BTreeSet<Module>> = modules.iter().map(imports).collect();
    let reaches = |start: &Module, goal: &Module| {
        let mut seen = BTreeSet::from([start]);
        let mut pending = vec![start];
        while let Some(module) = pending.pop() {
            pending.extend(edges[module].iter().filter(|next| seen.insert(next)));
        }
        seen.contains(goal)
    };
    let all = edges.iter().flat_map(|(from, imported)| imported.iter().map(move |to| (from, to)));
    all.filter(|(from, to)| reaches(to, from))
        .map(|(from, to)| format!("{} → {}", from.join("::"), to.join("::")))
        .collect()
}

#[test]
fn imports_form_no_circle() {
    let mut found = vec![];
    for name in ["assembler", "compiler"] {
        let mut modules = BTreeMap::new();
        read_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join(name).join("src"), &vec![], &mut modules);
        found.extend(circles(&modules).into_iter().map(|import| format!("{name}: {import}")));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_circle_is_found() {
    let files = [("a", "use crate::{b::{One, Two}, c};"), ("b", "fn f() { super::a::g() }"), ("c", "// crate::a")];
    let mut modules: BTreeMap<Module, String> = files.map(|(name, source)| (vec![name.into()], source.into())).into();
    modules.insert(vec![], String::new());
    assert_eq!(circles(&modules), ["a → b", "b → a"]);
}
