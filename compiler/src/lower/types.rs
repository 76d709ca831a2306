//! Turns ML types into monomorphic ones. A variable that nothing determined becomes `unit`, or as an annotation, pure.

use hashbrown::HashSet;
use seck_spec::Code;

use super::Lowering;
use crate::error::{Error, Result};
use crate::ir::{Data, Field, Ty, Type, Variant};
use crate::meter;
use crate::span::Span;
use crate::typing::tree::Global;
use crate::typing::types::{Declaration, EXN, Head, TypeId};

const MAX_DEPTH: u32 = 1_000;

fn too_deep(span: Span) -> Error {
    let message = format!("the limit on the depth of an ML type is {MAX_DEPTH}, and this is past it");
    Error::new(Code::TypeTooDeep, span, message)
}

impl Lowering<'_> {
    pub(super) fn ty(&mut self, ty: TypeId, span: Span) -> Result<Ty> {
        let converted = self.convert(ty, MAX_DEPTH).ok_or_else(|| too_deep(span))?;
        while let Some((data, instance)) = self.instances.unfilled.pop() {
            self.fill(data, instance).ok_or_else(|| {
                let error = Error::unsupported(span, "non-regular types");
                error.note("the arguments of a recursive type must not grow, as `('a * 'a) t` does within `'a t`")
            })?;
            self.budget.check(span)?;
        }
        Ok(converted)
    }

    /// Shows as `'a`, and not as `unit`, what is left open in the type of a definition that nothing uses.
    pub(super) fn name_undetermined_types(&mut self) {
        let types = &self.typed.types;
        for Global { ty, scheme, .. } in &self.typed.globals {
            let variables = scheme.as_ref().map_or(&[][..], |scheme| &scheme.variables);
            let Some(args) = variables.first().and_then(|first| self.typed.unused_instances.get(first)) else {
                continue;
            };
            let instance = types.instance(variables, args);
            let mut seen = HashSet::<TypeId>::new();
            let mut pending = vec![*ty];
            let mut count = 0;
            while let Some(ty) = pending.pop().map(|ty| types.resolve(ty)) {
                meter::charge(4);
                if !seen.insert(ty) {
                    continue;
                }
                match (instance.get(&ty), types.head(ty)) {
                    (Some(&arg), _) => pending.push(arg),
                    (None, None) => {
                        self.substitution.insert(ty, self.tables.types.intern(Type::Opaque(count)));
                        count += 1;
                    }
                    (None, Some(_)) => pending.extend(types.parts(ty).iter().rev()),
                }
            }
        }
    }

    pub(super) fn answer(&mut self, result: Ty, annotation: TypeId, span: Span) -> Result<Ty> {
        let annotation = self.ty(annotation, span)?;
        Ok(self.annotated(result, annotation))
    }

    /// An annotation alone is kept as an answer that gives `unit`.
    fn annotated(&mut self, result: Ty, annotation: Ty) -> Ty {
        let control = self.tables.types.answer(annotation).1;
        self.tables.types.intern(Type::Answer(result, control))
    }

    fn convert(&mut self, ty: TypeId, depth: u32) -> Option<Ty> {
        meter::charge(3);
        let types = &self.typed.types;
        let ty = types.resolve(ty);
        let head = match types.head(ty) {
            None => return Some(self.substitution.get(&ty).copied().unwrap_or(Ty::UNIT)),
            Some(Head::Int | Head::Char) => return Some(Ty::INT),
            Some(Head::Bool) => return Some(Ty::BOOL),
            Some(Head::Row(_)) => return Some(self.type_of_tags()),
            Some(
                Head::Unit | Head::Pure | Head::Handler | Head::Present | Head::Absent | Head::NoPayload | Head::Closed,
            ) => {
                return Some(Ty::UNIT);
            }
            Some(Head::Float) => return Some(Ty::FLOAT),
            Some(Head::Str) => return Some(Ty::STRING),
            Some(Head::Bytes) => return Some(Ty::BYTES),
            Some(head) => head,
        };
        if let Some(&known) = self.converted.get(&ty) {
            return Some(known);
        }
        self.budget.charge(1);
        if let (Head::Impure, Some(steps)) = (head, &self.steps) {
            return Some(steps.annotation);
        }
        let parts = types.parts(ty).iter().map(|&part| self.convert(part, depth.checked_sub(1)?));
        let parts = parts.collect::<Option<Vec<Ty>>>()?;
        let own_depth = 1 + parts.iter().filter_map(|part| self.instances.depths.get(part)).max().unwrap_or(&0);
        let converted = match head {
            Head::Data(data) if types.declarations[data as usize].representation.is_some() => {
                self.represented(data, parts, depth)?
            }
            Head::Data(data) => self.instance(data, parts),
            Head::Array => self.tables.types.intern(Type::Array(parts[0])),
            Head::Arrow(_) => {
                let answer = self.annotated(parts[1], parts[2]);
                self.tables.types.intern(Type::Arrow(parts[0], answer))
            }
            Head::Impure => {
                let control = [self.annotated(parts[0], parts[1]), self.annotated(parts[2], parts[3])];
                self.tables.types.intern(Type::Answer(Ty::UNIT, Some(control)))
            }
            _ => self.tables.types.intern(Type::Tuple(parts.into())),
        };
        self.instances.depths.insert(converted, own_depth);
        self.converted.insert(ty, converted);
        (own_depth <= MAX_DEPTH).then_some(converted)
    }

    /// An abstract type is what its module knows it to be.
    fn represented(&mut self, data: u32, args: Vec<Ty>, depth: u32) -> Option<Ty> {
        let key = (data, args);
        if let Some(&known) = self.instances.known.get(&key) {
            return Some(known);
        }
        let declaration = &self.typed.types.declarations[data as usize];
        let representation = declaration.representation?;
        // A chain of signatures makes a type no deeper, and the meter bounds the stack.
        let converted = self.within(declaration, &key.1, |lowering| lowering.convert(representation, depth))?;
        meter::hold(64 + 8 * key.1.len());
        self.instances.known.insert(key, converted);
        Some(converted)
    }

    /// Runs `convert` with `args` for the parameters of a declaration. Some may be variables of the code around it.
    fn within<T>(&mut self, declaration: &Declaration, args: &[Ty], convert: impl FnOnce(&mut Self) -> T) -> T {
        let params = declaration.params.iter().map(|&param| self.typed.types.resolve(param));
        let before: Vec<_> =
            params.zip(args).map(|(param, &arg)| (param, self.substitution.insert(param, arg))).collect();
        let outer = std::mem::take(&mut self.converted);
        let converted = convert(self);
        self.converted = outer;
        for (param, meaning) in before.into_iter().rev() {
            match meaning {
                Some(meaning) => self.substitution.insert(param, meaning),
                None => self.substitution.remove(&param),
            };
        }
        converted
    }

    fn instance(&mut self, data: u32, args: Vec<Ty>) -> Ty {
        *self.instances.known.entry((data, args)).or_insert_with_key(|(_, args)| {
            meter::hold(256 + 8 * args.len());
            let Declaration { name, is_library, is_resource, .. } = &self.typed.types.declarations[data as usize];
            // Only a type of the library keeps a module in its name, so that the passes can know it by that.
            let has_module = name.starts_with(|first: char| first.is_ascii_uppercase());
            let name = if has_module && !is_library { name.replace('.', "_").into() } else { name.clone() };
            let declared =
                Data { name, args: args.clone(), variants: vec![], is_carrier: false, is_resource: *is_resource };
            let instance = self.tables.types.declare(declared);
            self.instances.unfilled.push((data, instance));
            instance
        })
    }

    fn fill(&mut self, data: u32, instance: Ty) -> Option<()> {
        let declaration = &self.typed.types.declarations[data as usize];
        let Type::Data(index) = self.tables.types[instance] else { return None };
        let args = self.tables.types.data[index as usize].args.clone();
        let mut variants = self.within(declaration, &args, |lowering| lowering.variants(declaration))?;
        // Nothing can make a value of a type with no constructors, but the bytecode needs one.
        if variants.is_empty() && data != EXN && !declaration.is_resource {
            variants.push(Variant { name: "%abstract".into(), fields: vec![] });
        }
        self.tables.types.data[index as usize].variants = variants;
        Some(())
    }

    fn variants(&mut self, declaration: &Declaration) -> Option<Vec<Variant>> {
        let mut variants = vec![];
        for variant in &declaration.variants {
            self.budget.charge(4);
            meter::hold(64 + 48 * variant.fields.len());
            let mut fields = vec![];
            for field in &variant.fields {
                let ty = self.convert(field.ty, MAX_DEPTH)?;
                fields.push(Field { name: field.name.clone(), ty, mutable: field.mutable });
            }
            variants.push(Variant { name: variant.name.clone(), fields });
        }
        Some(variants)
    }
}
