//! The single things that annotations say, however they are spelled.

use crate::go::{Node, Outcome, Unknown, Value};

/// The packages whose annotation structs are taken apart field by field.
const KNOWN_PACKAGES: [&str; 5] = ["entsql", "field", "ent", "entoas", "elk"];

/// One thing that an annotation says. `entsql.Table("a")` and `entsql.Annotation{Table: "a"}` are both
/// `entsql.Table`.
pub(super) struct Setting {
    pub(super) name: String,
    arguments: Vec<Value>,
    pub(super) node: Node,
    /// The import path of the function that gave it, if that is not on disk.
    pub(super) foreign_package: Option<String>,
}

impl Setting {
    /// Those of one annotation.
    pub(super) fn all_of(annotation: &Value, place: &Node) -> Outcome<Vec<Setting>> {
        let name =
            annotation.type_name().ok_or_else(|| annotation.misfit(place, "an annotation"))?;

        let bare = |node: &Node| Setting {
            name: name.clone(),
            arguments: Vec::new(),
            node: node.clone(),
            foreign_package: None,
        };

        if let Some(chain) = annotation.foreign() {
            let setting = Setting {
                arguments: chain.calls[0].arguments().to_vec(),
                foreign_package: Some(chain.package.to_string()),
                ..bare(&chain.node)
            };
            return match chain.doubt.get() {
                Some(why) if setting.shapes_tables() => Err(why.clone()),
                None if setting.shapes_tables() && chain.calls.len() > 1 => {
                    Err(chain.node.unsupported())
                }
                _ => Ok(vec![setting]),
            };
        }
        let Value::Struct(fields, literal) = annotation.plain() else {
            return Ok(vec![bare(place)]);
        };

        let package = name.split('.').next().unwrap_or_default();
        if !KNOWN_PACKAGES.contains(&package) {
            // A type that embeds an annotation of `entsql` is taken for that.
            let embedded = fields.iter().find(|(key, value)| {
                value.type_name().is_some_and(|name| name == format!("entsql.{key}"))
            });
            return match embedded {
                Some((_, embedded)) => Setting::all_of(embedded, place),
                None => Ok(vec![bare(&literal)]),
            };
        }
        let settings = fields.iter().map(|(key, value)| Setting {
            name: format!("{package}.{key}"),
            arguments: vec![value.clone()],
            ..bare(&literal)
        });
        Ok(settings.collect())
    }

    /// Of the first argument that is not known.
    pub(super) fn why_unknown(&self) -> Option<Unknown> {
        self.arguments.iter().find_map(Value::why_unknown)
    }

    /// ent takes such as `Table: ""` for nothing at all.
    pub(super) fn is_unset(&self) -> bool {
        self.name != "entsql.WithComments"
            && matches!(&self.arguments[..], [only] if only.is_zero())
    }

    /// Its first argument.
    pub(super) fn value(&self) -> &Value {
        self.arguments.first().unwrap_or(&Value::Nil)
    }

    pub(super) fn text(&self) -> Outcome<String> {
        self.value().text(&self.node)
    }

    /// Given as a slice, or one by one.
    pub(super) fn texts(&self) -> Outcome<Vec<String>> {
        match self.value().texts(&self.node) {
            Ok(texts) => Ok(texts),
            Err(_) => self.arguments.iter().map(|argument| argument.text(&self.node)).collect(),
        }
    }

    /// A map from strings to strings.
    pub(super) fn pairs(&self) -> Outcome<Vec<(String, String)>> {
        let pairs = self.value().pairs(&self.node)?;
        pairs.into_iter().map(|(key, value)| Ok((key, value.text(&self.node)?))).collect()
    }

    /// A switch is on unless it is given `false`.
    pub(super) fn is_on(&self) -> bool {
        !matches!(self.value().plain(), Value::Bool(false))
    }

    /// The options among its arguments, as `PackageName` in `entproto.Message(entproto.PackageName("a"))`.
    pub(super) fn options(&self) -> Outcome<Vec<Setting>> {
        let mut options = Vec::new();
        for argument in self.arguments.iter().filter(|argument| argument.why_unknown().is_some()) {
            options.extend(Setting::all_of(argument, &self.node)?);
        }
        Ok(options)
    }

    pub(super) fn shapes_tables(&self) -> bool {
        self.name.starts_with("entsql.") || ["ent.Table", "field.ID"].contains(&self.name.as_str())
    }
}
