//! Wrong usage, reported without the password of a URL that was put in the wrong place.

use std::io::Write as _;

use clap::error::{ContextKind, ErrorKind};

pub(crate) fn exit(mut error: clap::Error) -> ! {
    // clap's tip to pass an unknown flag as a value leads nowhere, since no spec starts with a dash.
    if error.kind() == ErrorKind::UnknownArgument
        && std::env::args_os().any(|word| word == "upsert")
    {
        error.remove(ContextKind::Suggested);
    }

    let secrets = urls_with_secrets();
    if secrets.is_empty() || !error.use_stderr() {
        error.exit();
    }

    let mut text = error.to_string();
    for secret in &secrets {
        text = text.replace(secret, "…");
    }
    // There is nowhere else to say that this failed.
    let _ = write!(std::io::stderr(), "{text}");
    std::process::exit(error.exit_code())
}

/// What follows the scheme of each URL among the arguments that may hold a password.
fn urls_with_secrets() -> Vec<String> {
    let mut secrets = Vec::new();
    for argument in std::env::args_os() {
        if let Some((_, rest)) = argument.to_string_lossy().split_once("://")
            && (rest.contains('@') || rest.contains("password"))
        {
            secrets.push(rest.to_owned());
        }
    }
    secrets
}
