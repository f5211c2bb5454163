use clap::Args;
use schemast::{Result, Severity};
use serde_json::json;

use crate::arguments::Project;
use crate::{Outcome, terminal};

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
        // The process is about to end, which frees a large model quicker than its destructors do.
        let context = project.load().map(std::mem::ManuallyDrop::new);
        let faults = context.map_or_else(|error| error.diagnostics().to_vec(), |own| own.check());
        let count = |severity| faults.iter().filter(|fault| fault.severity() == severity).count();
        let (errors, warnings) = (count(Severity::Error), count(Severity::Warning));
        if self.json {
            terminal::print_json(
                &json!({ "errors": errors, "warnings": warnings, "diagnostics": faults }),
            )?;
        } else {
            let counted = |count: usize, noun: &str| {
                format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
            };
            terminal::report(&faults);
            terminal::say(&if faults.is_empty() {
                "no faults".to_owned()
            } else {
                format!("{}, {}", counted(errors, "error"), counted(warnings, "warning"))
            });
        }
        Ok(if errors > 0 || self.deny_warnings && warnings > 0 {
            Outcome::Found
        } else {
            Outcome::Done
        })
    }
}
