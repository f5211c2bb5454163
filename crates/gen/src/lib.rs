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
        Ok(openapi::document(
            &model,
            &rest::resources(&model, self.depth)?,
            self.denies_unknown_fields,
        ))
    }

    /// Returns the changes to the crate at `out`, and writes nothing.
    ///
    /// gRPC needs a service and a number for each field. Those that are missing are added to `context`,
    /// which must then be printed too.
    pub fn run(&self, context: &mut Context, out: impl AsRef<Path>) -> Result<Vec<FileChange>> {
        let changes = RefCell::new(Vec::new());
        let generate = |context: &mut Context| {
            self.changes(context, out.as_ref()).map(|found| *changes.borrow_mut() = found)
        };
        schemast::mutate(context, &[&generate])?;
        Ok(changes.into_inner())
    }

    fn has_server(&self) -> bool {
        self.has_rest || self.has_grpc
    }

    fn changes(&self, context: &mut Context, out: &Path) -> Result<Vec<FileChange>> {
        let mut output = Output::new(out, context.dir())?;
        let protos = match self.has_grpc {
            true => grpc::export(context, &out.join("proto"), self.allows_breaking)?,
            false => Vec::new(),
        };
        let graph = context.graph()?;
        let model = Model::of(&graph, self.case)?;
        let directory = Directory::new(context);
        let mut code = UserCode::new(&directory, manifest::crates_for_user_code(&output)?);
        for at in 0..model.types.len() {
            let text = emit::entity(&model, at, &mut code, self.denies_unknown_fields)?;
            output.module(&format!("entity/{}.rs", model.types[at].module), text);
        }
        output.module("entity/mod.rs", emit::entities(&model));
        let mirror = code.mirror()?;
        output.module("mod.rs", emit::root(&model, self, mirror.is_some()));
        mirror.into_iter().for_each(|text| output.module("schema.rs", text));
        if self.has_rest {
            let resources = rest::resources(&model, self.depth)?;
            output.module(
                "resources.rs",
                emit::resources(&model, &resources, self.denies_unknown_fields)?,
            );
            output.generated(
                "openapi.json",
                openapi::document(&model, &resources, self.denies_unknown_fields),
            );
        }
        if self.has_grpc {
            let description = schemast_proto::describe(&graph)?;
            output.module("messages.rs", emit::messages(&model, &description)?);
            output.module("descriptors.txt", grpc::descriptors(&description));
        }
        runtime::add(&mut output, self)?;
        let (changes, notices) = output.changes()?;
        notices.into_iter().for_each(|notice| context.notify(notice));
        Ok([changes, protos].concat())
    }
}
