//! The generated server beside a hand-written handler, and its JSON beside serde's. It needs `wrk`.

use std::process::Command;

use schemast::Dialect;
use schemast_tests::{Crate, Db, Run, Server};

fn requests_a_second(server: &Server) -> f64 {
    let url = format!("http://{}/pets/1", server.address);
    let report = Run::of(Command::new("wrk").args(["-t1", "-c16", "-d1s", &url]), b"").exits(0).out;
    assert!(!report.contains("Non-2xx"), "{report}");
    report.lines().find_map(|line| line.strip_prefix("Requests/sec:")?.trim().parse().ok()).unwrap()
}

fn main() {
    let own = Crate::unbuilt();
    own.cargo("build --release --bins --examples").exits(0);
    let program = |name: &str| Command::new(Crate::target().join("release").join(name));
    print!("{}", Run::of(&mut program("examples/json_speed"), b"").exits(0).out);
    for dialect in
        [Some(Dialect::Sqlite), cfg!(postgres).then_some(Dialect::Postgres)].into_iter().flatten()
    {
        let db = Db::new(dialect);
        own.create_tables(&db);
        db.sql("INSERT INTO pets (name) VALUES ('Kuro')");
        let start = |name, flags: &[&str]| {
            Server::start(
                program(name)
                    .args(["--listen", "127.0.0.1:0"])
                    .args(flags)
                    .env("DATABASE_URL", &db.url),
            )
        };
        let servers =
            [start("examples/by_hand", &[]), start("served", &["--quiet"]), start("served", &[])];
        // Each round has its own ratios, since the speed of a machine drifts.
        let rounds = [(); 21].map(|()| servers.each_ref().map(requests_a_second));
        let median = |figure: fn([f64; 3]) -> f64| {
            let mut all = rounds.map(figure);
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        };
        println!(
            "read by id on {dialect}: {:.0} a second by hand; generated {:.2} times that, and {:.2} with its log",
            median(|[by_hand, ..]| by_hand),
            median(|[by_hand, quiet, _]| quiet / by_hand),
            median(|[by_hand, _, logging]| logging / by_hand)
        );
    }
}
