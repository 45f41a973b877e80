//! The claims under a figure, in a line apiece.

use super::{Entry, link};
use crate::claims::Scored;
use crate::results::listing::id_order;
use crate::text::{self, markdown};
use anyhow::Result;
use std::path::Path;

/// Text as a sentence on one line.
fn sentence(text: &str) -> String {
    let text = markdown(text.trim());
    if text.is_empty() || text.ends_with(['.', '!', '?']) { text } else { text + "." }
}

fn line(scored: &Scored<'_>) -> String {
    let parts =
        scored.claim.parts().zip(&scored.parts).enumerate().map(|(index, (claim, part))| {
            let what = Some(&claim.paper_says).filter(|says| index > 0 && !says.is_empty());
            let what = what.map(|says| format!("{says}: ")).unwrap_or_default();
            format!("{what}{} [{}]", part.deciding, part.accepted)
        });
    let seeds = match scored.seeds() {
        0 => String::new(),
        seeds => format!(", in {}", text::count(seeds, "seed")),
    };
    format!(
        "**{} {}.** {} *Ours{seeds}:* {}",
        markdown(&scored.claim.id),
        scored.standing(),
        sentence(&scored.claim.paper_says),
        sentence(&Vec::from_iter(parts).join("; "))
    )
}

/// A list of the claims that name `figure`. Below one stand its comment and the runs that explain it.
pub(super) fn under(figure: Option<&str>, entries: &[&Entry<'_>], folder: &Path) -> Result<String> {
    let all = || {
        entries.iter().flat_map(|entry| {
            entry.scored.iter().zip(&entry.robustness).map(move |claim| (entry, claim))
        })
    };
    let ours = all().map(|(_, claim)| claim);
    let mut ours = Vec::from_iter(ours.filter(|(scored, _)| {
        !scored.claim.id.is_empty() && scored.claim.figure.as_deref() == figure
    }));
    ours.sort_by_key(|(scored, _)| id_order(&scored.claim.id));
    let mut text = String::from(if ours.is_empty() { "" } else { "\n" });
    for (scored, robustness) in ours {
        let readings = robustness.iter().map(|found| format!(" {}", markdown(&found.sentence())));
        text += &format!("- {}{}\n", line(scored), readings.collect::<String>());
        if !scored.claim.comment.is_empty() {
            text += &format!("  - {}\n", sentence(&scored.claim.comment));
        }
        for (entry, (other, _)) in
            all().filter(|(_, (other, _))| other.claim.explains.list().contains(&&*scored.claim.id))
        {
            let (says, source) =
                (markdown(&other.claim.paper_says), link(folder, &entry.experiment.file)?);
            text += &format!(
                "  - [{says}]({source}): {}\n",
                markdown(&other.joined(|part| &part.measured))
            );
        }
    }
    Ok(text)
}
