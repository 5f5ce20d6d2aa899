//! The one result that all CPUs share for trajectories and cameras, from their preparation on.

use affinery::{Backend, Stamps, Trajectory, VertexLayout};

use crate::backends::{hash, seeded};
use crate::support::compare::backends;
use crate::support::sensors::{RATIONAL, posed_camera, staged_cameras, winding_path};
use crate::support::{Sample, bits};

fn hashes<T: Sample>(backend: Backend) -> [u64; 6] {
    let (points, hashed) =
        (seeded::<T, 3>(), |it: Vec<[T; 3]>| hash(it.into_iter().flatten().map(bits)));
    let counts = Vec::from_iter((0..1003).map(|index| hash([index]) as u16));
    let sampled = |path: Trajectory| {
        let (mut moved, layout) = (points.clone(), VertexLayout::<T>::new(size_of::<[T; 3]>(), 0));
        let choice = path.sample(Stamps::new(&counts).unit(1.0 / 65536.0)).unwrap();
        choice.vertices(layout.unwrap()).backend(backend).apply_in_place(&mut moved).unwrap();
        hashed(moved)
    };
    let [[pinhole, lifted], [distorted, undistorted]] = [&[][..], &RATIONAL].map(|distortion| {
        let (camera, mut pixels, mut world) =
            (posed_camera([59, 17], distortion), points.clone(), points.clone());
        camera.project().backend(backend).apply(&points[..], &mut pixels[..]).unwrap();
        camera.unproject(0.001).unwrap().backend(backend).apply(&counts, &mut world[..]).unwrap();
        [hashed(pixels), hashed(world)]
    });
    let screw = Trajectory::from_velocity([3.0, -1.0, 0.5], [0.2, -0.1, 0.7]).unwrap();
    [sampled(winding_path(20)), sampled(screw), pinhole, distorted, lifted, undistorted]
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn each_sensor_call_hashes_to_its_recorded_value() {
    const F32: [u64; 6] = [
        0x0D44_7DDD_EDC9_B196,
        0xDB2C_F66E_62ED_EFBE,
        0x8329_74F6_1235_36D8,
        0x835E_431A_ED28_002F,
        0xDB83_05B5_4769_29D4,
        0xF951_1CA1_25F7_2F23,
    ];
    const F64: [u64; 6] = [
        0x60AF_E94E_AD28_8E3A,
        0xEE62_DC25_7CF5_3C35,
        0xE553_8E1C_7F1D_FA4C,
        0x35A9_1C8F_4CBE_A5CE,
        0x295F_44CB_4B3A_68F9,
        0x0AF9_2B99_E90D_546F,
    ];
    for backend in backends() {
        assert_eq!((hashes::<f32>(backend), hashes::<f64>(backend)), (F32, F64), "{backend}");
    }
}

/// Of each camera's pixels, of their points, and of the points of a depth image.
fn lens_hashes<T: Sample>(backend: Backend) -> [u64; 6] {
    let counts = Vec::from_iter((0..1003).map(|index| hash([index]) as u16));
    staged_cameras([59, 17]).map(|camera| {
        let [mut pixels, mut points, mut lifted] = [(); 3].map(|()| seeded::<T, 3>());
        camera.project().backend(backend).apply_in_place(&mut pixels[..]);
        camera.unproject_pixels().backend(backend).apply(&pixels[..], &mut points[..]).unwrap();
        camera.unproject(0.001).unwrap().backend(backend).apply(&counts, &mut lifted[..]).unwrap();
        hash([pixels, points, lifted].concat().into_iter().flatten().map(bits))
    })
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn each_lens_hashes_to_its_recorded_value() {
    const F32: [u64; 6] = [
        0xAC0A_6BA7_98AD_77A6,
        0x5C9A_F593_4A1D_505D,
        0x098F_D37F_7C85_0D00,
        0x50F9_17F7_8F3C_F0C9,
        0x372E_5FEF_3957_3E5F,
        0x258F_B9F8_5439_ABF5,
    ];
    const F64: [u64; 6] = [
        0x9D32_2A33_4D5A_1AD7,
        0x0746_3A2F_8FFE_74F4,
        0x38C7_9152_6D1D_8CA2,
        0xEF14_4EDA_7D11_1F5E,
        0x2F5F_2350_5C03_CE64,
        0x4F01_933F_7EEB_4518,
    ];
    for backend in backends() {
        let found = (lens_hashes::<f32>(backend), lens_hashes::<f64>(backend));
        assert_eq!(found, (F32, F64), "{backend}");
    }
}
