//! Guards for columns that were altered by hand. A step that states the type of a column again would
//! take such a change back, and the database would convert the values without a word.

use crate::Flavour::{self, Mysql, Postgres, Sqlite};
use crate::diff::{ColumnChange, TableSteps};
use crate::domain::Domain;
use crate::render::{Script, mysql, texts};

pub(super) fn guard(script: &mut Script, table: &TableSteps<'_>) {
    let flavour = script.flavour;
    let is_restated = |change: &&ColumnChange<'_>| match flavour {
        Sqlite => false,
        Postgres => change.conversion.is_retyped || change.is_recollated,
        Mysql => mysql::is_modified(change),
    };
    let mut conditions = Vec::new();
    for change in table.changed.iter().filter(is_restated) {
        if let Some(is_altered) = is_altered_by_hand(table, change, flavour) {
            conditions.push(format!(
                "column_name = {} AND ({is_altered})",
                flavour.text(&change.old.name)
            ));
        }
    }
    if conditions.is_empty() {
        return;
    }

    let schema = if flavour == Postgres { "ANY (current_schemas(false))" } else { "DATABASE()" };
    let query = format!(
        "SELECT concat(column_name, '') AS dependent FROM information_schema.columns AS c\n\t\
         WHERE table_schema = {schema} AND table_name = {} AND (\n\t{})",
        flavour.text(&table.old.name),
        conditions.join("\n\tOR ")
    );
    let reason = format!(
        "a column of {} has digits or a collation that the schemas lack, and would lose them",
        table.old.name
    );
    script.guard_objects(&reason, &query);
}

fn is_altered_by_hand(
    table: &TableSteps<'_>,
    change: &ColumnChange<'_>,
    flavour: Flavour,
) -> Option<String> {
    let ColumnChange { old, new, conversion, .. } = change;
    // Such a change has a guard on the values themselves.
    if conversion.needs_leave() {
        return None;
    }
    let names_collation =
        [old, new].iter().any(|column| column.collation.is_some() || column.charset.is_some());
    Some(match conversion.to {
        Domain::Integer(_) => "coalesce(numeric_scale, 1) > 0".to_owned(),
        Domain::Decimal { digits: Some(digits), .. } => {
            format!("numeric_scale IS NULL OR numeric_scale > {}", digits.scale)
        }
        Domain::Float(_) => {
            "data_type NOT IN ('real', 'float', 'double', 'double precision')".to_owned()
        }
        Domain::Time { digits, .. } | Domain::TimeOfDay { digits } => {
            format!("datetime_precision > {digits}")
        }
        Domain::Date => "data_type <> 'date'".to_owned(),
        Domain::Text(_) | Domain::Choice if !names_collation && flavour == Postgres => {
            "collation_name IS NOT NULL".to_owned()
        }
        Domain::Text(_) | Domain::Choice if !names_collation && !change.is_recollated => format!(
            "collation_name <> (SELECT table_collation FROM information_schema.tables WHERE table_schema = DATABASE() AND table_name = {} LIMIT 1)",
            flavour.text(&table.old.name)
        ),
        _ => return None,
    })
}

impl Script {
    /// On SQLite, when the empty `copy` of a table is made and the columns have their new names.
    pub(in crate::render) fn guard_affinities(&mut self, table: &TableSteps<'_>, copy: &str) {
        let affinity = |side: &str| {
            format!(
                "CASE WHEN {side}.type LIKE '%int%' THEN 'numeric' WHEN {side}.type LIKE '%char%' OR {side}.type LIKE '%clob%' OR {side}.type LIKE '%text%' THEN 'text'\n\t\
                 WHEN {side}.type = '' OR {side}.type LIKE '%blob%' THEN 'none' WHEN {side}.type LIKE '%real%' OR {side}.type LIKE '%floa%' OR {side}.type LIKE '%doub%' THEN 'real' ELSE 'numeric' END"
            )
        };
        let retyped = table.changed.iter().filter(|change| change.conversion.is_retyped);
        let query = format!(
            "SELECT name AS dependent FROM pragma_table_info({}) AS found JOIN pragma_table_info({}) AS planned USING (name)\n\t\
             WHERE name NOT IN ({}) AND {}\n\t<> {}",
            Sqlite.text(&table.new.name),
            Sqlite.text(copy),
            texts(retyped.map(|change| &change.new.name), Sqlite),
            affinity("found"),
            affinity("planned")
        );
        let reason = format!(
            "a column of {} has another type than the schemas say, and a copy would convert it",
            table.new.name
        );
        self.guard_objects(&reason, &query);
    }
}
