//! Types that call another's `fields()` or its like. A draft changes the one list that it is told to, so
//! it is out of date on those types until it is written.

use rustc_hash::FxHashSet;
use schemast_base::Result;
use schemast_model::TypeId;
use schemast_source::syntax::Ident;
use schemast_vocabulary::signature::Part;

use super::{Cause, Draft, Sight, must_wait};
use crate::users::{Code, Users};

#[derive(Default)]
pub(super) struct Borrowers {
    users: Users,
    /// The lists that edits have changed.
    changed_lists: FxHashSet<(TypeId, Part)>,
    /// Those among them that another type may borrow.
    lent_lists: FxHashSet<(TypeId, Part)>,
    /// The types that may borrow one of those, by the names that the files have.
    outdated_types: FxHashSet<Ident>,
}

impl Draft<'_> {
    pub(super) fn note_list_change(&mut self, owner: TypeId, part: Part, cause: Cause) {
        if self.sight == Sight::Whole {
            return;
        }

        // A rename changes all who share the code, but finds only those entries that the files have.
        let borrowers = &mut self.borrowers;
        if cause != Cause::Edit {
            self.interference.is_found |= borrowers.lent_lists.contains(&(owner, part));
            return;
        }
        if !borrowers.changed_lists.insert((owner, part)) {
            return;
        }

        let lender = &self.types[&owner].base.name;
        let list = Code::List(lender.into(), part);
        for user in borrowers.users.of(&self.workspace.files, [list]) {
            if let Code::List(type_name, _) = user
                && type_name != *lender
            {
                borrowers.lent_lists.insert((owner, part));
                borrowers.outdated_types.insert(type_name);
            }
        }
    }

    /// An edit that is to see these types must wait if the draft is out of date on one of them.
    pub(super) fn expect_up_to_date<'i>(
        &self,
        ids: impl IntoIterator<Item = &'i TypeId>,
    ) -> Result<()> {
        let mut names = ids.into_iter().map(|id| self.types[id].base.name.as_str());
        if names.any(|name| self.borrowers.outdated_types.contains(name)) {
            return Err(must_wait());
        }
        Ok(())
    }
}
