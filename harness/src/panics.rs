//! Keeps a panic in one run, or in a crate that reads a damaged file, from ending the program.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Once;

/// Runs `work`, and turns a panic into its message and place. Panics elsewhere print as usual.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static PANIC: RefCell<Option<String>> = const { RefCell::new(None) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |info| {
            PANIC.with_borrow_mut(|said| match said {
                Some(said) => *said = info.to_string().replace('\n', " "),
                None => usual(info),
            });
        }));
    });
    let outer = PANIC.replace(Some(String::new()));
    let result = catch_unwind(AssertUnwindSafe(work));
    let said = PANIC.replace(outer);
    result.map_err(|_| said.unwrap_or_default())
}
