//! The table of a many-to-many relation.

use schemast_base::{Diagnostic, codes};
use schemast_vocabulary::signature::{Method, Part};

use super::pair::{EdgePair, End};
use crate::check::{Checker, MergedSchema};
use crate::graph::JoinTable;
use crate::naming;

/// The columns of a join table, by the end whose key they hold.
struct JoinColumns {
    near: String,
    far: String,
}

impl JoinColumns {
    fn new(near: &str, far: &str) -> JoinColumns {
        JoinColumns { near: near.to_owned(), far: far.to_owned() }
    }
}

impl<'m> EdgePair<'_, 'm> {
    pub(super) fn join_table(&mut self, checker: &Checker<'m>) -> JoinTable {
        for end in [self.near, self.far] {
            if end.key_method().is_some() {
                let message = "a many-to-many edge has no key to keep in a field";
                let fault = Diagnostic::error(codes::BAD_EDGE_FIELD, message)
                    .with_help("make the edge unique");
                self.report(end, Method::Field, fault);
            }
        }
        self.expect_single_key(self.near.schema);
        self.expect_single_key(self.far.schema);

        let columns = self.given_columns().unwrap_or_else(|| self.derived_columns());
        match self.text_of(Method::Through).and_then(|name| checker.schema_position(name)) {
            Some(position) => self.table_of_type(&checker.schemas[position], columns),
            None => self.plain_table(columns),
        }
    }

    fn expect_single_key(&mut self, schema: &MergedSchema<'m>) {
        let key_length = schema.key().len();
        if key_length > 1 {
            let message = format!(
                "this edge would refer to `{}` by one column, but its key has {key_length}",
                schema.name()
            );
            let fault = Diagnostic::error(codes::BAD_EDGE, message)
                .with_help("take that type's `sql::key` away, and make its columns a unique index");
            self.report(self.near, Method::Field, fault);
        }
    }

    /// What `join_columns` says. Each edge names the column of its own type first.
    fn given_columns(&self) -> Option<JoinColumns> {
        if let Some((near, far)) = self.near.edge.and_then(|edge| edge.chain().join_columns()) {
            return Some(JoinColumns::new(near, far));
        }
        let (far, near) = self.far.edge?.chain().join_columns()?;
        Some(JoinColumns::new(near, far))
    }

    fn derived_columns(&self) -> JoinColumns {
        let near = naming::snake(self.near.schema.name());
        let mut far = naming::snake(self.far.schema.name());
        if far == near {
            far = naming::singular(self.far.edge.map_or(self.name, |edge| edge.name()));
        }
        // Here ent gives both columns one name, which no database takes.
        if far == near {
            far = format!("other_{far}");
        }
        JoinColumns { near: near + "_id", far: far + "_id" }
    }

    /// A table that holds the two keys and nothing else.
    fn plain_table(&mut self, columns: JoinColumns) -> JoinTable {
        if columns.near == columns.far {
            let message = format!("both columns of the join table are called `{}`", columns.near);
            let fault = Diagnostic::error(codes::STORAGE_CLASH, message)
                .with_help("give them different names");
            self.report(self.near, Method::JoinColumns, fault);
        }

        let table = match self.text_of(Method::StorageKey) {
            Some(table) => table.to_owned(),
            None => format!("{}_{}", naming::snake(self.near.schema.name()), self.name),
        };
        JoinTable { table, own_column: columns.near, target_column: columns.far, through: None }
    }

    /// The table of the type that the relation goes through.
    fn table_of_type(&mut self, through: &MergedSchema<'m>, preferred: JoinColumns) -> JoinTable {
        let found = self.columns_in(through, &preferred);
        if found.is_none() && !through.is_open(Part::Edge) && !through.is_open(Part::Field) {
            self.report_missing_keys(through);
        }

        let columns = found.unwrap_or(preferred);
        JoinTable {
            table: through.table(),
            own_column: columns.near,
            target_column: columns.far,
            through: Some(through.name().to_owned()),
        }
    }

    /// The columns of the edges that lead from `through` to the two ends.
    fn columns_in(
        &self,
        through: &MergedSchema<'m>,
        preferred: &JoinColumns,
    ) -> Option<JoinColumns> {
        let to_near = key_columns(through, self.near);
        let to_far = key_columns(through, self.far);

        // Where both ends are one type, the near end must not take what is meant for the far one.
        let is_far_reserved = to_near == to_far && to_far.contains(&preferred.far.as_str());
        let reserved = if is_far_reserved { preferred.far.as_str() } else { "" };

        let near = pick_column(&to_near, &preferred.near, reserved)?;
        let far = pick_column(&to_far, &preferred.far, near)?;
        Some(JoinColumns::new(near, far))
    }

    fn report_missing_keys(&mut self, through: &MergedSchema<'m>) {
        let message = format!(
            "`{}` does not hold the keys of both `{}` and `{}`",
            through.name(),
            self.near.schema.name(),
            self.far.schema.name()
        );
        let fault = Diagnostic::error(codes::BAD_THROUGH, message)
            .with_related(through.merged.declaration.location.clone(), "it is declared here")
            .with_help("give it a unique, required edge with a `field` to each of them");
        let end = if self.near.has(Method::Through) { self.near } else { self.far };
        self.report(end, Method::Through, fault);
    }
}

/// The columns of the fields in which `through` keeps a key of `end`.
fn key_columns<'m>(through: &MergedSchema<'m>, end: End<'_, 'm>) -> Vec<&'m str> {
    let mut columns = Vec::new();
    for edge in &through.edges {
        if edge.chain().edge_target() == end.schema.name()
            && let Some(name) = edge.chain().text_of(Method::Field)
            && let Some(field) = through.field(name)
        {
            columns.push(field.column());
        }
    }
    columns
}

/// `preferred` if it is among `columns`, or else the first of them, but never `taken`.
fn pick_column<'m>(columns: &[&'m str], preferred: &str, taken: &str) -> Option<&'m str> {
    let mut free = columns.iter().copied().filter(|column| *column != taken);
    free.clone().find(|column| *column == preferred).or_else(|| free.next())
}
