//! Writes the seeds of the tests into the fuzzer's corpus.

#[path = "../tests/files/scenes.rs"]
mod scenes;
#[path = "../tests/files/seeds.rs"]
mod seeds;
#[path = "../tests/files/surveys.rs"]
mod surveys;

fn main() -> std::io::Result<()> {
    let las = [seeds::las(), seeds::laz()].concat();
    for (target, files) in
        [("gltf", scenes::seeds()), ("las", las), ("pcd", seeds::pcd()), ("ply", seeds::splats())]
    {
        for (index, file) in files.iter().enumerate() {
            std::fs::write(format!("fuzz/corpus/{target}/seed-{index}"), file)?;
        }
    }
    Ok(())
}
