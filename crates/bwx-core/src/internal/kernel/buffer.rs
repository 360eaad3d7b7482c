//! Large zeroed arrays.

use std::alloc::{Layout, handle_alloc_error};
#[cfg(all(target_os = "linux", target_env = "gnu"))]
use std::ffi::c_int;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::{Pod, Zeroable};
use memmap2::MmapMut;

const HUGE_PAGE: usize = 2 << 20;
const CACHE_LINE: usize = 64;

/// A zeroed array that starts on a cache line.
///
/// A large one is mapped in huge pages, which spares random queries most of their TLB misses. It
/// costs no memory until written, and goes straight back to the system when dropped.
pub struct Buffer<T> {
    start: NonNull<T>,
    len: usize,
    owner: Owner,
}

enum Owner {
    Heap { _bytes: Vec<u8> },
    Map { _map: MmapMut },
}

// SAFETY: a Buffer owns its elements, as a Vec does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: shared access gives only `&T`.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Zeroable> Buffer<T> {
    /// `len` zeroes. Like `Vec`, it aborts if the system has no such memory.
    pub fn zeroed(len: usize) -> Self {
        const { assert!(align_of::<T>() <= CACHE_LINE && !std::mem::needs_drop::<T>()) };
        let layout = Layout::array::<T>(len).expect("capacity overflow");
        let (start, owner) = if layout.size() < HUGE_PAGE {
            let mut bytes = vec![0u8; layout.size() + CACHE_LINE];
            let base = bytes.as_mut_ptr();
            let start = base.wrapping_add(base.addr().wrapping_neg() % CACHE_LINE);
            (start, Owner::Heap { _bytes: bytes })
        } else {
            // Linux aligns a mapping to huge pages only if its length is a multiple of theirs.
            let Ok(mut map) = MmapMut::map_anon(layout.size().next_multiple_of(HUGE_PAGE)) else {
                handle_alloc_error(layout)
            };
            // Only a hint: ordinary pages work too.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            (map.as_mut_ptr(), Owner::Map { _map: map })
        };
        let start = NonNull::new(start.cast()).expect("allocations are not null");
        Buffer { start, len, owner }
    }

    /// Gives the whole huge pages among the first `len` elements back to the system, where it can
    /// take them. Those elements then read as zero or as before.
    pub fn release(&mut self, len: usize) {
        let bytes = size_of_val(&self[..len]) / HUGE_PAGE * HUGE_PAGE;
        #[cfg(target_os = "linux")]
        if let Owner::Map { _map: map } = &self.owner {
            // SAFETY: `&mut self` shows that nothing borrows the pages. They come back zeroed,
            // which is valid for `T`.
            let _ =
                unsafe { map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, 0, bytes) };
        }
        let _ = (bytes, &self.owner);
    }
}

impl<T: Pod> Buffer<T> {
    /// Appends zeroes up to `len` elements. On Linux a large array is not copied, so it is never
    /// held twice.
    pub(crate) fn grow(&mut self, len: usize) {
        assert!(len >= self.len);
        #[cfg(target_os = "linux")]
        if let Owner::Map { _map: map } = &mut self.owner {
            let layout = Layout::array::<T>(len).expect("capacity overflow");
            let options = memmap2::RemapOptions::new().may_move(true);
            // SAFETY: the map has no file behind it, and `&mut self` shows that nothing borrows it.
            if unsafe { map.remap(layout.size().next_multiple_of(HUGE_PAGE), options) }.is_err() {
                handle_alloc_error(layout)
            }
            self.start = NonNull::new(map.as_mut_ptr().cast()).expect("allocations are not null");
            self.len = len;
            return;
        }
        let old = std::mem::replace(self, Buffer::zeroed(len));
        self[..old.len].copy_from_slice(&old);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the owner keeps `len` aligned elements alive at `start`, and only `zeroed` makes
        // a Buffer, for types that are valid when zero.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `&mut self` makes the access exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Pod> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Buffer::zeroed(self.len);
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> std::fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Buffer").field("len", &self.len).finish()
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
unsafe extern "C" {
    fn mallopt(parameter: c_int, value: c_int) -> c_int;
    fn malloc_trim(pad: usize) -> c_int;
}

/// Has the process's threads share at most `count` of glibc's arenas, each of which reserves 64 MiB
/// of address space. Call it before they start. Other allocators are not affected.
pub fn limit_arenas(count: usize) {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_ARENA_MAX: c_int = -8;
        // SAFETY: the call takes no pointer, and any number of arenas leaves the allocator correct.
        unsafe { mallopt(M_ARENA_MAX, count.try_into().unwrap_or(c_int::MAX)) };
    }
    let _ = count;
}

/// Has the process's allocator give back the free pages it holds, and from now on every large block
/// that is freed.
///
/// Left alone, glibc keeps blocks of up to 32 MiB for reuse, which a memory budget cannot afford.
/// Other allocators are not affected.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const M_TRIM_THRESHOLD: c_int = -1;
        const M_MMAP_THRESHOLD: c_int = -3;
        // SAFETY: the calls take no pointer, and any threshold leaves the allocator correct.
        unsafe {
            mallopt(M_MMAP_THRESHOLD, 256 << 10);
            mallopt(M_TRIM_THRESHOLD, 1 << 20);
        }
    }
    trim_freed_memory();
}

/// Has glibc's allocator give back the free pages that it holds now. It changes no setting.
pub fn trim_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, and touches only memory that is free.
    unsafe {
        malloc_trim(0);
    }
}
