//! The files that are the same for every model.

use schemast::Result;

use crate::output::Output;
use crate::{Generate, manifest};

macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        [$(($name, include_str!(concat!("../", $folder, "/", $name)))),*].as_slice()
    };
}

pub(crate) fn add(output: &mut Output<'_>, options: &Generate) -> Result<()> {
    let parts = [
        (
            true,
            files!("runtime": "error.rs", "json.rs", "lifecycle.rs", "meta.rs", "record.rs", "rules.rs", "values.rs"),
        ),
        (
            true,
            files!("runtime": "types/mod.rs", "types/codecs.rs", "types/columns.rs", "types/custom.rs"),
        ),
        (options.has_server(), files!("runtime": "api.rs", "server.rs")),
        (
            options.has_server(),
            files!("runtime": "store/mod.rs", "store/eager.rs", "store/edges.rs", "store/write.rs"),
        ),
        (
            options.has_rest,
            files!("runtime": "rest/mod.rs", "rest/body.rs", "rest/docs.rs", "rest/query.rs", "rest/view.rs"),
        ),
        (options.has_grpc, files!("runtime": "grpc/mod.rs", "grpc/convert.rs", "grpc/methods.rs")),
    ];
    for (name, text) in parts.into_iter().filter(|(is_in, _)| *is_in).flat_map(|(_, files)| files) {
        output.module(name, (*text).to_owned());
    }
    let library = manifest::merge(output, options)?;
    for (name, text) in files!("starters": "lib.rs", "hooks.rs", "policy.rs", "main.rs") {
        if *name != "main.rs" || options.has_server() {
            output.starter(&format!("src/{name}"), text.replace("__crate", &library))?;
        }
    }
    output.starter(".gitignore", "/target\n".to_owned())
}
