//! Matches the types of imports and exports with the shapes of a host's own.

use seck_spec::{Code, Diagnostic, Effect, EffectsId, Function, Result, TypeId};

use super::fitting::Fit;
use super::{Form, Shape, mismatch, show};
use crate::Program;

/// The type of a host function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HostType {
    /// None takes whatever the module passes.
    pub params: Option<Vec<Shape>>,
    pub result: Shape,
    /// The capabilities that an import of it must declare.
    pub capabilities: Vec<String>,
}

/// The most parts of a type that are spelled out as a shape.
const MOST_SHAPES: usize = 64;

impl Program {
    /// No parameters fit one of `unit`, too.
    fn function_fits(&self, ty: TypeId, params: Option<&[Shape]>, result: &Shape) -> Fit {
        let types = &self.module().types;
        let function = types.function(ty).ok_or(None)?;
        let mut pairs = vec![(types[function.answer].ty, result.clone())];
        match params {
            Some(shapes) if shapes.len() == function.params.len() => {
                pairs.extend(function.params.iter().copied().zip(shapes.iter().cloned()).rev());
            }
            Some([]) if *function.params == [TypeId::UNIT] => {}
            Some(_) => return Err(None),
            None => {}
        }
        self.all_fit(pairs)
    }

    /// Checks that a host function of type `host` can be the import numbered `index`.
    pub fn check_import(&self, index: usize, host: &HostType) -> Result<()> {
        let module = self.module();
        let ty = self.boundary.imports[index];
        if let Err(reason) = self.function_fits(ty, host.params.as_deref(), &host.result) {
            let problem =
                format!("does not match the host's function, `{}`", signature(host.params.as_deref(), &host.result));
            return Err(mismatch(&self.verified, index, &with_reason(problem, reason)));
        }
        let effects =
            module.types.function(ty).map_or(EffectsId::NONE, |function| module.types[function.answer].effects);
        let declares = |name: &String| {
            let mut declared = module.types[effects].iter();
            declared
                .any(|effect| matches!(*effect, Effect::Capability(nth) if module.capabilities[nth as usize] == *name))
        };
        match host.capabilities.iter().find(|name| !declares(name)) {
            Some(name) => Err(mismatch(&self.verified, index, &format!("does not declare the capability `{name}`"))
                .help(format!("add `capability {name}`, and `{name}` to the import's effects"))),
            None => Ok(()),
        }
    }

    /// The number of the export called `name`, and its type.
    pub fn export(&self, name: &str) -> Result<(usize, TypeId)> {
        let Some(&index) = self.boundary.exports.get(name) else {
            let names: Vec<&str> = self.verified.exports().iter().take(12).map(|export| export.name.as_str()).collect();
            let message = format!("the module exports nothing called `{}`", seck_spec::text::excerpt(name));
            let known =
                if names.is_empty() { "it has no exports".into() } else { format!("it exports {}", names.join(", ")) };
            return Err(Diagnostic::new(Code::BadCall, message).note(known));
        };
        Ok((index, self.verified.exports()[index].ty))
    }

    /// Checks that the export called `name` is a function with these parameters and this result.
    pub fn check_export(&self, name: &str, params: &[Shape], result: &Shape) -> Result<()> {
        let (_, ty) = self.export(name)?;
        let Err(reason) = self.function_fits(self.boundary.callable(&self.verified, ty).0, Some(params), result) else {
            return Ok(());
        };
        let actual = show(&self.verified, |out| out.ty(ty));
        let wanted = signature(Some(params), result);
        let problem = format!("the export `{name}` is `{actual}`, not `{wanted}`");
        Err(Diagnostic::new(Code::BadCall, with_reason(problem, reason)))
    }

    fn exported_function(&self, name: &str) -> Result<&Function> {
        let (ty, _) = self.boundary.callable(&self.verified, self.export(name)?.1);
        let not_one = || Diagnostic::new(Code::BadCall, format!("the export `{name}` is not a function"));
        self.module().types.function(ty).ok_or_else(not_one)
    }

    /// The shapes of the parameters of an exported function.
    pub fn parameters(&self, name: &str) -> Result<Vec<Shape>> {
        Ok(self.exported_function(name)?.params.iter().map(|&ty| self.shape(ty, &mut { MOST_SHAPES })).collect())
    }

    /// The type of the result of an exported function, as text.
    pub fn result_type(&self, name: &str) -> Result<String> {
        let ty = self.export(name)?.1;
        self.exported_function(name).map(|_| show(&self.verified, |out| out.result(ty)))
    }

    fn shape(&self, ty: TypeId, left: &mut usize) -> Shape {
        let Some(fewer) = left.checked_sub(1) else { return Shape::Any };
        *left = fewer;
        match self.boundary.form(&self.verified, ty) {
            Form::Scalar => match ty {
                TypeId::UNIT => Shape::Unit,
                TypeId::BOOL => Shape::Bool,
                TypeId::INT => Shape::Int,
                _ => Shape::Float,
            },
            Form::Bytes => Shape::Bytes,
            Form::Tuple(fields) => Shape::Tuple(fields.iter().map(|&field| self.shape(field, left)).collect()),
            Form::Array(element) | Form::List(element) => Shape::List(self.shape(element, left).into()),
            Form::Option(&content) => Shape::Option(self.shape(content, left).into()),
            Form::Variants(..) | Form::Resource(_) => Shape::Any,
            Form::Handle => Shape::Handle,
        }
    }
}

fn signature(params: Option<&[Shape]>, result: &Shape) -> String {
    let params =
        params.map_or("…".into(), |params| params.iter().map(Shape::to_string).collect::<Vec<_>>().join(", "));
    format!("({params}) -> {result}")
}

fn with_reason(problem: String, reason: Option<String>) -> String {
    match reason {
        Some(reason) => format!("{problem}: {reason}"),
        None => problem,
    }
}
