//! The cells before the first body: the stubs, and the code of the imports.

use seck_spec::Type;

use super::Emitter;
use crate::exec::Exit;
use crate::exec::calls::{CallSite, EnterClosure, EnterInstance, Header, Leave, Return};
use crate::exec::continuations::{Resume, ResumeInPlace};
use crate::exec::operands::Acc;
use crate::exec::prelude::Stub;
use crate::frame::{FrameLayout, Slot};

impl Emitter<'_> {
    pub fn prelude(&mut self) {
        for stub in Stub::ALL {
            let start = self.cells.len();
            self.stub(stub);
            assert_eq!(start..self.cells.len(), stub.cells(), "the handlers know these cells by their indexes");
        }
        // A continuation is called with one argument.
        self.largest_frame = FrameLayout::of_call(1).region(0).index().max(FrameLayout::LEAST_MARGIN);
        let types = &self.module.types;
        for (index, import) in (0..).zip(&self.module.imports) {
            let (regions, ty) = match types[import.ty] {
                Type::Forall(_, binders, body) => (binders.regions, body),
                _ => (0, import.ty),
            };
            // A module that imports anything but functions loads, and is never linked.
            let arity = types.function(ty).map_or(0, |function| function.params.len());
            self.largest_frame = self.largest_frame.max(FrameLayout::of_call(arity).region(regions as usize).index());
            self.import_headers.push(self.cells.len());
            self.data(Header { cost: 0, arity: arity as u32, regions });
            self.step(Leave { exit: Exit::Host, index });
            self.step(Return { value: Acc });
        }
    }

    fn stub(&mut self, stub: Stub) {
        match stub {
            // The result overwrites the first word of the frame.
            Stub::FromHost => {
                self.data(CallSite::default());
                self.step(Leave { exit: Exit::Done, index: 0 });
            }
            Stub::Prompt => {
                let above_delimiter = Slot::new(1).into();
                self.data(CallSite { frame: above_delimiter, dst: above_delimiter });
                self.step(Return { value: Acc });
            }
            Stub::Instance => {
                self.data(Header::default());
                self.step(EnterInstance {});
                self.step(EnterClosure { closure: Acc });
            }
            Stub::Resume => {
                self.data(Header::default());
                self.step(Resume {});
            }
            Stub::ResumeInPlace => {
                self.data(Header::default());
                self.step(ResumeInPlace {});
            }
        }
    }
}
