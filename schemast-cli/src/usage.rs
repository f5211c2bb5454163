//! Wrong usage, reported without the password of a URL that was put in the wrong place.

use std::io::Write as _;

pub(crate) fn exit(error: &clap::Error) -> ! {
    let words = std::env::args_os().map(|word| word.to_string_lossy().into_owned());
    let urls = words.filter_map(|word| Some(word.split_once("://")?.1.to_owned()));
    let secret: Vec<String> =
        urls.filter(|rest| rest.contains('@') || rest.contains("password")).collect();
    if secret.is_empty() || !error.use_stderr() {
        error.exit();
    }
    let text = secret.iter().fold(error.to_string(), |text, rest| text.replace(rest, "…"));
    // There is nowhere else to say that this failed.
    let _ = write!(std::io::stderr(), "{text}");
    std::process::exit(error.exit_code())
}
