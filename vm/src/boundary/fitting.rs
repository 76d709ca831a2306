//! Matches a module's types with the shapes of the host's. Variants and named fields are matched by name.

use hashbrown::HashSet;
use seck_spec::{TypeId, Variant};

use super::{Fields, Form, Shape, VariantShape, show};
use crate::Program;

/// A failure has a reason if the two types do not show it at a glance.
pub(super) type Fit = Result<(), Option<String>>;

/// A type that has yet to be compared with a shape, and the field of a declared type that it is in, if any.
type Pending = (TypeId, Shape, Option<String>);

impl Program {
    /// Whether values of each type have its shape. The last is looked at first.
    pub(super) fn all_fit(&self, pairs: Vec<(TypeId, Shape)>) -> Fit {
        let mut pending: Vec<Pending> = pairs.into_iter().map(|(ty, shape)| (ty, shape, None)).collect();
        let mut seen = HashSet::new();
        while let Some((ty, shape, within)) = pending.pop() {
            let mut inside = |ty: TypeId, shape: &Shape| pending.push((ty, shape.clone(), within.clone()));
            match (&shape, self.boundary.form(&self.verified, ty)) {
                (Shape::Any, _) | (Shape::Bytes, Form::Bytes) | (Shape::Handle, Form::Handle) => {}
                (Shape::Unit, _) if ty == TypeId::UNIT => {}
                (Shape::Bool, _) if ty == TypeId::BOOL => {}
                (Shape::Int | Shape::Char, _) if ty == TypeId::INT => {}
                (Shape::Float, _) if ty == TypeId::FLOAT => {}
                (Shape::Resource(ours), Form::Resource(theirs)) if *ours == theirs => {}
                (Shape::Tuple(shapes), Form::Tuple(fields)) if shapes.len() == fields.len() => {
                    fields.iter().zip(shapes).for_each(|(&field, shape)| inside(field, shape));
                }
                (Shape::List(shape), Form::List(inner) | Form::Array(inner)) => inside(inner, shape),
                (Shape::Option(shape), Form::Option(&inner)) => inside(inner, shape),
                (Shape::Declared(declared), _) if !seen.insert((ty, declared.identity)) => {}
                (Shape::Declared(_) | Shape::Result(_), Form::Variants(..) | Form::List(_) | Form::Option(_)) => {
                    self.match_variants(ty, &shape, &mut pending).map_err(Some)?;
                }
                _ => {
                    let theirs = show(&self.verified, |out| out.ty(ty));
                    return Err(within.map(|field| format!("{field} has `{theirs}` where the host has `{shape}`")));
                }
            }
        }
        Ok(())
    }

    /// The variant of `ty` that is called `name`, or with no name its only one, and the types of its fields.
    pub(super) fn variant(&self, ty: TypeId, name: Option<&str>) -> Option<(&Variant, &[TypeId])> {
        let (data, types) = self.boundary.variants(&self.verified, ty)?;
        let mut variants = self.module().data[data as usize].variants.iter().zip(types);
        let found = variants.find(|(variant, _)| name.map_or(types.len() == 1, |name| variant.name == name));
        found.map(|(variant, types)| (variant, &types[..]))
    }

    /// Where the named fields of a variant are. ML's `C of { … }` has them in a record, which is its one field.
    pub(super) fn inline_record<'a>(
        &'a self,
        variant: &Variant,
        types: &[TypeId],
    ) -> Option<(&'a Variant, &'a [TypeId])> {
        match (types, &variant.field_names[..]) {
            (&[record], []) => self.variant(record, None),
            _ => None,
        }
    }

    fn match_variants(&self, ty: TypeId, shape: &Shape, pending: &mut Vec<Pending>) -> Result<(), String> {
        let ours = shape.variants().expect("it is a declared type or a result");
        for VariantShape { name, fields } in &ours {
            let owner = name.map_or_else(|| format!("`{shape}`"), |name| format!("`{name}` of `{shape}`"));
            let (variant, types) = self.variant(ty, *name).ok_or_else(|| match name {
                Some(name) => format!("the module's `{shape}` has no variant `{name}`"),
                None => format!("the module's `{shape}` is not a record"),
            })?;
            match fields {
                Fields::Positional(shapes) if shapes.len() == types.len() => {
                    let fields = types.iter().zip(shapes);
                    pending.extend(fields.map(|(&ty, shape)| (ty, shape.clone(), Some(owner.clone()))));
                }
                Fields::Positional(shapes) => {
                    return Err(format!("{owner} has {} fields where the host has {}", types.len(), shapes.len()));
                }
                Fields::Named(shapes) => {
                    let inline = name.and_then(|_| self.inline_record(variant, types));
                    let (variant, types) = inline.unwrap_or((variant, types));
                    match_fields(&owner, &variant.field_names, types, shapes, pending)?;
                }
            }
        }
        let (data, _) = self.boundary.variants(&self.verified, ty).expect("it is a declared type that is copied");
        let is_ours = |theirs: &&Variant| ours.iter().any(|ours| ours.name.is_none_or(|name| name == theirs.name));
        match self.module().data[data as usize].variants.iter().find(|theirs| !is_ours(theirs)) {
            Some(extra) => {
                Err(format!("the module's `{shape}` has a variant `{}`, which the host's lacks", extra.name))
            }
            None => Ok(()),
        }
    }
}

fn match_fields(
    owner: &str,
    names: &[String],
    types: &[TypeId],
    shapes: &[(&str, Shape)],
    pending: &mut Vec<Pending>,
) -> Result<(), String> {
    if names.is_empty() {
        return Err(format!("the module does not name the fields of {owner}"));
    }
    for (name, shape) in shapes {
        let nth = names.iter().position(|theirs| theirs == name);
        let nth = nth.ok_or_else(|| {
            let is_unmatched = |theirs: &&String| shapes.iter().all(|(ours, _)| ours != theirs);
            let hint = names.iter().find(is_unmatched).map(|other| format!(", but has `{other}`")).unwrap_or_default();
            format!("the module's type for {owner} has no field `{name}`{hint}")
        })?;
        pending.push((types[nth], shape.clone(), Some(format!("the field `{name}` of {owner}"))));
    }
    match names.iter().find(|theirs| !shapes.iter().any(|(ours, _)| ours == theirs)) {
        Some(extra) => Err(format!("the module's type for {owner} has a field `{extra}`, which the host's lacks")),
        None => Ok(()),
    }
}
