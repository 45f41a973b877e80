//! Markdown for many experiments: an overview, and for each paper its figures with their claims.

mod lines;
mod paper;

use crate::claims::{Scored, Verdict};
use crate::experiment::{Experiment, by_paper};
use crate::output;
use crate::robustness::{Robustness, Stored};
use crate::text::{Sheet, markdown};
use anyhow::{Result, ensure};
use paper::Paper;
use std::path::{Path, PathBuf};

/// An experiment with its claims scored, and the folder of its figures.
pub(crate) struct Entry<'a> {
    pub(crate) experiment: &'a Experiment,
    pub(crate) scored: Vec<Scored<'a>>,
    /// By claim.
    pub(crate) robustness: Vec<Option<Robustness>>,
    pub(crate) plots: PathBuf,
}

const PREFACE: &str = "\
A claim **holds** if the mean over seeds lies in the band that it accepts, and **differs** if not. Unless the claim
says otherwise, the band is 8 points about a stated percentage and 25% about another number. Where an effect is stated,
the band takes only what is nearer to it than to none, and an order or a trend must show beyond its interval. Each `±`
is a 95% interval, paired by seed. A verdict is **undecided** if that crosses the edge of the band, and **calibration**
if something was fitted to the claim. Neither counts as holding or differing here.

A **reading** is one joint choice of the values that a paper leaves open. Each is run with fewer seeds, so more of its
verdicts are undecided, and an order that is undecided does not hold. These pages are written by `dtnlab report`.
";

/// How many claims fall under each heading of the overview.
fn tally<'a>(entries: impl Iterator<Item = &'a Entry<'a>>) -> [usize; 7] {
    let mut counts = [0; 7];
    for (scored, robustness) in entries.flat_map(|entry| entry.scored.iter().zip(&entry.robustness))
    {
        let Some(verdict) = scored.verdict.filter(|_| !scored.claim.id.is_empty()) else {
            continue;
        };
        counts[match verdict {
            _ if !scored.claim.is_evidence() => 3,
            Verdict { is_decided: false, .. } => 2,
            Verdict { holds, .. } => usize::from(!holds),
        }] += 1;
        if let Some(found) =
            robustness.as_ref().filter(|found| found.readings > 0 && scored.claim.is_evidence())
        {
            counts[4
                + usize::from(found.holding.len() < found.readings)
                + usize::from(found.holding.is_empty())] += 1;
        }
    }
    counts
}

fn overview(papers: &[Paper<'_>], name: impl Fn(&Paper<'_>) -> Result<String>) -> Result<String> {
    let all = tally(papers.iter().flat_map(|paper| paper.entries.iter().copied()));
    let headings = [
        "paper",
        "holds",
        "differs",
        "undecided",
        "calibration",
        "in every reading",
        "in some",
        "in none",
    ];
    let shown = if all[4..] == [0; 3] { 4 } else { 7 };
    let header = headings[..=shown].iter().map(ToString::to_string).collect();
    let row = |name: String, counts: [usize; 7]| {
        format!(
            "| {name} | {} |\n",
            Vec::from_iter(counts[..shown].iter().map(ToString::to_string)).join(" | ")
        )
    };
    let mut text = format!(
        "# Reproduction\n\n{}",
        Sheet { header, rows: Vec::new(), left_aligned: 1 }.markdown()
    );
    for paper in papers {
        text += &row(name(paper)?, tally(paper.entries.iter().copied()));
    }
    text += &row("All".into(), all);
    let readings = if shown == 7 {
        "The last three columns count the evidence that rests on an open value, by the readings under which it holds.\n\n"
    } else {
        ""
    };
    Ok(format!("{text}\n{readings}{PREFACE}"))
}

/// Writes the page `path`. If it is to be `split`, each paper gets a page in the folder of that name.
/// Experiments that name no paper and make no claim are left out.
pub(crate) fn write(
    entries: &[Entry<'_>],
    stored: &Stored,
    path: &Path,
    split: bool,
) -> Result<()> {
    let papers = by_paper(entries, |entry| entry.experiment).into_iter();
    let papers = Vec::from_iter(papers.map(|(title, entries)| Paper {
        title,
        entries,
        best: stored.best(title),
    }));
    let folder = path.parent().unwrap_or(Path::new(""));
    if !split {
        let mut page = overview(&papers, |paper| Ok(markdown(paper.title)))?;
        for paper in &papers {
            page += &format!("\n{}", paper.page("##", folder)?);
        }
        return output::write(path, page);
    }
    let below = path.with_extension("");
    ensure!(
        below != path,
        crate::error::BadInput(format!(
            "{}: with --split, this needs an ending such as .md",
            path.display()
        ))
    );
    let file = |paper: &Paper<'_>| {
        let plots = &paper.entries[0].experiment.about.plots;
        let twins = papers.iter().take_while(|other| other.title != paper.title);
        let number =
            match twins.filter(|other| other.entries[0].experiment.about.plots == *plots).count() {
                0 => String::new(),
                earlier => format!("-{}", earlier + 1),
            };
        below.join(format!("{}{number}.md", plots.replace('/', "-")))
    };
    for paper in &papers {
        let back =
            format!("\nThe terms are explained in [the overview]({}).\n", link(&below, path)?);
        output::write(&file(paper), paper.page("#", &below)? + &back)?;
    }
    let name = |paper: &Paper<'_>| {
        Ok(format!("[{}]({})", markdown(paper.title), link(folder, &file(paper))?))
    };
    output::write(path, overview(&papers, name)?)
}

/// Lines that start with a dash stay the items of a list.
fn paragraphs(text: &str) -> String {
    text.trim().lines().map(markdown).collect::<Vec<_>>().join("\n")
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
