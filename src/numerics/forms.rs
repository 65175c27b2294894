//! The form in which vector code runs: with AVX2 where the processor has it, or portable.
//!
//! Both are compiled from one source, whose every operation rounds alike at any width, so the form changes no result.

use std::sync::LazyLock;

use multiversion::multiversion;
use multiversion::target::match_target;

/// Whether the user has forced the portable form.
static IS_FORCED: LazyLock<bool> = LazyLock::new(|| {
    std::env::var_os("TIMBERDOL_PORTABLE").is_some_and(|value| !value.is_empty() && value != "0")
});

#[multiversion(targets("x86_64+avx2"))]
fn in_widest_form<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}

#[multiversion(targets("x86_64+avx2"))]
fn widest_form() -> &'static str {
    match_target! {
        "x86_64+avx2" => "avx2",
        _ => "portable",
    }
}

/// The name of the form in which vector code runs: "avx2" or "portable".
pub fn vector_form() -> &'static str {
    if *IS_FORCED { "portable" } else { widest_form() }
}

#[inline(always)]
pub fn in_chosen_form<T>(work: impl FnOnce() -> T) -> T {
    if *IS_FORCED { work() } else { in_widest_form(work) }
}

/// Runs an expression in the form in use. Only what is inlined into it gains by that.
macro_rules! vectorised {
    ($work:expr) => {
        $crate::numerics::forms::in_chosen_form(
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use vectorised;
