//! A table's header, however its names are spelt.

use dtn_sim_core::units::Time;

/// The names of a table's columns, compared without regard to case, spaces or punctuation.
#[derive(Debug, Default, Clone)]
pub(super) struct Header(Vec<(String, Option<Time>)>);

fn plain(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    /// A name may end in its unit of time, as `start_ms` and `Start (s)` do.
    pub(super) fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let column = |name: &str| {
            let name = name.to_lowercase();
            let suffixed = name
                .trim_end_matches([')', ']'])
                .rsplit_once(['_', ' ', '(', '['])
                .and_then(|(stem, suffix)| {
                    let unit = match suffix {
                        "sec" | "secs" | "seconds" => Time::secs(1),
                        "s" | "ms" | "us" | "ns" | "min" | "h" => {
                            format!("1 {suffix}").parse().ok()?
                        }
                        "bytes" => return Some((plain(stem), None)),
                        _ => return None,
                    };
                    Some((plain(stem), Some(unit)))
                });
            suffixed.unwrap_or_else(|| (plain(&name), None))
        };
        Self(names.into_iter().map(column).collect())
    }

    /// The column with the first of `names` that is present.
    pub(super) fn find<S: AsRef<str>>(&self, names: &[S]) -> Option<usize> {
        let wanted = Self::new(names.iter().map(AsRef::as_ref));
        wanted.0.iter().find_map(|(wanted, _)| self.0.iter().position(|(name, _)| name == wanted))
    }

    /// The unit of time that a column's name gives.
    pub(super) fn unit(&self, column: usize) -> Option<Time> {
        self.0.get(column)?.1
    }

    pub(super) fn repeated(&self) -> Option<&str> {
        let repeats = |(index, (name, _)): &(usize, &(String, _))| {
            !name.is_empty() && self.0[..*index].iter().any(|(other, _)| other == name)
        };
        self.0.iter().enumerate().find(repeats).map(|(_, (name, _))| &**name)
    }
}
