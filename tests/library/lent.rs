//! Fields that are lent without the bytes between them.

use affinery::meaning::Maps;
use affinery::{Batch, Lent, LentMut};
use region::Protection;

use crate::support::compare::{BLOCK, backends, reference};
use crate::support::samples::{affine, hostile};
use crate::support::{Sample, assert_same_bits};

/// Each field has an inaccessible page right before it, or right after.
fn check<T: Sample, const N: usize>(batch: Batch<impl Maps<N, N>>) {
    const MOST: usize = 9 * BLOCK + 1;
    let (page, stride) = (region::page::size(), 2 * region::page::size());
    let mut pages = region::alloc(MOST * stride + page, Protection::READ_WRITE).unwrap();
    let first = pages.as_mut_ptr::<u8>();
    for index in 0..=MOST {
        // SAFETY: the page lies within our allocation, and nothing refers to it.
        unsafe { region::protect(first.add(index * stride), page, Protection::NONE) }.unwrap();
    }
    let open = first.wrapping_add(page);
    let [front, back] = [0, page - size_of::<[T; N]>()].map(|at| open.wrapping_add(at).cast::<T>());
    let field = |first: *mut T, index| first.wrapping_byte_add(index * stride).cast::<[T; N]>();

    for len in (0..=2 * BLOCK + 1).chain([MOST]) {
        let input = hostile::<T, N>(len);
        let expected = reference::<_, T, T, N, N>(batch, &input);
        for (backend, [from, to]) in
            backends().flat_map(|it| [(it, [front, back]), (it, [back, front])])
        {
            // SAFETY: the fields lie in the open pages, and each is in one use at a time.
            let results = unsafe {
                (0..len).for_each(|index| field(from, index).write(input[index]));
                let batch = batch.backend(backend);
                batch.apply(Lent::new(from, stride, len), LentMut::new(to, stride, len)).unwrap();
                batch.apply_in_place(LentMut::new(from, stride, len));
                [from, to].map(|at| Vec::from_iter((0..len).map(|index| field(at, index).read())))
            };
            for result in results {
                assert_same_bits(&result, &expected, (len, backend));
            }
        }
    }
}

#[test]
fn no_byte_between_lent_fields_is_read_or_written() {
    check::<f32, 3>(affine().directions());
    check::<f64, 3>(affine().directions());
    check::<f32, 4>(affine().homogeneous());
}
