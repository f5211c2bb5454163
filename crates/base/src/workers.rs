//! The threads that parse, which the other crates of schemast share.

use std::sync::OnceLock;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Room for the deepest input that the limits let through, in an unoptimised build. Only the
/// pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

/// `None` if the system gives no threads. The work is then done on the caller's.
fn pool() -> Option<&'static ThreadPool> {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    let build = |stack| ThreadPoolBuilder::new().stack_size(stack).build().ok();
    POOL.get_or_init(|| build(STACK_BYTES).or_else(|| build(STACK_BYTES / 16))).as_ref()
}

/// Runs `work` on a stack that a recursive parser cannot exhaust.
pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    match pool() {
        Some(pool) => pool.install(work),
        None => work(),
    }
}

/// Maps the items on all cores, keeping their order.
pub fn map<'a, I: Sync, T: Send>(
    items: &'a [I],
    work: impl Fn(&'a I) -> T + Send + Sync,
) -> Vec<T> {
    match pool() {
        Some(pool) if items.len() > 1 => pool.install(|| items.par_iter().map(work).collect()),
        _ => items.iter().map(work).collect(),
    }
}

/// How many threads there are.
pub fn count() -> usize {
    pool().map_or(1, ThreadPool::current_num_threads)
}

/// Does two things at once.
pub fn both<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match pool() {
        Some(pool) => pool.join(first, second),
        None => (first(), second()),
    }
}

/// Frees the items on all cores.
pub fn free<T: Send>(items: Vec<T>) {
    if let Some(pool) = pool() {
        pool.install(|| items.into_par_iter().for_each(drop));
    }
}
