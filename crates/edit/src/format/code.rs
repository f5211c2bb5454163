//! The arguments that the model keeps as text: closures, paths to functions, and opaque code. Renaming a
//! type may change that text, which only the files then show.

use schemast_vocabulary::chain::{Arg, Chain};

/// Those of an entry and of its annotations, in the order in which they are written.
pub(crate) fn code_arguments(chain: &Chain) -> Vec<&Arg> {
    let mut found = Vec::new();
    for argument in chain.args.iter().chain(chain.calls.iter().flat_map(|call| &call.args)) {
        match argument {
            Arg::Code(_) | Arg::Opaque(_) => found.push(argument),
            Arg::Annotation(annotation) => found.extend(code_arguments(&annotation.0)),
            Arg::Value(_) => {}
        }
    }
    found
}

/// Calls `change` on each of the [`code_arguments`].
pub(crate) fn change_code_arguments(chain: &mut Chain, change: &impl Fn(&mut Arg)) {
    for argument in
        chain.args.iter_mut().chain(chain.calls.iter_mut().flat_map(|call| &mut call.args))
    {
        match argument {
            Arg::Code(_) | Arg::Opaque(_) => change(argument),
            Arg::Annotation(annotation) => change_code_arguments(&mut annotation.0, change),
            Arg::Value(_) => {}
        }
    }
}
