//! The tables over whole suites.

use cg_problems::Instance;

use crate::setups::{BOUNDED_SETUPS, SETUPS};
use crate::timing::{cost, geometric_mean};

#[expect(clippy::print_stdout, reason = "the table is the benchmark's result")]
pub fn print_table() {
    let instances = ["souli", "mellal"].map(|name| cg_problems::suite(name).unwrap().instances());
    let timed = |instance: &Instance| {
        (
            instance.dimension(),
            SETUPS.map(|setup| Some(cost(setup, instance)?.seconds)),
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
            geometric_mean(ratios)
        });
        let solved = both
            .iter()
            .filter(|(_, times)| times[index].is_some())
            .count();
        println!("| {} | {solved} | {} |", setup.name, means.join(" | "));
    }
}

#[expect(clippy::print_stdout, reason = "the table is the benchmark's result")]
pub fn print_bounded_table() {
    let instances = cg_problems::suite("bounded").unwrap().instances();
    let costs = |instance| BOUNDED_SETUPS.map(|setup| cost(setup, instance));
    let rows: Vec<_> = instances.iter().map(costs).collect();

    println!("Costs over those of `default`: geometric means on the problems that both solve.\n");
    println!("| solver | solved of {} | evaluations | time |", rows.len());
    println!("|---|--:|--:|--:|");
    for (index, setup) in BOUNDED_SETUPS.iter().enumerate() {
        let both = || rows.iter().filter_map(|row| row[index].zip(row[0]));
        let evaluations =
            geometric_mean(both().map(|(a, b)| a.evaluations as f64 / b.evaluations as f64));
        let time = geometric_mean(both().map(|(a, b)| a.seconds / b.seconds));
        let solved = rows.iter().filter(|row| row[index].is_some()).count();
        println!("| {} | {solved} | {evaluations} | {time} |", setup.name);
    }
}
