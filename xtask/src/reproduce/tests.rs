//! The quick part of the reproduction: some rows of the same snapshots.

use std::fs;

use cg_bench::Table;

use super::*;
use crate::snapshot;

fn quickly(name: &str, part: Part) -> Section {
    let paper = name::find("paper", name, PAPERS.map(|paper| (paper.name, paper))).unwrap();
    let setup = ExperimentSetup {
        paper,
        library: &Library::default(),
        quick: true,
    };
    let experiment = if part == Part::Problems {
        paper.problems.unwrap()
    } else {
        paper.images
    };
    Section {
        paper,
        part,
        findings: experiment(&setup).unwrap(),
    }
}

fn assert_rows_are_stored(section: &Section) {
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    let name = section.file_name("runs");
    let stored: Vec<String> = snapshot::stored(&name)
        .unwrap()
        .lines()
        .map(words)
        .collect();
    let runs = section
        .tables()
        .into_iter()
        .find(|table| table.name == "runs")
        .unwrap();
    assert!(runs.untimed.rows().len() >= 2);
    for row in runs.untimed.rows().map(|row| words(&row.join(" "))) {
        assert!(
            stored.contains(&row),
            "{name} lacks the row\n{row}\nRun `cargo xtask reproduce {}` and `cargo insta review`.",
            section.paper.name
        );
    }
}

#[test]
fn the_small_instances_match_their_snapshots() {
    for name in ["ranjbar", "duhok", "souli", "mellal"] {
        assert_rows_are_stored(&quickly(name, Part::Problems));
    }
}

#[test]
fn an_image_matches_its_snapshot_and_makes_a_whole_report() {
    let section = quickly("mellal", Part::StandIns);
    assert_rows_are_stored(&section);

    let folder = tempfile::tempdir().unwrap();
    let page = Report::create(folder.path())
        .unwrap()
        .write(&[section])
        .unwrap();
    let page = fs::read_to_string(page).unwrap();
    assert!(page.contains("chelsea-256 (stand-in)") && !page.contains("PSNR paper"));
    let links = page
        .split("href=\"")
        .skip(1)
        .filter_map(|rest| rest.split('"').next());
    let (anchors, files): (Vec<_>, Vec<_>) = links.partition(|link| link.starts_with('#'));
    assert!(anchors.contains(&"#mellal-stand-ins-image1-noise50-window39"));
    assert!((anchors.iter()).all(|anchor| page.contains(&format!("id=\"{}\"", &anchor[1..]))));
    // Five tables in two formats, a chart, and four pictures.
    assert_eq!(files.len(), 15);
    assert!(files.iter().all(|file| folder.path().join(file).is_file()));
}

#[test]
fn names_stay_text_in_html() {
    let mut table = Table::new(["<i>"]);
    table.push(["<b>&"]);
    let html = report::html_table(&table).into_string();
    assert!(
        html.contains("&lt;i&gt;") && html.contains("&lt;b&gt;&amp;"),
        "{html}"
    );
}

#[test]
fn the_manual_gives_the_verdicts_of_the_snapshots() {
    let manual = fs::read_to_string(crate::root().join("docs/reproduction.md")).unwrap();
    let manual = manual.replace("\\|", "|").replace("**", "");
    for paper in PAPERS {
        let parts = paper
            .problems
            .map(|_| Part::Problems)
            .into_iter()
            .chain([Part::Images]);
        for part in parts {
            let stored =
                snapshot::stored(&format!("{}-{}-verdicts", paper.name, part.name())).unwrap();
            let (_, table) = stored.split_once("\n\n").unwrap();
            for line in table.lines().skip(1) {
                let cells: Vec<_> = line
                    .split("  ")
                    .map(str::trim)
                    .filter(|c| !c.is_empty())
                    .collect();
                let row = format!(
                    "| {} | {} | {} |",
                    cells[0],
                    cells[1],
                    cells[2..].join(" / ")
                );
                assert!(manual.contains(&row), "docs/reproduction.md lacks {row}");
            }
        }
    }
}
