//! Memory that comes straight from the operating system, and so can go back to it whatever lies around it.
//!
//! Only Linux is asked. Elsewhere [`map`] gives nothing, and its callers turn to the allocator.

#[cfg(all(target_os = "linux", not(miri)))]
pub use linux::{discard, map, refuse_huge_pages, remap, unmap};
#[cfg(not(all(target_os = "linux", not(miri))))]
pub use portable::{discard, map, refuse_huge_pages, remap, unmap};

#[cfg(all(target_os = "linux", not(miri)))]
mod linux {
    use std::ptr::{self, NonNull};

    fn mapped(result: *mut libc::c_void) -> Option<NonNull<u8>> {
        NonNull::new(result.cast()).filter(|_| result != libc::MAP_FAILED)
    }

    /// Zeroed memory, which is not resident until it is touched.
    pub fn map(bytes: usize) -> Option<NonNull<u8>> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: the system chooses the address, so nothing that exists is replaced.
        mapped(unsafe { libc::mmap(ptr::null_mut(), bytes, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0) })
    }

    /// Keeps the touch of one byte from making megabytes around it resident.
    ///
    /// # Safety
    /// The range is a whole mapping.
    pub unsafe fn refuse_huge_pages(start: NonNull<u8>, bytes: usize) {
        // SAFETY: the advice changes no contents. It fails only where there are no huge pages.
        unsafe { libc::madvise(start.as_ptr().cast(), bytes, libc::MADV_NOHUGEPAGE) };
    }

    /// Lengthens a mapping with zeros, and may move it. If that fails, it is left as it was.
    ///
    /// # Safety
    /// The range is a whole mapping, and no pointer into it is used after this succeeds.
    pub unsafe fn remap(start: NonNull<u8>, bytes: usize, new_bytes: usize) -> Option<NonNull<u8>> {
        // SAFETY: as the caller promises.
        mapped(unsafe { libc::mremap(start.as_ptr().cast(), bytes, new_bytes, libc::MREMAP_MAYMOVE) })
    }

    /// # Safety
    /// The range is a whole mapping, and is not used again.
    pub unsafe fn unmap(start: NonNull<u8>, bytes: usize) {
        // SAFETY: as the caller promises.
        unsafe {
            // A process that has too many mappings cannot split one that the system has joined to its neighbours.
            if libc::munmap(start.as_ptr().cast(), bytes) != 0 {
                discard(start, bytes);
            }
        }
    }

    /// Makes a range zero, and gives back the memory of the whole system pages in it.
    ///
    /// # Safety
    /// The range is in mappings, and nothing needs its contents.
    pub unsafe fn discard(start: NonNull<u8>, bytes: usize) {
        // SAFETY: as the caller promises; the head, the middle and the tail make up the range.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let head = (start.addr().get().next_multiple_of(page) - start.addr().get()).min(bytes);
            let middle = (bytes - head) / page * page;
            // The system refuses if the host has locked its memory.
            if libc::madvise(start.add(head).as_ptr().cast(), middle, libc::MADV_DONTNEED) != 0 {
                return start.write_bytes(0, bytes);
            }
            start.write_bytes(0, head);
            start.add(head + middle).write_bytes(0, bytes - head - middle);
        }
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
#[allow(clippy::missing_safety_doc, reason = "each needs a mapping, and there are none")]
mod portable {
    use std::ptr::NonNull;

    pub fn map(_: usize) -> Option<NonNull<u8>> {
        None
    }

    pub unsafe fn refuse_huge_pages(_: NonNull<u8>, _: usize) {
        unreachable!("nothing was mapped")
    }

    pub unsafe fn remap(_: NonNull<u8>, _: usize, _: usize) -> Option<NonNull<u8>> {
        unreachable!("nothing was mapped")
    }

    pub unsafe fn unmap(_: NonNull<u8>, _: usize) {
        unreachable!("nothing was mapped")
    }

    pub unsafe fn discard(_: NonNull<u8>, _: usize) {
        unreachable!("nothing was mapped")
    }
}
