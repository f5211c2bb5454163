//! Who uses what. A word counts as a use of an item only if its path leads to that item.

mod conditions;
mod declared;
mod liveness;
mod occurrence;

pub use conditions::is_built_with;
pub use declared::{Declared, reach_of_module, reach_of_name};
pub use occurrence::{Occurrence, Site, Written, files_that_see, occurrences, occurrences_in};
