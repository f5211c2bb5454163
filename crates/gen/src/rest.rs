//! What the `api::` annotations make of each type.

use schemast::api::Operation;
use schemast::{Annotation, Diagnostic, Error, FieldType, Result, Value, naming};
use schemast_base::codes;

use crate::model::{Edge, Field, Model, Names, Storage, Type, annotations};

/// The most edges that one response loads. Each is a query.
const MAX_EDGES: usize = 200;
/// Those that have a response, in the order of [`Resource::views`].
pub(crate) const VIEWED: [Operation; 4] =
    [Operation::Create, Operation::Read, Operation::Update, Operation::List];

/// A type as the API shows it. Types, fields and edges are given by their positions.
pub(crate) struct Resource {
    pub(crate) at: usize,
    pub(crate) path: String,
    pub(crate) item: String,
    pub(crate) operations: Vec<Operation>,
    pub(crate) views: [View; 4],
    /// Those that a body may have.
    pub(crate) fields: Vec<usize>,
    pub(crate) filters: Vec<usize>,
    /// Those that a body may set, on creation and on update.
    pub(crate) edges: [Vec<usize>; 2],
    pub(crate) subresources: Vec<(usize, String)>,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct View {
    pub(crate) at: usize,
    /// The fields that its model writes and it leaves out.
    pub(crate) hidden: Vec<usize>,
    pub(crate) edges: Vec<(usize, View)>,
}

impl View {
    /// It and those in it.
    pub(crate) fn all(&self) -> Vec<&View> {
        [self].into_iter().chain(self.edges.iter().flat_map(|(_, view)| view.all())).collect()
    }
}

struct Settings<'g>(Vec<&'g Annotation>);

impl<'g> Settings<'g> {
    fn of_field(field: &Field<'g>) -> Self {
        Settings(field.source.get_annotations())
    }

    fn of_edge(edge: &Edge<'g>) -> Self {
        Settings(edge.source.map(schemast::Edge::get_annotations).unwrap_or_default())
    }

    fn each(&self, name: &'static str) -> impl Iterator<Item = &'g Annotation> {
        annotations(self.0.clone(), name)
    }

    fn is_skipped(&self) -> bool {
        self.each("api::skip").next().is_some()
    }

    fn allows(&self, operation: Operation) -> bool {
        self.each("api::operations").all(|own| texts(own).contains(&operation.name()))
    }

    /// Those for the operation go before those for all.
    fn groups(&self, operation: Operation) -> Vec<&'g str> {
        let given =
            |wanted| self.each("api::groups").find(|own| own.get_str("operation") == wanted);
        given(Some(operation.name())).or_else(|| given(None)).map(texts).unwrap_or_default()
    }
}

fn texts(annotation: &Annotation) -> Vec<&str> {
    annotation
        .value()
        .and_then(Value::as_list)
        .unwrap_or_default()
        .iter()
        .filter_map(Value::as_str)
        .collect()
}

fn is_served(own: &Type<'_>) -> bool {
    own.node.is_some() && !Settings(own.annotations()).is_skipped()
}

fn served_edges<'m, 'g>(
    model: &'m Model<'g>,
    at: usize,
) -> impl Iterator<Item = (usize, &'m Edge<'g>)> {
    // The rows that a skipped edge goes through would give it away.
    let is_skipped = move |edge: &Edge<'g>| {
        model.types[at].edges.iter().any(|own| {
            own.location == edge.location
                && (edge.source.is_none() || own.name == edge.name)
                && Settings::of_edge(own).is_skipped()
        })
    };
    model.types[at]
        .edges
        .iter()
        .enumerate()
        .filter(move |(_, edge)| !is_skipped(edge) && is_served(&model.types[edge.target]))
}

pub(crate) fn resources(model: &Model<'_>, depth: usize) -> Result<Vec<Resource>> {
    let mut paths = Names::without("openapi");
    let served = (0..model.types.len()).filter(|&at| is_served(&model.types[at]));
    Error::collect(served.map(|at| resource(model, at, &mut paths, depth)))
}

fn resource(model: &Model<'_>, at: usize, paths: &mut Names, depth: usize) -> Result<Resource> {
    let (own, mut segments) = (&model.types[at], Names::default());
    let settings = Settings(own.annotations());
    let path =
        format!("/{}", paths.segment(&naming::table(own.node.map_or("", |node| &node.name))));
    let item = own
        .key
        .iter()
        .fold(path.clone(), |path, &key| format!("{path}/{{{}}}", own.fields[key].source.name()));
    let view = |operation| {
        Viewing {
            model,
            operation,
            groups: settings.groups(operation),
            depth,
            path: Vec::new(),
            count: 0,
        }
        .of(at)
    };
    let [created, read, updated, listed] = VIEWED.map(view);
    let views = [created?, read?, updated?, listed?];
    let fields = |is_in: &dyn Fn(usize, &Field<'_>) -> bool| {
        let served = own
            .fields
            .iter()
            .enumerate()
            .filter(|(_, field)| field.is_declared && !Settings::of_field(field).is_skipped());
        served.filter(|(at, field)| is_in(*at, field)).map(|(at, _)| at).collect()
    };
    let edges = |operation| {
        let is_set = |edge: &Edge<'_>| {
            edge.source.is_some()
                && edge.attributes.is_read()
                && Settings::of_edge(edge).allows(operation)
        };
        let is_fixed = |edge: &Edge<'_>| {
            edge.is_immutable()
                || edge.storage == Storage::Own
                    && edge
                        .from
                        .iter()
                        .any(|at| own.key.contains(at) || own.fields[*at].is_immutable)
        };
        served_edges(model, at)
            .filter(|(_, edge)| is_set(edge) && (operation == Operation::Create || !is_fixed(edge)))
            .map(|(at, _)| at)
            .collect()
    };
    let is_walked = |edge: &Edge<'_>| {
        Settings::of_edge(edge).allows(if edge.is_unique() {
            Operation::Read
        } else {
            Operation::List
        })
    };
    Ok(Resource {
        at,
        path,
        item,
        operations: Operation::ALL
            .iter()
            .copied()
            .filter(|operation| settings.allows(*operation))
            .collect(),
        fields: fields(&|_, field| !field.is_computed && field.attributes.is_read()),
        // A filter would give away a field that the list does not show.
        filters: fields(&|at, field| {
            field.is_written() && !views[3].hidden.contains(&at) && is_ordered(field)
        }),
        edges: [edges(Operation::Create), edges(Operation::Update)],
        subresources: served_edges(model, at)
            .filter(|(_, edge)| is_walked(edge))
            .map(|(at, edge)| (at, segments.segment(edge.name)))
            .collect(),
        views,
    })
}

fn is_ordered(field: &Field<'_>) -> bool {
    use FieldType::{Bytes, Floats, Ints, Json, Other, Strings};
    !matches!(field.kind(), Bytes | Json | Strings | Ints | Floats | Other)
        && !field.attributes.has_codec()
}

struct Viewing<'v> {
    model: &'v Model<'v>,
    operation: Operation,
    groups: Vec<&'v str>,
    depth: usize,
    /// The types and the edges that led here.
    path: Vec<(usize, usize)>,
    count: usize,
}

impl Viewing<'_> {
    fn shares(&self, settings: &Settings<'_>) -> Option<bool> {
        let own = settings.groups(self.operation);
        (!own.is_empty() && !self.groups.is_empty())
            .then(|| own.iter().any(|group| self.groups.contains(group)))
    }

    fn of(&mut self, at: usize) -> Result<View> {
        let own = &self.model.types[at];
        let is_hidden = |&position: &usize| {
            let settings = Settings::of_field(&own.fields[position]);
            own.fields[position].is_written()
                && (settings.is_skipped()
                    || !own.key.contains(&position) && self.shares(&settings) == Some(false))
        };
        let mut view = View {
            at,
            hidden: (0..own.fields.len()).filter(is_hidden).collect(),
            edges: Vec::new(),
        };
        for (position, edge) in served_edges(self.model, at) {
            let is_shown =
                edge.attributes.is_written() && self.shares(&Settings::of_edge(edge)) == Some(true);
            if !is_shown || self.path.len() >= self.depth || self.path.contains(&(at, position)) {
                continue;
            }
            self.count += 1;
            if self.count > MAX_EDGES {
                let fault = Diagnostic::error(
                    codes::TOO_LARGE,
                    format!(
                        "the groups {:?} would load more than {MAX_EDGES} edges for one response",
                        self.groups
                    ),
                );
                return Err(fault
                    .at(edge.location.clone())
                    .with_help("take some edges out of them, or give a smaller `--depth`")
                    .into());
            }
            self.path.push((at, position));
            view.edges.push((position, self.of(edge.target)?));
            self.path.pop();
        }
        Ok(view)
    }
}
