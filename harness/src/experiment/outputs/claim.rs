//! `[[claim]]`: a statement about the runs that is checked against them.

use super::figure::Names;
use crate::error::Checked;
use crate::experiment::file::document::Node;
use crate::experiment::{Data, Experiment, Filter, to_cell};
use crate::frame::Legend;
use dtn_sim_core::units::Dimension;
use dtn_sim_core::unknown_name;
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::Value;

/// A statement about the runs. It must hold at every point that its filters leave open.
#[derive(Debug, Clone, Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Claim {
    /// Its name, such as J4a.
    pub(crate) id: String,
    /// In place of an id: the claims for which this is evidence. Evidence is reported, not scored.
    pub(crate) explains: Names,
    /// The statement in words.
    #[serde(alias = "says")]
    pub(crate) paper_says: String,
    /// The figure under which it is reported.
    pub(crate) figure: Option<String>,
    /// Why the runs differ from it, or what else a reader should know.
    pub(crate) comment: String,
    /// The rows it is about.
    pub(crate) data: Data,
    /// The column it is about. Each seed contributes its mean.
    pub(crate) metric: String,
    /// Each seed contributes the correlation of the metric with this column instead.
    pub(crate) correlated_with: Option<String>,
    /// More columns, at each of whose values it must hold.
    pub(crate) each: Names,
    /// Keep only the rows that match.
    #[serde(rename = "where")]
    pub(crate) filter: Filter,
    /// The rows whose value is stated.
    pub(crate) of: Filter,
    /// State the ratio to these rows, paired by seed.
    pub(crate) over: Option<Filter>,
    /// State the difference from these rows, paired by seed.
    pub(crate) minus: Option<Filter>,
    /// The column of those other rows, if not the same.
    pub(crate) other_metric: Option<String>,
    /// It is this, within 8 points for a percentage and 25% for any other number.
    about: Option<Value>,
    /// It is in [low, high], widened by the same tolerance.
    between: Option<[Value; 2]>,
    /// It is at least this.
    at_least: Option<Value>,
    /// It is at most this.
    at_most: Option<Value>,
    /// It is this in every seed. A list gives a value for each point, "NA" where there is none.
    exactly: Option<Value>,
    /// These rows have ascending values, each step beyond its 95% interval.
    ascending: Vec<Filter>,
    /// It ends higher than it starts along this column, beyond its interval, and no step goes the other way beyond its own.
    rises_with: Option<String>,
    /// The same, downwards.
    falls_with: Option<String>,
    /// It need hold at only one point.
    pub(crate) somewhere: bool,
    #[serde(skip)]
    pub(crate) test: Test,
}

/// What a claim asserts.
#[derive(Debug, Clone, Default)]
pub(crate) enum Test {
    /// Nothing: evidence that is only measured.
    #[default]
    None,
    /// The mean lies in this range.
    Within(f64, f64),
    /// One value for all points, or one for each.
    Exactly(Vec<Option<f64>>),
    Ascending(Vec<Filter>),
    /// Along a column, with the sign of the slope.
    Trend(String, f64),
}

/// How far from a stated value a measured one may be.
fn tolerance((value, dimension): (f64, Option<Dimension>)) -> f64 {
    if dimension == Some(Dimension::Share) { 0.08 } else { 0.25 * value.abs() }
}

/// A number or a quantity, which may be negative here.
fn quantity(value: &Value) -> Option<(f64, Option<Dimension>)> {
    if let Some(magnitude) = value.as_str().and_then(|text| text.strip_prefix('-')) {
        return quantity(&magnitude.into()).map(|(number, dimension)| (-number, dimension));
    }
    let (cell, dimension) = to_cell(value);
    Some((cell.number()?, dimension))
}

impl Claim {
    /// What the stated quantity measures.
    pub(crate) fn dimension(&self, legend: &Legend) -> Option<Dimension> {
        legend
            .dimension(&self.metric)
            .filter(|_| self.over.is_none() && self.correlated_with.is_none())
    }

    pub(in crate::experiment) fn read(node: &Node, experiment: &Experiment) -> Checked<Self> {
        let mut claim: Self = node.read()?;
        let at = |key: &str| node.get(key).unwrap_or(node);
        let is_evidence = !claim.explains.list().is_empty();
        let faults = [
            (
                "id",
                claim.id.is_empty() != is_evidence,
                "a claim needs either an `id` or `explains`",
            ),
            (
                "id",
                !is_evidence && experiment.claims.iter().any(|other| other.id == claim.id),
                "another claim has this id",
            ),
            ("metric", claim.metric.is_empty(), "missing key `metric`"),
            (
                "minus",
                claim.over.is_some() && claim.minus.is_some(),
                "give `over` or `minus`, not both",
            ),
            (
                "other_metric",
                claim.other_metric.is_some() && claim.over.is_none() && claim.minus.is_none(),
                "needs `over` or `minus`",
            ),
            ("ascending", claim.ascending.len() == 1, "an order needs at least two entries"),
            (
                "ascending",
                !claim.ascending.is_empty()
                    && claim.over.as_ref().or(claim.minus.as_ref()).is_some(),
                "an order takes neither `over` nor `minus`",
            ),
        ];
        if let Some((key, _, cause)) = faults.into_iter().find(|(_, fault, _)| *fault) {
            return Err(at(key).error(cause));
        }
        experiment.check_data(claim.data, at("data"))?;
        let columns = [
            ("metric", Some(&claim.metric)),
            ("correlated_with", claim.correlated_with.as_ref()),
            ("other_metric", claim.other_metric.as_ref()),
            ("rises_with", claim.rises_with.as_ref()),
            ("falls_with", claim.falls_with.as_ref()),
        ];
        let columns = columns
            .into_iter()
            .filter_map(|(key, name)| Some((key, super::filter::column_name(name?))));
        for (key, name) in columns.chain(claim.each.list().into_iter().map(|name| ("each", name))) {
            experiment.check_column(claim.data, name, at(key))?;
        }
        let filters = [
            ("where", Some(&claim.filter)),
            ("of", Some(&claim.of)),
            ("over", claim.over.as_ref()),
            ("minus", claim.minus.as_ref()),
        ];
        for (key, filter) in filters
            .into_iter()
            .chain(claim.ascending.iter().map(|filter| ("ascending", Some(filter))))
        {
            filter
                .map(|filter| experiment.check_filter(claim.data, filter, at(key)))
                .transpose()?;
        }
        let figures = || experiment.figures.iter().map(|figure| &figure.name);
        if let Some(figure) =
            claim.figure.as_ref().filter(|name| !figures().any(|figure| figure == *name))
        {
            return Err(at("figure").error(unknown_name("figure", figure, figures())));
        }
        claim.test = match claim.tests(node, claim.dimension(&experiment.labels().legend))?.as_slice() {
            [] if is_evidence => Test::None,
            [only] => only.clone(),
            _ => return Err(node.error("a claim needs exactly one of about, between, at_least, at_most, exactly, ascending, rises_with and falls_with")),
        };
        Ok(claim)
    }

    fn tests(&self, node: &Node, dimension: Option<Dimension>) -> Checked<Vec<Test>> {
        let read = |key: &str, value: &Value| {
            let fits = |&(number, unit): &(f64, Option<Dimension>)| match (unit, dimension) {
                (None | Some(Dimension::Share), None | Some(Dimension::Share)) => true,
                _ => unit == dimension || number == 0.0,
            };
            quantity(value).filter(fits).ok_or_else(|| {
                node.get(key)
                    .unwrap_or(node)
                    .error("expected a number, with a unit that suits the metric")
            })
        };
        let widened = |low: (f64, _), high: (f64, _)| {
            Test::Within(low.0 - tolerance(low), high.0 + tolerance(high))
        };
        let exact = |value: &Value| {
            if value == "NA" {
                Ok(None)
            } else {
                read("exactly", value).map(|(number, _)| Some(number))
            }
        };
        let along =
            |key: &String, sign: f64| Ok(Test::Trend(super::filter::column_name(key).into(), sign));
        let tests = [
            self.about
                .as_ref()
                .map(|value| read("about", value).map(|value| widened(value, value))),
            self.between
                .as_ref()
                .map(|[low, high]| Ok(widened(read("between", low)?, read("between", high)?))),
            self.at_least
                .as_ref()
                .map(|value| Ok(Test::Within(read("at_least", value)?.0, f64::INFINITY))),
            self.at_most
                .as_ref()
                .map(|value| Ok(Test::Within(f64::NEG_INFINITY, read("at_most", value)?.0))),
            self.exactly.as_ref().map(|value| {
                value
                    .as_array()
                    .map_or(std::slice::from_ref(value), Vec::as_slice)
                    .iter()
                    .map(exact)
                    .collect::<Checked<_>>()
                    .map(Test::Exactly)
            }),
            (!self.ascending.is_empty()).then(|| Ok(Test::Ascending(self.ascending.clone()))),
            self.rises_with.as_ref().map(|key| along(key, 1.0)),
            self.falls_with.as_ref().map(|key| along(key, -1.0)),
        ];
        tests.into_iter().flatten().collect()
    }
}
