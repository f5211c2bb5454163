//! The graph as data for templates and other programs. `docs/library.md` describes the shape.
//!
//! Each object always has the same keys, so that a template need not ask whether one is there. Places
//! in files are left out, so that the data does not change when code is only moved.

use schemast_vocabulary::api::Operation;
use schemast_vocabulary::proto::Rpc;
use schemast_vocabulary::settings::{ApiSettings, Setting, SqlSettings};
use schemast_vocabulary::{Annotation, DefaultValue, Dialect, Field, Index, Validator};
use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use super::facts::FLAVOURS;
use super::{
    EdgeFacts, FieldFacts, Filling, Graph, KeyColumn, Link, Member, MessageEntry, Node,
    SchemaFacts, Storage, column_name,
};
use crate::sql_lexer::Flavour;

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let schemas: Json = self.schemas().map(|(node, facts)| schema(node, facts)).collect();
        serializer.collect_map([("schemas", schemas)])
    }
}

fn schema(node: &Node, facts: &SchemaFacts) -> Json {
    let entries = node.message_entries();
    let (field_entries, edge_entries) = entries.split_at(node.fields.len());

    let mut fields = Vec::new();
    for ((member, facts), entry) in node.fields.iter().zip(&facts.fields).zip(field_entries) {
        fields.push(field(member, facts, entry, node));
    }
    let mut edges = Vec::new();
    for ((link, facts), entry) in node.edges.iter().zip(&facts.edges).zip(edge_entries) {
        edges.push(edge(link, facts, entry));
    }

    let sql = node.sql_settings();
    json!({
        "name": node.name,
        "comment": node.comment,
        "table": node.table,
        "key": node.key,
        "partial": node.is_partial,
        "fields": fields,
        "edges": edges,
        "indexes": node.indexes.iter().map(index).collect::<Json>(),
        "sql": by_database(|flavour| table_settings(&sql, flavour.dialect())),
        "api": schema_access(node, facts),
        "proto": message(node),
        "custom": custom(node.annotation_entries()),
    })
}

fn field(field: &Member<Field>, facts: &FieldFacts, entry: &MessageEntry<'_>, node: &Node) -> Json {
    let mut values = Vec::new();
    for value in field.values() {
        values.push(json!({ "name": value.name, "value": value.value }));
    }

    let sql = SqlSettings::of(field.get_annotations());
    json!({
        "name": field.name(),
        "type": field.field_type().name(),
        "comment": field.get_comment(),
        "mixin": field.mixin,
        "column": column_name(field),
        "values": values,
        "key": node.is_in_key(field.name()),
        "optional": field.is_optional(),
        "nillable": field.is_nillable(),
        "unique": field.is_unique(),
        "immutable": facts.is_immutable,
        "sensitive": field.is_sensitive(),
        "deprecated": field.is_deprecated(),
        "required": facts.is_required,
        "computed": facts.is_computed,
        "auto_increments": facts.auto_increments,
        "default": field.get_default().map(default_value),
        "update_default": field.get_update_default().map(default_value),
        "validators": field.get_validators().into_iter().map(validator).collect::<Json>(),
        "rust_type": field.get_rust_type(),
        "attributes": field.get_attributes(),
        "sql": by_database(|flavour| column(facts, &sql, flavour)),
        "api": {
            "read": facts.access.can_read,
            "create": facts.access.can_create,
            "update": facts.access.can_update,
            "groups": groups(&ApiSettings::of(field.get_annotations())),
        },
        "proto": message_entry(entry),
        "custom": custom(field.get_annotations()),
    })
}

fn edge(link: &Link, facts: &EdgeFacts, entry: &MessageEntry<'_>) -> Json {
    let edge = &link.edge;
    json!({
        "name": edge.name(),
        "target": edge.target(),
        "comment": edge.get_comment(),
        "mixin": edge.mixin,
        "inverse": link.inverse,
        "cardinality": link.cardinality.to_string(),
        "symmetric": link.is_symmetric,
        "unique": edge.is_unique(),
        "required": edge.is_required(),
        "immutable": edge.is_immutable(),
        "attributes": edge.get_attributes(),
        "storage": storage(&link.storage),
        "api": {
            "read": facts.access.can_read,
            "route": facts.access.has_route,
            "create": facts.access.can_create,
            "update": facts.access.can_update,
            "groups": groups(&ApiSettings::of(edge.get_annotations())),
        },
        "proto": message_entry(entry),
        "custom": custom(edge.get_annotations()),
    })
}

fn index(index: &Member<Index>) -> Json {
    json!({
        "name": index.get_storage_key(),
        "mixin": index.mixin,
        "fields": index.get_fields(),
        "edges": index.get_edges(),
        "unique": index.is_unique(),
        "descending": index.get_descending(),
        "condition": index.get_partial(),
        "method": index.get_method(),
        "custom": custom(index.get_annotations()),
    })
}

fn storage(storage: &Storage) -> Json {
    match storage {
        Storage::OwnKey(key) => json!({ "kind": "own_key", "columns": key_columns(key) }),
        Storage::TargetKey(key) => json!({ "kind": "target_key", "columns": key_columns(key) }),
        Storage::JoinTable(join) => json!({
            "kind": "join_table",
            "table": join.table,
            "own_column": join.own_column,
            "target_column": join.target_column,
            "through": join.through,
        }),
    }
}

fn key_columns(key: &[KeyColumn]) -> Json {
    key.iter()
        .map(|part| json!({ "column": part.column, "field": part.field, "references": part.references }))
        .collect()
}

fn default_value(default: DefaultValue<'_>) -> Json {
    match default {
        DefaultValue::Value(value) => kind_and_value("value", value),
        DefaultValue::Now => kind_and_value("now", ()),
        DefaultValue::Uuid => kind_and_value("uuid", ()),
        DefaultValue::With(code) => kind_and_value("code", code.source()),
        _ => kind_and_value("unknown", ()),
    }
}

fn validator(validator: Validator<'_>) -> Json {
    match validator {
        Validator::Min(min) => kind_and_value("min", min),
        Validator::Max(max) => kind_and_value("max", max),
        Validator::Range(min, max) => kind_and_value("range", [min, max]),
        Validator::Positive => kind_and_value("positive", ()),
        Validator::Negative => kind_and_value("negative", ()),
        Validator::NonNegative => kind_and_value("non_negative", ()),
        Validator::MinLen(length) => kind_and_value("min_len", length),
        Validator::MaxLen(length) => kind_and_value("max_len", length),
        Validator::NotEmpty => kind_and_value("not_empty", ()),
        Validator::Matches(pattern) => kind_and_value("matches", pattern),
        Validator::Custom(code) => kind_and_value("code", code.source()),
        _ => kind_and_value("unknown", ()),
    }
}

fn kind_and_value(kind: &str, value: impl Serialize) -> Json {
    json!({ "kind": kind, "value": value })
}

fn by_database(describe: impl Fn(Flavour) -> Json) -> Json {
    FLAVOURS.into_iter().map(|flavour| (flavour.dialect().name(), describe(flavour))).collect()
}

fn table_settings(sql: &SqlSettings<'_>, dialect: Dialect) -> Json {
    json!({
        "charset": sql.charset.get(dialect),
        "collation": sql.collation.get(dialect),
        "clause": sql.clause.get(dialect),
        "checks": checks(sql, dialect),
    })
}

fn column(facts: &FieldFacts, sql: &SqlSettings<'_>, flavour: Flavour) -> Json {
    let column = facts.column(flavour);
    let filled_by = match column.filling {
        Filling::Nothing => None,
        Filling::Default => Some("default"),
        Filling::Numbered | Filling::AlwaysNumbered => Some("number"),
        Filling::Generated => Some("expression"),
    };

    let dialect = flavour.dialect();
    json!({
        "type": column.sql_type,
        "filled_by": filled_by,
        "default_expr": sql.default_expr.get(dialect),
        "charset": sql.charset.get(dialect),
        "collation": sql.collation.get(dialect),
        "clause": sql.clause.get(dialect),
        "checks": checks(sql, dialect),
    })
}

fn checks(sql: &SqlSettings<'_>, dialect: Dialect) -> Json {
    sql.checks_on(dialect)
        .map(|check| json!({ "name": check.name, "condition": check.condition }))
        .collect()
}

fn schema_access(node: &Node, facts: &SchemaFacts) -> Json {
    let operations: Json = facts.operations.iter().map(|operation| operation.name()).collect();
    json!({
        "served": facts.is_served,
        "operations": operations,
        "groups": groups(&node.api_settings()),
    })
}

fn groups(api: &ApiSettings<'_>) -> Json {
    let with_response = [Operation::Create, Operation::Read, Operation::Update, Operation::List];
    with_response
        .into_iter()
        .map(|operation| (operation.name(), api.groups_for(operation)))
        .collect()
}

fn message(node: &Node) -> Json {
    let proto = node.proto_settings();
    let mut methods = Vec::new();
    if let Some(service) = &proto.service
        && proto.is_exported()
    {
        methods.extend(Rpc::ALL.iter().filter(|rpc| service.has(**rpc)).map(|rpc| rpc.name()));
    }
    json!({ "exported": proto.is_exported(), "methods": methods })
}

fn message_entry(entry: &MessageEntry<'_>) -> Json {
    json!({ "skipped": entry.settings.skip, "number": entry.number })
}

/// The user's own annotations by their names, each with its settings.
fn custom<'a>(annotations: impl IntoIterator<Item = &'a Annotation>) -> Json {
    let mut by_name = Map::new();
    for annotation in annotations {
        if let Some(Setting::Custom(name)) = Setting::of(annotation) {
            let settings = annotation.settings().into_iter();
            let settings = settings.map(|(key, value)| (key, json!(value))).collect();
            by_name.insert(name.to_owned(), settings);
        }
    }
    Json::Object(by_name)
}
