//! The merge of one field.

use schemast::{
    Annotation, Edge, Field, FieldType, Placeholder, Remove, Rename, Result, edge, proto,
};
use serde_json::json;

use super::matching::{Matching, Own, Pair};
use super::{Merger, Phase};
use crate::annotations::enum_name;
use crate::import::entry::{Entry, Shape, quoted};
use crate::import::record::{Record, key_of, tokens_of};
use crate::import::storage::alternative;
use crate::import::values;
use crate::types::{Label, ProtoType, qualified};

impl Merger<'_> {
    /// What to upsert for a field of the message. `column` is another name for a new field's column.
    pub(super) fn entry(
        &mut self,
        matching: &Matching<'_>,
        pair: &Pair<'_>,
        column: Option<String>,
    ) -> Result<(Option<Field>, Vec<Edge>)> {
        let (Pair { entry, own, name }, type_name) = (pair, &matching.message.type_name);
        if own.as_ref().is_some_and(|own| own.is_inherited) {
            self.number_inherited(matching, pair);
            return Ok((None, Vec::new()));
        }
        if let Some(own) = own.as_ref().filter(|own| own.name != name) {
            let is_wanted = matching.pairs.iter().any(|other| other.name == own.name);
            let aside = if is_wanted {
                format!("{}_renamed_{}", own.name, entry.number())
            } else {
                own.name.to_owned()
            };
            if is_wanted {
                self.push(
                    Phase::RenameAside,
                    &entry.descriptor,
                    Rename::new(&format!("{type_name}.{}", own.name), &aside),
                );
            }
            self.push(
                Phase::Rename,
                &entry.descriptor,
                Rename::new(&format!("{type_name}.{aside}"), name),
            );
        }
        let mut record = Record(vec![entry.descriptor.name().to_owned(), entry.type_word()]);
        record.0.extend(entry.tokens.0.iter().cloned());
        if let Shape::Field(_, Some(values)) = &entry.shape {
            record.0.push(values::token_of(values));
        }
        let mut modifiers = self.modifiers(matching, entry, own.as_ref());
        modifiers.extend(column.map(|column| format!("storage_key={column}")));
        let tag = entry.tag.clone().filter(|_| {
            own.as_ref().is_none_or(|own| {
                own.record.token_for("struct_tag") != record.token_for("struct_tag")
            })
        });
        let is_settled = |annotation: &Annotation| {
            own.as_ref().is_some_and(|own| {
                own.record == record && own.annotations.get("field") == Some(annotation)
            })
        };
        match &entry.shape {
            Shape::Field(..) => {
                let (field, is_optional) = self.field(matching, pair, &modifiers)?;
                let own_enum = qualified(
                    matching.message.descriptor.full_name(),
                    &enum_name(entry.descriptor.name()),
                );
                let usual = ProtoType::of(field.field_type(), is_optional, &own_enum);
                let annotation = annotation_for(pair, &usual, &record);
                Ok((
                    Some(
                        tag.into_iter()
                            .fold(field, Field::annotation)
                            .annotation(annotation.clone()),
                    )
                    .filter(|_| !is_settled(&annotation)),
                    Vec::new(),
                ))
            }
            Shape::Edge { .. } => {
                let (edge, way_back) = self.edge(matching, pair, modifiers)?;
                let is_unique = entry.tokens.has("unique");
                let usual = ProtoType::new(
                    if is_unique { Label::Plain } else { Label::Repeated },
                    &entry.proto_type.name,
                );
                let annotation = annotation_for(pair, &usual, &record);
                let is_same_target = own
                    .as_ref()
                    .and_then(|own| own.edge)
                    .is_some_and(|own| own.target() == edge.target());
                let edge = Some(
                    tag.into_iter().fold(edge, Edge::annotation).annotation(annotation.clone()),
                );
                Ok((
                    None,
                    edge.filter(|_| !is_settled(&annotation) || !is_same_target)
                        .into_iter()
                        .chain(way_back)
                        .collect(),
                ))
            }
        }
    }

    /// The number of a mixin's entry is kept with each type that uses the mixin.
    fn number_inherited(&mut self, matching: &Matching<'_>, pair: &Pair<'_>) {
        if pair.own.as_ref().is_some_and(|own| own.number == Some(pair.entry.number())) {
            return;
        }
        let listed = crate::annotations::Annotations(
            matching.current.iter().flat_map(|own| &own.annotations).collect(),
        )
        .numbering("numbers");
        let inherited = matching
            .pairs
            .iter()
            .filter(|pair| pair.own.as_ref().is_some_and(|own| own.is_inherited));
        let mut numbers: Vec<(&str, i64)> =
            inherited.map(|pair| (pair.name.as_str(), pair.entry.number())).collect();
        let others: Vec<_> = listed
            .into_iter()
            .filter(|(name, _)| numbers.iter().all(|(own, _)| own != name))
            .collect();
        numbers.extend(others);
        let annotation =
            proto::numbers(numbers.into_iter().map(|(name, number)| (name, number as i32)));
        let upsert =
            schemast::UpsertSchema::new(&matching.message.type_name).annotation(annotation);
        self.steps.upserts.push((upsert, (&pair.entry.descriptor).into()));
    }

    /// The modifiers that changed in the .proto file and were not edited by hand, as a spec has them.
    fn modifiers(
        &mut self,
        matching: &Matching<'_>,
        entry: &Entry,
        own: Option<&Own<'_>>,
    ) -> Vec<String> {
        let before = own.map(|own| own.record.modifiers()).unwrap_or_default();
        let now = own
            .map(|own| tokens_of(&own.field.map_or_else(|| json!(own.edge), |field| json!(field))))
            .unwrap_or_default();
        let mut keys: Vec<&str> = entry.modifiers.iter().map(|(key, _)| *key).collect();
        keys.dedup();
        let lost: Vec<&str> = before
            .0
            .iter()
            .map(|token| key_of(token))
            .filter(|key| !keys.contains(key) && !["values", "struct_tag"].contains(key))
            .collect();
        let mut specs = Vec::new();
        for key in keys.into_iter().chain(lost) {
            let [old, new, current] =
                [&before, &entry.tokens, &now].map(|record| record.token_for(key));
            if old == new || current == new {
                continue;
            }
            if current != old {
                // What was there before the first import is no change of the file.
                if old.is_some() || own.is_some_and(|own| !own.record.0.is_empty()) {
                    self.kept_by_hand(&entry.descriptor, &format!("`{key}`"));
                }
                continue;
            }
            specs.extend(current.map(|_| format!("no-{key}")));
            specs.extend(
                entry.modifiers.iter().filter(|(own, _)| *own == key).map(|(_, spec)| spec.clone()),
            );
        }
        // The option names a field as the .proto file does.
        let names = &self.names[matching.message.descriptor.full_name()];
        let renamed = |spec: &str| {
            names
                .get(spec.strip_prefix("field=")?.trim_matches('\''))
                .map(|name| format!("field={name}"))
        };
        specs.iter().map(|spec| renamed(spec).unwrap_or_else(|| spec.clone())).collect()
    }

    /// The field without its `proto::field`, and whether it will be optional.
    fn field(
        &mut self,
        matching: &Matching<'_>,
        pair: &Pair<'_>,
        modifiers: &[String],
    ) -> Result<(Field, bool)> {
        let (Pair { entry, own, name }, type_name) = (pair, &matching.message.type_name);
        let Shape::Field(declared, descriptor) = &entry.shape else {
            return Err(schemast::Error::new("this is an edge"));
        };
        let (current, record) = (
            own.as_ref().and_then(|own| own.field),
            own.as_ref().map(|own| own.record.clone()).unwrap_or_default(),
        );
        // A type that was chosen by hand stays as long as it can travel as the field does.
        let is_chosen = |field: &&Field| match record.word(1) {
            Some(word) if word == entry.type_word() => true,
            word => {
                word != Some(field.field_type().name())
                    && entry.proto_type.can_carry(field, descriptor.is_some())
            }
        };
        let field_type = current.filter(is_chosen).map_or(*declared, Field::field_type);
        let mut head = format!("{name}:{field_type}");
        let mut numbering = None;
        let is_declared_here =
            entry.defined_in.is_none() && !entry.proto_type.name.starts_with("google.protobuf.");
        if let Some(descriptor) =
            descriptor.as_ref().filter(|_| field_type == FieldType::Enumeration || is_declared_here)
        {
            let current = current.filter(|field| field.field_type() == field_type);
            let values =
                values::merge(descriptor, entry.descriptor.name(), current, &record.modifiers())?;
            if field_type == FieldType::Enumeration {
                head += &format!(
                    "({})",
                    values.added.iter().map(|value| quoted(value)).collect::<Vec<_>>().join(",")
                );
                values.renamed.iter().for_each(|(old, new)| {
                    self.push(
                        Phase::RenameValue,
                        &entry.descriptor,
                        Rename::value(type_name, name, old, new),
                    )
                });
                values.removed.iter().for_each(|old| {
                    self.push(
                        Phase::RemoveValue,
                        &entry.descriptor,
                        Remove::value(type_name, name, old),
                    )
                });
            }
            numbering = values.annotation;
        } else if current.is_some_and(|field| field.field_type() != field_type) {
            head += ":no-proto::enumeration:no-value_renamed_from";
        }
        let field: Field = [&[head], modifiers].concat().join(":").parse()?;
        let is_optional = field.is_optional()
            || current.is_some_and(Field::is_optional)
                && !modifiers.iter().any(|spec| spec == "no-optional");
        Ok((numbering.into_iter().fold(field, Field::annotation), is_optional))
    }

    /// The edge without its `proto::field`, and the inverse that it is to be given.
    fn edge(
        &mut self,
        matching: &Matching<'_>,
        pair: &Pair<'_>,
        mut modifiers: Vec<String>,
    ) -> Result<(Edge, Option<Edge>)> {
        let (Pair { entry, own, name }, type_name) = (pair, &matching.message.type_name);
        let Shape::Edge { target, inverse, needs_inverse } = &entry.shape else {
            return Err(schemast::Error::new("this is a field"));
        };
        let word_before = own.as_ref().and_then(|own| own.record.word(1));
        let is_retyped = word_before != Some(&entry.type_word());
        let theirs = self.names.get(entry.proto_type.name.as_str());
        match inverse {
            Some(inverse) if is_retyped => modifiers.push(format!(
                "from={}",
                theirs.and_then(|names| names.get(inverse.as_str())).unwrap_or(&inverse.as_str())
            )),
            None if word_before.is_some_and(|word| word.contains('.')) => {
                modifiers.push("no-from".to_owned())
            }
            _ => {}
        }
        let is_unique = entry.tokens.has("unique");
        if own.is_none()
            && inverse.is_none()
            && ["storage_key", "field"].iter().all(|key| entry.tokens.token_for(key).is_none())
        {
            let may_join = !is_unique && entry.descriptor.options().extensions().next().is_some();
            modifiers.extend(
                self.storage
                    .key(type_name, name, target, may_join)
                    .map(|key| format!("storage_key={key}")),
            );
        }
        let way_back = (*needs_inverse && own.is_none()).then(|| {
            let wanted = format!("{name}_of");
            let back = edge::from::<Placeholder>(
                alternative(&wanted, |name| matching.has_name(name)).unwrap_or(wanted),
                name,
            )
            .with_type(target);
            if is_unique { back } else { back.unique() }.annotation(proto::skip())
        });
        Ok(([vec![format!("{name}:{target}")], modifiers].concat().join(":").parse()?, way_back))
    }
}

/// `usual` is the type that the export would give without being told.
fn annotation_for(pair: &Pair<'_>, usual: &ProtoType, record: &Record) -> Annotation {
    let entry = pair.entry;
    let before = pair.own.as_ref().and_then(|own| own.annotations.get("field"));
    let had = |setting: &str| before.and_then(|annotation| annotation.get_str(setting));
    let declared = entry.proto_type.to_string();
    // What was not needed at the last import is not added for an edit by hand, which is the user's say.
    let is_unchanged =
        pair.own.as_ref().is_some_and(|own| own.record == *record) && had("proto_type").is_none();
    let is_usual = entry.proto_type == *usual
        || is_unchanged
            && entry.proto_type
                == ProtoType::of(
                    entry.field_type().unwrap_or(FieldType::Json),
                    entry.tokens.has("optional"),
                    &usual.name,
                );
    type Setter = fn(Annotation, String) -> Annotation;
    let settings: [(&str, Option<String>, Setter); 4] = [
        (
            "proto_type",
            Some(declared).filter(|declared| !is_usual || had("proto_type") == Some(declared)),
            Annotation::proto_type,
        ),
        ("defined_in", entry.defined_in.clone(), Annotation::defined_in),
        ("oneof", entry.oneof(), Annotation::oneof),
        ("named", had("named").filter(|_| is_unchanged).map(str::to_owned), Annotation::named),
    ];
    let annotation = settings.into_iter().fold(
        proto::field(entry.descriptor.number()),
        |annotation, (name, value, set)| match value {
            Some(value) => set(annotation, value),
            None if had(name).is_some() => annotation.without(name),
            None => annotation,
        },
    );
    annotation.imported(record.to_string())
}
