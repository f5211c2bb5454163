//! From a graph to the model: a type for each schema, with its fields. Edges come afterwards.

use std::collections::HashMap;

use proc_macro2::Ident;
use quote::format_ident;
use schemast::{Diagnostic, Error, FieldType, Graph, Member, Node, Result};
use schemast_base::codes;
use schemast_model::graph::{FieldFacts, SchemaFacts, column_name};

use super::refusals::{expect_short, expect_supported, json_clashes};
use super::{Attributes, Field, Model, Names, Type, is_keyword};
use crate::Case;

/// What SeaORM's macros declare or use in the module of an entity, as far as it has two words.
const RESERVED_ITEMS: &str = "ActiveEnum ActiveModel ActiveModelEx ActiveValue ColumnDef ColumnIter ColumnTrait ColumnType \
    ColumnTypeTrait ConnectionTrait DbErr DeriveColumn DeriveEntity DeriveEntityModel DeriveModel EntityName EntityTrait \
    EnumIter IdenStatic ModelEx ModelTrait PrimaryKey PrimaryKeyIter PrimaryKeyTrait QueryResult RelationDef RelationIter \
    RelationTrait TypedColumn Column Entity Model Relation Value Option Result String Vec Field Edge Type Rule Kind";

/// The model so far. The type of a schema has the index that its node has in the graph.
pub(super) struct Builder<'g> {
    pub(super) graph: &'g Graph,
    pub(super) case: Case,
    pub(super) types: Vec<Type<'g>>,
    /// The indexes of the types of join tables, by the names of those tables.
    pub(super) join_tables: HashMap<&'g str, usize>,
    type_names: Names,
    module_names: Names,
}

impl<'g> Model<'g> {
    pub(crate) fn of(graph: &'g Graph, case: Case) -> Result<Model<'g>> {
        if graph.nodes().is_empty() {
            let message = "there are no schemas to generate from";
            let help = "add one with `schemast upsert User --field name:string`";
            return Err(Diagnostic::error(codes::NO_SCHEMAS, message).with_help(help).into());
        }
        let mut builder = Builder {
            graph,
            case,
            types: Vec::new(),
            join_tables: HashMap::new(),
            type_names: Names::default(),
            module_names: Names::without("mod"),
        };

        Error::collect(graph.schemas().map(|(node, facts)| builder.add_schema(node, facts)))?;

        let mut added_edges = Vec::new();
        for (type_index, (node, facts)) in graph.schemas().enumerate() {
            for (link, facts) in node.edges.iter().zip(&facts.edges) {
                added_edges.push(builder.add_edge(type_index, link, facts));
            }
        }
        Error::collect(added_edges)?;

        Error::unless_empty(builder.types.iter().flat_map(json_clashes).collect())?;
        Ok(Model { types: builder.types })
    }
}

impl<'g> Builder<'g> {
    fn add_schema(&mut self, node: &'g Node, facts: &'g SchemaFacts) -> Result<()> {
        // The name of a schema is already that of a Rust type, and so is kept if it can be.
        let name = if is_keyword(&node.name) {
            self.type_names.camel(&node.name)
        } else {
            format_ident!("{}", self.type_names.take(&node.name))
        };
        let mut entity = Type::new(name, self.module_names.module(&node.name), &node.table);
        entity.node = Some(node);
        entity.facts = Some(facts);

        let type_index = self.types.len();
        self.types.push(entity);
        let fields = node.fields.iter().zip(&facts.fields);
        Error::collect(
            fields.map(|(field, facts)| self.add_field(type_index, node, field, facts)),
        )?;

        let entity = &mut self.types[type_index];
        entity.key = node.key.iter().map(|name| entity.declared_index(name)).collect();
        expect_short(&node.table, &node.location)
    }

    /// Adds the type of a join table, still without fields, and returns its index.
    pub(super) fn add_join_table(&mut self, table: &'g str) -> usize {
        let mut entity =
            Type::new(self.type_names.camel(table), self.module_names.module(table), table);
        entity.key = vec![0, 1];

        let type_index = self.types.len();
        self.types.push(entity);
        self.join_tables.insert(table, type_index);
        type_index
    }

    fn add_field(
        &mut self,
        type_index: usize,
        node: &Node,
        source: &'g Member<schemast::Field>,
        facts: &'g FieldFacts,
    ) -> Result<()> {
        expect_supported(node, source, facts)?;
        let attributes = Attributes::parse(&source.get_attributes(), &source.location)?;

        let entity = &mut self.types[type_index];
        let name = source.name();
        let mut enumeration = None;
        if source.field_type() == FieldType::Enumeration {
            let enum_name = entity.item_names.camel(&format!("{}_{name}", node.name));
            enumeration = Some((type_index, enum_name));
        }

        let field = Field {
            is_declared: true,
            facts: Some(facts),
            json: attributes.name().unwrap_or_else(|| self.case.apply(name)),
            is_optional: source.is_optional(),
            is_immutable: facts.is_immutable,
            is_computed: facts.is_computed,
            auto_increments: facts.auto_increments,
            enumeration,
            attributes,
            ..entity.bare_field(name, column_name(source), source)
        };
        entity.fields.push(field);
        Ok(())
    }
}

impl<'g> Type<'g> {
    fn new(name: Ident, module: Ident, table: &'g str) -> Type<'g> {
        Type {
            node: None,
            facts: None,
            name,
            module,
            table,
            fields: Vec::new(),
            key: Vec::new(),
            edges: Vec::new(),
            item_names: Names::without(RESERVED_ITEMS),
            member_names: Names::without("self_ super_ crate_"),
            column_variants: Names::without(
                "Err Error Iterator Column Entity EntityName Table ValueType",
            ),
            relation_variants: Names::without("Iterator"),
        }
    }

    /// Takes the names for a column with the values of `source`, and none of its rules.
    pub(super) fn bare_field(
        &mut self,
        name: &str,
        column: &'g str,
        source: &'g Member<schemast::Field>,
    ) -> Field<'g> {
        Field {
            source,
            is_declared: false,
            facts: None,
            member: self.member_names.snake(name),
            variant: self.column_variants.camel(name),
            column,
            json: name.to_owned(),
            is_optional: false,
            is_immutable: false,
            is_computed: false,
            auto_increments: false,
            enumeration: None,
            attributes: Attributes::default(),
        }
    }

    /// The index of the field called `name`. The graph names only fields that exist.
    pub(super) fn declared_index(&self, name: &str) -> usize {
        let mut fields = self.fields.iter();
        fields
            .position(|field| field.is_declared && field.source.name() == name)
            .unwrap_or_default()
    }
}
