//! Checks on the pointers that C passes.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use seck::Result;

use crate::error::misuse;

/// Frees the data that came with a host function or a resource.
pub type Finalizer = Option<unsafe extern "C" fn(data: *mut c_void)>;

/// A pointer of the C program's, which is only ever handed back to it.
pub struct Data {
    /// Atomic only so that it can move between threads.
    pointer: AtomicPtr<c_void>,
    finalizer: Finalizer,
}

impl Data {
    pub fn new(pointer: *mut c_void, finalizer: Finalizer) -> Data {
        Data { pointer: AtomicPtr::new(pointer), finalizer }
    }

    pub fn get(&self) -> *mut c_void {
        self.pointer.load(Ordering::Relaxed)
    }
}

impl Drop for Data {
    fn drop(&mut self) {
        if let Some(finalizer) = self.finalizer {
            // SAFETY: `callbacks`.
            unsafe { finalizer(self.get()) }
        }
    }
}

pub fn required<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| misuse(format!("`{name}` is NULL")))
}

/// Where a function leaves what it makes. That is null until the function has succeeded.
pub struct Out<'a, T>(&'a mut *mut T);

impl<'a, T> Out<'a, T> {
    pub fn new(out: Option<&'a mut *mut T>) -> Result<Out<'a, T>> {
        let out = required(out, "out")?;
        *out = ptr::null_mut();
        Ok(Out(out))
    }

    pub fn set(self, pointer: *mut T) -> Result<()> {
        *self.0 = pointer;
        Ok(())
    }

    pub fn give(self, object: T) -> Result<()> {
        self.set(Box::into_raw(Box::new(object)))
    }
}

/// # Safety
/// The rule `text`, for as long as `'a`.
pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    required((!pointer.is_null()).then_some(()), name)?;
    // SAFETY: `text`.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| misuse(format!("`{name}` is not UTF-8")))
}

/// The texts before the first null one. A null list is empty.
///
/// # Safety
/// The rule `text` for each, and the list ends with a null.
pub unsafe fn texts<'a>(list: *const *const c_char, name: &str) -> Result<Vec<&'a str>> {
    let mut found = Vec::new();
    // SAFETY: `objects`: the list goes on as far as its null.
    while let Some(&next) = unsafe { list.wrapping_add(found.len()).as_ref() }.filter(|next| !next.is_null()) {
        // SAFETY: `text`.
        found.push(unsafe { text(next, name) }?);
    }
    Ok(found)
}

/// # Safety
/// The rule `arrays`, for as long as `'a`.
pub unsafe fn array<'a, T>(pointer: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    let bytes = length.checked_mul(size_of::<T>()).filter(|&bytes| isize::try_from(bytes).is_ok());
    let problem = if pointer.is_null() {
        "is NULL, and has the length"
    } else if !pointer.is_aligned() {
        "is misaligned, and has the length"
    } else if bytes.and_then(|bytes| pointer.addr().checked_add(bytes)).is_none() {
        "cannot have the length"
    } else {
        // SAFETY: `arrays`.
        return Ok(unsafe { std::slice::from_raw_parts(pointer, length) });
    };
    Err(misuse(format!("`{name}` {problem} {length}")))
}

/// An empty vector with room for `length` items. A length past all memory is an error, and does not end the process.
pub fn room_for<T>(length: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(length).map_err(|_| misuse(format!("there is no memory for a length of {length}")))?;
    Ok(items)
}
