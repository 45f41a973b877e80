//! A scratch folder in which to write files and run the command.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

pub(crate) struct Lab(tempfile::TempDir);

pub(crate) struct Said {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Row(pub(crate) BTreeMap<String, String>);

impl Row {
    #[track_caller]
    pub(crate) fn text(&self, column: &str) -> &str {
        self.0.get(column).unwrap_or_else(|| panic!("no column {column} in {self:?}"))
    }

    #[track_caller]
    pub(crate) fn number(&self, column: &str) -> f64 {
        self.text(column).parse().unwrap()
    }
}

/// A small experiment on generated contacts, to which a test adds protocols and sweeps.
pub(crate) const MEETINGS: &str = r#"name = "x"
seeds = 3
[scenario]
kind = "poisson"
nodes = 12
mean_interval = "30 min"
contact_length = "10 s"
duration = "2 h"
[network]
bandwidth = "8 kbit/s"
[traffic]
kind = "uniform"
interval = "1 min"
size = "2 kB"
"#;

pub(crate) const TWO_PROTOCOLS: &str = r#"[[protocol]]
kind = "epidemic"
[[protocol]]
kind = "spray-and-wait"
label = "Spray"
copies = [2, 4]
[sweep]
"network.buffer" = ["10 kB", "20 KiB", "inf"]
"#;

/// An experiment on `contacts.csv` and `messages.csv`.
pub(crate) const FROM_FILES: &str = r#"name = "x"
[scenario]
kind = "trace"
path = "contacts.csv"
[traffic]
kind = "file"
path = "messages.csv"
[[protocol]]
kind = "epidemic"
"#;

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().into()
}

pub(crate) fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The rows that `trace convert` wrote, on one line and with times to the hundredth of a second.
pub(crate) fn rounded(csv: &str) -> String {
    let field = |(index, text): (usize, &str)| match text.parse::<f64>() {
        Ok(time) if index == 2 || index == 3 => ((time * 100.0).round() / 100.0).to_string(),
        _ => text.to_owned(),
    };
    let row = |line: &str| Vec::from_iter(line.split(',').enumerate().map(field)).join(",");
    Vec::from_iter(csv.lines().skip(1).map(row)).join(" ")
}

/// Points of GPX at these seconds of 1970 and these latitudes.
pub(crate) fn gpx_points(points: &[(i64, f64)]) -> String {
    let point = |&(time, latitude): &(i64, f64)| {
        let time = chrono::DateTime::from_timestamp(time, 0).unwrap().to_rfc3339();
        format!("<trkpt lat='{latitude}' lon='8'><time>{time}</time></trkpt>")
    };
    points.iter().map(point).collect()
}

impl Lab {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `x.toml` made of these parts.
    pub(crate) fn with(parts: &[&str]) -> Self {
        let lab = Self::new();
        lab.write("x.toml", parts.concat());
        lab
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    #[track_caller]
    pub(crate) fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn rows(&self, name: &str) -> Vec<Row> {
        csv::Reader::from_reader(&*self.bytes(name))
            .deserialize()
            .map(|row| Row(row.unwrap()))
            .collect()
    }

    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dtnlab"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub(crate) fn attempt(&self, arguments: &[&str]) -> Said {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Said { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub(crate) fn ok(&self, arguments: &[&str]) -> Said {
        let said = self.attempt(arguments);
        assert_eq!(said.status, Some(0), "{arguments:?}: {}{}", said.out, said.err);
        said
    }

    /// Runs `x.toml` and returns its runs.
    #[track_caller]
    pub(crate) fn run(&self, more: &[&str]) -> Vec<Row> {
        self.ok(&[&["run", "x.toml"], more].concat());
        self.rows("results/x/runs.csv")
    }

    /// Expects `status`, and each of `words` in what the command says.
    #[track_caller]
    pub(crate) fn fails(&self, arguments: &[&str], status: i32, words: &[&str]) {
        let said = self.attempt(arguments);
        let all = said.out + &said.err;
        assert_eq!(said.status, Some(status), "{arguments:?} should say {words:?}: {all}");
        words.iter().for_each(|word| assert!(all.contains(word), "`{word}` is not in: {all}"));
    }

    #[track_caller]
    pub(crate) fn stats(&self, arguments: &[&str]) -> serde_json::Value {
        serde_json::from_str(&self.ok(&[&["trace", "stats", "--json"], arguments].concat()).out)
            .unwrap()
    }
}
