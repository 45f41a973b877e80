//! The one error of this crate: a setting that cannot be simulated.

/// A setting that cannot be simulated, and why.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", if key.is_empty() { String::new() } else { format!("{key}: ") })]
#[non_exhaustive]
pub struct Invalid {
    /// Dotted path of the setting within its table; empty if the table as a whole is at fault.
    pub key: String,
    /// What is wrong and, where it is known, the fix.
    pub cause: String,
}

impl Invalid {
    /// Blames `key`.
    pub fn new(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { key: key.into(), cause: cause.into() }
    }

    /// Blames `key` unless `condition` holds.
    pub fn unless(condition: bool, key: &str, cause: &str) -> Result<(), Self> {
        if condition { Ok(()) } else { Err(Self::new(key, cause)) }
    }

    /// The same fault, seen from the table that holds `table`.
    #[must_use]
    pub fn within(self, table: &str) -> Self {
        let key = if self.key.is_empty() { table.into() } else { format!("{table}.{}", self.key) };
        Self { key, ..self }
    }
}

/// Words for a name that is not among `known`: the nearest one if it looks like a slip, else a list.
#[doc(hidden)]
pub fn unknown_name<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> String {
    const LISTED: usize = 24;
    let known: Vec<S> = known.into_iter().collect();
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let likeness = |other: &str| {
        let (a, b) = (name.to_lowercase(), other.to_lowercase());
        strsim::jaro_winkler(&a, &b).max(strsim::normalized_damerau_levenshtein(&a, &b))
    };
    let nearest = known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let advice = match nearest {
        None => "none is expected here".into(),
        Some(nearest) if likeness(nearest) >= 0.8 => format!("did you mean `{nearest}`?"),
        Some(_) if known.len() > LISTED => {
            format!("expected one of {}, ...", known[..LISTED].join(", "))
        }
        Some(_) => format!("expected one of {}", known.join(", ")),
    };
    format!("unknown {what} `{name}`; {advice}")
}
