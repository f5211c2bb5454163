//! From a draft to upserts, following what has been renamed here since an earlier import.

use std::collections::{HashMap, HashSet};

use schemast::{
    Context, Definition, Diagnostic, Error, Mutator, Placeholder, Result, UpsertSchema, mixin, sql,
};
use schemast_base::codes;

use crate::draft::{Gap, Link, Listing, Model, Type, flagged, with};

/// The types that exist, with their mixins merged, by the names that the source has for them.
struct Present(HashMap<String, Definition>);

impl Present {
    fn of(context: &Context) -> Result<Present> {
        let all = if context.files().next().is_some() {
            context.merged_definitions()?.0
        } else {
            Vec::new()
        };
        let was = |own: &Definition| {
            Some(
                own.annotations
                    .iter()
                    .find(|annotation| annotation.name() == "annotation::renamed_from")?
                    .value()?
                    .as_str()?
                    .to_owned(),
            )
        };
        let (renamed, plain): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|own| was(own).is_some());
        Ok(Present(
            plain
                .into_iter()
                .chain(renamed)
                .map(|own| (was(&own).unwrap_or_else(|| own.name.clone()), own))
                .collect(),
        ))
    }

    fn type_name(&self, name: &str) -> String {
        self.0.get(name).map_or(name, |own| &own.name).to_owned()
    }

    /// The name of a field or an edge now, if the type has it.
    fn find(&self, type_name: &str, name: &str) -> Option<&str> {
        let own = self.0.get(type_name)?;
        let fields = own.fields.iter().map(|field| (field.name(), field.get_renamed_from()));
        let mut all =
            fields.chain(own.edges.iter().map(|edge| (edge.name(), edge.get_renamed_from())));
        all.clone()
            .find(|(_, was)| *was == Some(name))
            .or_else(|| all.find(|(now, _)| *now == name))
            .map(|(now, _)| now)
    }

    fn names(&self, type_name: &str, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.find(type_name, name).unwrap_or(name).to_owned()).collect()
    }

    fn upsert(&self, own: &Type) -> UpsertSchema {
        // One that was renamed here is yours, and stays as it is. So does an enumeration with a renamed value.
        let is_ours = |name: &str| self.find(&own.name, name).is_none_or(|now| now == name);
        let has_renamed_value = |name: &str| {
            let mut present = self
                .0
                .get(&own.name)
                .into_iter()
                .flat_map(|own| &own.fields)
                .filter(|field| field.name() == name);
            present.any(|field| {
                field
                    .values()
                    .iter()
                    .any(|value| field.get_value_renamed_from(&value.value).is_some())
            })
        };
        let link = |link: &Link| Link {
            target: self.type_name(&link.target),
            inverse_of: self.names(&link.target, link.inverse_of.as_slice()).pop(),
            fields: self.names(&own.name, &link.fields),
            references: self.names(&link.target, &link.references),
            through: link
                .through
                .clone()
                .map(|(type_name, name)| (self.type_name(&type_name), name)),
            ..link.clone()
        };
        let index = |index: &Listing| {
            let [fields, edges, descending] = [&index.fields, &index.edges, &index.descending]
                .map(|names| self.names(&own.name, names));
            Listing { fields, edges, descending, ..index.clone() }
        };
        let upsert = UpsertSchema::new(self.type_name(&own.name))
            .mixins(
                own.mixins
                    .iter()
                    .map(|name| mixin::of::<Placeholder>().with_type(self.type_name(name))),
            )
            .fields(
                own.fields
                    .iter()
                    .filter(|field| is_ours(field.name()) && !has_renamed_value(field.name()))
                    .cloned(),
            )
            .edges(own.edges.iter().filter(|own| is_ours(&own.name)).map(|own| link(own).build()))
            .indexes(own.indexes.iter().map(|own| index(own).build()))
            .annotations((!own.key.is_empty()).then(|| sql::key(self.names(&own.name, &own.key))))
            .annotations(own.annotations.iter().cloned());
        let comment =
            Some(&own.comment).filter(|text| !text.is_empty() && !self.0.contains_key(&own.name));
        flagged(
            with(upsert, comment, UpsertSchema::comment),
            [own.is_mixin],
            [UpsertSchema::as_mixin],
        )
    }
}

pub(crate) fn apply(model: &Model, is_partial: bool, context: &mut Context) -> Result<()> {
    let mut seen = HashSet::new();
    let mut gaps: Vec<&Gap> =
        model.types.iter().flat_map(|own| &own.gaps).chain(&model.gaps).collect();
    gaps.retain(|gap| seen.insert((gap.at.to_string(), &gap.what)));
    let losses = gaps.iter().filter(|gap| gap.loses_entry && !is_partial);
    let refusal = |gap: &&Gap| {
        Diagnostic::error(codes::UNREADABLE, format!("cannot import {}", gap.what))
            .at(gap.at.clone())
            .with_help("`--partial` imports the rest, and leaves a comment in its place")
    };
    Error::unless_empty(losses.map(refusal).collect())?;

    let present = Present::of(context)?;
    model.types.iter().map(|own| present.upsert(own)).collect::<Vec<_>>().mutate(context)?;
    for own in &model.types {
        let note = |gap: &Gap| {
            let path = gap.at.path().strip_prefix(&model.root).unwrap_or(gap.at.path());
            format!("Not imported: {} ({}:{}).", gap.what, path.display(), gap.at.line())
        };
        let notes: Vec<_> =
            own.gaps.iter().map(|gap| (gap.subject.as_deref(), note(gap))).collect();
        let all = own
            .remarks
            .iter()
            .map(|(name, text)| (Some(name.as_str()), text.as_str()))
            .chain(notes.iter().map(|(name, text)| (*name, text.as_str())));
        // Only with what is new, so that a comment that you delete stays away.
        let is_new = |(name, _): &(Option<&str>, &str)| {
            !present.0.contains_key(&own.name)
                || name.is_some_and(|name| present.find(&own.name, name).is_none())
        };
        context
            .add_remarks(&present.type_name(&own.name), &all.filter(is_new).collect::<Vec<_>>())?;
    }
    for gap in gaps {
        context.notify(
            Diagnostic::warning(codes::NOT_IMPORTED, format!("not imported: {}", gap.what))
                .at(gap.at.clone()),
        );
    }
    Ok(())
}
