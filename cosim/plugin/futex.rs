//! Sleeping on a word that another process changes.

use std::ffi::c_long;
use std::sync::atomic::AtomicU32;
use std::time::Duration;

#[cfg(target_arch = "x86_64")]
const FUTEX: c_long = 202;
#[cfg(any(
    target_arch = "aarch64",
    target_arch = "riscv64",
    target_arch = "loongarch64"
))]
const FUTEX: c_long = 98;
const WAIT: c_long = 0;
const WAKE: c_long = 1;

unsafe extern "C" {
    fn syscall(number: c_long, ...) -> c_long;
}

pub fn wait(word: &AtomicU32, unchanged: u32, patience: Duration) {
    let timespec: [c_long; 2] = [patience.as_secs() as c_long, patience.subsec_nanos().into()];
    // SAFETY: both pointers outlive the call.
    unsafe {
        syscall(
            FUTEX,
            word.as_ptr(),
            WAIT,
            c_long::from(unchanged),
            timespec.as_ptr(),
        )
    };
}

pub fn wake(word: &AtomicU32) {
    // SAFETY: the pointer outlives the call.
    unsafe { syscall(FUTEX, word.as_ptr(), WAKE, 1 as c_long) };
}
