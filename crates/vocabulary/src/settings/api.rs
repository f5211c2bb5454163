//! What the `api::` annotations say.

use super::{Setting, argument, texts};
use crate::Annotation;
use crate::api::Operation;
use crate::chain::Chain;
use crate::signature::Method;

/// What the `api::` annotations of one type, field or edge say together.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ApiSettings<'a> {
    /// Whether it is left out of the API.
    pub skip: bool,
    /// The operations that were chosen, or `None` for all.
    pub operations: Option<Vec<Operation>>,
    /// The serialization groups, for all operations or for one.
    pub groups: Vec<ApiGroups<'a>>,
}

impl<'a> ApiSettings<'a> {
    /// Of two annotations that set the same thing, the later one holds.
    pub fn of(annotations: impl IntoIterator<Item = &'a Annotation>) -> ApiSettings<'a> {
        let mut settings = ApiSettings::default();
        for setting in annotations.into_iter().filter_map(Setting::of) {
            match setting {
                Setting::ApiSkip => settings.skip = true,
                Setting::ApiOperations(operations) => settings.operations = Some(operations),
                Setting::ApiGroups(groups) => settings.groups.push(groups),
                // The rest speak to other outputs.
                _ => {}
            }
        }
        settings
    }

    /// Whether `operation` is among the chosen ones, or none were chosen.
    pub fn allows(&self, operation: Operation) -> bool {
        self.operations.as_ref().is_none_or(|chosen| chosen.contains(&operation))
    }

    /// The groups for one operation. Those that name it go before those for all.
    pub fn groups_for(&self, operation: Operation) -> &[&'a str] {
        let given = self.last_for(Some(operation)).or_else(|| self.last_for(None));
        given.map_or(&[], |groups| &groups.names)
    }

    fn last_for(&self, operation: Option<Operation>) -> Option<&ApiGroups<'a>> {
        self.groups.iter().rfind(|groups| groups.operation == operation)
    }
}

/// The serialization groups of one `api::groups`.
#[derive(Debug, Clone, PartialEq)]
pub struct ApiGroups<'a> {
    /// The names of the groups.
    pub names: Vec<&'a str>,
    /// The one operation for which they hold, or `None` for all.
    pub operation: Option<Operation>,
}

impl<'a> ApiGroups<'a> {
    pub(super) fn of(chain: &'a Chain) -> Option<ApiGroups<'a>> {
        let operation = match chain.get(Method::Operation) {
            Some(call) => Some(Operation::from_name(call.str(0)?)?),
            None => None,
        };
        Some(ApiGroups { names: texts(argument(chain)?), operation })
    }
}
