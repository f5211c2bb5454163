//! Our tables for an ent application beside ent's own, each as a set of facts. Ours are read from the text
//! of `export sql`, and ent's from `migrate/schema.go`, by code that the importer does not share.

mod ent;
mod ours;

use std::collections::BTreeSet;
use std::path::Path;

use schemast::{Dialect, Mutator};
use schemast_import::Import;

use crate::Project;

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
        report.differences.extend(error.diagnostics().iter().map(ToString::to_string));
    }
    report
}

fn compare(folder: &Path, report: &mut Report) -> schemast::Result<()> {
    let schemas =
        Some(folder.join("schema")).filter(|own| own.is_dir()).unwrap_or(folder.join("../schema"));
    let (project, import) = (Project::empty(), Import::ent(&schemas)?.partial());
    let (context, _) =
        schemast::Context::edit(project.path("schema"), |context| import.mutate(context))?;
    if let Err(error) = Import::ent(&schemas)?.mutate(&mut project.load()) {
        report.differences.extend(error.diagnostics().iter().map(ToString::to_string));
    }
    let (graph, mut again) = (context.graph()?, project.load());
    import.mutate(&mut again)?;
    report
        .differences
        .extend([again.diff(), project.compile()].into_iter().filter(|said| !said.is_empty()));
    let key = ent::read(&std::fs::read_to_string(folder.join("migrate/schema.go")).unwrap());
    for &dialect in Dialect::ALL {
        let (ours, theirs) =
            match (schemast_sql::create_tables(&graph, dialect), ent::facts(&key, dialect)) {
                (_, None) => continue,
                (Ok(sql), Some(theirs)) => (ours::facts(&sql), theirs),
                (Err(error), _) => {
                    report.limits.push(format!("{dialect}: {}", error.diagnostics()[0].message()));
                    continue;
                }
            };
        report.dialects.push(dialect.name());
        (report.tables, report.facts) = (
            theirs.iter().filter(|fact| fact.ends_with(": exists")).count(),
            report.facts + theirs.len(),
        );
        // ent gives no name to the index of a unique column, and leaves some defaults to its program.
        let is_allowed = |fact: &&String| {
            fact.contains(" defaults to ")
                || fact.split_once(" is called ").is_some_and(|(start, _)| theirs.contains(start))
        };
        report
            .differences
            .extend(theirs.difference(&ours).map(|fact| format!("only ent on {dialect}: {fact}")));
        report.differences.extend(
            ours.difference(&theirs)
                .filter(|fact| !is_allowed(fact))
                .map(|fact| format!("only ours on {dialect}: {fact}")),
        );
    }
    report
        .differences
        .extend(report.dialects.is_empty().then(|| "no database could be compared".to_owned()));
    Ok(())
}
