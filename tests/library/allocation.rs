//! A call on one thread allocates nothing.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use affinery::outcode::DepthRange;
use affinery::{
    Backend, Bounds, Indexed, MorphTargets, Palette, Stamps, Threads, VertexFormat, VertexLayout,
};

use crate::support::characters::{deltas, influences, morph_weights, rigid_joints, vectors};
use crate::support::formats::Stored;
use crate::support::samples::{affine, hostile};
use crate::support::sensors::{RATIONAL, posed_camera, winding_path};

// A `thread_local!` would not do: with MinGW and an older Rust, its first use calls the allocator.
static WATCHED_THREAD: AtomicUsize = AtomicUsize::new(0);
static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: every request goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if thread_id::get() == WATCHED_THREAD.load(Relaxed) {
            ALLOCATIONS.fetch_add(1, Relaxed);
        }
        // SAFETY: the two functions have one contract.
        unsafe { System.alloc(layout) }
    }
    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the two functions have one contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// How often `work` allocates on this thread.
fn count_allocations(work: impl FnOnce()) -> usize {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    WATCHED_THREAD.store(thread_id::get(), Relaxed);
    let before = ALLOCATIONS.load(Relaxed);
    work();
    WATCHED_THREAD.store(0, Relaxed);
    ALLOCATIONS.load(Relaxed) - before
}

#[test]
fn an_allocation_is_counted() {
    assert_eq!(count_allocations(|| drop(std::hint::black_box(Box::new(1)))), 1);
}

fn allocations(len: usize, threads: Threads, backend: Backend) -> usize {
    let (mut points, mut records) = (hostile::<f32, 3>(len), hostile::<f32, 8>(len));
    let (mut clip, mut codes) = (vec![[0.0; 4]; len], vec![0; len]);
    let layout = VertexLayout::<f32>::new(32, 0).unwrap().with_normal(12).unwrap();

    count_allocations(|| {
        affine().normals().unwrap().threads(threads).backend(backend).apply_in_place(&mut points);
        affine().points().threads(threads).backend(backend).apply_in_place_with_bounds(&mut points);
        let camera = affine().homogeneous().threads(threads).backend(backend);
        camera.clip(&points, &mut clip, &mut codes, DepthRange::ZeroToOne).unwrap();
        let whole = affine().vertices(layout).unwrap().threads(threads).backend(backend);
        whole.apply_in_place(&mut records).unwrap();
    })
}

#[test]
fn one_thread_allocates_nothing_at_any_size() {
    for backend in Backend::available() {
        assert_eq!(allocations(300_000, Threads::Single, backend), 0);
    }
}

/// Handing a task to rayon allocates, which shows whether the pool was used.
#[test]
fn only_large_batches_touch_the_pool() {
    crate::threads::with_threads(2, || {
        assert_eq!(allocations(1000, Threads::Auto, Backend::best()), 0);
        let large = allocations(300_000, Threads::Auto, Backend::best());
        assert_eq!(large > 0, cfg!(feature = "rayon"));
    });
}

#[test]
fn a_palette_is_refilled_and_used_without_allocating() {
    let layout =
        VertexLayout::<f32>::new(40, 0).and_then(|it| it.with_normal(12)?.with_tangent(24));
    let (layout, mut records) = (layout.unwrap(), hostile::<f32, 10>(600));
    let (joints, weights) = (vec![[0_u8, 1]; 600], vec![[0.5_f32; 2]; 600]);
    let columns = affine().to_cols_array_f32();
    let first = Palette::<f32>::from_cols_arrays(&[columns; 2]).unwrap();
    for mut palette in [first.clone(), first] {
        let count = count_allocations(|| {
            for frame in 0..4 {
                let skin =
                    palette.skin(&joints, &weights).unwrap().with_second_set(&joints, &weights);
                skin.unwrap()
                    .vertices(layout)
                    .threads(Threads::Single)
                    .apply_in_place(&mut records)
                    .unwrap();
                let instances = palette.instances().vertices(layout).threads(Threads::Single);
                instances.apply_in_place(&mut records).unwrap();
                match frame {
                    0 => palette.refill(&[affine(); 2]).unwrap(),
                    _ => palette
                        .refill_from_cols_arrays(&[columns.map(|it| it * frame as f32); 2])
                        .unwrap(),
                }
            }
        });
        assert_eq!(count, 0);
    }
}

#[test]
fn sensor_calls_on_one_thread_allocate_nothing() {
    let (path, camera) = (winding_path(400), posed_camera([100, 30], &RATIONAL));
    let (mut points, mut indices) = (hostile::<f32, 3>(3000), vec![0; 3000]);
    let (mut pixels, counts) =
        (points.clone(), Vec::from_iter((0..3000_u16).map(|it| it.wrapping_mul(40_503))));
    let (layout, bounds) =
        (VertexLayout::new(12, 0).unwrap(), Bounds { min: [0.0_f32; 3], max: [9.0; 3] });
    let unproject = camera.unproject(0.001).unwrap().threads(Threads::Single);
    let fisheye = camera.with_fisheye(&[]).unwrap();

    let count = count_allocations(|| {
        unproject.apply(&counts, &mut points[..]).unwrap();
        let sample = path.sample(Stamps::new(&counts).unit(1e-5)).unwrap();
        sample.vertices(layout).threads(Threads::Single).apply_in_place(&mut points).unwrap();
        camera
            .visible()
            .threads(Threads::Single)
            .apply(&points[..], &mut pixels, &mut indices)
            .unwrap();
        let crop = affine().crop(layout, bounds).unwrap().threads(Threads::Single);
        crop.apply(&points, &mut pixels, &mut indices).unwrap();
        let crop = sample.crop(layout, bounds).unwrap().threads(Threads::Single);
        crop.apply(&points, &mut pixels, &mut indices).unwrap();
        let (visible, image) = (fisheye.visible(), fisheye.depth_image());
        visible.threads(Threads::Single).apply(&points[..], &mut pixels, &mut indices).unwrap();
        image
            .threads(Threads::Single)
            .apply(&points[..], &mut pixels.as_flattened_mut()[..3000])
            .unwrap();
        let lift = camera.unproject_pixels().threads(Threads::Single);
        lift.apply(&points[..], &mut pixels[..]).unwrap();
    });
    assert_eq!(count, 0);
}

#[test]
fn formats_and_indices_on_one_thread_allocate_nothing() {
    let from = Stored::new(VertexFormat::Snorm16, 3, 3000, [0, 2]);
    let [mut points, mut normals] = [VertexFormat::Float16, VertexFormat::Octahedral8]
        .map(|format| Stored::new(format, 3, 3000, [0, 0]));
    let (indices, palette) = (vec![0_u16; 3000], Palette::<f32>::new(&[affine()]).unwrap());
    for backend in Backend::available() {
        let count = count_allocations(|| {
            let both = affine().points_and_normals().unwrap().threads(Threads::Single);
            let sources = (Indexed::new(from.source(), &indices).unwrap(), from.source());
            let destinations = (points.destination(), normals.destination());
            both.backend(backend).apply::<f32>(sources, destinations).unwrap();
            let select = palette.select(&indices).unwrap().points().threads(Threads::Single);
            select.backend(backend).apply(from.source(), points.destination()).unwrap();
        });
        assert_eq!(count, 0, "{backend}");
    }
}

#[test]
fn a_characters_frame_allocates_nothing() {
    const LEN: usize = 3000;
    let (rest, weights, (joints, shares)) =
        (vectors::<f32, 3>(1, LEN), morph_weights(9), influences::<4>(2, LEN));
    let (targets, matrices) = (MorphTargets::new(&deltas(9, LEN)).unwrap(), rigid_joints());
    let (mut palette, mut posed) = (Palette::new(&matrices).unwrap(), (rest.clone(), rest.clone()));
    let frame = || {
        palette.refill(&matrices).unwrap();
        let (blend, skin) =
            (targets.blend(&rest, &weights).unwrap(), palette.skin(&joints, &shares).unwrap());
        let batch = skin.dual_quaternion().unwrap().points_and_normals().threads(Threads::Single);
        batch.apply_with_bounds((blend, blend), (&mut posed.0, &mut posed.1)).unwrap();
        skin.normalize(true).points().threads(Threads::Single).apply(blend, &mut posed.0).unwrap();
    };
    assert_eq!(count_allocations(frame), 0);
}
