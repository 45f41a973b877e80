//! One experiment as a page that needs no other file: results, and all that they came from.

use crate::claims::Scored;
use crate::error::Notice;
use crate::experiment::{Experiment, Figure, Form};
use crate::figure;
use crate::results::Results;
use crate::sweep::Identity;
use crate::text::{Sheet, html};
use anyhow::Result;
use rayon::prelude::*;
use serde_json::Value;
use std::path::Path;

/// Variants shown of each table of settings.
const SHOWN: usize = 200;

pub(crate) struct Page<'a> {
    pub(crate) experiment: &'a Experiment,
    pub(crate) identity: &'a Identity,
    pub(crate) notices: &'a [Notice],
    pub(crate) summary: &'a Sheet,
    /// How many there are, of which `summary` may show fewer.
    pub(crate) points: usize,
    pub(crate) claims: &'a [Scored<'a>],
    /// Where its figures have been drawn.
    pub(crate) plots: &'a Path,
}

fn table<const N: usize>(header: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    Sheet {
        header: header.map(Into::into).into(),
        rows: rows.map(Into::into).collect(),
        left_aligned: N,
    }
    .html()
}

fn cut_short(shown: usize, all: usize) -> String {
    if shown < all {
        format!("<p class=note>The first {shown} of {all}.</p>\n")
    } else {
        String::new()
    }
}

impl Page<'_> {
    pub(crate) fn render(&self, results: &Results) -> Result<String> {
        let about = &self.experiment.about;
        let (name, style) = (html(&about.name), include_str!("report.css"));
        let mut page = format!(
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<title>{name}</title>\n<style>\n{style}</style>\n<h1>{name}</h1>\n"
        );
        let lines = [&about.paper, &about.description, &about.method]
            .into_iter()
            .flat_map(|text| text.lines());
        for text in lines.filter(|line| !line.is_empty()) {
            page += &format!("<p>{}</p>\n", html(text));
        }
        let figures = self
            .experiment
            .figures
            .iter()
            .map(|figure| self.figure(figure, results))
            .collect::<Result<String>>()?;
        let summary = format!(
            "<p class=note>Means over seeds, with 95% intervals. Delay counts only the messages that arrived.</p>\n{}{}",
            self.summary.html(),
            cut_short(self.summary.rows.len(), self.points)
        );
        let parts = [
            ("Figures", figures),
            ("Summary", summary),
            ("Claims", self.claims()),
            ("Input", self.input()),
            ("Settings", self.settings()),
            ("Origin", self.origin()),
        ];
        page.extend(
            parts
                .iter()
                .filter(|(_, body)| !body.is_empty())
                .map(|(title, body)| format!("<h2>{title}</h2>\n{body}")),
        );
        Ok(page + "</html>\n")
    }

    fn figure(&self, figure: &Figure, results: &Results) -> Result<String> {
        let body = if figure.kind == Some(Form::Table) {
            figure::compose(self.experiment, figure, results)?.to_sheet().html()
        } else {
            std::fs::read_to_string(self.plots.join(format!("{}.svg", figure.name)))?
        };
        Ok(format!(
            "<figure>\n{body}<figcaption><b>{}</b> {}</figcaption>\n</figure>\n",
            html(&figure.name),
            html(figure.caption.as_deref().unwrap_or_default())
        ))
    }

    fn claims(&self) -> String {
        let row = |scored: &Scored<'_>| {
            let claim = scored.claim;
            [
                claim.id.clone(),
                claim.paper_says.clone(),
                scored.joined(|part| &part.measured),
                scored.joined(|part| &part.accepted),
                scored.standing(),
                claim.comment.clone(),
            ]
        };
        if self.claims.is_empty() {
            String::new()
        } else {
            table(
                ["", "Claim", "Measured", "Accepted", "Verdict", "Comment"],
                self.claims.iter().map(row),
            )
        }
    }

    /// What each file was taken for, and what was left unused, repaired or doubted.
    fn input(&self) -> String {
        let (mut files, mut notes) = (Vec::new(), String::new());
        for notice in self.notices.iter().take(SHOWN) {
            match notice {
                Notice::Read { file, taken_for } => files.push([file.clone(), taken_for.clone()]),
                Notice::Note(text) => notes += &format!("<p class=note>{}</p>\n", html(text)),
            }
        }
        let files = if files.is_empty() {
            String::new()
        } else {
            table(["File", "Read as"], files.into_iter())
        };
        files + &notes + &cut_short(SHOWN, self.notices.len())
    }

    /// Each table with its defaults filled in: what all its forms share, and then the rest of each.
    fn settings(&self) -> String {
        let part = |(name, variants): (&str, Vec<&Value>)| {
            let keys = variants.first().and_then(|first| first.as_object()).into_iter().flatten();
            let common = keys.filter(|&(key, value)| {
                variants.par_iter().with_min_len(256).all(|other| other[key] == *value)
            });
            let common = Vec::from_iter(common.map(|(key, _)| key.as_str()));
            let is_shared = |key: &str| common.contains(&key);
            let line = |settings: &Value, shared: bool| {
                let keys = settings.as_object().into_iter().flatten();
                let keys = keys.filter(|(key, value)| !value.is_null() && is_shared(key) == shared);
                [keys.map(|(key, value)| format!("{key} = {value}")).collect::<Vec<_>>().join(", ")]
            };
            let own = variants.iter().take(SHOWN).map(|settings| line(settings, false));
            let lines = variants.first().map(|first| line(first, true)).into_iter().chain(own);
            table([name], lines.filter(|[line]| !line.is_empty()))
                + &cut_short(SHOWN, variants.len())
        };
        self.experiment.grid.settings().map(part).concat()
    }

    fn origin(&self) -> String {
        let seeds = &self.experiment.seeds;
        let seeds = if seeds.iter().copied().eq(1..=seeds.len() as u64) {
            format!("1 to {}", seeds.len())
        } else {
            format!("{seeds:?}")
        };
        let rows = [
            [
                "Program".into(),
                format!("dtnlab {}, build {}", env!("CARGO_PKG_VERSION"), self.identity.build),
            ],
            ["Experiment".into(), self.experiment.file.display().to_string()],
            [
                "Seeds".into(),
                seeds
                    + if self.experiment.precision.is_some() {
                        ", and more until precise"
                    } else {
                        ""
                    },
            ],
        ];
        let inputs = self
            .identity
            .inputs
            .iter()
            .map(|(path, hash)| [path.clone(), format!("BLAKE3 {hash}")]);
        table(["What", "Which"], rows.into_iter().chain(inputs))
    }
}
