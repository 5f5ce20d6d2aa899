// Finding the holes of a cloud: the points whose x, y or z is not finite.
//
// It tests the bits, because -ffast-math would turn `std::isfinite` into true. It has no branch for
// a point, which scattered holes would make the CPU mispredict.
#pragma once

#include "ranges.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#endif

namespace affinery::detail {

/// The bits of a float that are all set in a NaN and in an infinity.
inline constexpr std::int32_t exponent_bits = 0x7F800000;

inline bool is_finite(float value) {
    std::int32_t bits;
    std::memcpy(&bits, &value, sizeof bits);
    return (bits & exponent_bits) != exponent_bits;
}

inline bool are_all_finite(const std::array<double, 16> &values) {
    const std::uint64_t exponent = 0x7FF0000000000000;
    bool are_finite = true;
    for (const double value : values) {
        std::uint64_t bits;
        std::memcpy(&bits, &value, sizeof bits);
        are_finite &= (bits & exponent) != exponent;
    }
    return are_finite;
}

/// Whether a float follows z, as it does in PCL's own types.
template <typename PointT, typename = void>
inline constexpr bool has_padded_position = false;
template <typename PointT>
inline constexpr bool has_padded_position<
    PointT, std::enable_if_t<std::is_same_v<decltype(PointT::data), float[4]>>> = true;

/// For each number of four bits: the places of its set bits, in 16 bits each, and how many they
/// are.
struct SetBits {
    std::uint64_t places[16] = {};
    std::uint8_t counts[16] = {};

    constexpr SetBits() {
        for (unsigned bits = 0; bits < 16; ++bits) {
            for (std::uint64_t place = 0; place < 4; ++place) {
                if ((bits >> place & 1) != 0) {
                    places[bits] |= place << 16 * counts[bits]++;
                }
            }
        }
    }
};

inline constexpr SetBits set_bits;

/// Lists the holes among `input(0)` to `input(length - 1)`, and returns how many they are. `holes`
/// has room for `length`, which is below 65536.
template <typename PointT, typename Input>
std::size_t find_holes(Input input, std::size_t length, std::uint16_t *holes) {
    std::size_t count = 0, at = 0;
#if defined(__SSE2__) || defined(_M_X64)
    if constexpr (has_padded_position<PointT>) {
        // The padding is masked to 0, and compared with something else.
        const __m128i mask = _mm_setr_epi32(exponent_bits, exponent_bits, exponent_bits, 0);
        const auto not_finite = [&](std::size_t place) {
            __m128i position;
            std::memcpy(&position, input(place).data, sizeof position);
            return _mm_cmpeq_epi32(_mm_and_si128(position, mask), _mm_set1_epi32(exponent_bits));
        };
        // A user's type may have a `data` that is not its position.
        const bool is_position = length > 0 && bytes_between(input(0).data, &input(0).x) == 0;
        for (; is_position && at + 4 <= length; at += 4) {
            // Packing leaves a byte for each coordinate, and so a lane for each point.
            const __m128i lanes =
                _mm_packs_epi16(_mm_packs_epi32(not_finite(at), not_finite(at + 1)),
                                _mm_packs_epi32(not_finite(at + 2), not_finite(at + 3)));
            const int bits =
                15 ^ _mm_movemask_ps(_mm_castsi128_ps(_mm_cmpeq_epi32(lanes, _mm_setzero_si128())));
            const std::uint64_t places = set_bits.places[bits] + at * 0x0001000100010001;
            std::memcpy(holes + count, &places, sizeof places);
            count += set_bits.counts[bits];
        }
    }
#endif
    for (; at < length; ++at) {
        const PointT &point = input(at);
        holes[count] = std::uint16_t(at);
        count += !(int(is_finite(point.x)) & int(is_finite(point.y)) & int(is_finite(point.z)));
    }
    return count;
}

} // namespace affinery::detail
