//! Feeds one parser, which `PARSER` names. Any error will do; a panic, a hang or a flood of memory will not.
//!
//! The parsers are private to `dtnlab`, and building it would build polars, so their sources are included.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the parsers are called")]

#[path = "../../harness/src/error.rs"]
mod error;
#[path = "../../harness/src/experiment/mod.rs"]
mod experiment;
#[path = "../../harness/src/import_one/mod.rs"]
mod import_one;
#[path = "../../harness/src/input/mod.rs"]
mod input;
#[path = "../../harness/src/limits.rs"]
mod limits;
#[path = "../../harness/src/statistics.rs"]
mod statistics;
#[path = "../../harness/src/table.rs"]
mod table;
#[path = "../../harness/src/text/mod.rs"]
mod text;

use dtn_sim_core::Registry;
use experiment::{Experiment, Overrides};
use std::path::Path;
use std::sync::LazyLock;

static FOLDER: LazyLock<tempfile::TempDir> =
    LazyLock::new(|| tempfile::tempdir().expect("a scratch folder"));
static PARSER: LazyLock<String> =
    LazyLock::new(|| std::env::var("PARSER").expect("PARSER names a folder of seeds/"));

/// A feed is these files, parted by `~`.
const FEED: [&str; 7] =
    ["routes", "trips", "stops", "stop_times", "calendar", "shapes", "frequencies"];

fn load(path: &Path) -> Option<Experiment> {
    Experiment::load_all(&[path.into()], &Overrides::default(), &Registry::default()).ok()?.pop()
}

fn read(scenario: &str, traffic: &str) -> Option<()> {
    let path = FOLDER.path().join("x.toml");
    std::fs::write(&path, format!("scenario = {{ {scenario} }}\ntraffic = {{ {traffic} }}\nprotocol = [{{ kind = 'direct' }}]")).ok()?;
    let grid = load(&path)?.grid;
    let scenario = &grid.scenarios[0].value;
    scenario.messages(&*grid.traffics[0].value, &scenario.plan(1).ok()?, 1).ok().map(drop)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (data, none) = (FOLDER.path().join("data"), "kind = 'none'");
    std::fs::write(&data, bytes).expect("a scratch file");
    _ = match PARSER.as_str() {
        "trace" => read("kind = 'trace', path = 'data'", none),
        "messages" => read(
            "kind = 'poisson', nodes = 4, mean_interval = '1 h', duration = '1 h'",
            "kind = 'file', path = 'data'",
        ),
        "recording" => read("kind = 'recording', path = 'data', range = '10 m'", none),
        "streets" => read(
            "kind = 'streets', path = 'data', nodes = 2, range = '10 m', speed = '1 m/s', pause = '1 s', duration = '1 min'",
            none,
        ),
        "access-points" => read("kind = 'access-points', path = 'data'", none),
        "gtfs" => {
            let mut parts = bytes.split(|&byte| byte == b'~');
            for path in FEED.map(|name| FOLDER.path().join(format!("{name}.txt"))) {
                _ = parts.next().map_or_else(
                    || std::fs::remove_file(&path),
                    |part| std::fs::write(&path, part),
                );
            }
            read("kind = 'buses', path = '.'", none)
        }
        "experiment" => load(&data).map(drop),
        "one-settings" => import_one::import(&[data], None).ok().map(drop),
        other => panic!("there is no parser {other}"),
    };
});
