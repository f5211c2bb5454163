//! What a rename records, so that a migration knows the item again.
//!
//! `renamed_from` holds the first name. That is enough until a name is used again: then two items have
//! one first name, and each also lists the names that it gives up in `former_names`.

use schemast_model::{Declaration, Entry, Model};
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::{Head, Method, Part};
use schemast_vocabulary::{Field, annotation};

use super::renaming::{Renaming, Target};
use crate::draft::{Cause, Draft};

/// Another type, or another field, edge or value of the same owner.
pub(super) struct Sibling {
    name: String,
    /// What its `renamed_from` says.
    hint: Option<String>,
}

impl Sibling {
    fn new(name: &str, hint: Option<&str>) -> Sibling {
        Sibling { name: name.to_owned(), hint: hint.map(str::to_owned) }
    }
}

/// The arguments of `renamed_from` and of `former_names`.
struct Hint {
    first_name: String,
    former_names: Vec<String>,
}

impl Renaming<'_> {
    pub(super) fn find_siblings(&self, model: &Model) -> Vec<Sibling> {
        let mut siblings = Vec::new();
        match self.target {
            Target::Type => {
                for declaration in model.declarations() {
                    let hint =
                        hint_annotation(declaration).map(|entry| first_name_in(&entry.chain));
                    siblings.push(Sibling::new(&declaration.name, hint));
                }
            }
            Target::Field(given) | Target::Edge(given) => {
                for receiver in model.receivers_of(&self.owner.name) {
                    for other in receiver.entries(given.entry.part()) {
                        let hint = other.chain().text_of(Method::RenamedFrom);
                        siblings.push(Sibling::new(other.name(), hint));
                    }
                }
            }
            Target::Value(given) => {
                let field = Field(given.chain().clone());
                for listed in field.values() {
                    let hint = field.get_value_renamed_from(&listed.value);
                    siblings.push(Sibling::new(&listed.value, hint));
                }
            }
            Target::Through(_) | Target::ValueName(_) => {}
        }
        siblings.retain(|sibling| sibling.name != self.old);
        siblings
    }

    /// What is to be recorded, given what is recorded now.
    fn hint(&self, first_name: Option<&str>, former_names: Vec<&str>) -> Option<Hint> {
        let first_name = first_name.unwrap_or(&self.old);
        let mut former_names: Vec<String> = former_names.into_iter().map(str::to_owned).collect();
        let shares_first_name = self
            .siblings
            .iter()
            .any(|sibling| sibling.hint.as_ref().unwrap_or(&sibling.name) == first_name);
        if shares_first_name {
            former_names.push(self.old.clone());
        }

        // Back under its first name it needs no hint, unless two names are being swapped back. Without
        // any hint, that would look as if the hints had been deleted.
        let is_swapped =
            self.siblings.iter().any(|sibling| sibling.hint.as_ref() == Some(&self.old));
        if first_name == self.new && !shares_first_name && !is_swapped {
            return None;
        }
        Some(Hint { first_name: first_name.to_owned(), former_names })
    }

    /// Of a field or an edge.
    pub(super) fn record_in_entry(&self, chain: &mut Chain) {
        let hint =
            self.hint(chain.text_of(Method::RenamedFrom), chain.texts_of(Method::FormerNames));
        chain
            .calls
            .retain(|call| !matches!(call.method, Method::RenamedFrom | Method::FormerNames));

        let Some(Hint { first_name, former_names }) = hint else { return };
        chain.calls.push(Call { method: Method::RenamedFrom, args: vec![Arg::text(first_name)] });
        if !former_names.is_empty() {
            let args = vec![Arg::texts(former_names)];
            chain.calls.push(Call { method: Method::FormerNames, args });
        }
    }

    /// Of a value of the enumeration `chain`.
    pub(super) fn record_in_values(&self, chain: &mut Chain) {
        let field = Field(chain.clone());
        let hint = self
            .hint(field.get_value_renamed_from(&self.old), field.get_value_former_names(&self.old));
        chain.calls.retain(|call| {
            let is_of_value =
                matches!(call.method, Method::ValueRenamedFrom | Method::ValueFormerNames);
            !is_of_value || call.str(0) != Some(&self.old)
        });

        let Some(Hint { first_name, former_names }) = hint else { return };
        let args = vec![Arg::text(&self.new), Arg::text(first_name)];
        chain.calls.push(Call { method: Method::ValueRenamedFrom, args });
        if !former_names.is_empty() {
            let args = vec![Arg::text(&self.new), Arg::texts(former_names)];
            chain.calls.push(Call { method: Method::ValueFormerNames, args });
        }
    }

    /// Adds, changes or removes the annotation with the former name of a type.
    pub(super) fn record_in_type(&self, draft: &mut Draft<'_>) {
        let current = hint_annotation(self.owner);
        let wanted = self.annotation_of_type(current.map(|entry| &entry.chain));

        match (current, wanted) {
            (None, Some(hint)) => {
                draft.add(self.owner.id, hint, Cause::Rename);
            }
            (Some(entry), Some(hint)) if hint != entry.chain => {
                draft.set(entry.id, hint, Cause::Rename)
            }
            (Some(entry), None) => draft.remove(entry.id, Cause::Rename),
            (Some(_), Some(_)) | (None, None) => {}
        }
    }

    /// The annotation that a type is to have in place of its `current` one.
    fn annotation_of_type(&self, current: Option<&Chain>) -> Option<Chain> {
        let former_names = current.map_or(Vec::new(), |chain| chain.texts_of(Method::FormerNames));
        let hint = self.hint(current.map(first_name_in), former_names)?;
        let mut annotation = annotation::renamed_from(hint.first_name);
        if !hint.former_names.is_empty() {
            annotation = annotation.former_names(hint.former_names);
        }
        Some(annotation.0)
    }
}

/// The `annotation::renamed_from` of a type that counts.
fn hint_annotation(declaration: &Declaration) -> Option<&Entry> {
    let mut annotations = declaration.entries(Part::Annotation).iter();
    annotations.rfind(|entry| entry.chain.head == Head::RenamedFrom).map(|entry| &**entry)
}

fn first_name_in(annotation: &Chain) -> &str {
    annotation.argument().and_then(Arg::as_str).unwrap_or_default()
}
