// The winding of triangles.
#pragma once

#include "../affinery.h"
#include "error.hpp"
#include "ranges.hpp"

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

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

/// How indices make triangles.
enum class Topology : affinery_topology {
    Triangles = AFFINERY_TRIANGLES,
    Strip = AFFINERY_STRIP,
    Fan = AFFINERY_FAN,
};

/// New indices for the same triangles, each turned over. With `restart`, an index with all its bits
/// set begins a new strip, fan or list. Each strip of an even length gains an index.
template <typename Indices>
[[nodiscard]] auto reversed_winding(const Indices &indices, Topology topology, bool restart) {
    using Index = detail::Plain<detail::ItemOf<const Indices>>;
    static_assert(std::is_integral_v<Index>, "each item must be one integer");
    const auto items = detail::contiguous(indices);
    std::vector<Index> reversed(items.count + items.count / 5 + 1);
    std::size_t count = 0;
    detail::throw_on_failure(affinery_reversed_winding(
        items.first, detail::type_of<std::make_unsigned_t<Index>>(), items.count,
        affinery_topology(topology), restart, reversed.data(), reversed.size(), &count));
    reversed.resize(count);
    return reversed;
}

/// The same for a mesh of so many vertices that has no indices.
[[nodiscard]] inline std::vector<std::uint32_t>
reversed_winding_of_vertices(std::size_t vertex_count, Topology topology) {
    std::vector<std::uint32_t> reversed(vertex_count < UINT32_MAX ? vertex_count + 1 : 0);
    std::size_t count = 0;
    detail::throw_on_failure(affinery_reversed_winding_of_vertices(
        vertex_count, affinery_topology(topology), reversed.data(), reversed.size(), &count));
    reversed.resize(count);
    return reversed;
}

} // namespace affinery
