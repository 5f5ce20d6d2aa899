//! Macros that stamp out the parts of the lane traits that differ only in a name.

/// The methods of `Lanes` that change precision, for a vector that is `f32` already.
macro_rules! already_narrow {
    () => {
        type Narrow = Self;

        #[inline(always)]
        fn narrow(self) -> Self {
            self
        }
        #[inline(always)]
        fn widen(_: Self::Isa, narrow: Self) -> Self {
            narrow
        }
    };
}

/// The methods of `Transfer` for fields, by way of two functions in `fields`.
macro_rules! fields_by {
    ($load:ident, $store:ident) => {
        #[inline(always)]
        unsafe fn load_fields<const N: usize>(from: *const u8, stride: usize) -> [Self; N] {
            // SAFETY: the two functions have one contract.
            unsafe { $crate::simd::fields::$load(from, stride) }
        }
        #[inline(always)]
        unsafe fn store_fields<const N: usize>(components: [Self; N], to: *mut u8, stride: usize) {
            // SAFETY: the two functions have one contract.
            unsafe { $crate::simd::fields::$store(components, to, stride) }
        }
    };
}

/// The methods of `Transfer` for packed vertices, by way of `load` and `store` of a module.
macro_rules! packed_by {
    ($module:ident) => {
        #[inline(always)]
        unsafe fn load_packed<const N: usize>(from: *const u8) -> [Self; N] {
            // SAFETY: the two functions have one contract.
            unsafe { $crate::simd::$module::load(from) }
        }
        #[inline(always)]
        unsafe fn store_packed<const N: usize, const NON_TEMPORAL: bool>(
            block: [Self; N],
            to: *mut u8,
        ) {
            // SAFETY: the two functions have one contract.
            unsafe { $crate::simd::$module::store::<Self, N, NON_TEMPORAL>(block, to) }
        }
    };
}

/// Safe methods that are each one expression of register intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident $(<const $generic:ident: $kind:ty>)? ($($arguments:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $(<const $generic: $kind>)? ($($arguments)*) -> $result {
            // SAFETY: an argument is a vector or an `Isa`, which proves that the CPU has these
            // instructions, and none of them touches memory.
            unsafe { $body }
        }
    )*};
}

/// Binary operators that are each one intrinsic.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($vector:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl std::ops::$operator for $vector {
            type Output = Self;
            intrinsics! { fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } }
        }
    )*};
}

/// `for index in 0..count`, for a constant `count` of up to 16, written out. At `opt-level = 1` the compiler
/// does not unroll a loop with a long body, and then keeps its vectors on the stack. At any level, it would unroll
/// the loop anew in each of thousands of inlined copies, which makes builds slow.
macro_rules! unrolled {
    ($index:ident < $count:expr, $body:expr) => {
        unrolled!($index < $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($index:ident < $count:expr, $body:expr, $($value:literal)*) => {$(
        if const { $count > $value } {
            let $index: usize = $value;
            $body;
        }
    )*};
}

/// As [`unrolled`], for the components of a vertex, of which there are six at most.
macro_rules! for_each_component {
    ($index:ident < $count:expr, $body:expr) => {{
        const { assert!($count <= 6) };
        #[allow(unconditional_panic, reason = "no index beyond the count is reached")]
        {
            $crate::simd::unrolled!($index < $count, $body, 0 1 2 3 4 5);
        }
    }};
}

/// An array with the value of `$item` for each component. Even `[item; N]` would be a loop.
macro_rules! components {
    ($index:ident < $count:expr, $item:expr) => {{
        let mut items = [const { std::mem::MaybeUninit::uninit() }; $count];
        $crate::simd::for_each_component!(
            $index < $count,
            items[$index] = std::mem::MaybeUninit::new($item)
        );
        #[allow(unused_unsafe, reason = "some callers are in an `unsafe` block")]
        // SAFETY: each item has been written.
        unsafe {
            $crate::simd::assume_init(items)
        }
    }};
}

pub(super) use {already_narrow, fields_by, packed_by};
pub(crate) use {components, for_each_component, unrolled};
#[cfg(target_arch = "x86_64")]
pub(super) use {intrinsics, operators};
