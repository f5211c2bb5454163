//! The settings of `proto::field` and `proto::message` that both the file and an edit by hand can give.
//! The record has a token for each, so the one side that changed it has its way.

use schemast::{Annotation, Diagnostic};
use schemast_base::codes;
use schemast_edit::import::{Record, token};
use schemast_vocabulary::chain::{Arg, Call, Chain};
use schemast_vocabulary::signature::Method;

pub(super) fn token_of(call: &Call) -> String {
    let name = call.method.name();
    match call.argument() {
        None => name.to_owned(),
        Some(argument) => token(name, &text_of(argument)),
    }
}

fn text_of(argument: &Arg) -> String {
    argument.as_str().map_or_else(|| argument.strs().join(" "), str::to_owned)
}

/// The three sides of a merge.
pub(super) struct Settings<'s> {
    /// What the file says now.
    pub(super) found: &'s [Call],
    pub(super) last_record: &'s Record,
    /// The annotation as it is in the schema.
    pub(super) current: Option<&'s Chain>,
}

impl Settings<'_> {
    /// Gives `annotation` each of `methods` that it is to have, and takes away the others.
    pub(super) fn apply(
        &self,
        methods: &[Method],
        mut annotation: Annotation,
        notices: &mut Vec<Diagnostic>,
    ) -> Annotation {
        for &method in methods {
            let found = self.found.iter().find(|call| call.method == method);
            let current = self.current.and_then(|chain| chain.get(method));
            let found_token = found.map(token_of);
            let current_token = current.map(token_of);
            let last_token = self.last_record.token_for(method.name());

            let is_edited = current_token.as_deref() != last_token;
            if is_edited && found_token.as_deref() != last_token && found_token != current_token {
                let name = method.name();
                let message = format!(
                    "`{name}` changed here, but it was also edited by hand, and that was kept"
                );
                notices.push(Diagnostic::warning(codes::EDITED_BY_HAND, message));
            }

            match if is_edited { current } else { found } {
                Some(call) => annotation.0.calls.push(call.clone()),
                None if current.is_some() => annotation = annotation.without(method.name()),
                None => {}
            }
        }
        annotation
    }
}
