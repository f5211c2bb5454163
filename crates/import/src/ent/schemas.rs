//! Finding the schemas of a package, and running their methods.

use super::annotations::Settings;
use super::{Outcome, Part, edges, fields, indexes, unreadable};
use crate::draft::Gap;
use crate::go::{Foreign, Machine, Node, Package, Type, Value};

pub(super) struct Schema {
    pub(super) name: String,
    /// Those of its mixins, and then its own.
    pub(super) parts: Vec<Part>,
    /// The name of the package of each part.
    pub(super) packages: Vec<String>,
}

pub(super) fn all(
    machine: &mut Machine,
    package: &Package,
    path: &str,
    gaps: &mut Vec<Gap>,
) -> Vec<Schema> {
    let Some(start) = package.files.first().map(|file| file.root.clone()) else {
        return Vec::new();
    };
    let mut schemas = Vec::new();
    for name in package.types.iter().filter(|name| name.starts_with(char::is_uppercase)) {
        let declared =
            machine.global(path, name, &start).ok().flatten().map(|cell| cell.borrow().clone());
        let Some(Value::Type(Type::Named(named))) = declared
            .filter(|own| matches!(own, Value::Type(Type::Named(own)) if own.name() == name))
        else {
            continue;
        };
        let at = named.node().clone();
        machine.refuel();
        let found = machine
            .zero(&Type::Named(named), &at)
            .and_then(|value| Ok((bases(machine, &value, &at, 0)?, value)));
        match found {
            Ok((bases, _)) if bases.iter().any(|own| own == "ent.View") => gaps.push(Gap::detail(
                &at.location(),
                None,
                format!("the view `{name}`, which has no table"),
            )),
            Ok((bases, value)) if bases.iter().any(|own| own == "ent.IsSchema") => {
                schemas.extend(schema(machine, name, &value, &at, gaps))
            }
            Err(unknown) if at.text().contains("Schema") => {
                gaps.push(unreadable(&format!("`{name}`"), &unknown))
            }
            _ => {}
        }
    }
    schemas
}

/// The types that a value is made of and that are not on disk.
fn bases(machine: &mut Machine, value: &Value, at: &Node, depth: usize) -> Outcome<Vec<String>> {
    let mut all = Vec::new();
    if let Some(own) = value.type_of()
        && let foreign @ Type::Foreign(..) = machine.underlying(&own)?
    {
        all.extend(Value::Typed(foreign, Value::Nil.into()).type_name());
    }
    for inner in machine.embedded(value, at)?.iter().filter(|_| depth < 8) {
        all.extend(bases(machine, inner, at, depth + 1)?);
    }
    Ok(all)
}

fn schema(
    machine: &mut Machine,
    name: &str,
    value: &Value,
    at: &Node,
    gaps: &mut Vec<Gap>,
) -> Option<Schema> {
    let (mut own, is_skipped) = part(machine, value, at);
    if is_skipped {
        gaps.push(Gap::detail(
            &at.location(),
            None,
            format!("`{name}`, which `entsql.Skip` leaves without a table"),
        ));
        return None;
    }
    let mut schema = Schema { name: name.to_owned(), parts: Vec::new(), packages: Vec::new() };
    for mixin in list(machine, value, "Mixin", at, &mut own.own.gaps) {
        let (Some(Type::Named(named)), plain) = (mixin.type_of(), mixin.plain()) else {
            let unknown = match mixin.plain() {
                Value::Struct(_, node) => {
                    node.unknown(format!("`{}` is not on disk", node.excerpt()))
                }
                _ => mixin.misfit(at, "a mixin"),
            };
            own.own.gaps.push(unreadable(&format!("a mixin of `{name}`"), &unknown));
            continue;
        };
        let (mut part, _) = part(machine, &mixin, named.node());
        part.own.is_mixin = matches!(plain, Value::Struct(fields, _) if fields.is_empty())
            && (!named.is_generic() || named.alias.is_some());
        part.own.name = named.alias.as_deref().unwrap_or(named.name()).to_owned();
        part.own.comment = if named.alias.is_some() { String::new() } else { part.own.comment };
        schema.parts.push(part);
        schema.packages.push(named.package().to_owned());
    }
    schema.parts.push(own);
    schema.packages.push(String::new());
    Some(schema)
}

fn list(
    machine: &mut Machine,
    value: &Value,
    method: &str,
    at: &Node,
    gaps: &mut Vec<Gap>,
) -> Vec<Value> {
    let items =
        machine.invoke(value, method, at).and_then(|list| list.unwrap_or(Value::Nil).items(at));
    items.unwrap_or_else(|unknown| {
        gaps.push(unreadable(&format!("what `{method}` returns"), &unknown));
        Vec::new()
    })
}

/// The calls that made an entry. A builder of the application's own gives those of the one that it wraps.
fn builder(machine: &mut Machine, entry: &Value, package: &str, at: &Node) -> Outcome<Foreign> {
    let wrapped =
        if entry.type_of().is_some() { machine.invoke(entry, "Descriptor", at)? } else { None };
    let entry = wrapped.as_ref().unwrap_or(entry);
    let chain =
        entry.foreign().filter(|chain| chain.package == format!("entgo.io/ent/schema/{package}"));
    let mut chain = chain.ok_or_else(|| entry.misfit(at, &format!("a builder of `{package}`")))?;
    chain.calls.retain(|call| call.name != "Descriptor");
    if chain.calls.is_empty() {
        Err(chain.node.unknown("it is not made by a builder"))
    } else {
        Ok(chain)
    }
}

/// Also says whether `entsql.Skip` is on it.
fn part(machine: &mut Machine, value: &Value, at: &Node) -> (Part, bool) {
    let mut part = Part::default();
    part.own.comment = at.comment();
    let gaps = &mut part.own.gaps;
    match bases(machine, value, at, 0).map(|all| {
        all.into_iter().find(|name| !["ent.IsSchema", "ent.Mixin"].contains(&name.as_str()))
    }) {
        Ok(None) => {}
        Ok(Some(name)) => gaps.push(Gap::entry(
            &at.location(),
            format!("what the embedded `{name}` gives, since it is not on disk"),
        )),
        Err(unknown) => gaps.push(unreadable("what this type embeds", &unknown)),
    }
    for (method, package, what) in [
        ("Fields", "field", "a field"),
        ("Edges", "edge", "an edge"),
        ("Indexes", "index", "an index"),
    ] {
        for entry in list(machine, value, method, at, &mut part.own.gaps) {
            let read = builder(machine, &entry, package, at).and_then(|chain| match package {
                "field" => fields::read(machine, &chain, &mut part),
                "edge" => edges::read(&chain, &mut part.own),
                _ => indexes::read(&chain, &mut part.own),
            });
            part.own.gaps.extend(read.err().map(|unknown| unreadable(what, &unknown)));
        }
    }
    let mut annotations = list(machine, value, "Annotations", at, &mut part.own.gaps);
    annotations.extend(
        machine.invoke(value, "Config", at).unwrap_or_else(|unknown| Some(Value::Unknown(unknown))),
    );
    let is_skipped = match Settings::read(&annotations, at, None, &mut part.own.gaps) {
        Ok(settings) => settings.for_type(&mut part.own),
        Err(unknown) => {
            part.own.gaps.push(unreadable("the annotations of a type", &unknown));
            false
        }
    };
    for (method, what) in
        [("Hooks", "hooks"), ("Interceptors", "interceptors"), ("Policy", "privacy policy")]
    {
        let Ok(Some(function)) = machine.member(value, method, at) else { continue };
        let result = machine.apply(&function, Vec::new(), at);
        let is_empty =
            result.is_ok_and(|result| result.items(at).is_ok_and(|items| items.is_empty()));
        let declared = machine.declaration_of(&function).filter(|_| !is_empty);
        part.own.gaps.extend(
            declared.map(|node| Gap::detail(&node.location(), None, format!("the {what}"))),
        );
    }
    (part, is_skipped)
}
