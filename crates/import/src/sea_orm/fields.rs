//! From one column of a `Model` to a field, and to the indexes that it asks for.

use heck::ToSnakeCase;
use quote::ToTokens;
use schemast::{Field, Location, sql};
use syn::ext::IdentExt;
use syn::{Expr, Variant};

use super::attributes::{Options, docs, in_case};
use super::column_type::ColumnType;
use super::defaults::with_default;
use super::entity::{Entity, is_same_name};
use super::expressions::{arm, chain, compact, segments, type_path};
use super::module::Module;
use super::rust_types::TypeReader;
use crate::draft::{DraftIndex, Gap};

/// The options that go into the field before the others are applied.
const BASIC_OPTIONS: [&str; 9] = [
    "auto_increment",
    "column_name",
    "column_type",
    "comment",
    "enum_name",
    "null",
    "nullable",
    "primary_key",
    "unique",
];

/// A field of a `Model` that is a column.
pub(super) struct ModelColumn<'m> {
    pub(super) member: &'m syn::Field,
    name: String,
    /// Those of the field, and what the expanded format says of it elsewhere, as the compact one
    /// would say it.
    options: Options,
}

impl<'m> ModelColumn<'m> {
    /// `case` is the model's `rename_all`.
    pub(super) fn new(member: &'m syn::Field, module: &Module, case: Option<String>) -> Self {
        let name = member.ident.as_ref().map(|name| name.unraw().to_string()).unwrap_or_default();
        let variant_name =
            Options::of(&member.attrs, "sea_orm").text("enum_name").unwrap_or(name.clone());
        let usual_column = match case {
            Some(case) => in_case(&name, &case),
            None => variant_name.to_snake_case(),
        };

        let mut options = Options::default();
        options.add_text("column_name", &usual_column);
        options.add_attributes(&member.attrs, "sea_orm");
        add_expanded_options(&mut options, module, &variant_name);
        ModelColumn { member, name, options }
    }

    pub(super) fn is_in_key(&self) -> bool {
        self.options.has("primary_key")
    }

    /// Fails with the cause if the column cannot be read.
    pub(super) fn add_to(
        &self,
        entity: &mut Entity<'_>,
        key_size: usize,
        types: TypeReader<'_>,
    ) -> Result<(), String> {
        let of_rust_type = type_path(&self.member.ty).and_then(|path| types.of_rust_type(path));
        let column_type = match self.options.code("column_type") {
            Some(expression) => Some(types.of_expression(&expression)),
            None => of_rust_type.clone(),
        };
        let field = column_type
            .and_then(|column_type| column_type.field(&self.name, of_rust_type.as_ref()))
            .ok_or("its type is not one that SeaORM has or that this workspace defines once")?;

        let field = self.with_basic_options(field, key_size);
        field.check().map_err(|error| error.diagnostics()[0].message().to_owned())?;
        let field = self.with_other_options(field, entity);

        if field.field_type().int_range().is_some()
            && let Some(remark) = of_rust_type.as_ref().and_then(ColumnType::listed_values)
        {
            entity.draft.remarks.push((self.name.clone(), remark));
        }
        let variant = self.options.text("enum_name").unwrap_or(self.name.clone());
        entity.variants.push((self.name.clone(), variant));
        if self.is_in_key() {
            entity.key.push(self.name.clone());
        }
        entity.draft.fields.push(field);
        Ok(())
    }

    fn with_basic_options(&self, mut field: Field, key_size: usize) -> Field {
        let options = &self.options;
        let is_whole_key = self.is_in_key() && key_size == 1;

        if self.is_nullable() && !self.is_in_key() {
            field = field.optional();
        }
        if options.has("unique") && !is_whole_key {
            field = field.unique();
        }
        let serde = Options::of(&self.member.attrs, "serde");
        if serde.has("skip") || serde.has("skip_serializing") {
            field = field.sensitive();
        }

        if let Some(column) = options.text("column_name")
            && column != self.name
        {
            field = field.storage_key(column);
        }
        if let Some(comment) = docs(&self.member.attrs).or(options.text("comment")) {
            field = field.comment(comment);
        }

        let is_unnumbered =
            options.value("auto_increment").is_some_and(|value| compact(value) == "false");
        if is_whole_key && is_unnumbered && field.field_type().int_range().is_some() {
            field = field.annotation(sql::no_increment());
        }
        field
    }

    fn is_nullable(&self) -> bool {
        let type_name = type_path(&self.member.ty).and_then(|path| segments(path).pop());
        type_name.as_deref() == Some("Option")
            || self.options.has("nullable")
            || self.options.has("null")
    }

    /// An option that is not known, or that would make the field faulty, becomes a gap.
    fn with_other_options(&self, mut field: Field, entity: &mut Entity<'_>) -> Field {
        let location = entity.module.locate(&self.member.ident);
        for (option, value) in self.options.iter() {
            match option {
                _ if BASIC_OPTIONS.contains(&option) => {}
                "indexed" => self.add_index(entity, &location, None),
                "unique_key" => self.add_index(entity, &location, self.options.text(option)),
                _ => match self.with_option(field.clone(), option, value) {
                    Some(changed) if changed.check().is_ok() => field = changed,
                    _ => {
                        let gap = Gap::detail(&location, Some(&self.name), format!("`{option}`"));
                        entity.draft.gaps.push(gap);
                    }
                },
            }
        }
        field
    }

    fn with_option(&self, field: Field, option: &str, value: Option<&Expr>) -> Option<Field> {
        match option {
            "default_value" | "default" => with_default(field, value?),
            "default_expr" => with_default(field, &self.options.code(option)?),
            "extra" => Some(field.annotation(sql::clause(self.options.text(option)?))),
            "renamed_from" => Some(field.renamed_from(self.options.text(option)?)),
            _ => None,
        }
    }

    /// The columns with one `unique_key` share a unique index.
    fn add_index(&self, entity: &mut Entity<'_>, location: &Location, unique_key: Option<String>) {
        let storage_key = unique_key.map(|key| format!("idx-{}-{key}", entity.table));
        let indexes = &mut entity.draft.indexes;
        if storage_key.is_some()
            && let Some(shared) = indexes.iter_mut().find(|index| index.storage_key == storage_key)
        {
            shared.fields.push(self.name.clone());
            return;
        }

        indexes.push(DraftIndex {
            location: Some(location.clone()),
            fields: vec![self.name.clone()],
            unique: storage_key.is_some(),
            storage_key,
            ..DraftIndex::default()
        });
    }
}

/// Adds what the enums `Column` and `PrimaryKey`, and their traits, say of a column.
fn add_expanded_options(options: &mut Options, module: &Module, variant_name: &str) {
    let Some(variant) = variant_of(module, "Column", variant_name) else { return };
    options.add_attributes(&variant.attrs, "sea_orm");

    if variant_of(module, "PrimaryKey", variant_name).is_some() {
        options.add("primary_key", None);
        options.add("auto_increment", module.result("PrimaryKeyTrait", "auto_increment").cloned());
    }

    let definitions = module.result("ColumnTrait", "def");
    let Some(definition) = definitions.and_then(|all| arm(all, &variant.ident)) else { return };
    let (column_type, calls) = chain(definition);
    options.add_text("column_type", &column_type.to_token_stream().to_string());
    for call in calls {
        if !["def", "to_owned", "get_column_type"].iter().any(|name| call.method == name) {
            options.add_call(call);
        }
    }
}

fn variant_of<'m>(module: &'m Module, enum_name: &str, name: &str) -> Option<&'m Variant> {
    let variants = &module.enumeration(enum_name)?.variants;
    variants.iter().find(|variant| is_same_name(&variant.ident.to_string(), name))
}
