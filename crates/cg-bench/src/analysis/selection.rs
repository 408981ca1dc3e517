//! Chooses records by a list of methods as a user types it.

use std::collections::BTreeSet;

use cg_methods::name;

use super::comparison::separate_line_searches;
use crate::results::record::folded;
use crate::{Error, Record};

/// The records of the methods in a list with commas, in its order. Selecting before
/// [`Comparison::new`](crate::Comparison::new) means that other methods' missing runs do no harm.
///
/// A method that was run with several line searches is chosen whole by its name, or in part by the
/// name of one of its curves.
pub fn select_methods(records: Vec<Record>, list: &str) -> Result<Vec<Record>, Error> {
    let mut curves = records.clone();
    separate_line_searches(&mut curves);
    let both = records.iter().zip(&curves);
    let names: Vec<_> = both
        .map(|(a, b)| [folded(&a.method), folded(&b.method)])
        .collect();
    let chosen = parse(list, &names.iter().flatten().collect())?;

    let rank = |names: &[String; 2]| chosen.iter().position(|name| names.contains(name));
    let ranks = names.iter().map(rank).zip(records);
    let mut ranked: Vec<_> = ranks.filter(|(rank, _)| rank.is_some()).collect();
    ranked.sort_by_key(|(rank, _)| *rank);
    Ok(ranked.into_iter().map(|(_, record)| record).collect())
}

fn parse(list: &str, known: &BTreeSet<&String>) -> Result<Vec<String>, Error> {
    let mut parts: &[&str] = &list.trim_end_matches(',').split(',').collect::<Vec<_>>();
    let mut chosen = Vec::new();
    while !parts.is_empty() {
        // A name such as `mtthsls:mu=0.1,lambda=0.5` has commas of its own.
        let is_name = |count: &usize| known.contains(&folded(&parts[..*count].join(",")));
        let (head, rest) = parts.split_at((1..=parts.len()).rfind(is_name).unwrap_or(1));
        let names = known.iter().map(|name| (name, name));
        chosen.push(name::find("method", &folded(&head.join(",")), names)?.to_string());
        parts = rest;
    }
    Ok(chosen)
}
