//! The merge of the indexes that options declare.

use schemast::{Diagnostic, Index, Remove, Result, index};
use schemast_base::codes;

use super::matching::{Matching, Pair};
use super::{Merger, Phase};
use crate::import::record::{Record, token};

/// Goes by the numbers of the fields, which a rename leaves as they are.
fn token_of(index: &Index, number: impl Fn(&str) -> Option<i64>) -> Option<String> {
    let columns = [index.get_fields(), index.get_edges()]
        .concat()
        .into_iter()
        .map(|name| Some(number(name)?.to_string()));
    let settings = [Some(if index.is_unique() { "unique" } else { "" }), index.get_storage_key()]
        .map(Option::unwrap_or_default);
    Some(token(
        "index",
        &format!("{} {}", columns.collect::<Option<Vec<_>>>()?.join(","), settings.join(" ")),
    ))
}

impl Merger<'_> {
    /// The indexes to upsert. Adds the tokens of all of them to `record`.
    pub(super) fn indexes(
        &mut self,
        matching: &Matching<'_>,
        before: &Record,
        record: &mut Record,
    ) -> Result<Vec<Index>> {
        let (message, mut added) = (&matching.message.descriptor, Vec::new());
        for options in &matching.message.options.indexes {
            let pair = |name: &String| {
                matching.pairs.iter().find(|pair| pair.entry.descriptor.name() == name).ok_or_else(
                    || {
                        let fault = Diagnostic::error(
                            codes::UNKNOWN_FIELD,
                            format!(
                                "an index names `{name}`, which `{}` does not have",
                                message.name()
                            ),
                        );
                        self.sources.at(
                            message,
                            fault.suggesting(
                                name,
                                message.fields().map(|field| field.name().to_owned()),
                            ),
                        )
                    },
                )
            };
            let pairs: Vec<&Pair<'_>> =
                options.fields.iter().map(pair).collect::<Result<_, _>>()?;
            let [fields, edges] = [true, false].map(|is_field| {
                pairs
                    .iter()
                    .filter(|pair| pair.entry.field_type().is_some() == is_field)
                    .map(|pair| &pair.name)
                    .collect::<Vec<_>>()
            });
            let mut index = match (fields.is_empty(), edges.is_empty()) {
                (true, _) => index::edges(edges),
                (_, true) => index::fields(fields),
                _ => index::fields(fields).edges(edges),
            };
            index = if options.unique { index.unique() } else { index };
            index = options.storage_key.iter().fold(index, Index::storage_key);
            index = options.partial.iter().fold(index, Index::partial);
            let own = token_of(&index, |name| {
                Some(matching.pairs.iter().find(|pair| pair.name == name)?.entry.number())
            });
            let tokens: Vec<String> = own
                .into_iter()
                .chain(options.partial.as_ref().map(|sql| token("partial", sql)))
                .collect();
            added.extend(tokens.iter().any(|token| !before.has(token)).then_some(index));
            record.0.extend(tokens);
        }
        let entries =
            matching.pairs.iter().filter_map(|pair| pair.own.as_ref()).chain(&matching.gone);
        for index in matching.current.iter().flat_map(|own| &own.indexes) {
            let own = token_of(index, |name| entries.clone().find(|own| own.name == name)?.number);
            if own.is_some_and(|own| before.has(&own) && !record.has(&own)) {
                self.push(
                    Phase::RemoveIndex,
                    message,
                    Remove::index(&matching.message.type_name, index.clone()),
                );
            }
        }
        Ok(added)
    }
}
