//! Tests that need a server or Python are shown as ignored, and not as passed, unless a variable says where.

fn main() {
    for (tool, variable) in [
        ("postgres", "SCHEMAST_POSTGRES_URL"),
        ("mysql", "SCHEMAST_MYSQL_URL"),
        ("python", "SCHEMAST_PYTHON"),
    ] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({tool})");
        if std::env::var_os(variable).is_some() {
            println!("cargo::rustc-cfg={tool}");
        }
    }
}
