//! Damaged copies of every sample file, under a cap on memory and on processor time.
//!
//! `CG_FUZZ_ROUNDS=100` makes it a longer search.

use std::fs;
use std::process::Command;

use cg_imaging::files::{self, Format};

use super::fixture;
use crate::Sandbox;

const COPIES: usize = 20;

/// Marsaglia's xorshift generator.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % bound
    }
}

fn damage(mut file: Vec<u8>, random: &mut Random) -> Vec<u8> {
    for _ in 0..=random.below(3) {
        // Headers and directories are near the ends.
        let near = random.below(file.len().min(320));
        let at = [near, near, file.len() - 1 - near, random.below(file.len())][random.below(4)];
        match random.below(12) {
            0 => file.truncate(at + 1),
            1 => file[at..].iter_mut().take(4).for_each(|byte| *byte = 0xff),
            2 => file[at..].iter_mut().take(4).for_each(|byte| *byte = 0),
            3 => {
                let length = 12.min(file.len() - at);
                let from = random.below(file.len().min(320) - length + 1);
                file.copy_within(from..from + length, at);
            }
            4..=7 => file[at] = random.below(18) as u8,
            8 => file[at] ^= 1 << random.below(8),
            _ => file[at] = random.below(256) as u8,
        }
    }
    file
}

fn seeds() -> Vec<Vec<u8>> {
    let entries = ["", "ramps"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(fixture(folder)).unwrap());
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| Format::from_extension(path).is_some());
    paths.sort();
    let mut seeds = Vec::from_iter(paths.iter().map(|path| fs::read(path).unwrap()));
    let gif = files::read(fixture("grey.gif")).unwrap();
    seeds.extend(
        [Format::Bmp, Format::Pam, Format::Tiff].map(|format| gif.encode(format).unwrap().0),
    );
    seeds
}

/// The exit status of a run over a folder, which must neither panic nor be killed.
fn capped(sandbox: &Sandbox, folders: &str) -> (i32, String) {
    let script = format!(
        "ulimit -v 400000; ulimit -t 60; exec \"$0\" denoise {folders} --threads 1 \
         --max-megapixels 0.1 --model two-phase --detector none"
    );
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_cg")]);
    let run = shell.current_dir(sandbox.path("")).output().unwrap();
    let log = String::from_utf8_lossy(&run.stderr);
    let end = log
        .find("panicked")
        .map_or(log.len(), |at| log.floor_char_boundary(at + 300));
    let excerpt = &log[log.floor_char_boundary(end.saturating_sub(600))..end];
    assert!(
        run.status.code().is_some() && !log.contains("panicked"),
        "{} in {}: {excerpt}",
        run.status,
        sandbox.path("").display()
    );
    let errors = log.lines().filter(|line| line.contains("error"));
    (run.status.code().unwrap(), errors.collect())
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_readable_one() {
    let rounds = std::env::var("CG_FUZZ_ROUNDS").map_or(1, |text| text.parse().unwrap());
    let (seeds, mut random) = (seeds(), Random(0x9e37_79b9_7f4a_7c15));
    for round in 0..rounds {
        let mut sandbox = Sandbox::new();
        // A failure leaves its files to be looked at.
        sandbox.0.disable_cleanup(true);
        fs::create_dir(sandbox.path("in")).unwrap();
        for (index, seed) in seeds.iter().cycle().take(COPIES * seeds.len()).enumerate() {
            fs::write(
                sandbox.path(&format!("in/{index:04}")),
                damage(seed.clone(), &mut random),
            )
            .unwrap();
        }
        let format = [
            "",
            " --format png",
            "",
            " --format tif",
            "",
            " --format gif",
        ][round % 6];
        assert_eq!(capped(&sandbox, &format!("in --output out{format}")).0, 1);
        assert!(fs::read_dir(sandbox.path("out")).unwrap().count() > seeds.len());
        assert_eq!(capped(&sandbox, "out --output again"), (0, String::new()));
        sandbox.0.disable_cleanup(false);
    }
}
