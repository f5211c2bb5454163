//! Tests that need a server are shown as ignored, and not as passed, unless its URL is set.

fn main() {
    for (server, variable) in
        [("postgres", "SCHEMAST_POSTGRES_URL"), ("mysql", "SCHEMAST_MYSQL_URL")]
    {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({server})");
        if std::env::var_os(variable).is_some() {
            println!("cargo::rustc-cfg={server}");
        }
    }
}
