//! Random sequences of edits, migrated with rows in the tables.

use schemast::Context;
use schemast_sql::{Database, Migrations, Planning};
use schemast_tests::{Db, Population, Project, for_seeds, on_databases};

on_databases! {
    fn migrations_keep_every_value_and_can_be_undone(db) {
        let fresh = Db::new(db.dialect);
        for_seeds(8, |seed| {
            let (project, mut population) = (Project::empty(), Population::new(seed));
            let (mut context, dir) = (Context::load(project.path("")).unwrap(), project.path("migrations"));
            db.clear();
            let mut database = Database::open(&db.url).unwrap();
            let mut structures = Vec::new();
            for edits in [12, 1, 6, 6] {
                (0..edits).for_each(|_| population.edit(&mut context));
                population.log.push("migrate".to_owned());
                let graph = context.graph().unwrap();
                let planning = Planning::new("step", db.dialect).allow_destructive();
                let planning = population.fills.iter().fold(planning, |planning, (path, value)| planning.fill(path, value));
                let plan = Migrations::load(&dir).unwrap().plan(&graph, &planning);
                let story = format!("{:#?}", population.log);
                let plan = plan.unwrap_or_else(|error| panic!("{error}\n{story}"));
                schemast::write_files(&dir, &plan.files).unwrap();
                structures.extend((!plan.files.is_empty()).then(|| db.structure()));
                let migrations = Migrations::load(&dir).unwrap();
                database.apply(&migrations, |_| ()).unwrap_or_else(|error| panic!("{error}\n{story}"));
                population.settle(&graph, &db);

                fresh.clear();
                fresh.sql(&schemast_sql::create_tables(&graph, db.dialect).unwrap());
                expect_same(&db.structure(), &fresh.structure(), &story);
                assert_eq!(database.drift(&migrations).unwrap(), [], "{story}");
                assert!(migrations.plan(&graph, &Planning::new("more", db.dialect)).unwrap().files.is_empty(), "{story}");
            }
            let (migrations, story) = (Migrations::load(&dir).unwrap(), format!("down: {:#?}", population.log));
            for (before, migration) in structures.iter().zip(migrations.all()).rev() {
                let found = db.structure();
                // Rows may stand in the way, if the file says so: NULLs where a column was required.
                if let Err(error) = database.revert(&migrations, None, |_| ()) {
                    let down = project.read(&format!("migrations/{}.down.sql", migration.name()));
                    assert!(down.contains("-- Can fail") && db.structure() == found, "{error}\n{story}");
                    db.delete_rows();
                    database.revert(&migrations, None, |_| ()).unwrap_or_else(|error| panic!("{error}\n{story}"));
                }
                expect_same(&db.structure(), before, &story);
            }
        });
    }
}

#[track_caller]
fn expect_same(found: &[String], expected: &[String], story: &str) {
    let only = |a: &[String], b: &[String]| {
        a.iter().filter(|line| !b.contains(line)).cloned().collect::<Vec<_>>()
    };
    assert!(
        found == expected,
        "found {:?}\nexpected {:?}\n{story}",
        only(found, expected),
        only(expected, found)
    );
}
