//! The annotations of a type or an entry. Those of `entsql`, `entproto`, `entoas` and `elk` become ours,
//! and others are kept as text.

use schemast::{Annotation, Dialect, FieldType, OnDelete, annotation, naming, sql};

use super::api_annotations::{self, Policies};
use super::fields::Column;
use super::settings::Setting;
use super::{Part, proto_annotations, unreadable};
use crate::draft::{DraftEdge, DraftIndex, Gap, Type};
use crate::go::{Call, Node, Outcome, Unknown, Value};

/// Of these settings, a later one takes the place of an earlier one.
const TAKE_ONE_VALUE: [&str; 8] = [
    "entsql.Charset",
    "entsql.Check",
    "entsql.Collation",
    "entsql.Default",
    "entsql.DefaultExpr",
    "entsql.Incremental",
    "entsql.Options",
    "entsql.Table",
];

/// The packages of annotations that are known to leave the tables alone, by the starts of their paths.
const EXTENSIONS: [&str; 4] =
    ["entgo.io/", "github.com/masseelch/elk", "github.com/lrstanley/entrest", "ariga.io/ogent"];

/// ent calls SQLite `sqlite3`.
pub(super) fn dialect(name: &str) -> Option<Dialect> {
    Dialect::from_name(name.trim_end_matches('3'))
}

/// The name in a struct tag that is only for JSON.
pub(super) fn json_name(tag: &str) -> Option<&str> {
    let content = tag.trim().strip_prefix("json:\"")?.strip_suffix('"')?;
    if content.contains('"') {
        return None;
    }
    content.split(',').next()
}

/// The attribute that gives an entry its name in JSON, if it needs one.
pub(super) fn serde_rename(json_name: &str, entry_name: &str) -> Option<String> {
    if json_name.is_empty() || json_name == entry_name {
        return None;
    }
    Some(format!("serde(rename = {json_name:?})"))
}

/// The annotations of one type, field, edge or index.
#[derive(Default)]
pub(super) struct Annotations {
    /// The name of the field or edge.
    subject: Option<String>,
    /// Those that shape the tables. What they mean depends on what they are on.
    sql: Vec<Setting>,
    /// Why others, which may shape the tables too, cannot be read.
    unknown: Vec<Unknown>,
    comment: Option<String>,
    /// The rest, as ours.
    translated: Vec<Annotation>,
}

impl Annotations {
    /// Those that the calls of one entry give it. The first call is its head.
    pub(super) fn of_builder(
        calls: &[Call],
        subject: Option<&str>,
        gaps: &mut Vec<Gap>,
    ) -> Annotations {
        let mut values = Vec::new();
        for call in calls.iter().filter(|call| call.name == "Annotations") {
            values.extend_from_slice(call.arguments());
        }
        Annotations::read(&values, &calls[0].node, subject, gaps)
    }

    pub(super) fn read(
        values: &[Value],
        place: &Node,
        subject: Option<&str>,
        gaps: &mut Vec<Gap>,
    ) -> Annotations {
        let mut annotations =
            Annotations { subject: subject.map(str::to_owned), ..Annotations::default() };
        let mut settings = Vec::new();
        for value in values {
            match Setting::all_of(value, place) {
                Ok(more) => settings.extend(more),
                Err(unknown) => annotations.unknown.push(unknown),
            }
        }

        let mut policies = Policies::default();
        let mut kept_as_text = Vec::new();
        for setting in settings {
            if setting.shapes_tables() {
                annotations.add_sql(setting);
            } else if setting.name == "schema.Comment"
                && let Ok(text) = setting.text()
            {
                annotations.comment = Some(text);
            } else {
                gaps.extend(doubt_of_package(&setting));
                match counterparts(&setting, &mut policies) {
                    Ok(Some(translated)) => annotations.translated.extend(translated),
                    Ok(None) => keep_as_text(setting, &mut kept_as_text),
                    Err(unknown) => {
                        let what = format!("`{}`, since {}", setting.name, unknown.cause);
                        gaps.push(Gap::detail(&unknown.location, subject, what));
                    }
                }
            }
        }

        annotations.translated.extend(policies.annotation());
        for (name, code) in kept_as_text {
            annotations.translated.push(annotation::custom(name).set("go", code));
        }
        annotations
    }

    fn add_sql(&mut self, setting: Setting) {
        if let Some(unknown) = setting.why_unknown() {
            self.unknown.push(unknown);
        } else if !setting.is_unset() {
            if TAKE_ONE_VALUE.contains(&setting.name.as_str()) {
                self.sql.retain(|earlier| earlier.name != setting.name);
            }
            self.sql.push(setting);
        }
    }

    /// The gap for an annotation of a field or an edge that cannot be read.
    fn unreadable(&self, unknown: &Unknown) -> Gap {
        let what = format!("an annotation, since {}", unknown.cause);
        Gap::detail(&unknown.location, self.subject.as_deref(), what)
    }

    pub(super) fn has_sql_skip(&self) -> bool {
        self.sql.iter().any(|setting| setting.name == "entsql.Skip" && setting.is_on())
    }

    fn left_out(&self, setting: &Setting) -> Gap {
        let what = format!("`{}`", setting.name);
        Gap::detail(&setting.node.location(), self.subject.as_deref(), what)
    }

    /// One that cannot be read may name the table, so it counts as a lost entry.
    pub(super) fn apply_to_type(self, part: &mut Part) {
        let check = self.sql.iter().find(|setting| setting.name == "entsql.Check");
        part.unnamed_check = check.and_then(|check| check.text().ok()).map(sql::check);

        let draft = &mut part.draft;
        for unknown in &self.unknown {
            draft.gaps.push(unreadable("an annotation of a type", unknown));
        }
        for setting in &self.sql {
            if let Err(unknown) = self.set_on_type(setting, draft) {
                draft.gaps.push(unreadable(&format!("`{}`", setting.name), &unknown));
            }
        }
        if let Some(comment) = self.comment {
            draft.comment = comment;
        }
        draft.annotations.extend(self.translated);
    }

    fn set_on_type(&self, setting: &Setting, draft: &mut Type) -> Outcome<()> {
        match setting.name.as_str() {
            "entsql.Table" | "ent.Table" => draft.annotations.push(sql::table(setting.text()?)),
            "entsql.SchemaTable" => {
                draft.annotations.extend(setting.texts()?.pop().map(sql::table));
                let what = "the schema of `entsql.SchemaTable`";
                draft.gaps.push(Gap::detail(&setting.node.location(), None, what));
            }
            "field.ID" => draft.key = setting.texts()?,
            "entsql.Options" => {
                draft.annotations.push(sql::clause(setting.text()?).dialect(Dialect::Mysql));
            }
            "entsql.Incremental" if !setting.is_on() => draft.annotations.push(sql::no_increment()),
            _ => match of_type_or_field(setting)? {
                Some(annotations) => draft.annotations.extend(annotations),
                None => draft.gaps.push(self.left_out(setting)),
            },
        }
        Ok(())
    }

    pub(super) fn apply_to_column(self, column: &mut Column, gaps: &mut Vec<Gap>) {
        gaps.extend(self.unknown.iter().map(|unknown| self.unreadable(unknown)));
        for setting in &self.sql {
            if let Err(unknown) = self.set_on_column(setting, column, gaps) {
                gaps.push(self.unreadable(&unknown));
            }
        }
        column.annotations.extend(self.translated);
    }

    fn set_on_column(
        &self,
        setting: &Setting,
        column: &mut Column,
        gaps: &mut Vec<Gap>,
    ) -> Outcome<()> {
        let annotations = &mut column.annotations;
        match setting.name.as_str() {
            "entsql.Size" => column.size = setting.value().int(&setting.node)?.try_into().ok(),
            "entsql.Incremental" if setting.is_on() => {}
            "entsql.Incremental" => annotations.push(sql::no_increment()),
            "entsql.Default" => {
                let default = default_as_sql(setting.text()?, column.field.field_type());
                annotations.push(sql::default_expr(default));
            }
            "entsql.DefaultExpr" => annotations.push(sql::default_expr(setting.text()?)),
            "entsql.DefaultExprs" => {
                for (name, expression) in setting.pairs()? {
                    if let Some(dialect) = dialect(&name) {
                        annotations.push(sql::default_expr(expression).dialect(dialect));
                    }
                }
            }
            _ => match of_type_or_field(setting)? {
                Some(translated) => annotations.extend(translated),
                None => gaps.push(self.left_out(setting)),
            },
        }
        Ok(())
    }

    pub(super) fn apply_to_edge(self, edge: &mut DraftEdge, gaps: &mut Vec<Gap>) {
        gaps.extend(self.unknown.iter().map(|unknown| self.unreadable(unknown)));
        for setting in &self.sql {
            if setting.name == "entsql.OnDelete"
                && let Some(rule) = setting.text().ok().as_deref().and_then(on_delete)
            {
                edge.on_delete = Some(rule);
            } else {
                gaps.push(self.left_out(setting));
            }
        }
        edge.annotations = self.translated;
    }

    /// It fails if one cannot be read, since a unique index without its condition would refuse good rows.
    pub(super) fn apply_to_index(self, index: &mut DraftIndex, gaps: &mut Vec<Gap>) -> Outcome<()> {
        if let Some(unknown) = self.unknown.first() {
            return Err(unknown.clone());
        }
        for setting in &self.sql {
            match setting.name.as_str() {
                "entsql.IndexWhere" | "entsql.Where" => index.partial = Some(setting.text()?),
                "entsql.IndexType" | "entsql.Type" => {
                    index.method = Some(setting.text()?.to_lowercase());
                }
                "entsql.IndexTypes" | "entsql.Types" => index.method = one_method(setting, gaps)?,
                // It is for an index of one column.
                "entsql.Desc" if setting.is_on() => {
                    index.descending =
                        index.fields.iter().chain(&index.edges).take(1).cloned().collect();
                }
                "entsql.DescColumns" => {
                    let columns = descending_columns(setting)?;
                    let is_listed = |name: &&String| {
                        columns.contains(name) || columns.contains(&naming::snake(name))
                    };
                    let entries = index.fields.iter().chain(&index.edges);
                    index.descending = entries.filter(is_listed).cloned().collect();
                    if index.descending.len() < columns.len() {
                        gaps.push(self.left_out(setting));
                    }
                }
                _ => gaps.push(self.left_out(setting)),
            }
        }
        index.annotations = self.translated.into_iter().filter(Annotation::is_custom).collect();
        Ok(())
    }
}

/// A function that is not on disk may return an annotation of `entsql`.
fn doubt_of_package(setting: &Setting) -> Option<Gap> {
    let package = setting.foreign_package.as_ref()?;
    if EXTENSIONS.iter().any(|start| package.starts_with(start)) {
        return None;
    }
    let what =
        format!("what the annotations of {package} may say of tables, since it is not on disk");
    Some(Gap { is_general: true, ..Gap::detail(&setting.node.location(), None, what) })
}

/// For a setting that does not shape the tables. `None` if it has no counterpart.
fn counterparts(setting: &Setting, policies: &mut Policies) -> Outcome<Option<Vec<Annotation>>> {
    match proto_annotations::counterpart(setting)? {
        Some(annotation) => Ok(Some(vec![annotation])),
        None => api_annotations::counterparts(setting, policies),
    }
}

/// `kept` has each name once, with the Go code of all its settings.
fn keep_as_text(setting: Setting, kept: &mut Vec<(String, String)>) {
    let code = setting.node.text().split_whitespace().collect::<Vec<_>>().join(" ");
    match kept.iter_mut().find(|(name, _)| *name == setting.name) {
        Some((_, all_code)) if all_code.contains(&code) => {}
        Some((_, all_code)) => *all_code += &format!(", {code}"),
        None => kept.push((setting.name, code)),
    }
}

/// What `entsql` says alike of types and of fields.
fn of_type_or_field(setting: &Setting) -> Outcome<Option<Vec<Annotation>>> {
    Ok(Some(match setting.name.as_str() {
        "entsql.Charset" => vec![sql::charset(setting.text()?)],
        "entsql.Collation" => vec![collation(&setting.text()?)],
        "entsql.Check" => vec![sql::check(setting.text()?)],
        "entsql.Checks" => {
            let checks = setting.pairs()?.into_iter();
            checks.map(|(name, condition)| sql::check(condition).named(name)).collect()
        }
        _ => return Ok(None),
    }))
}

/// Each database has names of its own, and those of MySQL show by their endings.
fn collation(name: &str) -> Annotation {
    let is_of_mysql = ["_ci", "_cs", "_bin"].iter().any(|ending| name.ends_with(ending));
    if is_of_mysql { sql::collation(name).dialect(Dialect::Mysql) } else { sql::collation(name) }
}

/// `entsql.Default` takes SQL, or a text without its quotes.
fn default_as_sql(default: String, field_type: FieldType) -> String {
    let needs_no_quotes = field_type.int_range().is_some()
        || matches!(field_type, FieldType::Bool | FieldType::Float | FieldType::Float32);
    let is_call =
        default.ends_with(')') && !matches!(field_type, FieldType::String | FieldType::Text);
    let is_sql =
        default.starts_with('\'') || default.to_uppercase().starts_with("CURRENT_") || is_call;

    if needs_no_quotes || is_sql { default } else { format!("'{}'", default.replace('\'', "''")) }
}

/// The rule is spelled as in SQL: `SET NULL`.
fn on_delete(rule: &str) -> Option<OnDelete> {
    OnDelete::from_name(&rule.to_lowercase().replace(' ', "_"))
}

/// ent has a method for each database, and we have one for all.
fn one_method(setting: &Setting, gaps: &mut Vec<Gap>) -> Outcome<Option<String>> {
    let mut methods: Vec<String> =
        setting.pairs()?.into_iter().map(|(_, method)| method.to_lowercase()).collect();
    methods.dedup();
    if methods.len() > 1 {
        let what = "all but the last method of `entsql.IndexTypes`";
        gaps.push(Gap::detail(&setting.node.location(), None, what));
    }
    Ok(methods.pop())
}

/// The function takes a list, and the struct has a map.
fn descending_columns(setting: &Setting) -> Outcome<Vec<String>> {
    if let Ok(columns) = setting.texts() {
        return Ok(columns);
    }
    Ok(setting.value().pairs(&setting.node)?.into_iter().map(|(column, _)| column).collect())
}
