//! From `edge.To("pets", Pet.Type)` to an edge, or to two if `From` follows.

use super::Outcome;
use super::annotations::{Settings, json_name};
use crate::draft::{Gap, Link, Type};
use crate::go::{self, Call, Foreign, Value};

fn type_name(call: &Call) -> Outcome<String> {
    match call.argument(1) {
        Value::Type(go::Type::Named(own)) => Ok(own.name().to_owned()),
        other => Err(other.misfit(&call.node, "a schema's `.Type`")),
    }
}

pub(super) fn read(chain: &Foreign, own: &mut Type) -> Outcome<()> {
    let (mut links, mut gaps) = (Vec::<Link>::new(), Vec::new());
    for calls in chain.calls.chunk_by(|_, next| next.name != "From") {
        let (head, first) = (&calls[0], links.first());
        let mut link = Link {
            at: Some(head.node.location()),
            name: head.text(0)?,
            target: first.map_or_else(|| type_name(head), |first| Ok(first.target.clone()))?,
            inverse_of: first.map(|first| first.name.clone()),
            ..Link::default()
        };
        calls[1..].iter().try_for_each(|call| modify(&mut link, call, &mut gaps))?;
        let given = calls
            .iter()
            .filter(|call| call.name == "Annotations")
            .flat_map(Call::arguments)
            .cloned()
            .collect::<Vec<_>>();
        Settings::read(&given, &head.node, Some(&link.name), &mut gaps)?
            .for_edge(&mut link, &mut gaps)?;
        if head.name == "From" && link.inverse_of.is_none() {
            return Err(head.node.unknown("`edge.From` has no `Ref`"));
        }
        links.push(link);
    }
    own.remarks.extend(
        links
            .first()
            .map(|first| (first.name.clone(), chain.node.comment()))
            .filter(|(_, text)| !text.is_empty()),
    );
    own.edges.extend(links);
    own.gaps.extend(gaps);
    Ok(())
}

fn modify(link: &mut Link, call: &Call, gaps: &mut Vec<Gap>) -> Outcome<()> {
    match call.name.as_str() {
        "Unique" => link.unique = true,
        "Required" => link.required = true,
        "Immutable" => link.immutable = true,
        "Ref" => link.inverse_of = Some(call.text(0)?),
        "Field" => link.fields = vec![call.text(0)?],
        "Through" => link.through = Some((type_name(call)?, call.text(0)?)),
        "Comment" if let Ok(text) = call.text(0) => link.comment = Some(text),
        "StructTag"
            if let Some(name) =
                call.text(0).ok().as_deref().and_then(json_name).filter(|name| *name != "-") =>
        {
            link.attribute = (!name.is_empty() && name != link.name)
                .then(|| format!("serde(rename = {name:?})"));
        }
        "Comment" | "StructTag" => gaps.push(Gap::detail(
            &call.node.location(),
            Some(&link.name),
            format!("`{}`", call.excerpt()),
        )),
        "StorageKey" => {
            for option in call.arguments() {
                let chain = option
                    .foreign()
                    .ok_or_else(|| option.misfit(&call.node, "a storage option"))?;
                match (chain.head().as_str(), &chain.calls[0].texts()?[..]) {
                    ("edge.Table" | "edge.Column", [name]) => link.storage_key = Some(name.clone()),
                    ("edge.Columns", [own, target]) => {
                        link.join_columns = Some([own.clone(), target.clone()])
                    }
                    ("edge.Symbol" | "edge.Symbols", names) => {
                        link.constraint_names = names.to_vec()
                    }
                    _ => return Err(option.misfit(&call.node, "")),
                }
            }
        }
        "Annotations" => {}
        other => return Err(call.node.unknown(format!("`{other}` is not known"))),
    }
    Ok(())
}
