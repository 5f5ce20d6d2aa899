//! A glTF with its other files, and on the standard streams.

use std::fs::{self, File};

use affinery::{Transform, file};

use crate::scenes::{EMBEDDED, corners, glb, triangle};
use crate::support::{Folder, assert_fails, string};

fn pair() -> Folder {
    let folder = Folder::with("a.gltf", triangle("my%20data.bin"));
    fs::write(folder.path("my data.bin"), corners(1.0)).unwrap();
    folder
}

fn doubled(uri: &str) -> String {
    triangle(uri).replace("1, 1, 1", "2, 2, 2")
}

#[test]
fn a_new_buffer_takes_a_name_that_is_free() {
    let folder = pair();
    fs::write(folder.path("b.bin"), "another's").unwrap();
    assert_fails(&folder.run("apply a.gltf b.gltf --scale 2"), 0, &[]);
    assert_eq!(string(&folder.read("b.gltf")), doubled("b-1.bin"));
    let buffers = ["my data.bin", "b.bin", "b-1.bin"].map(|name| folder.read(name));
    assert_eq!(buffers, [corners(1.0), b"another's".into(), corners(2.0)]);
}

#[test]
fn in_place_the_old_buffer_stays_and_passes_on_its_permissions() {
    let folder = pair();
    let mut permissions = fs::metadata(folder.path("my data.bin")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("my data.bin"), permissions.clone()).unwrap();
    assert_fails(
        &folder.run("apply a.gltf a.gltf --scale 2"),
        0,
        &["`a.bin`; the old one, `my data.bin`"],
    );
    assert_eq!(string(&folder.read("a.gltf")), doubled("a.bin"));
    assert_eq!([folder.read("my data.bin"), folder.read("a.bin")], [corners(1.0), corners(2.0)]);
    // Windows has only the flag for read-only, which a temporary file loses as it takes its name.
    if cfg!(unix) {
        assert_eq!(fs::metadata(folder.path("a.bin")).unwrap().permissions(), permissions);
    }
}

#[test]
fn an_output_in_another_folder_has_its_buffer_and_finds_the_images() {
    let images = |way: &str| {
        format!(r#"{{"images": [{{"uri": "{way}skin%201.png"}}, {{"uri": "data:,"}}], "asset""#)
    };
    let folder = Folder::with("unused", "");
    ["old one", "new"].iter().for_each(|name| fs::create_dir(folder.path(name)).unwrap());
    fs::write(folder.path("old one/a.gltf"), triangle("a.bin").replace("{\"asset\"", &images("")))
        .unwrap();
    fs::write(folder.path("old one/a.bin"), corners(1.0)).unwrap();
    assert_fails(
        &folder.command("apply").args(["old one/a.gltf", "new/b.gltf"]).output().unwrap(),
        0,
        &[],
    );
    assert_eq!(
        string(&folder.read("new/b.gltf")),
        triangle("a.bin").replace("{\"asset\"", &images("../old%20one/"))
    );
    assert_eq!(folder.read("new/a.bin"), corners(1.0));
}

#[test]
fn a_uri_that_cannot_follow_to_another_folder_gets_a_warning_wherever_it_is() {
    let sound = r#""extensions": {"VENDOR_audio": {"uri": "bell.ogg"}}"#;
    for member in [sound.into(), format!(r#""materials": [{{{sound}}}]"#)] {
        let folder = pair();
        let gltf =
            triangle("my%20data.bin").replace("{\"asset\"", &format!("{{{member}, \"asset\""));
        fs::write(folder.path("a.gltf"), gltf).unwrap();
        fs::create_dir(folder.path("new")).unwrap();
        assert_fails(&folder.run("apply a.gltf new/b.gltf"), 0, &["a relative URI"]);
    }
}

#[test]
fn a_commit_that_fails_leaves_neither_file() {
    let folder = pair();
    let stage = || {
        let twice = Transform::uniform_scale(2.0);
        file::stage(folder.path("a.gltf"), folder.path("b.gltf"), twice, &Default::default())
            .unwrap()
    };
    drop(stage());
    assert_eq!(folder.files(), 2);

    let staged = stage();
    fs::write(folder.path("b.bin"), "came meanwhile").unwrap();
    assert!(matches!(staged.commit(), Err(file::Error::Write(_))));
    assert_eq!((folder.files(), folder.read("b.bin")), (3, b"came meanwhile".into()));

    let staged = stage();
    fs::create_dir(folder.path("b.gltf")).unwrap();
    assert!(matches!(staged.commit(), Err(file::Error::Write(_))));
    assert_eq!(folder.files(), 4);
}

#[test]
fn a_stream_is_recognised_and_must_be_self_contained() {
    let piped = |contents: Vec<u8>| {
        let folder = Folder::with("input", contents);
        folder
            .command("apply - - --scale 2")
            .stdin(File::open(folder.path("input")).unwrap())
            .output()
            .unwrap()
    };
    let twice =
        "data:application/octet-stream;base64,AAAAQAAAAAAAAAAAAAAAAAAAAEAAAAAAAAAAAAAAAAAAAABA";
    assert_eq!(string(&piped(triangle(EMBEDDED).into()).stdout), doubled(twice));
    assert_eq!(piped(glb(&triangle(""), &corners(1.0))).stdout, glb(&doubled(""), &corners(2.0)));
    assert_fails(&piped(triangle("input").into()), 1, &["buffers[0].uri", "from a stream"]);
    let to_stream = pair().run("apply a.gltf - --scale 2");
    assert_fails(&to_stream, 1, &["buffers[0]", "give a path"]);
    assert!(to_stream.stdout.is_empty());
}

#[test]
fn a_gltf_is_not_converted_to_a_glb() {
    let folder = pair();
    assert!(string(&folder.run("apply a.gltf b.glb").stderr).contains("does not convert"));
    assert_eq!(folder.files(), 2);
}

#[cfg(unix)]
#[test]
fn a_link_into_another_folder_gets_no_buffer_that_its_file_would_miss() {
    let folder = pair();
    fs::create_dir(folder.path("links")).unwrap();
    std::os::unix::fs::symlink("../a.gltf", folder.path("links/a.gltf")).unwrap();
    assert!(
        string(&folder.run("apply a.gltf links/a.gltf --scale 2").stderr)
            .contains("a link into another folder")
    );
    assert_eq!(string(&folder.read("a.gltf")), triangle("my%20data.bin"));
}
