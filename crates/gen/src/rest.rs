//! The resources of the REST API. The graph says what a client may see and set; this adds the paths,
//! the serialization groups, and what serde's attributes take away.

use schemast::api::Operation;
use schemast::{Diagnostic, Error, FieldType, Node, Result, naming};
use schemast_base::codes;
use schemast_model::graph::SchemaFacts;
use schemast_vocabulary::settings::ApiSettings;

use crate::model::{Edge, Field, Model, Names};

/// The most edges that one response loads. Each is a query.
const MAX_EDGES: usize = 200;

/// A type as the API shows it. Types, fields and edges are given by their indexes.
pub(crate) struct Resource {
    pub(crate) type_index: usize,
    /// The path of all its rows.
    pub(crate) path: String,
    /// The path of one row, with the fields of the key in braces.
    pub(crate) item: String,
    pub(crate) operations: Vec<Operation>,
    /// What the responses to a create, a read, an update and a list show.
    pub(crate) views: [View; 4],
    /// Those that a body may have.
    pub(crate) fields: Vec<usize>,
    /// The fields by which a list can be filtered and sorted.
    pub(crate) filters: Vec<usize>,
    /// Those that a body may set, on creation and on update.
    pub(crate) edges: [Vec<usize>; 2],
    /// The edges that have routes, each with the last segment of its path.
    pub(crate) subresources: Vec<(usize, String)>,
}

/// What one response shows of a type.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub(crate) type_index: usize,
    /// The fields that its model writes and it leaves out.
    pub(crate) hidden: Vec<usize>,
    /// The edges that it shows, each with what it shows of the target.
    pub(crate) edges: Vec<(usize, View)>,
}

impl View {
    /// It and those in it.
    pub(crate) fn all(&self) -> Vec<&View> {
        let mut all = vec![self];
        for (_, nested) in &self.edges {
            all.extend(nested.all());
        }
        all
    }
}

/// `depth` is the most edges that a response follows one after another.
pub(crate) fn resources(model: &Model<'_>, depth: usize) -> Result<Vec<Resource>> {
    let mut paths = Names::without("openapi");
    let mut resources = Vec::new();
    for (type_index, entity) in model.types.iter().enumerate() {
        if let Some(node) = entity.node
            && let Some(facts) = entity.facts
            && facts.is_served
        {
            let path = format!("/{}", paths.segment(&naming::table(&node.name)));
            resources.push(resource(model, type_index, node, facts, path, depth));
        }
    }
    Error::collect(resources)
}

fn resource(
    model: &Model<'_>,
    type_index: usize,
    node: &Node,
    facts: &SchemaFacts,
    path: String,
    depth: usize,
) -> Result<Resource> {
    let entity = &model.types[type_index];
    let mut item = path.clone();
    for name in &node.key {
        item += &format!("/{{{name}}}");
    }

    let settings = node.api_settings();
    let view = |operation| {
        let groups = settings.groups_for(operation);
        ViewBuilder { model, operation, groups, depth, way: Vec::new(), edge_count: 0 }
            .view(type_index)
    };
    let created = view(Operation::Create)?;
    let read = view(Operation::Read)?;
    let updated = view(Operation::Update)?;
    let listed = view(Operation::List)?;

    let mut fields = Vec::new();
    let mut filters = Vec::new();
    for (field_index, field) in entity.fields.iter().enumerate() {
        if field.access().can_create && field.attributes.is_read() {
            fields.push(field_index);
        }
        // A filter would give away a field that the list does not show.
        if field.is_written() && !listed.hidden.contains(&field_index) && is_comparable(field) {
            filters.push(field_index);
        }
    }

    let mut set_on_create = Vec::new();
    let mut set_on_update = Vec::new();
    let mut subresources = Vec::new();
    let mut segments = Names::default();
    for (edge_index, edge) in entity.edges.iter().enumerate() {
        if edge.access.can_create && edge.attributes.is_read() {
            set_on_create.push(edge_index);
        }
        if edge.access.can_update && edge.attributes.is_read() {
            set_on_update.push(edge_index);
        }
        if edge.access.has_route {
            subresources.push((edge_index, segments.segment(edge.name)));
        }
    }

    Ok(Resource {
        type_index,
        path,
        item,
        operations: facts.operations.clone(),
        views: [created, read, updated, listed],
        fields,
        filters,
        edges: [set_on_create, set_on_update],
        subresources,
    })
}

/// Whether a query can name a value of it, and every database can compare two.
fn is_comparable(field: &Field<'_>) -> bool {
    use FieldType::{Bytes, Floats, Ints, Json, Other, Strings};
    !matches!(field.kind(), Bytes | Json | Strings | Ints | Floats | Other)
        && !field.attributes.has_codec()
}

/// Works out the view of one response.
struct ViewBuilder<'v> {
    model: &'v Model<'v>,
    operation: Operation,
    /// The groups that the response shows.
    groups: &'v [&'v str],
    depth: usize,
    /// The types and their edges that led here.
    way: Vec<(usize, usize)>,
    edge_count: usize,
}

impl ViewBuilder<'_> {
    fn view(&mut self, type_index: usize) -> Result<View> {
        let entity = &self.model.types[type_index];
        let mut view = View { type_index, hidden: Vec::new(), edges: Vec::new() };
        for (field_index, field) in entity.fields.iter().enumerate() {
            if field.is_written() && !self.shows_field(field, entity.key.contains(&field_index)) {
                view.hidden.push(field_index);
            }
        }

        for (edge_index, edge) in entity.edges.iter().enumerate() {
            let step = (type_index, edge_index);
            if self.way.len() >= self.depth || self.way.contains(&step) || !self.shows_edge(edge) {
                continue;
            }
            self.count_edge(edge)?;
            self.way.push(step);
            view.edges.push((edge_index, self.view(edge.target)?));
            self.way.pop();
        }
        Ok(view)
    }

    /// Groups hide a field only if both it and the response have some, and they never hide the key.
    fn shows_field(&self, field: &Field<'_>, is_in_key: bool) -> bool {
        if !field.access().can_read {
            return false;
        }
        if is_in_key || self.groups.is_empty() {
            return true;
        }
        let settings = ApiSettings::of(field.source.get_annotations());
        settings.groups_for(self.operation).is_empty() || self.shares_group(&settings)
    }

    /// An edge is shown only if it is in one of the groups of the response.
    fn shows_edge(&self, edge: &Edge<'_>) -> bool {
        let Some(source) = edge.source else { return false };
        edge.access.can_read
            && edge.attributes.is_written()
            && self.shares_group(&ApiSettings::of(source.get_annotations()))
    }

    fn shares_group(&self, settings: &ApiSettings<'_>) -> bool {
        settings.groups_for(self.operation).iter().any(|group| self.groups.contains(group))
    }

    fn count_edge(&mut self, edge: &Edge<'_>) -> Result<()> {
        self.edge_count += 1;
        if self.edge_count <= MAX_EDGES {
            return Ok(());
        }
        let message = format!(
            "the groups {:?} would load more than {MAX_EDGES} edges for one response",
            self.groups
        );
        let help = "take some edges out of them, or give a smaller `--depth`";
        let fault = Diagnostic::error(codes::TOO_LARGE, message);
        Err(fault.at(edge.location.clone()).with_help(help).into())
    }
}
