//! Annotations: those of `entsql`, `entproto`, `entoas` and `elk` as ours, and others as text.

use schemast::api::{self, Operation};
use schemast::proto::{self, Rpc};
use schemast::{Annotation, Dialect, FieldType, OnDelete, annotation, sql};

use super::Outcome;
use super::fields::Column;
use crate::draft::{Gap, Link, Listing, Type, with};
use crate::go::{Node, Value};

pub(super) fn dialect(name: &str) -> Option<Dialect> {
    Dialect::from_name(name.trim_end_matches('3'))
}

/// The name in a struct tag that is only for JSON.
pub(super) fn json_name(tag: &str) -> Option<&str> {
    tag.trim()
        .strip_prefix("json:\"")?
        .strip_suffix('"')
        .filter(|inside| !inside.contains('"'))?
        .split(',')
        .next()
}

/// One thing that an annotation says. `entsql.Table("a")` and `entsql.Annotation{Table: "a"}` are both
/// `entsql.Table`.
struct Setting {
    name: String,
    values: Vec<Value>,
    node: Node,
}

impl Setting {
    fn value(&self) -> &Value {
        self.values.first().unwrap_or(&Value::Nil)
    }

    fn text(&self) -> Outcome<String> {
        self.value().text(&self.node)
    }

    /// Given as a slice, or one by one.
    fn texts(&self) -> Outcome<Vec<String>> {
        self.value()
            .texts(&self.node)
            .or_else(|_| self.values.iter().map(|own| own.text(&self.node)).collect())
    }

    fn pairs(&self) -> Outcome<Vec<(String, String)>> {
        self.value()
            .pairs(&self.node)?
            .into_iter()
            .map(|(key, value)| Ok((key, value.text(&self.node)?)))
            .collect()
    }

    fn is_on(&self) -> bool {
        !matches!(self.value().plain(), Value::Bool(false))
    }

    /// The options that are its arguments.
    fn options(&self) -> Outcome<Vec<Setting>> {
        self.values
            .iter()
            .filter(|own| own.foreign().is_some())
            .map(|own| settings(own, &self.node))
            .collect::<Outcome<Vec<_>>>()
            .map(|all| all.into_iter().flatten().collect())
    }

    fn is_sql(&self) -> bool {
        self.name.starts_with("entsql.") || ["ent.Table", "field.ID"].contains(&self.name.as_str())
    }
}

fn settings(value: &Value, at: &Node) -> Outcome<Vec<Setting>> {
    let name = value.type_name().ok_or_else(|| value.misfit(at, "an annotation"))?;
    let package = name.split('.').next().unwrap_or_default();
    Ok(match (value.plain(), value.foreign()) {
        (Value::Struct(fields, node), _)
            if ["entsql", "field", "ent", "entoas", "elk"].contains(&package) =>
        {
            fields
                .iter()
                .map(|(key, value)| Setting {
                    name: format!("{package}.{key}"),
                    values: vec![value.clone()],
                    node: node.clone(),
                })
                .collect()
        }
        (_, Some(chain)) => {
            vec![Setting { name, values: chain.calls[0].arguments().to_vec(), node: chain.node }]
        }
        (Value::Struct(_, node), _) => vec![Setting { name, values: Vec::new(), node }],
        _ => vec![Setting { name, values: Vec::new(), node: at.clone() }],
    })
}

/// The annotations of one type, field, edge or index.
pub(super) struct Settings {
    subject: Option<String>,
    /// Those that shape the tables.
    sql: Vec<Setting>,
    comment: Option<String>,
    others: Vec<Annotation>,
}

impl Settings {
    /// One that cannot be evaluated may shape the table, so it is a failure.
    pub(super) fn read(
        values: &[Value],
        at: &Node,
        subject: Option<&str>,
        gaps: &mut Vec<Gap>,
    ) -> Outcome<Settings> {
        let mut own = Settings {
            subject: subject.map(str::to_owned),
            sql: Vec::new(),
            comment: None,
            others: Vec::new(),
        };
        let (mut texts, mut policies) = (Vec::<(String, String)>::new(), Vec::new());
        for setting in values
            .iter()
            .map(|value| settings(value, at))
            .collect::<Outcome<Vec<_>>>()?
            .into_iter()
            .flatten()
        {
            if setting.is_sql() {
                own.sql.push(setting);
                continue;
            }
            if setting.name == "schema.Comment" {
                own.comment = setting.text().ok();
                continue;
            }
            match counterpart(&setting, &mut policies) {
                Ok(Some(annotations)) => own.others.extend(annotations),
                Err(unknown) => gaps.push(Gap::detail(
                    &unknown.at,
                    subject,
                    format!("`{}`, since {}", setting.name, unknown.cause),
                )),
                Ok(None) => {
                    let text = setting.node.text().split_whitespace().collect::<Vec<_>>().join(" ");
                    match texts.iter_mut().find(|(name, _)| *name == setting.name) {
                        Some((_, all)) if !all.contains(&text) => *all += &format!(", {text}"),
                        Some(_) => {}
                        None => texts.push((setting.name, text)),
                    }
                }
            }
        }
        // The last word on an operation holds, and then the last on all of them.
        let is_exposed = |operation: &&Operation| {
            let last = |wanted| {
                policies.iter().rfind(|(own, _)| *own == wanted).map(|(_, is_exposed)| *is_exposed)
            };
            last(Some(**operation)).or(last(None)).unwrap_or(true)
        };
        own.others.extend(
            (!policies.is_empty())
                .then(|| api::operations(Operation::ALL.iter().filter(is_exposed).copied())),
        );
        own.others
            .extend(texts.into_iter().map(|(name, text)| annotation::custom(name).set("go", text)));
        Ok(own)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.sql.iter().any(|setting| setting.name == name && setting.is_on())
    }

    fn left_out(&self, setting: &Setting) -> Gap {
        Gap::detail(
            &setting.node.location(),
            self.subject.as_deref(),
            format!("`{}`", setting.name),
        )
    }

    /// Returns whether `entsql.Skip` is among them.
    pub(super) fn for_type(self, own: &mut Type) -> bool {
        for setting in &self.sql {
            let mut read = || -> Outcome<()> {
                match setting.name.as_str() {
                    "entsql.Table" | "ent.Table" => {
                        own.annotations.push(sql::table(setting.text()?))
                    }
                    "entsql.SchemaTable" => {
                        own.annotations.extend(setting.texts()?.pop().map(sql::table));
                        own.gaps.push(Gap::detail(
                            &setting.node.location(),
                            None,
                            "the schema of `entsql.SchemaTable`",
                        ));
                    }
                    "field.ID" => own.key = setting.texts()?,
                    "entsql.Options" => {
                        own.annotations.push(sql::clause(setting.text()?).dialect(Dialect::Mysql))
                    }
                    "entsql.Incremental" if !setting.is_on() => {
                        own.annotations.push(sql::no_increment())
                    }
                    _ => match shared(setting)? {
                        Some(annotations) => own.annotations.extend(annotations),
                        None => own.gaps.push(self.left_out(setting)),
                    },
                }
                Ok(())
            };
            if let Err(unknown) = read() {
                own.gaps.push(super::unreadable(&format!("`{}`", setting.name), &unknown));
            }
        }
        let is_skipped = self.has("entsql.Skip");
        own.comment = self.comment.unwrap_or(std::mem::take(&mut own.comment));
        own.annotations.extend(self.others);
        is_skipped
    }

    pub(super) fn for_field(
        self,
        column: &mut Column,
        gaps: &mut Vec<Gap>,
    ) -> Outcome<Vec<Annotation>> {
        let mut all = Vec::new();
        for setting in &self.sql {
            match setting.name.as_str() {
                "entsql.Size" => column.size = setting.value().int(&setting.node)?.try_into().ok(),
                "entsql.Incremental" => all.extend((!setting.is_on()).then(sql::no_increment)),
                "entsql.DefaultExpr" => all.push(sql::default_expr(setting.text()?)),
                "entsql.DefaultExprs" => {
                    all.extend(setting.pairs()?.into_iter().filter_map(|(name, text)| {
                        Some(sql::default_expr(text).dialect(dialect(&name)?))
                    }))
                }
                "entsql.Default" => {
                    let (text, kind) = (setting.text()?, column.field.field_type());
                    let is_number = kind.int_range().is_some()
                        || [FieldType::Bool, FieldType::Float, FieldType::Float32].contains(&kind);
                    let is_sql = is_number
                        || text.starts_with('\'')
                        || text.to_uppercase().starts_with("CURRENT_")
                        || text.ends_with(')')
                            && ![FieldType::String, FieldType::Text].contains(&kind);
                    all.push(sql::default_expr(if is_sql {
                        text
                    } else {
                        format!("'{}'", text.replace('\'', "''"))
                    }));
                }
                _ => match shared(setting)? {
                    Some(annotations) => all.extend(annotations),
                    None => gaps.push(self.left_out(setting)),
                },
            }
        }
        Ok([all, self.others].concat())
    }

    pub(super) fn for_edge(self, link: &mut Link, gaps: &mut Vec<Gap>) -> Outcome<()> {
        for setting in &self.sql {
            let rule = (setting.name == "entsql.OnDelete").then(|| setting.text()).transpose()?;
            match rule.and_then(|rule| OnDelete::from_name(&rule.to_lowercase().replace(' ', "_")))
            {
                Some(rule) => link.on_delete = Some(rule),
                None => gaps.push(self.left_out(setting)),
            }
        }
        link.annotations = self.others;
        Ok(())
    }

    pub(super) fn for_index(self, index: &mut Listing, gaps: &mut Vec<Gap>) -> Outcome<()> {
        for setting in &self.sql {
            match setting.name.as_str() {
                "entsql.IndexWhere" | "entsql.Where" => index.partial = Some(setting.text()?),
                "entsql.IndexType" | "entsql.Type" => {
                    index.method = Some(setting.text()?.to_lowercase())
                }
                "entsql.IndexTypes" | "entsql.Types" => {
                    let mut methods: Vec<String> = setting
                        .pairs()?
                        .into_iter()
                        .map(|(_, method)| method.to_lowercase())
                        .collect();
                    methods.dedup();
                    gaps.extend((methods.len() > 1).then(|| {
                        Gap::detail(
                            &setting.node.location(),
                            None,
                            "all but the last method of `entsql.IndexTypes`",
                        )
                    }));
                    index.method = methods.pop();
                }
                "entsql.Desc" if setting.is_on() => {
                    index.descending =
                        [&index.fields[..], &index.edges].concat().into_iter().take(1).collect()
                }
                "entsql.DescColumns" => {
                    let keys = || {
                        Ok(setting
                            .value()
                            .pairs(&setting.node)?
                            .into_iter()
                            .map(|(name, _)| name)
                            .collect())
                    };
                    let columns: Vec<String> =
                        setting.texts().or_else(|_: crate::go::Unknown| keys())?;
                    let is_named = |name: &&String| {
                        columns.contains(name) || columns.contains(&schemast::naming::snake(name))
                    };
                    index.descending =
                        index.fields.iter().chain(&index.edges).filter(is_named).cloned().collect();
                    gaps.extend(
                        (index.descending.len() < columns.len()).then(|| self.left_out(setting)),
                    );
                }
                _ => gaps.push(self.left_out(setting)),
            }
        }
        index.annotations = self.others.into_iter().filter(Annotation::is_custom).collect();
        Ok(())
    }
}

/// What `entsql` says alike of types and of fields.
fn shared(setting: &Setting) -> Outcome<Option<Vec<Annotation>>> {
    Ok(Some(match setting.name.as_str() {
        "entsql.Charset" => vec![sql::charset(setting.text()?)],
        // Each database has names of its own, and those of MySQL start with the character set.
        "entsql.Collation" => {
            let name = setting.text()?;
            let is_mysql = ["_ci", "_cs", "_bin"].iter().any(|end| name.ends_with(end));
            vec![with(
                sql::collation(name),
                is_mysql.then_some(Dialect::Mysql),
                Annotation::dialect,
            )]
        }
        "entsql.Check" => vec![sql::check(setting.text()?)],
        "entsql.Checks" => {
            setting.pairs()?.into_iter().map(|(name, text)| sql::check(text).named(name)).collect()
        }
        _ => return Ok(None),
    }))
}

/// `policies` takes whether an operation, or all of them, is exposed.
fn counterpart(
    setting: &Setting,
    policies: &mut Vec<(Option<Operation>, bool)>,
) -> Outcome<Option<Vec<Annotation>>> {
    let (package, name) = setting.name.split_once('.').unwrap_or_default();
    let operation =
        Operation::ALL.iter().copied().find(|own| name.to_lowercase().starts_with(own.name()));
    let is_exposed = |own: &Setting| {
        own.value()
            .foreign()
            .map(|policy| policy.head().ends_with("Expose"))
            .ok_or_else(|| own.value().misfit(&own.node, "a policy"))
    };
    let groups =
        |own: &Setting| Ok(with(api::groups(own.texts()?), operation, Annotation::operation));
    let mut all = Vec::new();
    match (package, name) {
        ("entproto", _) => return of_proto(setting, name),
        ("entoas", "Skip") => all.extend(setting.is_on().then(api::skip)),
        ("entoas" | "elk", _) if name.ends_with("Groups") => all.push(groups(setting)?),
        ("elk", _) if name.ends_with("Policy") => policies.push((operation, is_exposed(setting)?)),
        ("entoas", _) if name.ends_with("Operation") => {
            for option in setting.options()? {
                match option.name.as_str() {
                    "entoas.OperationGroups" => all.push(groups(&option)?),
                    _ => policies.push((operation, is_exposed(&option)?)),
                }
            }
        }
        _ => return Ok(None),
    }
    Ok(Some(all))
}

fn of_proto(setting: &Setting, name: &str) -> Outcome<Option<Vec<Annotation>>> {
    let number = |value: &Value| {
        value.int(&setting.node).and_then(|own| {
            i32::try_from(own).map_err(|_| setting.node.unknown("the number is too large"))
        })
    };
    let start = match name {
        "Skip" | "SkipGen" => proto::skip(),
        "Message" => proto::message(),
        "Service" => proto::service(),
        "Field" => proto::field(number(setting.value())?.unsigned_abs()),
        "Enum" => proto::enumeration(
            setting
                .value()
                .pairs(&setting.node)?
                .iter()
                .map(|(name, value)| Ok((name.clone(), number(value)?)))
                .collect::<Outcome<Vec<_>>>()?,
        ),
        _ => return Ok(None),
    };
    let mut options = setting.options()?;
    // The name of a type says more than its kind.
    options.sort_by_key(|option| option.name == "entproto.TypeName");
    let has_name = options.iter().any(|option| option.name == "entproto.TypeName");
    let add = |own: Annotation, option: &Setting| {
        Ok(match option.name.trim_start_matches("entproto.") {
            "PackageName" => own.package(option.text()?),
            "OmitFieldPrefix" => own.unprefixed(),
            "TypeName" => own.proto_type(option.text()?),
            "Type" if has_name => own,
            "Type"
                if let Some((_, kind)) = option
                    .value()
                    .foreign()
                    .map(|own| own.head())
                    .unwrap_or_default()
                    .split_once("_TYPE_") =>
            {
                own.proto_type(kind.to_lowercase())
            }
            "Methods" => {
                let (bits, order) = (
                    number(option.value())?,
                    [Rpc::Create, Rpc::Get, Rpc::Update, Rpc::Delete, Rpc::List, Rpc::BatchCreate],
                );
                own.methods(
                    order
                        .into_iter()
                        .enumerate()
                        .filter(|(bit, _)| bits >> bit & 1 == 1)
                        .map(|(_, method)| method),
                )
            }
            _ => return Err(option.node.unknown(format!("`{}` is not known", option.name))),
        })
    };
    options.iter().try_fold(start, add).map(|own| Some(vec![own]))
}
