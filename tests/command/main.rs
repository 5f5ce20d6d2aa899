//! The `affinery` command as users run it, on files made here.

mod bench;
mod columns;
mod controls;
mod gltf;
mod gltf_files;
mod gltf_refusals;
mod info;
mod las;
mod las_grid;
mod matrices;
mod matrix_advice;
mod matrix_files;
mod obj;
mod output;
mod pcd;
mod ply_binary;
mod ply_lists;
mod ply_splats;
mod ply_text;
mod ply_types;
mod poses;
mod rows;
#[cfg(target_os = "linux")]
mod safety;
#[path = "../files/scenes.rs"]
mod scenes;
mod stale;
mod stl;
mod stl_comments;
mod stl_exporters;
mod support;
#[path = "../files/surveys.rs"]
mod surveys;
mod text;
mod trajectories;
mod usage;
mod vectors;
mod xyz;
