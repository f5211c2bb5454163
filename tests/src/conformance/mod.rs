//! Our tables for an ent application beside ent's own, each as a set of facts. Ours are read from the text
//! of `export sql`, and ent's from `migrate/schema.go`, by code that the importer does not share.

mod ent;
mod go_literals;
mod ours;

use std::collections::BTreeSet;
use std::path::Path;

use schemast::{Context, Dialect, Error, Graph, Mutator};
use schemast_import::Import;

use crate::Project;

/// Lines such as `users: name is required`.
type Facts = BTreeSet<String>;

#[derive(Default)]
pub struct Report {
    pub tables: usize,
    pub facts: usize,
    pub dialects: Vec<&'static str>,
    /// Why other databases were left out.
    pub limits: Vec<String>,
    pub differences: BTreeSet<String>,
}

/// `folder` has `migrate/schema.go`, and the schemas are in `schema` there or beside it.
pub fn of(folder: &Path) -> Report {
    let mut report = Report::default();
    if let Err(error) = compare(folder, &mut report) {
        report.add_error(&error);
    }
    report
}

fn compare(folder: &Path, report: &mut Report) -> schemast::Result<()> {
    let graph = import(folder, report)?;
    let ent_text = std::fs::read_to_string(folder.join("migrate/schema.go")).unwrap();
    let variables = go_literals::read(&ent_text);

    for &dialect in Dialect::ALL {
        let Some(theirs) = ent::facts(&variables, dialect) else { continue };
        match schemast_sql::create_tables(&graph, dialect) {
            Ok(sql) => report.add_comparison(dialect, &ours::facts(&sql), &theirs),
            Err(error) => {
                report.limits.push(format!("{dialect}: {}", error.diagnostics()[0].message()));
            }
        }
    }

    if report.dialects.is_empty() {
        report.differences.insert("no database could be compared".to_owned());
    }
    Ok(())
}

/// Reports an import that is not whole, that a second one would change, or that does not compile.
fn import(folder: &Path, report: &mut Report) -> schemast::Result<Graph> {
    let mut schemas = folder.join("schema");
    if !schemas.is_dir() {
        schemas = folder.join("../schema");
    }

    let project = Project::empty();
    let partial = Import::ent(&schemas)?.partial();
    let (context, _) = Context::edit(project.path("schema"), |context| partial.mutate(context))?;
    if let Err(error) = Import::ent(&schemas)?.mutate(&mut project.load()) {
        report.add_error(&error);
    }
    let graph = context.graph()?;

    let mut again = project.load();
    partial.mutate(&mut again)?;
    for complaint in [again.diff(), project.compile()] {
        if !complaint.is_empty() {
            report.differences.insert(complaint);
        }
    }
    Ok(graph)
}

impl Report {
    fn add_error(&mut self, error: &Error) {
        self.differences.extend(error.diagnostics().iter().map(ToString::to_string));
    }

    fn add_comparison(&mut self, dialect: Dialect, ours: &Facts, theirs: &Facts) {
        self.dialects.push(dialect.name());
        self.tables = theirs.iter().filter(|fact| fact.ends_with(": exists")).count();
        self.facts += theirs.len();

        for fact in theirs.difference(ours) {
            self.differences.insert(format!("only ent on {dialect}: {fact}"));
        }
        for fact in ours.difference(theirs) {
            // ent gives no name to the index of a unique column, and leaves some defaults to its program.
            let names_their_index =
                fact.split_once(" is called ").is_some_and(|(index, _)| theirs.contains(index));
            if !names_their_index && !fact.contains(" defaults to ") {
                self.differences.insert(format!("only ours on {dialect}: {fact}"));
            }
        }
    }
}

/// A default without quotes and parentheses, and numbers in one spelling.
fn bare_default(default: &str) -> String {
    let text = default
        .trim_start_matches("schema.Expr")
        .replace(['(', ')', '\'', '"', '`', '\\'], "")
        .to_lowercase()
        .replace("current_timestamp", "now");
    text.parse::<f64>().map_or(text, |number| number.to_string())
}

/// An index without its name.
fn index_fact(is_unique: bool, is_partial: bool, columns: &str) -> String {
    let unique = if is_unique { "unique " } else { "" };
    let partial = if is_partial { "partial " } else { "" };
    format!("{unique}{partial}index ({columns})")
}
