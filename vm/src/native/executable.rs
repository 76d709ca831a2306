//! Memory for machine code. It is written once and then made executable, and is never both.
#![allow(unsafe_code)]

use std::ptr::{self, NonNull};

use crate::exec::Handler;
use crate::memory::{Word, to_word};

/// The code, and on later pages that cannot be executed its constants.
pub struct Executable {
    start: NonNull<u8>,
    bytes: usize,
}

// SAFETY: nothing writes the memory after `new`.
unsafe impl Send for Executable {}
// SAFETY: as `Send`.
unsafe impl Sync for Executable {}

impl Executable {
    /// Where the constants are, after so many bytes of code.
    pub fn pool_offset(code: usize) -> usize {
        // SAFETY: it only asks a question.
        code.next_multiple_of(unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize)
    }

    /// Nothing if the system refuses.
    pub fn new(code: &[u8], pool: &[Word]) -> Option<Executable> {
        let pool_offset = Executable::pool_offset(code.len());
        let bytes = pool_offset + size_of_val(pool);
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the system chooses the address, so nothing that exists is replaced.
        let start =
            unsafe { libc::mmap(ptr::null_mut(), bytes, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0) };
        let start = NonNull::new(start.cast::<u8>()).filter(|_| start != libc::MAP_FAILED)?;
        let memory = Executable { start, bytes };
        // SAFETY: both parts are within the mapping, which is ours, and each begins a page.
        let is_sealed = unsafe {
            let constants = start.as_ptr().add(pool_offset);
            start.as_ptr().copy_from_nonoverlapping(code.as_ptr(), code.len());
            constants.cast::<Word>().copy_from_nonoverlapping(pool.as_ptr(), pool.len());
            libc::mprotect(constants.cast(), size_of_val(pool), libc::PROT_READ) == 0
                && libc::mprotect(start.as_ptr().cast(), pool_offset, libc::PROT_READ | libc::PROT_EXEC) == 0
        };
        is_sealed.then_some(memory)
    }

    pub fn address(&self, offset: usize) -> Word {
        to_word(self.start.as_ptr().wrapping_add(offset))
    }

    /// The code at `offset`, which is to be an entry. It may be called for as long as `self` lives.
    pub fn handler(&self, offset: usize) -> Handler {
        // SAFETY: the address is not null. Calling a handler is itself unsafe, and rests on the compiler being right.
        unsafe { std::mem::transmute::<*mut u8, Handler>(self.start.as_ptr().wrapping_add(offset)) }
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: the program is going, and every instance that could run it has gone.
        unsafe { libc::munmap(self.start.as_ptr().cast(), self.bytes) };
    }
}
