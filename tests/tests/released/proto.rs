//! The library `schemast-proto`.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use schemast_proto::{Description, Export, Import, Message, MessageField, OPTIONS};

mod constants {
    use super::*;

    fn signatures() {
        const _: &str = OPTIONS;
    }
}

mod description_items {
    use super::*;

    fn traits()
    where
        Description: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Description) {
        let _: Vec<u8> = value.descriptors;
        let _: Vec<Message> = value.messages;
    }
}

mod export_items {
    use super::*;

    fn traits()
    where
        Export: Clone + Debug + Default + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn signatures() {
        let _: fn() -> Export = Export::new;
        let _: fn(Export) -> Export = Export::all;
        let _: fn(Export) -> Export = Export::allow_breaking;
    }

    fn go_package(this: Export, prefix: impl Into<String>) -> Export {
        Export::go_package(this, prefix)
    }

    fn run(
        this: &Export,
        context: &mut schemast::Context,
        out: impl AsRef<Path>,
    ) -> schemast::Result<Vec<schemast::FileChange>> {
        Export::run(this, context, out)
    }
}

mod functions {
    use super::*;

    fn signatures() {
        let _: fn(&schemast::Graph) -> schemast::Result<Description> = schemast_proto::describe;
        let _: fn(&[u8]) -> (Vec<u8>, Vec<schemast::Diagnostic>) = schemast_proto::respond;
    }
}

mod import_items {
    use super::*;

    fn traits()
    where
        Import: Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe + schemast::Mutator,
    {
    }

    fn signatures() {
        let _: fn(Import) -> Import = Import::all;
    }

    fn read(
        files: impl IntoIterator<Item: AsRef<Path>>,
        includes: impl IntoIterator<Item: AsRef<Path>>,
    ) -> schemast::Result<Import> {
        Import::read(files, includes)
    }
}

mod message_field_items {
    use super::*;

    fn traits()
    where
        MessageField: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: MessageField) {
        let _: String = value.entry;
        let _: String = value.name;
        let _: String = value.proto_type;
        let _: Vec<(String, i64)> = value.values;
    }
}

mod message_items {
    use super::*;

    fn traits()
    where
        Message: Clone + Debug + RefUnwindSafe + Send + Sync + Unpin + UnwindSafe,
    {
    }

    fn public_fields(value: Message) {
        let _: String = value.schema;
        let _: String = value.name;
        let _: Option<String> = value.service;
        let _: Vec<MessageField> = value.fields;
    }
}
