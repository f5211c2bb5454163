//! Relations as one entity declares them, in any of the formats.

use heck::ToSnakeCase;
use schemast::Location;
use syn::ext::IdentExt;
use syn::{Attribute, Expr, ItemImpl, Variant};

use super::attributes::{Options, docs};
use super::expressions::{arm, chain, last_name, path, segments, text, type_argument, type_path};
use super::module::{Module, result_of};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum RelationKind {
    BelongsTo,
    HasOne,
    HasMany,
}

const KINDS_BY_OPTION: [(&str, RelationKind); 3] = [
    ("belongs_to", RelationKind::BelongsTo),
    ("has_one", RelationKind::HasOne),
    ("has_many", RelationKind::HasMany),
];

#[derive(Clone)]
pub(super) struct Relation {
    pub(super) location: Location,
    /// Of the field, or else of the variant in snake case. That of an `impl Related` is empty.
    pub(super) name: String,
    /// Whether it is a field of the model, as in the dense format.
    pub(super) is_field: bool,
    /// Its name in the enum `Relation`.
    pub(super) variant: String,
    /// `None` if it cannot be read.
    pub(super) kind: Option<RelationKind>,
    /// The path of the entity.
    pub(super) target: Vec<String>,
    /// Columns of this entity. Through a junction, the junction's relation to this entity.
    pub(super) from: Vec<String>,
    /// The same for the target.
    pub(super) to: Vec<String>,
    /// The module of the junction.
    pub(super) via: Option<String>,
    pub(super) comment: Option<String>,
    /// All options, with their texts.
    settings: Vec<(String, String)>,
}

impl Relation {
    pub(super) fn setting(&self, name: &str) -> Option<&str> {
        let (_, text) = self.settings.iter().find(|(option, _)| option == name)?;
        Some(text)
    }

    pub(super) fn has_condition(&self) -> bool {
        self.setting("on_condition").is_some()
    }

    pub(super) fn is_belongs_to(&self) -> bool {
        self.kind == Some(RelationKind::BelongsTo)
    }

    /// The same key, as the other entity would declare it.
    pub(super) fn reversed(&self) -> Relation {
        Relation { from: self.to.clone(), to: self.from.clone(), ..self.clone() }
    }

    pub(super) fn with_variant(&self, variant: &str) -> Relation {
        Relation { variant: variant.to_owned(), ..self.clone() }
    }

    fn of(options: &Options, name: &syn::Ident, attributes: &[Attribute], module: &Module) -> Self {
        let mut kind = None;
        let mut target = Vec::new();
        if let Some((option, found)) = KINDS_BY_OPTION.iter().find(|(word, _)| options.has(word)) {
            kind = Some(*found);
            target = path_in(options, option);
        }

        let mut settings = Vec::new();
        for (option, value) in options.iter() {
            let text = value.map(|value| text(value).unwrap_or_else(|| last_name(value)));
            settings.push((option.to_owned(), text.unwrap_or_default()));
        }

        let written_name = name.unraw().to_string();
        let via = path_in(options, "via");
        Relation {
            location: module.locate(name),
            name: written_name.to_snake_case(),
            is_field: false,
            variant: options.text("relation_enum").unwrap_or(written_name),
            kind,
            target,
            from: names_in(options, "from"),
            to: names_in(options, "to"),
            via: via.into_iter().rfind(|name| name.starts_with(char::is_lowercase)),
            comment: docs(attributes),
            settings,
        }
    }
}

/// The value of an option, which is code whether it is in a string or not.
fn code_in(options: &Options, option: &str) -> Option<Expr> {
    options.code(option).or_else(|| options.value(option).cloned())
}

fn path_in(options: &Options, option: &str) -> Vec<String> {
    code_in(options, option).map(|code| path(&code)).unwrap_or_default()
}

/// The last name of one path, or of each in a tuple.
fn names_in(options: &Options, option: &str) -> Vec<String> {
    match code_in(options, option) {
        Some(Expr::Tuple(tuple)) => tuple.elems.iter().map(last_name).collect(),
        Some(single) => vec![last_name(&single)],
        None => Vec::new(),
    }
}

/// Those of the enum `Relation`, and those of `impl Related` that go through a junction.
pub(super) fn of_module(module: &Module) -> Vec<Relation> {
    let mut relations = Vec::new();
    if let Some(enumeration) = module.enumeration("Relation") {
        relations.extend(enumeration.variants.iter().map(|variant| of_variant(variant, module)));
    }

    relations.extend(module.impls_of("Related").filter_map(|block| of_related(block, module)));
    for block in module.impls_of("RelatedSelfVia") {
        // Its type argument is the junction.
        if let Some(relation) = of_related(block, module) {
            relations.push(Relation { target: vec!["Entity".to_owned()], ..relation });
        }
    }
    relations
}

fn of_variant(variant: &Variant, module: &Module) -> Relation {
    let mut options = Options::of(&variant.attrs, "sea_orm");

    // `Entity::belongs_to(..).from(..).to(..)` says the same as the attribute.
    if let Some(definitions) = module.result("RelationTrait", "def")
        && let Some(definition) = arm(definitions, &variant.ident)
        && let (Expr::Call(start), calls) = chain(definition)
    {
        options.add(&last_name(&start.func), start.args.first().cloned());
        for call in calls {
            options.add_call(call);
        }
    }
    Relation::of(&options, &variant.ident, &variant.attrs, module)
}

fn of_related(block: &ItemImpl, module: &Module) -> Option<Relation> {
    // Each is a path such as `super::cake_filling::Relation::Cake`.
    let via = path(chain(result_of(block, "via")?).0);
    let to = path(chain(result_of(block, "to")?).0);
    let near_variant = via.last()?;
    if near_variant == "None" {
        return None;
    }

    // Without a module, it is a relation of this entity, and so no junction.
    let junction = via.iter().rev().nth(2).cloned().unwrap_or_default();
    let target = related_entity(block)?;
    Some(Relation {
        name: String::new(),
        kind: Some(RelationKind::HasMany),
        target: segments(target),
        via: Some(junction),
        from: vec![near_variant.clone()],
        to: vec![to.last()?.clone()],
        ..Relation::of(&Options::default(), &target.segments.last()?.ident, &[], module)
    })
}

/// The `E` of `impl Related<E>`.
pub(super) fn related_entity(block: &ItemImpl) -> Option<&syn::Path> {
    let (trait_path, _) = block.trait_.as_ref()?;
    type_argument(trait_path)
}

/// `None` for a column.
pub(super) fn of_field(member: &syn::Field, module: &Module) -> Option<Relation> {
    let wrapper = type_path(&member.ty)?;
    let options = Options::of(&member.attrs, "sea_orm");
    let kind_by_type = match segments(wrapper).last()?.as_str() {
        "BelongsTo" => RelationKind::BelongsTo,
        "HasOne" if options.has("self_ref") && options.has("from") => RelationKind::BelongsTo,
        "HasOne" => RelationKind::HasOne,
        "HasMany" => RelationKind::HasMany,
        _ => return None,
    };

    let mut relation = Relation::of(&options, member.ident.as_ref()?, &member.attrs, module);
    relation.is_field = true;
    relation.kind.get_or_insert(kind_by_type);

    // The entity may be in an `Option`.
    let inner = type_argument(wrapper)?;
    relation.target = segments(type_argument(inner).unwrap_or(inner));
    if let [.., target_module, _] = &relation.target[..]
        && !options.has("relation_enum")
    {
        relation.variant = target_module.clone();
    }

    if relation.is_belongs_to() && relation.from.is_empty() {
        relation.from.push(format!("{}_id", relation.name));
    }
    if relation.is_belongs_to() && relation.to.is_empty() {
        relation.to.push("id".to_owned());
    }
    Some(relation)
}
