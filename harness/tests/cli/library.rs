//! The library gives what the command writes.

use crate::support::*;
use dtnlab::polars::prelude::{ParquetReader, SerReader};
use dtnlab::{Builder, Error, Options};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

#[test]
fn frames_and_figures_are_those_of_the_command() {
    let more = "[measure]\nmessages = true\n[[figure]]\nname = 'f'\nx = 'network.buffer'\ny = 'delivery_ratio'\n";
    let lab = Lab::with(&[MEETINGS, TWO_PROTOCOLS, more]);
    let experiment = Builder::file(lab.path("x.toml")).build().unwrap();
    let results = experiment.run(&Options::default()).unwrap();
    assert!(!lab.path("results").exists() && results.events().is_none());
    lab.run(&[]);
    let stored = |name: &str| {
        ParquetReader::new(
            std::fs::File::open(lab.path(&format!("results/x/{name}.parquet"))).unwrap(),
        )
        .finish()
        .unwrap()
    };
    assert!(
        results.runs().equals_missing(&stored("runs"))
            && results.messages().unwrap().equals_missing(&stored("messages"))
    );
    assert!(experiment.stored(lab.path("")).unwrap().summary().equals_missing(&results.summary()));
    let means = lab
        .rows("results/x/summary.csv")
        .into_iter()
        .map(|row| Some(row.number("delay_mean_s_mean")));
    assert!(results.summary()["delay_mean_s_mean"].f64().unwrap().iter().eq(means));
    assert_eq!(results.figures().unwrap(), [("f.svg".into(), lab.read("plots/x/f.svg"))]);
    assert_eq!(results.dimension("network.buffer"), Some(dtnlab::sim::units::Dimension::Size));
}

#[test]
fn a_cancelled_sweep_goes_on_where_it_stopped() {
    let (lab, ended) = (Lab::new(), AtomicUsize::new(0));
    let experiment =
        Builder::toml([MEETINGS, TWO_PROTOCOLS].concat()).set("seeds", 100).build().unwrap();
    let until = |most: usize| {
        let ended = &ended;
        Options::default().out(lab.path("")).on_progress(move |progress| {
            ended.fetch_add(1, Ordering::Relaxed);
            if progress.done < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    };
    assert_eq!(experiment.run(&until(5)).err(), Some(Error::Cancelled));
    assert!((5..900).contains(&ended.load(Ordering::Relaxed)));
    assert_eq!(experiment.run(&until(usize::MAX)).unwrap().runs().height(), 900);
    assert_eq!(ended.load(Ordering::Relaxed), 900);
}

#[test]
fn bad_input_is_told_from_failure() {
    let error = Builder::toml([MEETINGS, TWO_PROTOCOLS].concat())
        .set("network.bandwith", "1 bit/s")
        .build()
        .err();
    assert!(
        matches!(&error, Some(Error::BadInput(text)) if text.contains("bandwidth")),
        "{error:?}"
    );
}
