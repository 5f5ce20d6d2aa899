//! `SoaBuffer` as a collection.

use affinery::SoaBuffer;

use crate::support::samples::ordinary;

#[test]
fn it_behaves_as_a_vec_of_vertices_does() {
    let (mut buffer, mut model) = (SoaBuffer::<f32, 3>::new(), Vec::new());
    let mut rng = fastrand::Rng::with_seed(1);
    for vertex in ordinary(600) {
        let size = rng.usize(..2 * model.len().min(800) + 20);
        match rng.u8(..6) {
            0 => assert_eq!(buffer.pop(), model.pop()),
            1 => {
                buffer.resize(size, vertex);
                model.resize(size, vertex);
            }
            2 => {
                buffer.extend(ordinary(size));
                model.extend(ordinary(size));
            }
            3 if size < model.len() => {
                buffer.set(size, vertex);
                model[size] = vertex;
            }
            _ => {
                buffer.push(vertex);
                model.push(vertex);
            }
        }
        assert_eq!((buffer.len(), buffer.get(size)), (model.len(), model.get(size).copied()));
        assert_eq!(buffer.to_vec(), model);
    }
    assert!(buffer.iter().rev().eq(model.iter().rev().copied()));
    assert_eq!(buffer, SoaBuffer::from(&model));
    assert!(buffer.clone().into_iter().eq(model));
    buffer.clear();
    assert!(buffer.is_empty());
}

#[test]
fn planes_start_on_cache_lines() {
    for len in [1, 17, 1024, 5000] {
        let buffer = SoaBuffer::<f64, 4>::zeroed(len);
        for plane in buffer.clone().planes() {
            assert_eq!((plane.as_ptr().addr() % 64, plane), (0, &vec![0.0; len][..]));
        }
    }
}
