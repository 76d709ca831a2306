//! Declares the types and exceptions that the translation uses, at its top and with no modules around them.
//!
//! A type of the library is OCaml's, unless it holds a function that captures or a copied function looks inside it.

use hashbrown::{HashMap, HashSet};

use crate::cps::code::Code;
use crate::cps::layout::Page;
use crate::ir::graph::components;
use crate::library::{self, MODULES, Part, STDLIB};
use crate::meter;
use crate::syntax::ast::{IntSize, Namespace};
use crate::typing::print::{BUILT_IN, variable_name};
use crate::typing::tree::Program;
use crate::typing::types::{Declaration, EXN, Field, Head, Passing, TypeId};

pub struct Declarations<'t> {
    typed: &'t Program,
    /// The types that are not OCaml's.
    own: HashSet<u32>,
    /// Those that were taken to be OCaml's, and cannot be.
    pub opened: Vec<u32>,
    /// The names of own types, and of their constructors or fields, in the order in which they were first needed.
    names: HashMap<u32, (String, Vec<String>)>,
    order: Vec<u32>,
    exceptions: Vec<(u32, String)>,
    taken: HashSet<(usize, String)>,
}

/// How a type is being written.
struct Writing<'a> {
    /// The parameters of its declaration. Outside one, a variable is `_`.
    params: Option<&'a [TypeId]>,
    /// The variables that stand for impure annotations.
    impure: &'a HashSet<TypeId>,
    /// The rows that are being written, and whether each has been met inside itself.
    rows: Vec<(TypeId, String, bool)>,
    mentioned: Vec<u32>,
}

/// Whether OCaml 4.13 has this name in this module.
pub fn is_public(module: &str, namespace: Namespace, name: &str) -> bool {
    meter::charge(64);
    let module = library::find_module(module).filter(|&module| MODULES[module].is_public());
    module
        .is_some_and(|module| Part { module, is_interface: true }.index().find(namespace, name).any(|it| !it.is_recent))
}

fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('.').unwrap_or(("Stdlib", path))
}

impl<'t> Declarations<'t> {
    pub fn new(typed: &'t Program, opened: &HashSet<u32>) -> Declarations<'t> {
        let standard = Part { module: STDLIB, is_interface: true }.index();
        let taken = standard.names.iter().map(|it| (it.namespace, standard.name(it)));
        let taken = taken.chain(BUILT_IN.iter().map(|it| it.0).chain(["exn"]).map(|name| (Namespace::Type, name)));
        let mut declarations = Declarations {
            typed,
            own: opened.clone(),
            opened: vec![],
            names: HashMap::new(),
            order: vec![],
            exceptions: vec![],
            taken: taken.map(|(namespace, name)| (namespace as usize, name.into())).collect(),
        };
        let all = || (0..).zip(&typed.types.declarations).filter(|&(data, _)| data != EXN);
        declarations.own.extend(all().filter(|(_, it)| !it.is_library || &*it.name == "cont").map(|(data, _)| data));
        while let Some((data, _)) = all().find(|(data, it)| {
            let fields = it.variants.iter().flat_map(|variant| &variant.fields).map(|field| field.ty);
            !declarations.own.contains(data) && fields.chain(it.representation).any(|ty| declarations.has_changed(ty))
        }) {
            declarations.own.insert(data);
        }
        declarations
    }

    fn declaration(&self, data: u32) -> &'t Declaration {
        &self.typed.types.declarations[data as usize]
    }

    /// Whether a type of the library is no longer the one that OCaml has.
    pub fn has_changed(&self, ty: TypeId) -> bool {
        let types = &self.typed.types;
        let mut seen = HashSet::<TypeId>::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            meter::charge(4);
            match types.head(ty) {
                Some(Head::Impure) => return true,
                Some(Head::Data(data)) if self.own.contains(&data) => return true,
                _ => pending.extend(types.parts(ty).iter().filter(|&&part| seen.insert(types.resolve(part)))),
            }
        }
        false
    }

    pub fn is_lazy_kept(&self) -> bool {
        meter::charge(self.own.len());
        !self.own.iter().map(|&data| self.declaration(data)).any(|it| it.is_library && &*it.name == "Lazy.t")
    }

    /// That of the literals of an integer type.
    pub fn suffix(&self, ty: TypeId) -> &'static str {
        let name = self.typed.types.data(ty).map(|data| &*self.declaration(data).name);
        let sizes = [IntSize::Int32, IntSize::Int64, IntSize::Native];
        sizes.into_iter().find(|size| Some(size.type_name()) == name).map_or("", IntSize::suffix)
    }

    fn unique(&mut self, namespace: Namespace, name: &str) -> String {
        let name = match name {
            "[]" => "Nil",
            "::" => "Cons",
            "()" | "true" | "false" => "Constant",
            _ => name,
        };
        let candidates = std::iter::once(name.into()).chain((2..).map(|number| format!("{name}_{number}")));
        let mut candidates = candidates.inspect(|_| meter::charge(8));
        candidates.find(|it: &String| self.taken.insert((namespace as usize, it.clone()))).expect("endless")
    }

    fn own_names(&mut self, data: u32) -> &(String, Vec<String>) {
        if !self.names.contains_key(&data) {
            let Declaration { name, variants, is_record, representation, .. } = self.declaration(data);
            let plain = name.chars().map(|it| if it.is_ascii_alphanumeric() { it.to_ascii_lowercase() } else { '_' });
            let name = self.unique(Namespace::Type, &plain.collect::<String>());
            let members = match is_record {
                _ if representation.is_some() => vec![],
                true => variants[0].fields.iter().map(|field| self.unique(Namespace::Field, &field.name)).collect(),
                false => variants.iter().map(|variant| self.unique(Namespace::Constructor, &variant.name)).collect(),
            };
            self.names.insert(data, (name, members));
            self.order.push(data);
        }
        &self.names[&data]
    }

    /// The name of a field of a record, or of a constructor.
    pub fn member(&mut self, data: u32, index: u32) -> String {
        if data == EXN {
            return self.exception(index);
        }
        if self.own.contains(&data) {
            // A signature's copy of a type becomes an abbreviation, so the members are those of the original.
            if let Some(original) = self.declaration(data).representation.and_then(|real| self.typed.types.data(real)) {
                return self.member(original, index);
            }
            return self.own_names(data).1[index as usize].clone();
        }
        let Declaration { name, variants, is_record, .. } = self.declaration(data);
        let (module, name) = split(name);
        let (namespace, member) = match is_record {
            true => (Namespace::Field, &variants[0].fields[index as usize].name),
            false => (Namespace::Constructor, &variants[index as usize].name),
        };
        let is_abstract = module != "Stdlib" && !is_public(module, namespace, member);
        if is_abstract || !is_public(module, Namespace::Type, name) {
            self.opened.push(data);
        }
        if module == "Stdlib" { member.to_string() } else { format!("{module}.{member}") }
    }

    fn exception(&mut self, index: u32) -> String {
        let path = &self.typed.exception_paths[index as usize];
        let path = path.strip_prefix("Stdlib.").unwrap_or(path);
        let (module, name) = split(path);
        meter::charge(self.exceptions.len() + self.typed.library_exceptions.len());
        if self.typed.library_exceptions.contains(&index) && is_public(module, Namespace::Constructor, name) {
            return path.into();
        }
        if let Some((_, known)) = self.exceptions.iter().find(|(known, _)| *known == index) {
            return known.clone();
        }
        let name = self.unique(Namespace::Constructor, name);
        self.exceptions.push((index, name.clone()));
        name
    }

    /// A variant or a whole record, as an expression or a pattern.
    pub fn construct(&mut self, page: &mut Page, data: u32, variant: u32, fields: &[Code]) -> Code {
        if self.declaration(data).is_record {
            page.record(None, (0..).zip(fields).map(|(index, &field)| (self.member(data, index), field)).collect())
        } else {
            page.constructed(&self.member(data, variant), fields)
        }
    }

    /// A type for an annotation in an expression, with `_` for what OCaml can infer.
    pub fn partial_type(&mut self, ty: TypeId, impure: &HashSet<TypeId>) -> String {
        self.ty(ty, &mut Writing { params: None, impure, rows: vec![], mentioned: vec![] })
    }

    fn ty(&mut self, ty: TypeId, writing: &mut Writing) -> String {
        let types = &self.typed.types;
        let ty = types.resolve(ty);
        let parts = types.parts(ty);
        let text = match types.head(ty) {
            None => match writing.params.map(|params| params.iter().position(|&param| types.resolve(param) == ty)) {
                Some(Some(index)) => variable_name(index),
                Some(None) => "unit".into(),
                None => "_".into(),
            },
            Some(Head::Tuple) => format!("({})", self.types(parts, writing).join(" * ")),
            Some(Head::Row(_)) => self.row(ty, writing),
            Some(Head::Arrow(passing)) => {
                let (label, param) = match passing {
                    Passing::Positional => (String::new(), parts[0]),
                    Passing::Labelled(name) => (format!("{}:", types.spelling(name)), parts[0]),
                    Passing::Optional(name) => (format!("?{}:", types.spelling(name)), types.parts(parts[0])[0]),
                };
                format!("({label}{} -> {})", self.ty(param, writing), self.answer(parts[1], parts[2], writing))
            }
            Some(head) => {
                let name = match head {
                    Head::Data(data) => self.type_name(data, writing),
                    _ => BUILT_IN.iter().find(|(_, known)| *known == head).map_or("unit", |(name, _)| name).into(),
                };
                applied(&self.types(parts, writing), &name)
            }
        };
        meter::hold(32 + text.len());
        text
    }

    fn types(&mut self, types: &[TypeId], writing: &mut Writing) -> Vec<String> {
        types.iter().map(|&ty| self.ty(ty, writing)).collect()
    }

    fn type_name(&mut self, data: u32, writing: &mut Writing) -> String {
        if self.own.contains(&data) {
            writing.mentioned.push(data);
            return self.own_names(data).0.clone();
        }
        let path = &*self.declaration(data).name;
        let (module, name) = split(path);
        if path == "Formats.t" {
            return "format6".into();
        }
        if data != EXN && !is_public(module, Namespace::Type, name) {
            self.opened.push(data);
        }
        path.into()
    }

    /// The paper's translation of a type with an annotation.
    fn answer(&mut self, ty: TypeId, annotation: TypeId, writing: &mut Writing) -> String {
        let types = &self.typed.types;
        let is_impure = types.head(annotation) == Some(Head::Impure);
        if writing.params.is_none() && (is_impure || writing.impure.contains(&types.resolve(annotation))) {
            return "_".into();
        }
        let result = self.ty(ty, writing);
        let &[context, context_annotation, whole, whole_annotation, handler] = types.parts(annotation) else {
            return result;
        };
        let handler = match *types.parts(handler) {
            [ty, annotation] => format!("(exn -> {}) -> ", self.answer(ty, annotation, writing)),
            _ => String::new(),
        };
        let context = self.answer(context, context_annotation, writing);
        format!("{handler}({result} -> {context}) -> {}", self.answer(whole, whole_annotation, writing))
    }

    fn row(&mut self, ty: TypeId, writing: &mut Writing) -> String {
        if let Some((_, name, is_recursive)) = writing.rows.iter_mut().find(|(open, ..)| *open == ty) {
            *is_recursive = true;
            return name.clone();
        }
        let types = &self.typed.types;
        let row = types.row(ty).expect("it is a row");
        writing.rows.push((ty, format!("'row{}", self.unique(Namespace::Module, "")), false));
        let mut tags = vec![];
        let mut present = vec![];
        for tag in row.possible() {
            let name = format!("`{}", types.spelling(tag.name));
            let has_payload = tag.payload != TypeId::NO_PAYLOAD;
            tags.push(if has_payload { format!("{name} of {}", self.ty(tag.payload, writing)) } else { name.clone() });
            present.extend((tag.presence == TypeId::PRESENT).then_some(name));
        }
        let all = tags.join(" | ");
        let text = match (row.is_closed(), present.len()) {
            _ if writing.params.is_some() => format!("[ {all} ]"),
            (false, _) => format!("[> {all} ]"),
            (true, count) if count == tags.len() => format!("[ {all} ]"),
            (true, 0) => format!("[< {all} ]"),
            (true, _) => format!("[< {all} > {} ]", present.join(" ")),
        };
        let (_, name, is_recursive) = writing.rows.pop().expect("it was pushed above");
        if is_recursive { format!("({text} as {name})") } else { text }
    }

    fn variant(&mut self, name: &str, fields: &[Field], writing: &mut Writing) -> String {
        let fields: Vec<String> = fields.iter().map(|field| self.ty(field.ty, writing)).collect();
        if fields.is_empty() { name.into() } else { format!("{name} of {}", fields.join(" * ")) }
    }

    /// What follows `type`, and the own types that it mentions.
    fn equation(&mut self, data: u32) -> (String, Vec<u32>) {
        let Declaration { params, variants, is_record, representation, .. } = self.declaration(data);
        let (name, members) = self.own_names(data).clone();
        let writing = &mut Writing { params: Some(params), impure: &HashSet::new(), rows: vec![], mentioned: vec![] };
        let body = match representation {
            Some(real) => format!(" = {}", self.ty(*real, writing)),
            None if variants.is_empty() => String::new(),
            None if *is_record => {
                let field = |(field, name): (&Field, String)| {
                    format!("{}{name} : {}", if field.mutable { "mutable " } else { "" }, self.ty(field.ty, writing))
                };
                format!(" = {{ {} }}", Vec::from_iter(variants[0].fields.iter().zip(members).map(field)).join("; "))
            }
            None => {
                let each = variants.iter().zip(members).map(|(it, name)| self.variant(&name, &it.fields, writing));
                format!(" = {}", Vec::from_iter(each).join(" | "))
            }
        };
        let params: Vec<String> = (0..params.len()).map(variable_name).collect();
        (applied(&params, &name) + &body, std::mem::take(&mut writing.mentioned))
    }

    /// All that has been needed.
    pub fn text(&mut self) -> String {
        let mut exceptions = String::new();
        for (index, name) in self.exceptions.clone() {
            let writing = &mut Writing { params: Some(&[]), impure: &HashSet::new(), rows: vec![], mentioned: vec![] };
            let fields = &self.declaration(EXN).variants[index as usize].fields;
            exceptions += &format!("exception {}\n", self.variant(&name, fields, writing));
        }
        let mut equations = vec![];
        while let Some(&data) = self.order.get(equations.len()) {
            equations.push(self.equation(data));
        }
        let positions: HashMap<u32, usize> = self.order.iter().copied().zip(0..).collect();
        let edges = equations.iter().map(|(_, mentioned)| mentioned.iter().map(|data| positions[data]).collect());
        let group = |members: Vec<usize>| {
            format!("type {}\n", Vec::from_iter(members.iter().map(|&at| equations[at].0.as_str())).join("\nand "))
        };
        let text = components(&edges.collect::<Vec<_>>()).into_iter().map(group).collect::<String>() + &exceptions;
        if text.is_empty() { text } else { text + "\n" }
    }
}

fn applied(args: &[String], name: &str) -> String {
    match args {
        [] => name.into(),
        [only] => format!("{only} {name}"),
        _ => format!("({}) {name}", args.join(", ")),
    }
}
