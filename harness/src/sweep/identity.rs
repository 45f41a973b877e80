//! What a run's result depends on, as hashes: its settings, its input files and the program.

use crate::experiment::{Experiment, has_paths, visit_paths};
use crate::input::digest;
use dtn_sim_core::Registry;
use rayon::prelude::*;
use serde_json::Value;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

/// The code that results come from. Routers from outside have no source hash, so a program that
/// adds any is known by its own bytes.
pub(crate) fn build(registry: &Registry) -> anyhow::Result<String> {
    let mut hasher = blake3::Hasher::new();
    hasher.update(dtn_sim_core::SOURCE_HASH.as_bytes()).update(env!("SOURCE_HASH").as_bytes());
    if registry.is_extended() {
        hasher.update(digest(&std::env::current_exe()?)?.as_bytes());
    }
    Ok(hasher.finalize().to_hex()[..16].into())
}

pub(crate) struct Identity {
    pub(crate) build: String,
    /// The hash of each input file, by its path.
    pub(crate) inputs: BTreeMap<String, String>,
    /// By point. Labels, figures and where the files lie play no part.
    pub(crate) keys: Vec<u128>,
}

impl Identity {
    pub(crate) fn new(experiment: &Experiment, build: &str) -> Self {
        let (grid, inputs) = (&experiment.grid, Mutex::new(BTreeMap::new()));
        let hash = |settings: &Value| {
            let mut settings = Cow::Borrowed(settings);
            if has_paths(&settings) {
                visit_paths(settings.to_mut(), &mut |path| {
                    // A file that cannot be read matches no stored run, and its reader will say why.
                    let hash = || digest(Path::new(path)).unwrap_or_else(|_| "unreadable".into());
                    let mut inputs = inputs.lock().unwrap_or_else(PoisonError::into_inner);
                    *path = inputs.entry(path.clone()).or_insert_with(hash).clone();
                });
            }
            blake3::hash(&serde_json::to_vec(&*settings).unwrap_or_default())
        };
        let sections = grid.settings().map(|(_, variants)| {
            variants.into_par_iter().with_min_len(256).map(hash).collect::<Vec<_>>()
        });
        let inputs = inputs.into_inner().unwrap_or_else(PoisonError::into_inner);
        let keys = grid.points.iter().map(|point| {
            let mut hasher = blake3::Hasher::new();
            for (hashes, index) in sections.iter().zip(point.sections()) {
                hasher.update(hashes[index].as_bytes());
            }
            u128::from_le_bytes(std::array::from_fn({
                let hash = hasher.finalize();
                move |index| hash.as_bytes()[index]
            }))
        });
        Self { build: build.into(), keys: keys.collect(), inputs }
    }
}

/// A hash of all that an experiment's tables depend on, but the program: settings, data, labels and seeds.
pub(crate) fn stamp(experiment: &Experiment, identity: &Identity) -> String {
    let mut hasher = blake3::Hasher::new();
    identity.keys.iter().for_each(|key| _ = hasher.update(&key.to_le_bytes()));
    experiment.seeds.iter().for_each(|seed| _ = hasher.update(&seed.to_le_bytes()));
    for key in experiment.grid.labels.names() {
        experiment
            .grid
            .labels
            .cells(key)
            .for_each(|cell| _ = hasher.update(format!("{cell}\n").as_bytes()));
    }
    hasher.finalize().to_hex()[..16].into()
}
