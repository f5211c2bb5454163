//! The annotations of `entoas` and `elk`, as those of `api`.

use schemast::Annotation;
use schemast::api::{self, Operation};

use super::settings::Setting;
use crate::go::Outcome;

/// What the annotations of one type or edge say of its operations, in their order.
#[derive(Default)]
pub(super) struct Policies(Vec<Policy>);

struct Policy {
    /// `None` for all of them.
    operation: Option<Operation>,
    is_exposed: bool,
}

impl Policies {
    /// The argument of `setting` is a constant such as `entoas.PolicyExpose`.
    fn add(&mut self, operation: Option<Operation>, setting: &Setting) -> Outcome<()> {
        let value = setting.value();
        let constant = value.foreign().ok_or_else(|| value.misfit(&setting.node, "a policy"))?;
        self.0.push(Policy { operation, is_exposed: constant.head().ends_with("Expose") });
        Ok(())
    }

    /// `None` if nothing was said.
    pub(super) fn annotation(&self) -> Option<Annotation> {
        if self.0.is_empty() {
            return None;
        }
        let exposed = Operation::ALL.iter().copied().filter(|&operation| self.exposes(operation));
        Some(api::operations(exposed))
    }

    /// The last word on an operation holds, and then the last on all of them.
    fn exposes(&self, operation: Operation) -> bool {
        let last_on = |subject| self.0.iter().rfind(|policy| policy.operation == subject);
        last_on(Some(operation)).or(last_on(None)).is_none_or(|policy| policy.is_exposed)
    }
}

/// `None` if the setting has no counterpart. A policy goes into `policies`.
pub(super) fn counterparts(
    setting: &Setting,
    policies: &mut Policies,
) -> Outcome<Option<Vec<Annotation>>> {
    let (package, name) = setting.name.split_once('.').unwrap_or_default();
    // As in `CreateGroups` and `ListOperation`.
    let lower_name = name.to_lowercase();
    let operation =
        Operation::ALL.iter().copied().find(|operation| lower_name.starts_with(operation.name()));

    let mut annotations = Vec::new();
    match package {
        "entoas" if name == "Skip" => {
            if setting.is_on() {
                annotations.push(api::skip());
            }
        }
        "entoas" | "elk" if name.ends_with("Groups") => {
            annotations.push(groups(setting, operation)?)
        }
        "elk" if name.ends_with("Policy") => policies.add(operation, setting)?,
        "entoas" if name.ends_with("Operation") => {
            for option in setting.options()? {
                if option.name == "entoas.OperationGroups" {
                    annotations.push(groups(&option, operation)?);
                } else {
                    policies.add(operation, &option)?;
                }
            }
        }
        _ => return Ok(None),
    }
    Ok(Some(annotations))
}

fn groups(setting: &Setting, operation: Option<Operation>) -> Outcome<Annotation> {
    let groups = api::groups(setting.texts()?);
    Ok(match operation {
        Some(operation) => groups.operation(operation),
        None => groups,
    })
}
