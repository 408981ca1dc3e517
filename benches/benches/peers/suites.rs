//! The table over whole suites.

use std::time::{Duration, Instant};

use cg_problems::Instance;

use crate::setups::{SETUPS, Setup};

/// A short run is repeated until this much time is spent, and its least time is kept.
const MIN_DURATION: Duration = Duration::from_millis(10);

/// The time in seconds, or `None` for a failure.
fn time(setup: Setup, instance: &Instance) -> Option<f64> {
    let (mut objective, start) = (instance.objective(), instance.start());
    let (began, mut least) = (Instant::now(), Duration::MAX);
    while began.elapsed() < MIN_DURATION {
        let (x, clock) = (start.clone(), Instant::now());
        (setup.solve)(&mut objective, x).then_some(())?;
        least = least.min(clock.elapsed());
    }
    Some(least.as_secs_f64())
}

#[expect(clippy::print_stdout, reason = "the table is the benchmark's result")]
pub fn print_table() {
    let instances = ["souli", "mellal"].map(|name| cg_problems::suite(name).unwrap().instances());
    let timed = |instance: &Instance| {
        (
            instance.dimension(),
            SETUPS.map(|setup| time(setup, instance)),
        )
    };
    let [souli, mellal] = instances.map(|suite| suite.iter().map(timed).collect::<Vec<_>>());
    let both = [&souli[..], &mellal].concat();
    let small: Vec<_> = both.iter().copied().filter(|(n, _)| *n <= 10).collect();

    println!("Time over that of `default`: geometric means on the instances that both solve.\n");
    println!(
        "| solver | solved of {} | souli | mellal | both | n <= 10 |",
        both.len()
    );
    println!("|---|--:|--:|--:|--:|--:|");
    for (index, setup) in SETUPS.iter().enumerate() {
        let means = [&souli, &mellal, &both, &small].map(|rows| {
            let ratios = rows
                .iter()
                .filter_map(|(_, times)| Some(times[index]? / times[0]?));
            let logarithms: Vec<f64> = ratios.map(libm::log).collect();
            format!(
                "{:.2}",
                libm::exp(logarithms.iter().sum::<f64>() / logarithms.len() as f64)
            )
        });
        let solved = both
            .iter()
            .filter(|(_, times)| times[index].is_some())
            .count();
        println!("| {} | {solved} | {} |", setup.name, means.join(" | "));
    }
}
