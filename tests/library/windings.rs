//! Strips, fans and lists, each turned over.

use affinery::Topology::{self, Fan, Strip, Triangles};
use affinery::{Error, reversed_winding, reversed_winding_of_vertices};

/// The triangles that a GPU draws, each beginning with its lowest corner, and without those that have no area.
fn drawn(indices: &[u8], topology: Topology, restart: bool) -> Vec<[u8; 3]> {
    let mut triangles = Vec::new();
    for piece in indices.split(|&index| restart && index == u8::MAX) {
        for at in
            (0..piece.len().saturating_sub(2)).step_by(if topology == Triangles { 3 } else { 1 })
        {
            let [a, b, c] = [piece[at], piece[at + 1], piece[at + 2]];
            triangles.push(match topology {
                Fan => [piece[0], b, c],
                Strip if at % 2 == 1 => [b, a, c],
                _ => [a, b, c],
            });
        }
    }
    triangles.retain(|[a, b, c]| a != b && b != c && c != a);
    for triangle in &mut triangles {
        let lowest = (0..3).min_by_key(|&at| triangle[at]).unwrap();
        triangle.rotate_left(lowest);
    }
    triangles.sort_unstable();
    triangles
}

#[track_caller]
fn check(indices: &[u8], topology: Topology, restart: bool) -> Vec<u8> {
    let reversed = reversed_winding(indices, topology, restart).unwrap();
    let mut expected =
        Vec::from_iter(drawn(indices, topology, restart).into_iter().map(|[a, b, c]| [a, c, b]));
    expected.sort_unstable();
    assert_eq!(drawn(&reversed, topology, restart), expected, "{topology:?} {indices:?}");
    reversed
}

#[test]
fn the_same_triangles_are_drawn_the_other_way_round() {
    for (len, topology) in (0..10).flat_map(|len| [(len, Strip), (len, Fan), (3 * len, Triangles)])
    {
        let reversed = check(&Vec::from_iter(0..len), topology, false);
        let gains = topology == Strip && len % 2 == 0 && len > 2;
        assert_eq!(reversed.len(), usize::from(len) + usize::from(gains));
        let without_indices = reversed_winding_of_vertices(len.into(), topology).unwrap();
        assert_eq!(without_indices, Vec::from_iter(reversed.into_iter().map(u32::from)));
    }
}

#[test]
fn a_restart_index_begins_anew_only_if_that_is_asked_for() {
    let pieces = [255, 0, 1, 2, 3, 255, 255, 4, 5, 255, 6, 7, 8, 9, 10, 255];
    for (topology, restart) in [(Strip, true), (Fan, true), (Strip, false), (Fan, false)] {
        check(&pieces, topology, restart);
    }
    check(&[0, 1, 2, 255, 3, 4, 5, 6, 7, 8], Triangles, true);
    assert_eq!(check(&[0, 1, 255], Triangles, false), [0, 255, 1]);
    assert_eq!(reversed_winding(&[0, 255, 1, u64::MAX], Fan, true).unwrap(), [0, 1, 255, u64::MAX]);
}

#[test]
fn a_list_that_ends_within_a_triangle_is_refused() {
    let partial = Err(Error::PartialTriangle { len: 2 });
    assert_eq!(reversed_winding(&[0, 1, u32::MAX, 2, 3, 4], Triangles, true), partial);
    assert_eq!(reversed_winding_of_vertices(2, Triangles), partial);
}
