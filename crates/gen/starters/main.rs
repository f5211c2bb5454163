use std::process::ExitCode;

use __crate::{Api, server};

/// Add routes of your own with `Api::route`.
#[tokio::main]
async fn main() -> ExitCode {
    server::run(|db| Api::new(db).router()).await
}
