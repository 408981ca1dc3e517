use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread::{self, JoinHandle};

use cg_imaging::files::{Format, ImageFile};

use super::*;

/// The SHA-256 of the bytes "abcd", by sha256sum.
const DIGEST: &str = "88d4266fd4e6338d13b845fcf289579d209c897823b9217da3e161936f031589";

fn source(name: &str) -> Source {
    Source {
        name: name.to_owned(),
        pixels_sha256: DIGEST.to_owned(),
        address: format!("owner/repository/{name}.bmp"),
    }
}

fn file(pixels: &[u8], channels: Channels, format: Format) -> Vec<u8> {
    let image = Image::new(2, 2, channels, pixels.to_vec()).unwrap();
    ImageFile::from(image).encode(format).unwrap().0
}

fn fault(result: Result<Library>) -> String {
    format!("{:#}", result.unwrap_err())
}

/// A server on loopback that gives these answers in turn, with 404 for `None`. It ends with the
/// requests' first lines.
fn serve(bodies: Vec<Option<Vec<u8>>>) -> (String, JoinHandle<Vec<String>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = move |body: Option<Vec<u8>>| {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(&stream).lines().map(Result::unwrap);
        let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let status = if body.is_some() {
            "200 OK"
        } else {
            "404 Not Found"
        };
        let body = body.unwrap_or_default();
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        stream
            .write_all(&[head.as_bytes(), &body].concat())
            .unwrap();
        request[0].clone()
    };
    (
        url,
        thread::spawn(|| bodies.into_iter().map(answer).collect()),
    )
}

#[test]
fn an_original_is_recognised_by_its_pixels_alone() {
    let folder = tempfile::tempdir().unwrap();
    let as_colour = file(b"aaabbbcccddd", Channels::Rgb, Format::Tiff);
    fs::write(folder.path().join("scan 7.tif"), as_colour).unwrap();
    fs::write(folder.path().join("notes.txt"), "not an image").unwrap();
    let library = Library::recognise(folder.path(), &[source("boat")]).unwrap();
    let picture = library
        .picture(&TestImage::public("boat", "cell-512"))
        .unwrap();
    assert_eq!(
        (&*picture.label, picture.image.samples()),
        ("boat", Some(&b"abcd"[..]))
    );
    let picture = library.picture(&TestImage::private("camera-256")).unwrap();
    assert_eq!(
        (&*picture.label, picture.image.width()),
        ("camera-256 (stand-in)", 256)
    );
}

#[test]
fn every_missing_or_altered_original_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("boat.png"),
        file(b"abce", Channels::Grey, Format::Png),
    )
    .unwrap();
    let message = fault(Library::recognise(
        folder.path(),
        &[source("boat"), source("bird")],
    ));
    assert!(
        message.contains("boat: altered") && message.contains("bird: missing"),
        "{message}"
    );
}

#[test]
fn a_download_is_cached_and_a_spoilt_cache_is_fetched_again() {
    let cache = tempfile::tempdir().unwrap();
    let (url, server) = serve(vec![Some(file(b"abcd", Channels::Grey, Format::Bmp)); 2]);
    let download = || download::all(&url, cache.path(), &[source("boat")]).unwrap();
    assert!(download().has_originals());
    fs::write(cache.path().join("boat.bmp"), "spoilt").unwrap();
    assert!(download().has_originals());
    assert_eq!(
        server.join().unwrap(),
        ["GET /owner/repository/boat.bmp HTTP/1.1"; 2]
    );
    // The server is gone.
    assert!(download().has_originals());
}

#[test]
fn a_wrong_download_is_named_and_not_kept() {
    let cache = tempfile::tempdir().unwrap();
    let (url, server) = serve(vec![Some(file(b"abce", Channels::Grey, Format::Bmp)), None]);
    let message = fault(download::all(
        &url,
        cache.path(),
        &[source("boat"), source("bird")],
    ));
    assert!(message.contains("boat.bmp: altered"), "{message}");
    assert!(
        message.contains("bird.bmp: curl") && message.contains("404"),
        "{message}"
    );
    assert_eq!(fs::read_dir(cache.path()).unwrap().count(), 0);
    server.join().unwrap();
}
