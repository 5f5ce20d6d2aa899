//! Sensors: a [`Trajectory`] de-skews a lidar sweep, and a [`Camera`] projects points and lifts depth images.
//!
//! You need this module's other names only to store one of the steps of such a call.

mod camera;
mod camera_findings;
mod camera_info;
mod clock;
mod column;
mod crop;
mod depth_image;
mod domain;
mod lens;
mod matrices;
mod polynomial;
mod project;
mod raster;
mod rays;
mod sample;
mod segment_cache;
mod segments;
mod stamps;
mod time_findings;
mod trajectory;
mod undistort;
mod unproject;
mod unproject_pixels;

pub use camera::Camera;
pub use camera_info::CameraInfo;
pub use crop::SampleCrop;
pub use depth_image::DepthImage;
pub use project::{Pixels, Visible};
pub use sample::Sample;
pub(crate) use segments::LONGEST_SCREW;
pub use stamps::{Stamp, Stamps};
pub use trajectory::Trajectory;
pub use unproject::{Depth, Depths};
pub use unproject_pixels::PixelsWithDepth;
