//! Objects of the C program's that a module can hold.

use std::ffi::{c_char, c_void};

use seck::AnyResource;

use crate::error::{Error, dispose, guard, misuse};
use crate::pointers::{Data, Finalizer, Out, required, text};

/// An object of yours that a module can keep and pass back, but not make or look into.
pub struct Resource(pub AnyResource);

/// Makes `data` a value of the abstract type `type_name`. `*out` is yours.
///
/// If this succeeds, `finalizer`, which may be NULL, is called once: when the resource is closed, or else when no
/// value, no instance and no `*out` holds it any more.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_resource_new(
    type_name: *const c_char,
    data: *mut c_void,
    finalizer: Finalizer,
    out: Option<&mut *mut Resource>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        // SAFETY: `text`.
        let type_name = unsafe { text(type_name, "type_name") }?;
        out.give(Resource(AnyResource::new(type_name, Data::new(data, finalizer))))
    })
}

/// Gives its data, which still belongs to the resource. It fails if the resource has another type, or is closed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn seck_resource_data(
    resource: Option<&Resource>,
    type_name: *const c_char,
    out: Option<&mut *mut c_void>,
) -> Option<Box<Error>> {
    guard(|| {
        let out = Out::new(out)?;
        let Resource(resource) = required(resource, "resource")?;
        // SAFETY: `text`.
        let type_name = unsafe { text(type_name, "type_name") }?;
        if resource.type_name() != type_name {
            return Err(misuse(format!("the resource {resource:?} does not have the type {type_name:?}")));
        }
        let data = resource.with(|data: &mut Data| data.get());
        out.set(data.ok_or_else(|| misuse(format!("the resource {resource:?} has been closed")))?)
    })
}

/// Calls its finalizer now, unless it is closed already. Whoever still holds it finds it closed.
#[unsafe(no_mangle)]
pub extern "C" fn seck_resource_close(resource: Option<&Resource>) -> Option<Box<Error>> {
    guard(|| required(resource, "resource").map(|resource| drop(resource.0.close::<Data>())))
}

#[unsafe(no_mangle)]
pub extern "C" fn seck_resource_free(resource: Option<Box<Resource>>) {
    dispose(resource);
}
