//! One entity, in the compact, the dense or the expanded format.

use quote::ToTokens;
use schemast::{Field, Location, field};
use syn::ItemStruct;

use super::attributes::{Options, derives, docs};
use super::expressions::text;
use super::fields::ModelColumn;
use super::module::Module;
use super::relations::{self, Relation};
use super::rust_types::TypeReader;
use super::sources::Sources;
use crate::draft::{Gap, Type};

pub(super) struct Entity<'s> {
    pub(super) module: &'s Module,
    /// That of its `Model`.
    pub(super) location: Location,
    pub(super) table: String,
    /// The type that it becomes.
    pub(super) draft: Type,
    /// The names of the fields of its primary key.
    pub(super) key: Vec<String>,
    /// The name of each field, and that of its variant of `Column`.
    pub(super) variants: Vec<(String, String)>,
    pub(super) relations: Vec<Relation>,
}

/// `BakeryId` and `bakery_id` are one.
pub(super) fn is_same_name(left: &str, right: &str) -> bool {
    left.replace('_', "").to_lowercase() == right.replace('_', "").to_lowercase()
}

/// `None` if the module has no entity.
pub(super) fn read<'s>(module: &'s Module, sources: &Sources) -> Option<Result<Entity<'s>, Gap>> {
    let model = module.structs().find(|structure| {
        derives(&structure.attrs, "DeriveEntityModel")
            || (derives(&structure.attrs, "DeriveModel") && structure.ident == "Model")
    })?;
    Some(read_model(model, module, sources))
}

fn read_model<'s>(
    model: &ItemStruct,
    module: &'s Module,
    sources: &Sources,
) -> Result<Entity<'s>, Gap> {
    let options = Options::of(&model.attrs, "sea_orm");
    let location = module.locate(&model.ident);
    let Some(table) = table_name(&options, module) else {
        let what = "this entity, since the name of its table is not written out";
        return Err(Gap::entry(&location, what));
    };

    let comment = docs(&model.attrs).or(options.text("comment")).unwrap_or_default();
    let mut entity = Entity {
        module,
        location,
        table,
        draft: Type { comment, ..Type::default() },
        key: Vec::new(),
        variants: Vec::new(),
        relations: relations::of_module(module),
    };
    if let Some(schema) = schema_name(&options, module)
        && schema != "public"
    {
        let what = format!("the schema `{schema}` of the table");
        entity.draft.gaps.push(Gap::detail(&entity.location, None, what));
    }

    let mut columns = Vec::new();
    for member in &model.fields {
        if Options::of(&member.attrs, "sea_orm").has("ignore") {
            continue;
        }
        match relations::of_field(member, module) {
            Some(relation) => entity.relations.push(relation),
            None => columns.push(ModelColumn::new(member, module, options.text("rename_all"))),
        }
    }
    entity.add_columns(&columns, TypeReader { sources, module })?;
    Ok(entity)
}

fn table_name(model_options: &Options, module: &Module) -> Option<String> {
    if let Some(name) = model_options.text("table_name") {
        return Some(name);
    }
    if let Some(entity) = module.structs().find(|structure| structure.ident == "Entity")
        && let Some(name) = Options::of(&entity.attrs, "sea_orm").text("table_name")
    {
        return Some(name);
    }
    text(module.result("EntityName", "table_name")?)
}

fn schema_name(model_options: &Options, module: &Module) -> Option<String> {
    model_options.text("schema_name").or_else(|| text(module.result("EntityName", "schema_name")?))
}

impl Entity<'_> {
    /// Fails if that leaves the entity without its whole primary key.
    fn add_columns(
        &mut self,
        columns: &[ModelColumn<'_>],
        types: TypeReader<'_>,
    ) -> Result<(), Gap> {
        let key_size = columns.iter().filter(|column| column.is_in_key()).count();
        for column in columns {
            if let Err(cause) = column.add_to(self, key_size, types) {
                let name = column.member.ident.to_token_stream();
                let what = format!("the column `{name}`, since {cause}");
                self.draft.gaps.push(Gap::entry(&self.module.locate(&column.member.ty), what));
            }
        }

        if self.key.is_empty() || self.key.len() < key_size {
            return Err(match self.draft.gaps.pop() {
                Some(lost_column) if lost_column.loses_entry => lost_column,
                _ => Gap::entry(&self.location, "this entity, since it has no primary key"),
            });
        }

        if self.key == ["id"] {
            let implicit_id = field::int("id");
            self.draft.fields.retain(|field| *field != implicit_id);
        } else {
            self.draft.key = self.key.clone();
        }
        Ok(())
    }

    /// The field that a variant of `Column`, or the name of a field, stands for.
    pub(super) fn field_name(&self, name: &str) -> Option<String> {
        let exact = self.variants.iter().find(|(field, variant)| variant == name || field == name);
        let (field, _) = exact
            .or_else(|| self.variants.iter().find(|(_, variant)| is_same_name(variant, name)))?;
        Some(field.clone())
    }

    /// The only field that the draft does not have is the implicit `id`.
    pub(super) fn field(&self, name: &str) -> Field {
        match self.draft.fields.iter().find(|field| field.name() == name) {
            Some(field) => field.clone(),
            None => field::int(name),
        }
    }

    /// Whether no two rows have the same values in these fields.
    pub(super) fn is_unique(&self, names: &[String]) -> bool {
        let are_these = |others: &[String]| {
            others.len() == names.len() && others.iter().all(|name| names.contains(name))
        };
        are_these(&self.key)
            || self.draft.indexes.iter().any(|index| index.unique && are_these(&index.fields))
            || matches!(names, [only] if self.field(only).is_unique())
    }
}
