//! The text of declarations. All are written out, the standard ones too, so that they keep their numbers.

use seck_spec::{Counts, Data, Result, Sort, TypeId};

use super::{Listing, name_or_unknown};

/// The variants of a longer declaration each get a line.
const MAX_LINE: usize = 100;

fn applied(name: &String, list: String) -> String {
    let name = name_or_unknown(Some(name));
    if list.is_empty() { name.into() } else { format!("{name}({list})") }
}

impl Listing<'_> {
    pub(super) fn declarations(&mut self, aliased: &[TypeId]) -> Result<()> {
        let module = self.module;
        for region in &module.regions {
            let private = if region.private { "private " } else { "" };
            self.line(0, &format!("{private}region {}", name_or_unknown(Some(&region.name))), None)?;
        }
        for capability in &module.capabilities {
            self.line(0, &format!("capability {}", name_or_unknown(Some(capability))), None)?;
        }
        aliased.iter().try_for_each(|&ty| self.alias(ty))?;
        module.data.iter().try_for_each(|data| self.data(data))?;
        for exception in &module.exceptions {
            let payload = self.list(&exception.payload, |this, &ty| this.speller.ty(ty))?;
            self.line(0, &format!("exception {}", applied(&exception.name, payload)), None)?;
        }
        for import in &module.imports {
            let ty = self.speller.ty(import.ty)?;
            self.line(0, &format!("import {}: {ty}", name_or_unknown(Some(&import.name))), None)?;
        }
        if !self.out.is_empty() && !module.code.is_empty() {
            self.out.push('\n');
        }
        Ok(())
    }

    fn alias(&mut self, ty: TypeId) -> Result<()> {
        self.speller.bind_all(self.module.types.free(ty), |_| None);
        let definition = self.speller.inside(ty, |printer| printer.definition(ty))?;
        self.line(0, &format!("type {} = {definition}", self.speller.alias(ty)), None)?;
        self.speller.truncate(Counts::NONE);
        Ok(())
    }

    fn data(&mut self, data: &Data) -> Result<()> {
        if data.is_abstract {
            return self.line(0, &format!("data {}", name_or_unknown(Some(&data.name))), None);
        }
        self.limits.check_width(data.params.total())?;
        let place = self.speller.bind(Sort::Region, Some("r"));
        self.speller.bind_all(data.params, |_| None);
        let params = self.speller.variable_list(data.params, 1);
        let header = format!("data {}{params} @{place}", name_or_unknown(Some(&data.name)));
        let start = self.out.len();
        self.line(0, &format!("{header} ="), None)?;
        for variant in &data.variants {
            let fields = Vec::from_iter(variant.fields.iter().enumerate());
            let fields = self.list(&fields, |this, &(nth, field)| {
                let ty = this.speller.ty(field.ty)?;
                if !variant.field_names.is_empty() {
                    let mutable = if field.mutable { "mut " } else { "" };
                    return Ok(format!("{mutable}{}: {ty}", name_or_unknown(variant.field_names.get(nth))));
                }
                Ok(match field.mutable {
                    true => format!("mut {ty}"),
                    // A type may be called `mut`.
                    false if ty.split(|c| !seck_spec::text::continues_name(c)).next() == Some("mut") => {
                        format!("({ty})")
                    }
                    false => ty,
                })
            })?;
            self.line(2, &format!("| {}", applied(&variant.name, fields)), None)?;
        }
        if self.out.len() - start <= MAX_LINE {
            let lines = self.out.split_off(start);
            self.out += &lines.replacen("\n    |", "", 1).replace("\n   ", "");
        }
        self.speller.truncate(Counts::NONE);
        Ok(())
    }
}
