//! Adds the edges to the model, with the key columns and join tables that no schema declares.

use schemast::{JoinTable, KeyColumn, Link, Location, Result};
use schemast_model::graph::{EdgeAccess, EdgeFacts};

use super::build::Builder;
use super::refusals::expect_short;
use super::{Attributes, Edge, Storage};

/// How the rows of a type are joined to those of a target. See the members of [`Edge`].
struct Join {
    target: usize,
    storage: Storage,
    from: Vec<usize>,
    to: Vec<usize>,
}

/// The two ends of a foreign key, as the indexes of fields in two types.
#[derive(Default)]
struct ForeignKey {
    holding: Vec<usize>,
    referenced: Vec<usize>,
}

impl<'g> Builder<'g> {
    pub(super) fn add_edge(
        &mut self,
        type_index: usize,
        link: &'g Link,
        facts: &EdgeFacts,
    ) -> Result<()> {
        let source = &link.edge;
        let location = &source.location;
        let Some(target) = self.graph.position(source.target()) else { return Ok(()) };
        let attributes = Attributes::parse(&source.get_attributes(), location)?;
        let join = self.join(type_index, link, target)?;

        let mut edge = self.bare_edge(type_index, source.name(), location, join, facts.access);
        edge.source = Some(source);
        edge.is_symmetric = link.is_symmetric;
        if let Some(name) = attributes.name() {
            edge.json = name;
        }
        edge.attributes = attributes;

        // A key column that no field shows takes after its edge.
        for (field_index, field) in self.types[type_index].fields.iter_mut().enumerate() {
            if !field.is_declared && edge.is_held_by(field_index) {
                field.json = edge.json.clone();
                field.is_optional = facts.is_key_nullable;
                field.is_immutable |= source.is_immutable();
            }
        }

        // An edge that goes through a schema brings a second one, to the rows of that schema.
        let mut through_edge = None;
        if let Some((_, name)) = source.get_through()
            && let Storage::Junction(through, near, _) = edge.storage
        {
            let from = edge.from.clone();
            let join = Join { target: through, storage: Storage::Target, from, to: vec![near] };
            through_edge =
                Some(self.bare_edge(type_index, name, location, join, facts.through_access));
        }

        let edges = &mut self.types[type_index].edges;
        edges.push(edge);
        edges.extend(through_edge);
        Ok(())
    }

    /// Takes the names for an edge that has no modifiers.
    fn bare_edge(
        &mut self,
        type_index: usize,
        name: &'g str,
        location: &'g Location,
        join: Join,
        access: EdgeAccess,
    ) -> Edge<'g> {
        let entity = &mut self.types[type_index];
        Edge {
            source: None,
            location,
            name,
            json: self.case.apply(name),
            variant: entity.relation_variants.camel(name),
            link: entity.item_names.camel(&format!("{name}_link")),
            target: join.target,
            storage: join.storage,
            from: join.from,
            to: join.to,
            access,
            is_symmetric: false,
            attributes: Attributes::default(),
        }
    }

    /// Finds the columns of a relation, and adds those that its other side has not added.
    fn join(&mut self, type_index: usize, link: &'g Link, target: usize) -> Result<Join> {
        let location = &link.edge.location;
        Ok(match &link.storage {
            schemast::Storage::OwnKey(key) => {
                let key = self.foreign_key(type_index, target, key, location)?;
                Join { target, storage: Storage::Own, from: key.holding, to: key.referenced }
            }
            schemast::Storage::TargetKey(key) => {
                let key = self.foreign_key(target, type_index, key, location)?;
                Join { target, storage: Storage::Target, from: key.referenced, to: key.holding }
            }
            schemast::Storage::JoinTable(table) => Join {
                target,
                storage: self.junction(type_index, target, table, location)?,
                from: self.types[type_index].key.clone(),
                to: self.types[target].key.clone(),
            },
        })
    }

    fn foreign_key(
        &mut self,
        holder: usize,
        referenced_type: usize,
        key: &'g [KeyColumn],
        location: &Location,
    ) -> Result<ForeignKey> {
        let mut foreign_key = ForeignKey::default();
        for part in key {
            expect_short(&part.column, location)?;
            let referenced = self.types[referenced_type].declared_index(&part.references);
            let holding = self.key_column(holder, &part.column, referenced_type, referenced);
            foreign_key.holding.push(holding);
            foreign_key.referenced.push(referenced);
        }
        Ok(foreign_key)
    }

    fn junction(
        &mut self,
        type_index: usize,
        target: usize,
        join: &'g JoinTable,
        location: &Location,
    ) -> Result<Storage> {
        for name in [&join.table, &join.own_column, &join.target_column] {
            expect_short(name, location)?;
        }
        let known = match &join.through {
            Some(schema) => self.graph.position(schema),
            None => self.join_tables.get(join.table.as_str()).copied(),
        };
        let junction = known.unwrap_or_else(|| self.add_join_table(&join.table));

        // The checks allow a many-to-many edge only between keys of one field.
        let near_key = self.types[type_index].key[0];
        let far_key = self.types[target].key[0];
        let near = self.key_column(junction, &join.own_column, type_index, near_key);
        let far = self.key_column(junction, &join.target_column, target, far_key);
        Ok(Storage::Junction(junction, near, far))
    }

    /// The index of the field of `holder` with this column. If none has it, one is added for the values
    /// of the referenced field.
    fn key_column(
        &mut self,
        holder: usize,
        column: &'g str,
        referenced_type: usize,
        referenced_field: usize,
    ) -> usize {
        let fields = &self.types[holder].fields;
        if let Some(field_index) = fields.iter().position(|field| field.column == column) {
            return field_index;
        }

        let referenced = &self.types[referenced_type].fields[referenced_field];
        let source = referenced.source;
        let enumeration = referenced.enumeration.clone();

        let entity = &mut self.types[holder];
        let mut field = entity.bare_field(column, column, source);
        field.enumeration = enumeration;
        // In the table of a schema it is optional until an edge of that schema requires it.
        field.is_optional = entity.node.is_some();
        entity.fields.push(field);
        entity.fields.len() - 1
    }
}
