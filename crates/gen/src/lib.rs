//! A crate of SeaORM entities, with REST and gRPC servers if they are asked for, from schemast schemas.
//!
//! ```no_run
//! let mut context = schemast::Context::load("schema")?;
//! let files = schemast_gen::Generate::new().rest().run(&mut context, "api")?;
//! schemast::write_files("api", &files)?;
//! # Ok::<(), schemast::Error>(())
//! ```

mod emit;
mod grpc;
mod manifest;
mod model;
mod openapi;
mod output;
mod rest;
mod runtime;
mod user_code;

use std::cell::RefCell;
use std::path::Path;

use schemast::{Context, FileChange, Graph, Result};

use self::model::Model;
use self::output::Output;
use self::user_code::{Directory, UserCode};

/// How the names of fields and edges are written in JSON.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Case {
    /// As in the schemas.
    #[default]
    Keep,
    /// `created_at`
    Snake,
    /// `createdAt`
    Camel,
    /// `CreatedAt`
    Pascal,
    /// `created-at`
    Kebab,
}

/// What to generate.
#[derive(Debug, Clone)]
#[must_use]
pub struct Generate {
    has_rest: bool,
    has_grpc: bool,
    case: Case,
    denies_unknown_fields: bool,
    depth: usize,
    allows_breaking: bool,
}

impl Default for Generate {
    fn default() -> Generate {
        Generate::new()
    }
}

impl Generate {
    /// The entities and their JSON.
    pub fn new() -> Generate {
        Generate {
            has_rest: false,
            has_grpc: false,
            case: Case::Keep,
            denies_unknown_fields: false,
            depth: 3,
            allows_breaking: false,
        }
    }

    /// Adds a REST server and its OpenAPI document.
    pub fn rest(self) -> Generate {
        Generate { has_rest: true, ..self }
    }

    /// Adds a gRPC server and its .proto files.
    pub fn grpc(self) -> Generate {
        Generate { has_grpc: true, ..self }
    }

    /// Sets how names are written in JSON.
    pub fn json_case(self, case: Case) -> Generate {
        Generate { case, ..self }
    }

    /// Refuses JSON with a member that is not known, which is ignored otherwise.
    pub fn deny_unknown_fields(self) -> Generate {
        Generate { denies_unknown_fields: true, ..self }
    }

    /// Sets how many edges deep a response goes where serialization groups show edges. It is 3 at first.
    pub fn depth(self, depth: usize) -> Generate {
        Generate { depth, ..self }
    }

    /// Makes a change that breaks gRPC clients a warning, and not a refusal.
    pub fn allow_breaking(self) -> Generate {
        Generate { allows_breaking: true, ..self }
    }

    /// The OpenAPI 3.1 document of the REST server, as JSON.
    pub fn openapi(&self, graph: &Graph) -> Result<String> {
        let model = Model::of(graph, self.case)?;
        let resources = rest::resources(&model, self.depth)?;
        Ok(openapi::document(&model, &resources, self.denies_unknown_fields))
    }

    /// Returns the changes to the crate at `out`, and writes nothing.
    ///
    /// gRPC needs a service and a number for each field. Those that are missing are added to `context`,
    /// which must then be printed too.
    pub fn run(&self, context: &mut Context, out: impl AsRef<Path>) -> Result<Vec<FileChange>> {
        // As a mutator, so that the context stays as it was if any step fails.
        let changes = RefCell::new(Vec::new());
        let generate = |context: &mut Context| -> Result<()> {
            changes.replace(self.changes(context, out.as_ref())?);
            Ok(())
        };
        schemast::mutate(context, &[&generate])?;
        Ok(changes.into_inner())
    }

    fn has_server(&self) -> bool {
        self.has_rest || self.has_grpc
    }

    fn changes(&self, context: &mut Context, out: &Path) -> Result<Vec<FileChange>> {
        let mut output = Output::new(out, context.dir())?;

        // This comes first, since it may add to the schemas.
        let mut proto_changes = Vec::new();
        if self.has_grpc {
            proto_changes = grpc::export(context, &out.join("proto"), self.allows_breaking)?;
        }

        let graph = context.graph()?;
        let model = Model::of(&graph, self.case)?;
        self.add_entities(&mut output, &model, context)?;
        if self.has_rest {
            self.add_rest(&mut output, &model)?;
        }
        if self.has_grpc {
            let description = schemast_proto::describe(&graph)?;
            output.module("messages.rs", emit::messages(&model, &description)?);
            output.module("descriptors.txt", grpc::descriptors(&description));
        }
        runtime::add(&mut output, self)?;

        let (mut changes, notices) = output.changes()?;
        for notice in notices {
            context.notify(notice);
        }
        changes.extend(proto_changes);
        Ok(changes)
    }

    fn add_entities(
        &self,
        output: &mut Output<'_>,
        model: &Model<'_>,
        context: &Context,
    ) -> Result<()> {
        let directory = Directory::new(context);
        let mut user_code = UserCode::new(&directory, manifest::crates_for_user_code(output)?);
        for (type_index, entity) in model.types.iter().enumerate() {
            let text = emit::entity(model, type_index, &mut user_code, self)?;
            output.module(&format!("entity/{}.rs", entity.module), text);
        }
        output.module("entity/mod.rs", emit::entities(model));

        let mirror = user_code.mirror()?;
        output.module("mod.rs", emit::root(model, self, mirror.is_some()));
        if let Some(text) = mirror {
            output.module("schema.rs", text);
        }
        Ok(())
    }

    fn add_rest(&self, output: &mut Output<'_>, model: &Model<'_>) -> Result<()> {
        let resources = rest::resources(model, self.depth)?;
        output.module("resources.rs", emit::resources(model, &resources, self)?);

        let document = openapi::document(model, &resources, self.denies_unknown_fields);
        output.generated("openapi.json", document);
        Ok(())
    }
}
