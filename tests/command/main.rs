//! The `affinery` command as users run it, on files made here.

mod bench;
mod info;
mod matrices;
mod obj;
#[cfg(unix)]
mod output;
mod ply_binary;
mod ply_text;
mod stl;
mod support;
mod text;
mod usage;
mod xyz;
