// A cloud of PCL's as the range of any call, and keeping its `is_dense` true to its points.
//
// A cloud is known by its members, so that this file need not include PCL.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace affinery::detail {

template <typename T, typename = void>
inline constexpr bool is_cloud = false;
template <typename T>
inline constexpr bool is_cloud<T, std::void_t<decltype(T::points), decltype(T::is_dense)>> = true;

/// The points of a cloud, which before PCL 1.11 has no `data()`, or any other range itself.
template <typename Range>
auto &container_of(Range &range) {
    if constexpr (is_cloud<Range>) {
        return range.points;
    } else {
        return range;
    }
}

/// Whether a range says of itself that it has no holes.
template <typename Range>
bool is_dense_cloud([[maybe_unused]] const Range &range) {
    if constexpr (is_cloud<Range>) {
        return range.is_dense;
    } else {
        return false;
    }
}

/// Whether any of `count` positions of three `T` has a NaN or an infinity. The first lies `offset`
/// bytes after `first`, and they need no alignment.
///
/// It tests the bits, because -ffast-math would turn `std::isfinite` into true. Only such a number
/// has an exponent of all ones, so that adding 1 to the exponent carries into the place of the
/// sign. A word of 64 bits holds one double or two floats.
template <typename T>
bool has_holes(const void *first, std::size_t count, std::size_t stride, std::size_t offset) {
    constexpr std::uint64_t ones = sizeof(T) == 4 ? 0x0080000000800000 : 0x0010000000000000;
    constexpr std::uint64_t signs = sizeof(T) == 4 ? 0x8000000080000000 : 0x8000000000000000;
    const auto carry = [&](std::size_t place) {
        std::uint64_t word;
        std::memcpy(&word, static_cast<const char *>(first) + place, sizeof word);
        return (word & (signs - ones)) + ones;
    };
    constexpr std::size_t points_between_exits = 256;
    std::uint64_t carries = 0;
    for (std::size_t at = 0; at < count && (carries & signs) == 0;) {
        for (const std::size_t end = std::min(count, at + points_between_exits); at < end; ++at) {
            const std::size_t x = offset + at * stride;
            carries |= carry(x) | carry(x + sizeof(T));
            if constexpr (sizeof(T) == 8) {
                carries |= carry(x + 2 * sizeof(T));
            }
        }
    }
    return (carries & signs) != 0;
}

/// If the destination of a call is a cloud, clears its `is_dense` where the positions that were
/// `written` have a hole. PCL's filters and searches trust that flag, and skip their own checks.
template <typename T, typename Destination, typename Written>
void note_holes([[maybe_unused]] Destination &destination, [[maybe_unused]] const Written &written,
                [[maybe_unused]] std::size_t offset = 0) {
    if constexpr (is_cloud<Destination>) {
        const std::size_t stride = written.stride == 0 ? 3 * sizeof(T) : written.stride;
        if (destination.is_dense && has_holes<T>(written.first, written.count, stride, offset)) {
            destination.is_dense = false;
        }
    }
}

} // namespace affinery::detail
