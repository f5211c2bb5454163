//! One binary for all the tests, since each would take seconds to link.

mod checking;
mod command_line;
mod comparing;
mod context;
mod diagrams;
mod editing;
mod files;
mod graph;
mod import_db;
mod import_ent;
mod import_sea_orm;
mod migrating;
mod migration_files;
mod migration_runs;
mod migration_sequences;
mod plans;
mod properties;
mod proto_export;
mod proto_import;
mod protoc;
mod reading;
mod removing;
mod renaming;
mod specs;
mod upserting;
