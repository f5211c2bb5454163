//! The trait, the generic types and the generic impls that the feature `edit` adds to `schemast`.

use std::fmt::Debug;
use std::ops::Deref;
use std::panic::{RefUnwindSafe, UnwindSafe};

use schemast::{Context, Error, Location, Member, Mutator, Result, UpsertSchema};

struct OwnMutator;

impl Mutator for OwnMutator {
    fn mutate(&self, _: &mut Context) -> Result<()> {
        Ok(())
    }
}

fn functions_are_mutators(function: &impl Fn(&mut Context) -> Result<()>) -> &dyn Mutator {
    function
}

fn slices_of_upserts_are_mutators()
where
    [UpsertSchema]: Mutator,
{
}

fn result_has_a_default_error<T>(result: Result<T>) -> std::result::Result<T, Error> {
    result
}

fn result_takes_another_error<T, E>(result: Result<T, E>) -> std::result::Result<T, E> {
    result
}

fn member_fields<T>(member: Member<T>) {
    let _: &T = <Member<T> as Deref>::deref(&member);
    let _: T = member.entry;
    let _: Location = member.location;
    let _: Option<String> = member.mixin;
}

fn member_traits<T>(
    member: Member<T>,
) -> impl Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe
where
    T: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
{
    member
}
