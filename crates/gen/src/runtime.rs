//! The files that are the same for every model.

use schemast::Result;

use crate::output::Output;
use crate::{Generate, manifest};

/// The name and the text of each of these files of a folder beside `src`.
macro_rules! files {
    ($folder:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name)))),*]
    };
}

type Files = &'static [(&'static str, &'static str)];

const FOR_ENTITIES: Files = files!("runtime":
    "error.rs", "json.rs", "lifecycle.rs", "meta.rs", "record.rs", "rules.rs", "values.rs",
    "types/mod.rs", "types/codecs.rs", "types/columns.rs", "types/custom.rs",
);
const FOR_SERVERS: Files = files!("runtime":
    "api.rs", "server.rs", "store/mod.rs", "store/eager.rs", "store/edges.rs", "store/write.rs",
);
const FOR_REST: Files = files!("runtime":
    "rest/mod.rs", "rest/body.rs", "rest/docs.rs", "rest/query.rs", "rest/view.rs",
);
const FOR_GRPC: Files = files!("runtime": "grpc/mod.rs", "grpc/convert.rs", "grpc/methods.rs");

/// In these, `__crate` stands for the name of the library.
const STARTERS: Files = files!("starters": "lib.rs", "hooks.rs", "policy.rs", "main.rs");

/// Adds the modules, the manifest, and the files that the user starts from.
pub(crate) fn add(output: &mut Output<'_>, options: &Generate) -> Result<()> {
    let mut modules = FOR_ENTITIES.to_vec();
    if options.has_server() {
        modules.extend(FOR_SERVERS);
    }
    if options.has_rest {
        modules.extend(FOR_REST);
    }
    if options.has_grpc {
        modules.extend(FOR_GRPC);
    }
    for (name, text) in modules {
        output.module(name, text.to_owned());
    }

    let library = manifest::merge(output, options)?;
    for &(name, text) in STARTERS {
        if name != "main.rs" || options.has_server() {
            output.starter(&format!("src/{name}"), text.replace("__crate", &library))?;
        }
    }
    output.starter(".gitignore", "/target\n".to_owned())
}
