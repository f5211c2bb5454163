//! Relations as one entity declares them, in any of the formats.

use heck::ToSnakeCase;
use schemast::Location;
use syn::Expr;
use syn::ext::IdentExt;

use super::attributes::{
    Options, arm, chain, docs, last_name, path, segments, text, type_argument,
};
use super::sources::Module;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    BelongsTo,
    HasOne,
    HasMany,
}

const KINDS: [(&str, Kind); 3] =
    [("belongs_to", Kind::BelongsTo), ("has_one", Kind::HasOne), ("has_many", Kind::HasMany)];

#[derive(Clone)]
pub(super) struct Relation {
    pub(super) at: Location,
    /// Of the field, or else of the variant in snake case.
    pub(super) name: String,
    pub(super) is_field: bool,
    pub(super) variant: String,
    /// `None` if it cannot be read.
    pub(super) kind: Option<Kind>,
    /// The path of the entity.
    pub(super) target: Vec<String>,
    /// Columns. Through a junction, its relations.
    pub(super) from: Vec<String>,
    pub(super) to: Vec<String>,
    /// The module of the junction.
    pub(super) via: Option<String>,
    pub(super) comment: String,
    /// All other options, with their texts.
    pub(super) settings: Vec<(String, String)>,
}

impl Relation {
    pub(super) fn setting(&self, name: &str) -> Option<&str> {
        self.settings.iter().find(|(own, _)| own == name).map(|(_, text)| text.as_str())
    }

    fn of(
        options: &Options,
        name: &syn::Ident,
        attributes: &[syn::Attribute],
        module: &Module,
    ) -> Relation {
        let value = |name: &str| options.code(name).or(options.value(name).cloned());
        let names = |name| match value(name) {
            Some(Expr::Tuple(own)) => own.elems.iter().map(last_name).collect(),
            own => own.iter().map(last_name).collect(),
        };
        let kind = KINDS.into_iter().find(|(word, _)| options.has(word));
        let settings = options.0.iter().map(|(name, own)| {
            (
                name.clone(),
                own.as_ref()
                    .map(|own| text(own).unwrap_or_else(|| last_name(own)))
                    .unwrap_or_default(),
            )
        });
        Relation {
            at: module.locate(name),
            name: name.unraw().to_string().to_snake_case(),
            is_field: false,
            variant: options.text("relation_enum").unwrap_or_else(|| name.unraw().to_string()),
            kind: kind.map(|(_, kind)| kind),
            target: kind
                .and_then(|(word, _)| value(word))
                .map(|own| path(&own))
                .unwrap_or_default(),
            from: names("from"),
            to: names("to"),
            via: value("via").and_then(|own| {
                path(&own).into_iter().rfind(|name| name.starts_with(char::is_lowercase))
            }),
            comment: docs(attributes),
            settings: settings.collect(),
        }
    }
}

pub(super) fn of_enum(module: &Module) -> Vec<Relation> {
    let of_variant = |variant: &syn::Variant| {
        let mut options = Options::of(&variant.attrs, "sea_orm");
        // `Entity::belongs_to(..).from(..).to(..)` says the same as the attribute.
        if let Some((Expr::Call(start), calls)) = module
            .results("RelationTrait", "def")
            .next()
            .and_then(|(_, result)| arm(result, &variant.ident))
            .map(chain)
        {
            options.0.push((last_name(&start.func), start.args.first().cloned()));
            options.0.extend(
                calls.into_iter().map(|call| (call.method.to_string(), call.args.first().cloned())),
            );
        }
        Relation::of(&options, &variant.ident, &variant.attrs, module)
    };
    module
        .enumeration("Relation")
        .into_iter()
        .flat_map(|own| &own.variants)
        .map(of_variant)
        .chain(of_related(module))
        .collect()
}

/// Those of `impl Related` that go through a junction.
fn of_related(module: &Module) -> impl Iterator<Item = Relation> {
    ["Related", "RelatedSelfVia"]
        .into_iter()
        .flat_map(|name| module.results(name, "via").map(move |found| (name, found)))
        .filter_map(|(trait_name, (block, via))| {
            let to =
                module.results(trait_name, "to").find(|(other, _)| std::ptr::eq(*other, block))?.1;
            let (target, [via, to]) = (
                type_argument(&block.trait_.as_ref()?.0)?,
                [via, to].map(|own| path(chain(own).0)),
            );
            let ([.., from], [.., last]) = (&via[..], &to[..]) else { return None };
            let mut relation =
                Relation::of(&Options::default(), &target.segments.last()?.ident, &[], module);
            relation.target =
                if trait_name == "Related" { segments(target) } else { vec!["Entity".to_owned()] };
            // Without a module, it is a relation of this entity, and so no junction.
            let junction = via.iter().rev().nth(2).cloned().unwrap_or_default();
            (from != "None").then(|| Relation {
                name: String::new(),
                kind: Some(Kind::HasMany),
                via: Some(junction),
                from: vec![from.clone()],
                to: vec![last.clone()],
                ..relation
            })
        })
}

/// `None` for a column.
pub(super) fn of_field(member: &syn::Field, module: &Module) -> Option<Relation> {
    let syn::Type::Path(wrapper) = &member.ty else { return None };
    let wrapped =
        [("BelongsTo", Kind::BelongsTo), ("HasOne", Kind::HasOne), ("HasMany", Kind::HasMany)];
    let (_, kind) = wrapped
        .into_iter()
        .find(|(name, _)| segments(&wrapper.path).last().is_some_and(|last| last == name))?;
    let (inner, options) = (type_argument(&wrapper.path)?, Options::of(&member.attrs, "sea_orm"));
    let (target, own) = (
        segments(type_argument(inner).unwrap_or(inner)),
        Relation::of(&options, member.ident.as_ref()?, &member.attrs, module),
    );
    let kind = if kind == Kind::HasOne && options.has("self_ref") && options.has("from") {
        Kind::BelongsTo
    } else {
        kind
    };
    let variant = if options.has("relation_enum") {
        own.variant.clone()
    } else {
        target.iter().rev().nth(1).unwrap_or(&own.variant).clone()
    };
    let mut own =
        Relation { is_field: true, kind: own.kind.or(Some(kind)), target, variant, ..own };
    if own.kind == Some(Kind::BelongsTo) {
        own.from.extend(own.from.is_empty().then(|| format!("{}_id", own.name)));
        own.to.extend(own.to.is_empty().then(|| "id".to_owned()));
    }
    Some(own)
}
