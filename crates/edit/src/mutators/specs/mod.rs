//! An upsert with specs that say more than one entry, or whose meaning depends on the model.
//!
//! ```text
//! pets:Pet:inverse=owner    gives `User`    edge::to::<Pet>("pets")
//!                           and `Pet`       edge::from::<User>("owner", "pets").unique()
//! ```

mod generators;
mod inverse;

use heck::ToUpperCamelCase;
use schemast_base::{Diagnostic, Result, codes, shell_word};
use schemast_model::{Entry, naming};
use schemast_vocabulary::chain::Chain;
use schemast_vocabulary::signature::Part;
use schemast_vocabulary::{FieldType, Spec, SpecParts, Spelling};

use super::{Mutator, UpsertSchema};
use crate::Context;
use crate::draft::Draft;
use crate::engine::Edit;

/// An [`UpsertSchema`] with [`Spec`]s. The target of an edge gets the inverse that a spec asks for, and is
/// created for that if it is missing.
///
/// ```
/// use schemast::{Placeholder, Spec, UpsertSchema, edge};
///
/// let to = |name| edge::to::<Placeholder>(name);
/// let user = UpsertSchema::new("User").specs([
///     "email:string^".parse()?,
///     "posts:Post:inverse=author".parse()?,
///     Spec::with_inverse(to("pets").with_type("Pet"), to("owner").unique()),
/// ]);
/// # Ok::<(), schemast::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct UpsertSpecs {
    upsert: UpsertSchema,
    /// Empty if they could all be given to `upsert` as they are.
    specs: Vec<SpecParts>,
}

impl UpsertSchema {
    /// Adds fields and edges with the indexes and inverses that they ask for. This is the last call.
    pub fn specs(self, specs: impl IntoIterator<Item = Spec>) -> UpsertSpecs {
        let specs: Vec<SpecParts> = specs.into_iter().map(|spec| spec.0).collect();
        if specs.iter().any(depends_on_model) {
            return UpsertSpecs { upsert: self, specs };
        }

        let entries =
            specs.into_iter().flat_map(|spec| [spec.member].into_iter().chain(spec.index));
        UpsertSpecs { upsert: self.with(entries), specs: Vec::new() }
    }
}

fn depends_on_model(spec: &SpecParts) -> bool {
    spec.spelling != Spelling::Ours || spec.inverse.is_some() || leads_to_field_type(&spec.member)
}

fn leads_to_field_type(member: &Chain) -> bool {
    FieldType::from_name(member.edge_target()).is_some()
}

impl Mutator for UpsertSpecs {
    fn mutate(&self, context: &mut Context) -> Result<()> {
        context.apply(&[self])
    }
}

impl Edit for UpsertSpecs {
    fn plan(&self, draft: &mut Draft<'_>) -> Result<()> {
        if self.specs.is_empty() {
            return self.upsert.plan(draft);
        }

        let owner = Members::of(draft, &self.upsert.name)?;
        let mut specs = self.specs.clone();
        generators::settle(draft, &owner, &mut specs)?;

        let mut own = self.upsert.clone();
        let mut of_targets = Vec::new();
        for SpecParts { mut member, index, inverse, .. } in specs {
            expect_no_field(draft, &member)?;
            let mut own_inverse = None;
            if let Some(mut inverse) = inverse {
                let target = Members::of(draft, member.edge_target())?;
                inverse::pair(&owner, &mut member, &target, &mut inverse)?;
                if target.name == owner.name {
                    own_inverse = Some(inverse);
                } else {
                    of_targets.push((target.name, inverse));
                }
            }
            own = own.with([member].into_iter().chain(own_inverse).chain(index));
        }
        inverse::expect_one_use_each(&of_targets)?;

        own.plan(draft)?;
        for (target, inverse) in of_targets {
            UpsertSchema::new(target).with([inverse]).plan(draft)?;
        }
        Ok(())
    }

    fn types_to_read(&self) -> Vec<&str> {
        let mut names = self.upsert.types_to_read();
        names.extend(self.specs.iter().flat_map(|spec| spec.member.named_types()));
        names
    }

    fn checked_as(&self) -> Option<&'static str> {
        self.upsert.checked_as()
    }
}

/// Refuses `--edge name:string`, unless somebody has written a type of that name.
fn expect_no_field(draft: &mut Draft<'_>, edge: &Chain) -> Result<()> {
    let target = edge.edge_target();
    if !leads_to_field_type(edge) || draft.find(target)?.is_some() {
        return Ok(());
    }
    let fault = Diagnostic::error(codes::BAD_NAME, format!("`{target}` is the type of a field"));
    let spec = shell_word(&edge.to_string());
    let help = format!("write `--field {spec}`; the name of a schema starts with a capital");
    Err(fault.with_help(help).into())
}

/// The fields and edges of a type before the edit, with those of its mixins. A missing type has none.
struct Members {
    name: String,
    entries: Vec<Entry>,
}

impl Members {
    fn of(draft: &mut Draft<'_>, name: &str) -> Result<Members> {
        let mut entries = Vec::new();
        if let Some(id) = draft.find(name)? {
            let model = draft.model_with_mixins(id)?;
            let declaration = draft.declaration(id);
            let with_mixins = model.with_mixins(&declaration);
            for part in [Part::Field, Part::Edge] {
                entries.extend(with_mixins.entries(part).iter().map(|given| given.entry.clone()));
            }
        }
        Ok(Members { name: name.to_owned(), entries })
    }

    fn get(&self, part: Part, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.part() == part && entry.chain.name() == name)
    }
}

/// By the rules of English, which only ever lead to a question.
fn is_plural(name: &str) -> bool {
    let camel_case = name.to_upper_camel_case();
    name.is_ascii() && !naming::is_reserved(&camel_case) && naming::type_name(name) != camel_case
}
