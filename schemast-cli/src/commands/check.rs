use std::mem::ManuallyDrop;

use clap::Args;
use schemast::{Diagnostic, Result, Severity};
use serde_json::json;

use crate::arguments::Project;
use crate::{Outcome, hints, terminal};

/// Report every fault of the schemas. Exits with 1 if one is an error
#[derive(Args)]
#[command(after_help = "\
Examples:
  schemast check
  schemast check --json --deny-warnings")]
pub(crate) struct Check {
    /// Print the faults as JSON, on standard output
    #[arg(long)]
    json: bool,
    /// Exit with 1 on warnings too, such as for opaque code
    #[arg(long)]
    deny_warnings: bool,
}

impl Check {
    pub(crate) fn run(self, project: &Project) -> Result<Outcome> {
        // Editors run this on each save. The allocator's huge pages save a fifth of the time, but
        // take tens of megabytes.
        #[cfg(target_os = "linux")]
        let _ = rustix::thread::disable_transparent_huge_pages(true);

        let faults = match project.load() {
            // The process is about to end, which frees a large model quicker than its destructors do.
            Ok(context) => ManuallyDrop::new(context).check(),
            Err(error) => error.diagnostics().to_vec(),
        };
        let errors = count(&faults, Severity::Error);
        let warnings = count(&faults, Severity::Warning);

        if self.json {
            let faults: Vec<Diagnostic> = faults.into_iter().map(hints::completed).collect();
            terminal::print_json(
                &json!({ "errors": errors, "warnings": warnings, "diagnostics": faults }),
            )?;
        } else if faults.is_empty() {
            terminal::say("no faults");
        } else {
            terminal::report(&faults);
            terminal::say(&format!(
                "{}, {}",
                counted(errors, "error"),
                counted(warnings, "warning")
            ));
        }
        Ok(Outcome::found_if(errors > 0 || (self.deny_warnings && warnings > 0)))
    }
}

fn count(faults: &[Diagnostic], severity: Severity) -> usize {
    faults.iter().filter(|fault| fault.severity() == severity).count()
}

/// `1 error`, `2 errors`.
fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}
