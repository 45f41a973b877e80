//! One paper: what was found, its figures with their claims, and what is assumed.

use super::{Entry, lines, link, paragraphs, tally};
use crate::experiment::{About, Figure, Form};
use crate::results::listing::id_order;
use crate::robustness::{Best, open_values};
use crate::text::{Sheet, markdown};
use anyhow::Result;
use std::path::Path;

pub(super) struct Paper<'a> {
    pub(super) title: &'a str,
    pub(super) entries: Vec<&'a Entry<'a>>,
    pub(super) best: Option<Best>,
}

impl Paper<'_> {
    /// Under a heading of this `level`, with links relative to `folder`.
    pub(super) fn page(&self, level: &str, folder: &Path) -> Result<String> {
        let [holds, differs, undecided, calibration, ..] = tally(self.entries.iter().copied());
        let mut text =
            format!("{level} {}\n{}", markdown(self.title), self.prose(|about| &about.findings));
        text += &format!(
            "\nClaims that hold: {holds}; that differ: {differs}; undecided: {undecided}; calibration: {calibration}. The band that each accepts is in brackets.\n"
        );
        let mut figures: Vec<(&Entry<'_>, &Figure)> = self
            .entries
            .iter()
            .flat_map(|&entry| entry.experiment.figures.iter().map(move |figure| (entry, figure)))
            .collect();
        // The paper's own figures and tables come first, in its order.
        figures.sort_by_cached_key(|(_, figure)| {
            (
                heading(&figure.name) == figure.name,
                !figure.name.starts_with("table"),
                id_order(&figure.name),
            )
        });
        for (entry, figure) in figures {
            text += &format!(
                "\n{level}# {}\n\n{}",
                markdown(&heading(&figure.name)),
                shown(entry, figure, folder)?
            );
            text += &lines::under(Some(&figure.name), &self.entries, folder)?;
        }
        let sections = [
            ("Other claims", lines::under(None, &self.entries, folder)?),
            ("Method", self.prose(|about| &about.method)),
            ("What the paper leaves open", self.open_values()?),
        ];
        for (heading, section) in sections.iter().filter(|(_, section)| !section.is_empty()) {
            text += &format!("\n{level}# {heading}\n{section}");
        }
        Ok(text)
    }

    /// What its experiments say under one key, each text once.
    fn prose(&self, key: impl Fn(&About) -> &String) -> String {
        let texts = self.entries.iter().map(|entry| key(&entry.experiment.about).trim());
        let texts = indexmap::IndexSet::<&str>::from_iter(texts.filter(|text| !text.is_empty()));
        texts.into_iter().map(|text| format!("\n{}\n", paragraphs(text))).collect()
    }

    fn open_values(&self) -> Result<String> {
        let open = open_values(&Vec::from_iter(self.entries.iter().map(|entry| entry.experiment)))?;
        // The best reading is of all the claims, so it goes out of date with any of them, or if only some were tried.
        let is_current = |entry: &&Entry<'_>| {
            entry
                .scored
                .iter()
                .zip(&entry.robustness)
                .all(|(scored, found)| scored.claim.id.is_empty() || found.is_some())
        };
        let tried: usize = tally(self.entries.iter().copied())[4..].iter().sum();
        let best = self
            .best
            .as_ref()
            .filter(|best| best.claims == tried.to_string() && self.entries.iter().all(is_current));
        let mut header = Vec::from(["value", "tried", "why"].map(String::from));
        header.extend(best.map(|best| format!("reading {}", best.number)));
        let row = |open: &&crate::experiment::Open| {
            let taken = |best: &Best| {
                let mut values = best.values.iter();
                values
                    .find_map(|value| value.strip_prefix(&open.key)?.strip_prefix(" = "))
                    .unwrap_or_default()
                    .to_owned()
            };
            [open.key.clone(), open.words(), open.reason.clone()]
                .into_iter()
                .chain(best.map(taken))
                .collect()
        };
        let sheet = Sheet { header, rows: open.iter().map(row).collect(), left_aligned: 4 };
        let best =
            best.map(|best| format!("\n{}\n", markdown(&best.sentence()))).unwrap_or_default();
        Ok(if open.is_empty() { String::new() } else { format!("{best}\n{}", sheet.markdown()) })
    }
}

/// A figure or a table, with its caption and its file.
fn shown(entry: &Entry<'_>, figure: &Figure, folder: &Path) -> Result<String> {
    let caption =
        figure.caption.as_ref().map(|caption| markdown(caption) + " ").unwrap_or_default();
    let (file, drawn) = (&entry.experiment.file, |ending: &str| {
        entry.plots.join(format!("{}.{ending}", figure.name))
    });
    let name = markdown(&file.file_name().unwrap_or_default().to_string_lossy());
    let body = match figure.kind {
        Some(Form::Table) => std::fs::read_to_string(drawn("md"))?,
        _ => format!("![{}]({})\n", markdown(&figure.name), link(folder, &drawn("svg"))?),
    };
    Ok(format!("{caption}From [{name}]({}).\n\n{body}", link(folder, file)?))
}

/// "fig7a" is "Figure 7a".
fn heading(name: &str) -> String {
    let numbered = |(prefix, word): (&str, &str)| {
        name.strip_prefix(prefix)
            .filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            .map(|rest| format!("{word} {rest}"))
    };
    [("fig", "Figure"), ("table", "Table")]
        .into_iter()
        .find_map(numbered)
        .unwrap_or_else(|| name.into())
}
