//! The command `cg`, against what the release printed.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use cg_imaging::files::ImageFile;
use cg_imaging::{Channels, Image};
use serde_json::Value;

fn json(folder: &Path, arguments: &str, status: i32) -> Value {
    let output = Command::new(env!("CARGO_BIN_EXE_cg"))
        .args(arguments.split(' '))
        .arg("--json")
        .current_dir(folder)
        .output()
        .unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{arguments}\n{errors}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Every field of `value` as `path:type`, such as `.methods[].name:string`.
fn fields(value: &Value, path: &str) -> BTreeSet<String> {
    let leaf = |kind| BTreeSet::from([format!("{path}:{kind}")]);
    match value {
        Value::Null => leaf("null"),
        Value::Bool(_) => leaf("bool"),
        Value::Number(number) if number.is_f64() => leaf("real"),
        Value::Number(_) => leaf("integer"),
        Value::String(_) => leaf("string"),
        Value::Array(items) => (items.iter())
            .flat_map(|item| fields(item, &format!("{path}[]")))
            .chain(leaf("array"))
            .collect(),
        Value::Object(entries) => (entries.iter())
            .flat_map(|(key, entry)| fields(entry, &format!("{path}.{key}")))
            .collect(),
    }
}

fn write_inputs(folder: &Path) {
    let ramp = (0..32 * 32).map(|i| (40 + 3 * (i % 32) + 2 * (i / 32)) as u8);
    let image = Image::new(32, 32, Channels::Grey, ramp.collect()).unwrap();
    let file = ImageFile::from(image);
    fs::create_dir_all(folder.join("scans/inner")).unwrap();
    for name in ["clean.png", "scans/inner/page.png"] {
        file.write(folder.join(name)).unwrap();
    }
    for (name, text) in [
        ("scans/notes.txt", "no image"),
        ("broken.png", "no image"),
        ("suite.csv", "problem,n,start\nhager,4,\nraydan-1,6,0.5 2\n"),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
}

/// In `commands.txt`, a line `$ STATUS ARGUMENTS` is followed by fields that its JSON must have.
/// Together the commands use every released flag, and every value of those that offer a choice.
#[test]
fn every_flag_works_and_every_field_keeps_its_type() {
    let folder = tempfile::tempdir().unwrap();
    write_inputs(folder.path());
    for entry in include_str!("commands.txt").split("$ ").skip(1) {
        let (command, released) = entry.split_once('\n').unwrap();
        let (status, arguments) = command.split_once(' ').unwrap();
        let found = fields(&json(folder.path(), arguments, status.parse().unwrap()), "");
        for field in released.split_whitespace() {
            assert!(found.contains(field), "cg {arguments} lacks {field}");
        }
    }
}

#[test]
fn every_name_is_still_in_its_catalogue() {
    for entry in include_str!("names.txt").split("$ ").skip(1) {
        let (arguments, released) = entry.split_once('\n').unwrap();
        let listed = json(Path::new("."), arguments, 0);
        let listed = listed.as_array().unwrap();
        for name in released.split_whitespace() {
            assert!(listed.iter().any(|entry| entry["name"] == name), "{name}");
        }
    }
}
