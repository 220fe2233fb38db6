//! Chooses instructions for the processor that the program finds itself on.

/// Starts fetching `items[index]` from memory, if there is one, for a read that is soon to come.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _place = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch of any address neither reads nor faults.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_place.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every AArch64 has this instruction, which neither reads nor faults at any address.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) _place, options(nostack, preserves_flags, readonly));
    }
}

/// Whether the processor has AVX2 and the bit instructions that came with it.
#[cfg(target_arch = "x86_64")]
#[inline]
pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
pub(super) fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Runs `work`, compiled for AVX2 where the processor has it. On ARM all code may use NEON.
///
/// Only inlined code is compiled again, so `work` and what it calls should be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn with_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        // SAFETY: the processor was just found to have these instructions.
        return unsafe { with_avx2(work) };
    }
    work()
}
