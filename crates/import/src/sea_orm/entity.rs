//! One entity, in the compact, the dense or the expanded format.

use heck::ToSnakeCase;
use quote::ToTokens;
use schemast::{Field, FieldType, Location, Value, field, sql};
use syn::ext::IdentExt;
use syn::{Expr, Item, Lit};

use super::attributes::{Options, arm, chain, derives, docs, in_case, last_name, segments, text};
use super::columns::Types;
use super::relations::{self, Relation};
use super::sources::{Module, Sources};
use crate::draft::{Gap, Listing, Type, flagged, with};

/// How many aliases and wrappers a type may go through.
const TYPE_DEPTH: usize = 8;

pub(super) struct Entity<'s> {
    pub(super) module: &'s Module,
    pub(super) path: Vec<String>,
    pub(super) at: Location,
    pub(super) table: String,
    pub(super) own: Type,
    pub(super) key: Vec<String>,
    /// The variant of `Column` for each field.
    variants: Vec<(String, String)>,
    pub(super) relations: Vec<Relation>,
}

/// `BakeryId` and `bakery_id` are one.
pub(super) fn is_same(a: &str, b: &str) -> bool {
    a.replace('_', "").to_lowercase() == b.replace('_', "").to_lowercase()
}

/// `None` if the module has no entity.
pub(super) fn read<'s>(module: &'s Module, sources: &Sources) -> Option<Result<Entity<'s>, Gap>> {
    let is_model = |own: &syn::ItemStruct| {
        derives(&own.attrs, "DeriveEntityModel")
            || derives(&own.attrs, "DeriveModel") && own.ident == "Model"
    };
    let model = module.items.iter().find_map(|item| {
        if let Item::Struct(own) = item
            && is_model(own)
        {
            Some(own)
        } else {
            None
        }
    })?;
    let (options, at) = (Options::of(&model.attrs, "sea_orm"), module.locate(&model.ident));
    let on_entity = module.items.iter().find_map(|item| {
        if let Item::Struct(own) = item
            && own.ident == "Entity"
        {
            Options::of(&own.attrs, "sea_orm").text("table_name")
        } else {
            None
        }
    });
    let Some(table) = options
        .text("table_name")
        .or(on_entity)
        .or_else(|| text(module.results("EntityName", "table_name").next()?.1))
    else {
        return Some(Err(Gap::entry(
            &at,
            "this entity, since the name of its table is not written out",
        )));
    };
    let own = Type {
        comment: Some(docs(&model.attrs))
            .filter(|text| !text.is_empty())
            .or(options.text("comment"))
            .unwrap_or_default(),
        ..Type::default()
    };
    let mut entity = Entity {
        module,
        path: module.path.clone(),
        at,
        table,
        own,
        key: Vec::new(),
        variants: Vec::new(),
        relations: relations::of_enum(module),
    };
    let schema = options
        .text("schema_name")
        .or_else(|| text(module.results("EntityName", "schema_name").next()?.1));
    entity.own.gaps.extend(
        schema
            .filter(|name| name != "public")
            .map(|name| Gap::detail(&entity.at, None, format!("the schema `{name}` of the table"))),
    );
    let mut columns = Vec::new();
    for member in
        model.fields.iter().filter(|member| !Options::of(&member.attrs, "sea_orm").has("ignore"))
    {
        match relations::of_field(member, module) {
            Some(relation) => entity.relations.push(relation),
            None => columns.push((member, entity.options(member, options.text("rename_all")))),
        }
    }
    let key_size = columns.iter().filter(|(_, options)| options.has("primary_key")).count();
    for (member, options) in &columns {
        if let Err(cause) = entity.column(member, options, key_size, &Types { sources, module }) {
            entity.own.gaps.push(Gap::entry(
                &module.locate(&member.ty),
                format!("the column `{}`, since {cause}", member.ident.to_token_stream()),
            ));
        }
    }
    if entity.key.is_empty() || entity.key.len() < key_size {
        return Some(Err(entity.own.gaps.pop().filter(|gap| gap.loses_entry).unwrap_or_else(
            || Gap::entry(&entity.at, "this entity, since it has no primary key"),
        )));
    }
    entity.own.key = if entity.key == ["id"] { Vec::new() } else { entity.key.clone() };
    // The implicit `id` is just this.
    entity.own.fields.retain(|own| *own != field::int("id") || entity.key != ["id"]);
    Some(Ok(entity))
}

impl Entity<'_> {
    /// The field that a variant of `Column`, or the name of a field, stands for.
    pub(super) fn field_name(&self, name: &str) -> Option<String> {
        let mut all = self.variants.iter();
        all.clone()
            .find(|(field, variant)| variant == name || field == name)
            .or_else(|| all.find(|(_, variant)| is_same(variant, name)))
            .map(|(field, _)| field.clone())
    }

    pub(super) fn field(&self, name: &str) -> Field {
        self.own
            .fields
            .iter()
            .find(|own| own.name() == name)
            .cloned()
            .unwrap_or_else(|| field::int(name))
    }

    pub(super) fn is_unique(&self, names: &[String]) -> bool {
        let are_these = |others: &[String]| {
            others.len() == names.len() && others.iter().all(|name| names.contains(name))
        };
        are_these(&self.key)
            || self.own.indexes.iter().any(|index| index.unique && are_these(&index.fields))
            || matches!(names, [only] if self.field(only).is_unique())
    }

    /// Those of the field, and what the expanded format says of it elsewhere, as the compact one would.
    fn options(&self, member: &syn::Field, case: Option<String>) -> Options {
        let (mut options, module) = (Options::of(&member.attrs, "sea_orm"), self.module);
        let name = member.ident.as_ref().map(|own| own.unraw().to_string()).unwrap_or_default();
        let variant_name = options.text("enum_name").unwrap_or(name.clone());
        let variant_in = |enumeration: &str| {
            module
                .enumeration(enumeration)?
                .variants
                .iter()
                .find(|own| is_same(&own.ident.to_string(), &variant_name))
        };
        let column =
            case.map_or_else(|| variant_name.to_snake_case(), |case| in_case(&name, &case));
        options.0.insert(0, ("column_name".to_owned(), Some(syn::parse_quote!(#column))));
        let Some(variant) = variant_in("Column") else { return options };
        options.0.extend(Options::of(&variant.attrs, "sea_orm").0);
        if variant_in("PrimaryKey").is_some() {
            let counts = module
                .results("PrimaryKeyTrait", "auto_increment")
                .next()
                .map(|(_, result)| result.clone());
            options
                .0
                .extend([("primary_key".to_owned(), None), ("auto_increment".to_owned(), counts)]);
        }
        if let Some((start, calls)) = module
            .results("ColumnTrait", "def")
            .next()
            .and_then(|(_, result)| arm(result, &variant.ident))
            .map(chain)
        {
            let written = start.to_token_stream().to_string();
            options.0.push(("column_type".to_owned(), Some(syn::parse_quote!(#written))));
            let calls = calls.into_iter().filter(|call| {
                !["def", "to_owned", "get_column_type"].iter().any(|name| call.method == name)
            });
            options
                .0
                .extend(calls.map(|call| (call.method.to_string(), call.args.first().cloned())));
        }
        options
    }

    fn column(
        &mut self,
        member: &syn::Field,
        options: &Options,
        key_size: usize,
        types: &Types<'_>,
    ) -> Result<(), String> {
        let name = member.ident.as_ref().map(|own| own.unraw().to_string()).unwrap_or_default();
        let rust_path = if let syn::Type::Path(own) = &member.ty { Some(&own.path) } else { None };
        let rust = rust_path.and_then(|path| types.of_rust(path, TYPE_DEPTH));
        let column = options
            .code("column_type")
            .map(|own| types.of_expression(&own, TYPE_DEPTH))
            .or(rust.clone());
        let field = column
            .and_then(|own| own.field(&name, rust.as_ref()))
            .ok_or("its type is not one that SeaORM has or that this workspace defines once")?;
        let (is_key, at) = (options.has("primary_key"), self.module.locate(&member.ident));
        let is_optional = rust_path
            .is_some_and(|path| segments(path).pop().as_deref() == Some("Option"))
            || options.has("nullable")
            || options.has("null");
        let is_hidden = ["skip", "skip_serializing"]
            .iter()
            .any(|name| Options::of(&member.attrs, "serde").has(name));
        let field = flagged(
            field,
            [
                is_optional && !is_key,
                options.has("unique") && !(is_key && key_size == 1),
                is_hidden,
            ],
            [Field::optional, Field::unique, Field::sensitive],
        );
        let field = with(
            field,
            options.text("column_name").filter(|column| *column != name),
            Field::storage_key,
        );
        let mut field = with(
            field,
            Some(docs(&member.attrs)).filter(|text| !text.is_empty()).or(options.text("comment")),
            Field::comment,
        );
        let stands_still = options
            .value("auto_increment")
            .is_some_and(|own| own.to_token_stream().to_string() == "false");
        field = with(
            field.clone(),
            (is_key && key_size == 1 && stands_still && field.field_type().int_range().is_some())
                .then(sql::no_increment),
            Field::annotation,
        );
        field.check().map_err(|error| error.diagnostics()[0].message().to_owned())?;
        for (option, value) in &options.0 {
            let changed = match option.as_str() {
                "default_value" | "default" => {
                    value.as_ref().and_then(|value| with_default(field.clone(), value))
                }
                "default_expr" => {
                    options.code(option).and_then(|value| with_default(field.clone(), &value))
                }
                "extra" => {
                    options.text(option).map(|text| field.clone().annotation(sql::clause(text)))
                }
                "renamed_from" => options.text(option).map(|text| field.clone().renamed_from(text)),
                "indexed" | "unique_key" => {
                    let key = options
                        .text("unique_key")
                        .filter(|_| option == "unique_key")
                        .map(|key| format!("idx-{}-{key}", self.table));
                    match self
                        .own
                        .indexes
                        .iter_mut()
                        .find(|index| key.is_some() && index.storage_key == key)
                    {
                        Some(index) => index.fields.push(name.clone()),
                        None => self.own.indexes.push(Listing {
                            at: Some(at.clone()),
                            fields: vec![name.clone()],
                            unique: key.is_some(),
                            storage_key: key,
                            ..Listing::default()
                        }),
                    }
                    continue;
                }
                "primary_key" | "auto_increment" | "column_name" | "column_type" | "enum_name"
                | "nullable" | "null" | "unique" | "comment" => continue,
                _ => None,
            };
            match changed.filter(|own| own.check().is_ok()) {
                Some(changed) => field = changed,
                None => self.own.gaps.push(Gap::detail(&at, Some(&name), format!("`{option}`"))),
            }
        }
        let numbered =
            rust.filter(|own| !own.values.is_empty() && field.field_type().int_range().is_some());
        let list = |values: &[(String, String)]| {
            values
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        self.own.remarks.extend(numbered.map(|own| (name.clone(), list(&own.values))));
        self.variants.push((name.clone(), options.text("enum_name").unwrap_or(name.clone())));
        self.key.extend(is_key.then_some(name));
        self.own.fields.push(field);
        Ok(())
    }
}

fn with_default(field: Field, value: &Expr) -> Option<Field> {
    let written = value.to_token_stream().to_string().replace(' ', "");
    let is_text = matches!(
        field.field_type(),
        FieldType::String
            | FieldType::Text
            | FieldType::Enumeration
            | FieldType::Decimal
            | FieldType::Json
    );
    let fixed: Value = match (value, text(value)) {
        (Expr::Call(call), _)
            if let (name, Some(inner)) = (last_name(value), call.args.first())
                && ["value", "val", "cust"].contains(&name.as_str()) =>
        {
            return if name == "cust" {
                Some(field.annotation(sql::default_expr(text(inner)?)))
            } else {
                with_default(field, inner)
            };
        }
        _ if ["current_timestamp", "current_date"].contains(&last_name(value).as_str()) => {
            return Some(field.default_now());
        }
        (Expr::Lit(syn::ExprLit { lit: Lit::Bool(flag), .. }), _) => flag.value.into(),
        (_, Some(text)) if field.field_type() == FieldType::Time => {
            return Some(
                field.annotation(sql::default_expr(format!("'{}'", text.replace('\'', "''")))),
            );
        }
        (_, Some(text))
            if is_text || [FieldType::Date, FieldType::Uuid].contains(&field.field_type()) =>
        {
            text.into()
        }
        _ if field.field_type() == FieldType::Decimal => written.into(),
        (_, text) => {
            let text = text.unwrap_or(written);
            text.parse::<i128>()
                .map(Value::from)
                .or(text.parse::<f64>().map(Value::from))
                .ok()
                .or(text.parse::<bool>().map(Value::from).ok())?
        }
    };
    Some(field.default(fixed))
}
