//! What follows from a schema: who gives each field its value, and what a client may see and set.

use schemast_vocabulary::Field;
use schemast_vocabulary::api::Operation;
use schemast_vocabulary::settings::{ApiSettings, SqlSettings};

use super::column::{ColumnFacts, ColumnPlace, Filling, makes_table_strict};
use super::{Graph, Link, Node, Storage};
use crate::sql_lexer::Flavour;

pub(super) const FLAVOURS: [Flavour; 3] = [Flavour::Sqlite, Flavour::Postgres, Flavour::Mysql];

/// What follows from one [`Node`].
#[derive(Debug, Clone)]
pub struct SchemaFacts {
    /// Whether the REST API has this type.
    pub is_served: bool,
    /// What a client can do with its rows, in the order of [`Operation::ALL`].
    pub operations: Vec<Operation>,
    /// Whether its table is one of SQLite's `STRICT` ones.
    pub is_strict: bool,
    /// One for each of [`Node::fields`].
    pub fields: Vec<FieldFacts>,
    /// One for each of [`Node::edges`].
    pub edges: Vec<EdgeFacts>,
}

/// What follows from one field.
///
/// Generated code runs on any database, so it needs one answer where the tables differ. A field that
/// has a `schema_type`, a default expression or a clause for certain databases is taken to be meant
/// for those, and any other field for all three. A value must be given if one of them needs it.
#[derive(Debug, Clone)]
pub struct FieldFacts {
    /// In the order of [`FLAVOURS`].
    columns: [ColumnFacts; 3],
    /// Whether it is the integer key, and a new row leaves its value to the database.
    pub auto_increments: bool,
    /// Whether only the database gives it a value.
    pub is_computed: bool,
    /// Whether a new row can leave its value to the database.
    pub has_database_default: bool,
    /// Whether a new row must be given a value for it.
    pub is_required: bool,
    /// Whether it is immutable, or holds the key of an edge that is.
    pub is_immutable: bool,
    /// What a client of the REST API may do with it.
    pub access: FieldAccess,
}

/// What a client of the REST API may do with a field.
#[derive(Debug, Clone, Copy, Default)]
pub struct FieldAccess {
    /// Whether responses may show it. Serialization groups can narrow this.
    pub can_read: bool,
    /// Whether the body of a new row may set it.
    pub can_create: bool,
    /// Whether the body of an update may set it.
    pub can_update: bool,
}

/// What follows from one edge.
#[derive(Debug, Clone, Copy)]
pub struct EdgeFacts {
    /// If this type holds the key of the edge in columns that no field shows, whether they take `NULL`.
    pub is_key_nullable: bool,
    /// What a client of the REST API may do with it.
    pub access: EdgeAccess,
    /// What a client may do with the rows that it goes through, if it has those.
    pub through_access: EdgeAccess,
}

/// What a client of the REST API may do with an edge.
#[derive(Debug, Clone, Copy, Default)]
pub struct EdgeAccess {
    /// Whether a response may show its rows, if it is in one of the response's groups.
    pub can_read: bool,
    /// Whether it has a route of its own.
    pub has_route: bool,
    /// Whether the body of a new row may set it.
    pub can_create: bool,
    /// Whether the body of an update may set it.
    pub can_update: bool,
}

impl SchemaFacts {
    pub(super) fn of(node: &Node, graph: &Graph) -> SchemaFacts {
        let api = node.api_settings();
        let mut operations = Operation::ALL.to_vec();
        operations.retain(|operation| !api.skip && api.allows(*operation));

        let table_clause = node.sql_settings().clause.get(Flavour::Sqlite.dialect());
        let mut schema = SchemaFacts {
            is_served: !api.skip,
            operations,
            is_strict: table_clause.is_some_and(makes_table_strict),
            fields: Vec::new(),
            edges: Vec::new(),
        };
        schema.fields =
            node.fields.iter().map(|field| FieldFacts::of(field, node, &schema)).collect();
        schema.edges =
            node.edges.iter().map(|link| EdgeFacts::of(link, node, &schema, graph)).collect();
        schema
    }

    /// Whether the field called `name` keeps the value that its row was created with.
    fn is_fixed(&self, node: &Node, name: &str) -> bool {
        let mut fields = node.fields.iter().zip(&self.fields);
        node.is_in_key(name)
            || fields.any(|(field, facts)| field.name() == name && facts.is_immutable)
    }
}

impl FieldFacts {
    /// Its column on one database.
    pub fn column(&self, flavour: Flavour) -> &ColumnFacts {
        let [sqlite, postgres, mysql] = &self.columns;
        match flavour {
            Flavour::Sqlite => sqlite,
            Flavour::Postgres => postgres,
            Flavour::Mysql => mysql,
        }
    }

    fn of(field: &Field, node: &Node, schema: &SchemaFacts) -> FieldFacts {
        let name = field.name();
        let is_in_key = node.is_in_key(name);
        let is_whole_key = node.key == [name];
        let sql = SqlSettings::of(field.get_annotations());
        let columns = FLAVOURS.map(|flavour| {
            let place = ColumnPlace { flavour, is_whole_key, is_in_strict_table: schema.is_strict };
            ColumnFacts::of(field, &sql, place)
        });

        let mut is_immutable = field.is_immutable();
        let mut holds_edge_key = false;
        for link in node.edges.iter().filter(|link| key_fields(link).any(|held| held == name)) {
            holds_edge_key = true;
            is_immutable |= link.edge.is_immutable();
        }

        // The next number would tie the row to whichever target has it. And MySQL does not tell
        // the number of one part of a key, so the new row could not be found again.
        let can_use_number = !holds_edge_key && (is_whole_key || !is_in_key);
        let fillings = intended_fillings(field, &sql, &columns);
        let is_numbered = can_use_number && fillings.iter().all(|filling| filling.is_numbered());
        let is_filled = fillings.iter().all(|filling| match filling {
            Filling::Nothing => false,
            Filling::Numbered => can_use_number,
            Filling::Default | Filling::AlwaysNumbered | Filling::Generated => true,
        });

        let is_computed = node.is_implicit_id(name)
            || columns.iter().any(|column| column.filling.refuses_values());
        let has_database_default = is_filled || is_computed;
        let has_default = field.get_default().is_some();
        let is_integer = field.field_type().int_range().is_some();
        let is_served = schema.is_served && !ApiSettings::of(field.get_annotations()).skip;
        let can_create = is_served && !is_computed;
        FieldFacts {
            columns,
            auto_increments: is_whole_key && is_integer && is_numbered && !has_default,
            is_computed,
            has_database_default,
            is_required: !field.is_optional() && !has_default && !has_database_default,
            is_immutable,
            access: FieldAccess {
                can_read: is_served && !field.is_sensitive(),
                can_create,
                can_update: can_create && !is_immutable && !is_in_key,
            },
        }
    }
}

/// How the column is filled on each database that the field is meant for. See [`FieldFacts`].
fn intended_fillings(
    field: &Field,
    sql: &SqlSettings<'_>,
    columns: &[ColumnFacts; 3],
) -> Vec<Filling> {
    let mut fillings = Vec::new();
    for (flavour, column) in FLAVOURS.into_iter().zip(columns) {
        let dialect = flavour.dialect();
        let is_named = field.get_schema_type(dialect).is_some()
            || sql.default_expr.names(dialect)
            || sql.clause.names(dialect);
        if is_named {
            fillings.push(column.filling);
        }
    }

    if fillings.is_empty() {
        fillings.extend(columns.iter().map(|column| column.filling));
    }
    fillings
}

impl EdgeFacts {
    fn of(link: &Link, node: &Node, schema: &SchemaFacts, graph: &Graph) -> EdgeFacts {
        let edge = &link.edge;
        let api = ApiSettings::of(edge.get_annotations());
        let is_wanted = schema.is_served && !api.skip;

        let mut access = EdgeAccess::default();
        if is_wanted && is_served(graph, edge.target()) {
            let lookup = if edge.is_unique() { Operation::Read } else { Operation::List };
            let is_fixed =
                edge.is_immutable() || key_fields(link).any(|name| schema.is_fixed(node, name));
            access = EdgeAccess {
                can_read: true,
                has_route: api.allows(lookup),
                can_create: api.allows(Operation::Create),
                can_update: api.allows(Operation::Update) && !is_fixed,
            };
        }

        // The rows that a skipped edge goes through would give it away.
        let shows_through_rows =
            is_wanted && edge.get_through().is_some_and(|(through, _)| is_served(graph, through));
        EdgeFacts {
            // The first row of a type that refers to itself has nothing to refer to.
            is_key_nullable: edge.target() == node.name || !edge.is_required(),
            access,
            through_access: EdgeAccess {
                can_read: shows_through_rows,
                has_route: shows_through_rows,
                can_create: false,
                can_update: false,
            },
        }
    }
}

fn is_served(graph: &Graph, name: &str) -> bool {
    graph.node(name).is_some_and(|node| !node.api_settings().skip)
}

/// The fields of its own type that hold the key of an edge.
fn key_fields(link: &Link) -> impl Iterator<Item = &str> {
    let key = match &link.storage {
        Storage::OwnKey(key) => key.as_slice(),
        Storage::TargetKey(_) | Storage::JoinTable(_) => &[],
    };
    key.iter().filter_map(|part| part.field.as_deref())
}
