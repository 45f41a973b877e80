//! One Markdown page for many experiments: each figure, and under it its claims.

use crate::claims::{self, Scored};
use crate::experiment::{Experiment, Figure, Form};
use crate::text::{Sheet, markdown};
use anyhow::Result;
use indexmap::IndexMap;
use std::path::{Path, PathBuf};

/// An experiment with its claims scored, and the folder of its figures.
pub(crate) struct Entry<'a> {
    pub(crate) experiment: &'a Experiment,
    pub(crate) scored: Vec<Scored<'a>>,
    pub(crate) plots: PathBuf,
}

const PREFACE: &str = "\
This page is generated from the experiment files and their runs by `dtnlab report`.

A claim `holds` if the mean over seeds is within 8 points of a stated percentage or 25% of another
stated number, or on the stated side of a bound. An order or a trend must show in differences paired
by seed, beyond their 95% interval; `≈` marks one that does not. Each `±` is a 95% interval.
";

/// The page, with links relative to `folder`. Experiments that name no paper and make no claim are left out.
pub(crate) fn page(entries: &[Entry<'_>], folder: &Path) -> Result<String> {
    let mut papers: IndexMap<&str, Vec<&Entry<'_>>> = IndexMap::new();
    for entry in entries.iter().filter(|entry| {
        !entry.experiment.about.paper.is_empty()
            || entry.scored.iter().any(|scored| !scored.claim.id.is_empty())
    }) {
        let about = &entry.experiment.about;
        papers
            .entry(if about.paper.is_empty() { &about.name } else { &about.paper })
            .or_default()
            .push(entry);
    }
    let count = |entries: &[&Entry<'_>], holds: bool| {
        entries
            .iter()
            .flat_map(|entry| &entry.scored)
            .filter(|scored| !scored.claim.id.is_empty() && scored.holds == Some(holds))
            .count()
            .to_string()
    };
    let mut tally: Vec<Vec<String>> = papers
        .iter()
        .map(|(paper, entries)| {
            vec![paper.to_string(), count(entries, true), count(entries, false)]
        })
        .collect();
    let all: Vec<&Entry<'_>> = papers.values().flatten().copied().collect();
    tally.push(vec!["All".into(), count(&all, true), count(&all, false)]);
    let tally = Sheet {
        header: ["paper", "holds", "differs"].map(String::from).into(),
        rows: tally,
        left_aligned: 1,
    };
    let mut page = format!("# Reproduction\n\n{PREFACE}\n{}", tally.markdown());
    for (paper, entries) in &papers {
        page += &section(paper, entries, folder)?;
    }
    Ok(page)
}

fn section(paper: &str, entries: &[&Entry<'_>], folder: &Path) -> Result<String> {
    let mut text = format!("\n## {}\n", markdown(paper));
    let assumptions: indexmap::IndexSet<&str> = entries
        .iter()
        .map(|entry| entry.experiment.about.method.trim())
        .filter(|method| !method.is_empty())
        .collect();
    assumptions.iter().for_each(|method| text += &format!("\n{}\n", paragraphs(method)));
    let scored: Vec<(&Entry<'_>, &Scored<'_>)> = entries
        .iter()
        .flat_map(|&entry| entry.scored.iter().map(move |scored| (entry, scored)))
        .collect();
    let mut figures: Vec<(&Entry<'_>, &Figure)> = entries
        .iter()
        .flat_map(|&entry| entry.experiment.figures.iter().map(move |figure| (entry, figure)))
        .collect();
    // The paper's own figures and tables come first, in its order.
    figures.sort_by_cached_key(|(_, figure)| {
        (
            heading(&figure.name) == figure.name,
            !figure.name.starts_with("table"),
            claims::id_order(&figure.name),
        )
    });
    for (entry, figure) in figures {
        text += &format!("\n### {}\n\n", markdown(&heading(&figure.name)));
        let caption =
            figure.caption.as_ref().map(|caption| markdown(caption) + " ").unwrap_or_default();
        let file = &entry.experiment.file;
        text += &format!(
            "{caption}From [{}]({}).\n\n",
            markdown(&file.file_name().unwrap_or_default().to_string_lossy()),
            link(folder, file)?
        );
        text += &match figure.kind {
            Some(Form::Table) => {
                std::fs::read_to_string(entry.plots.join(format!("{}.md", figure.name)))?
            }
            _ => format!(
                "![{}]({})\n",
                markdown(&figure.name),
                link(folder, &entry.plots.join(format!("{}.svg", figure.name)))?
            ),
        };
        text += &claims_under(Some(&figure.name), &scored, folder)?;
    }
    let rest = claims_under(None, &scored, folder)?;
    Ok(if rest.is_empty() { text } else { format!("{text}\n### Other claims\n{rest}") })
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

/// Lines that start with a dash stay the items of a list.
fn paragraphs(text: &str) -> String {
    text.lines().map(markdown).collect::<Vec<_>>().join("\n")
}

fn claims_under(
    figure: Option<&str>,
    all: &[(&Entry<'_>, &Scored<'_>)],
    folder: &Path,
) -> Result<String> {
    let mut ours: Vec<&Scored<'_>> = all
        .iter()
        .map(|(_, scored)| *scored)
        .filter(|scored| !scored.claim.id.is_empty() && scored.claim.figure.as_deref() == figure)
        .collect();
    if ours.is_empty() {
        return Ok(String::new());
    }
    ours.sort_by_key(|scored| claims::id_order(&scored.claim.id));
    let rows = ours.iter().map(|scored| {
        vec![
            scored.claim.id.clone(),
            scored.claim.paper_says.clone(),
            scored.measured.clone(),
            scored.verdict().into(),
        ]
    });
    let table = Sheet {
        header: ["claim", "the paper says", "we measure", "verdict"].map(String::from).into(),
        rows: rows.collect(),
        left_aligned: 4,
    };
    let mut text = format!("\n{}", table.markdown());
    for Scored { claim, .. } in ours {
        let evidence: Vec<_> = all
            .iter()
            .filter(|(_, other)| other.claim.explains.list().contains(&&*claim.id))
            .collect();
        if !claim.comment.is_empty() || !evidence.is_empty() {
            text +=
                &format!("\n**{}.** {}\n", markdown(&claim.id), paragraphs(claim.comment.trim()))
                    .replace(" \n", "\n");
        }
        for (index, (entry, scored)) in evidence.iter().enumerate() {
            let (gap, source) =
                (if index == 0 { "\n" } else { "" }, link(folder, &entry.experiment.file)?);
            text += &format!(
                "{gap}- [{}]({source}): {}\n",
                markdown(&scored.claim.paper_says),
                markdown(&scored.measured)
            );
        }
    }
    Ok(text)
}

/// The way from `folder` to `target`, as a URL.
fn link(folder: &Path, target: &Path) -> Result<String> {
    let (folder, target) = (std::path::absolute(folder.join("."))?, std::path::absolute(target)?);
    let shared = folder
        .components()
        .zip(target.components())
        .take_while(|(ours, theirs)| ours == theirs)
        .count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let parts: Vec<_> = up
        .chain(target.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()))
        .collect();
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-_./".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    Ok(parts.join("/").bytes().map(encode).collect())
}
