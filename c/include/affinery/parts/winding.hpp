// The winding of triangles.
#pragma once

#include "../affinery.h"
#include "error.hpp"
#include "ranges.hpp"

#include <cstddef>
#include <type_traits>

namespace affinery {

/// Turns every triangle of a list over, as is needed after a mirror: `a b c` becomes `a c b`. The
/// range is contiguous, and holds integers or triples of them.
template <typename Indices>
void reverse_winding(Indices &&indices) {
    using Item = detail::ItemOf<Indices>;
    using Index = detail::NumberOf<Item>;
    constexpr std::size_t width = std::is_arithmetic_v<Item> ? 1 : 3;
    static_assert(std::is_integral_v<Index> && sizeof(Item) == width * sizeof(Index),
                  "each item must be one integer, or three");
    static_assert(!std::is_const_v<Item>, "a destination must not be const");
    const auto items = detail::contiguous(indices);
    detail::throw_on_failure(affinery_reverse_winding(
        items.first, detail::type_of<std::make_unsigned_t<Index>>(), items.count * width));
}

} // namespace affinery
