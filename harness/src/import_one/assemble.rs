//! Folds the ONE's runs into seeds, protocols and a sweep.

use super::remarks::Weight;
use super::settings::Settings;
use super::translate::Translated;
use crate::error::{BadInput, Checked};
use serde_json::{Map, Value, json};

fn distinct<T: PartialEq>(values: impl Iterator<Item = T>) -> Vec<T> {
    values.fold(Vec::new(), |mut kept, value| {
        if !kept.contains(&value) {
            kept.push(value);
        }
        kept
    })
}

/// Each setting of the four tables, by its dotted key.
fn flatten(tables: &Value) -> Map<String, Value> {
    let tables = tables.as_object().into_iter().flatten();
    tables
        .flat_map(|(table, keys)| {
            keys.as_object()
                .into_iter()
                .flatten()
                .map(move |(key, value)| (format!("{table}.{key}"), value.clone()))
        })
        .collect()
}

pub(super) fn assemble(
    runs: &[Translated],
    names: &[String],
    settings: &Settings,
) -> Checked<String> {
    let (seeds, cases) =
        (distinct(runs.iter().map(|run| run.seed)), distinct(runs.iter().map(|run| &run.tables)));
    let mut protocols = distinct(runs.iter().map(|run| run.protocol.clone()));
    let (combinations, asked) = (
        seeds.len() * cases.len() * protocols.len(),
        distinct(runs.iter().map(|run| (run.seed, &run.tables, &run.protocol))).len(),
    );
    if combinations > asked {
        settings.remark(Weight::Informs, format!("Every seed, router and scenario is combined: {combinations} runs, where the ONE would make {asked}."));
    }
    let kinds: Vec<Value> = protocols.iter().map(|protocol| protocol["kind"].clone()).collect();
    for protocol in protocols
        .iter_mut()
        .filter(|protocol| kinds.iter().filter(|kind| **kind == protocol["kind"]).count() > 1)
    {
        protocol["label"] = protocol
            .as_object()
            .into_iter()
            .flatten()
            .map(|(_, value)| crate::experiment::to_text(value))
            .collect::<Vec<_>>()
            .join(" ")
            .into();
    }
    // A name is a folder, and of names that vary with the run only the shared start suits them all.
    let shared = names[0].char_indices().take_while(|&(at, c)| {
        names.iter().all(|name| name.get(at..).is_some_and(|rest| rest.starts_with(c)))
    });
    let name: String = shared
        .take(100)
        .map(|(_, c)| if c.is_alphanumeric() || c == '_' { c } else { '-' })
        .collect();
    let name = name.trim_matches(['-', '_']);
    let mut experiment = json!({"name": if name.is_empty() { "imported" } else { name }, "seeds": seeds, "protocol": protocols});
    let x = add_cases(&mut experiment, &cases);
    experiment["figure"] =
        json!([{"x": x, "y": ["delivery_ratio", "delay_mean_s", "overhead_ratio"]}]);
    toml::to_string(&experiment)
        .map_err(|error| BadInput(format!("the settings cannot be written as TOML: {error}")))
}

/// Adds the tables and the sweep, and returns the column to draw against.
fn add_cases(experiment: &mut Value, cases: &[&Value]) -> String {
    let flat: Vec<Map<String, Value>> = cases.iter().map(|case| flatten(case)).collect();
    let varying: Vec<&String> = flat[0]
        .iter()
        .filter(|(key, value)| flat.iter().any(|case| case.get(*key) != Some(value)))
        .map(|(key, _)| key)
        .collect();
    let is_plain = |key: &&String| {
        !key.ends_with(".kind")
            && !key.ends_with(".path")
            && !key.ends_with(".group")
            && !key.ends_with(".buffers")
    };
    if !flat.iter().all(|case| case.keys().eq(flat[0].keys())) || !varying.iter().all(is_plain) {
        let labelled = cases.iter().enumerate().map(|(index, case)| {
            let label = ("label".to_owned(), format!("run {}", index + 1).into());
            Value::Object(
                [label].into_iter().chain(case.as_object().cloned().unwrap_or_default()).collect(),
            )
        });
        experiment["sweep"] = json!({"case": Vec::from_iter(labelled)});
        return "case".into();
    }
    cases[0]
        .as_object()
        .into_iter()
        .flatten()
        .for_each(|(table, keys)| experiment[table] = keys.clone());
    let values = |key: &String| flat.iter().map(|case| case[key].clone()).collect::<Vec<Value>>();
    let is_product =
        varying.iter().map(|key| distinct(values(key).into_iter()).len() as f64).product::<f64>()
            == cases.len() as f64;
    for key in &varying {
        experiment["sweep"][key] =
            if is_product { distinct(values(key).into_iter()) } else { values(key) }.into();
    }
    if !is_product {
        experiment["sweep"]["together"] = json!(varying);
    }
    varying.first().map_or("protocol".into(), ToString::to_string)
}
