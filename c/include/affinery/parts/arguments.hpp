// The small values that calls take and return.
#pragma once

#include "../affinery.h"
#include "error.hpp"
#include "ranges.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <iterator>
#include <limits>
#include <optional>
#include <type_traits>
#include <utility>

namespace affinery {

/// How a call runs.
struct Options {
    /// The most threads to use, or 0 to leave that to the library. The results are the same.
    std::size_t threads = 0;
    /// Multiplies and adds with one rounding. Cameras, crops, deltas and a blend on its own refuse
    /// it.
    bool fused = false;
};

/// Three numbers, from braces, an array, a vector or a struct with `x`, `y` and `z`. Of a longer
/// vector, such as the corner of PCL's CropBox, it takes the first three.
struct Vector3 {
    Vector3(double x, double y, double z) : parts{x, y, z} {}

    template <typename Vector, std::enable_if_t<detail::has_x<Vector>, int> = 0>
    Vector3(const Vector &vector) : parts{double(vector.x), double(vector.y), double(vector.z)} {}

    template <typename Vector, typename = decltype(std::size(std::declval<const Vector &>())),
              std::enable_if_t<!detail::has_x<Vector>, int> = 0>
    Vector3(const Vector &vector) : parts{} {
        detail::check_count("numbers in a vector", 3,
                            std::min<std::size_t>(3, std::size_t(std::size(vector))));
        parts = {double(vector[0]), double(vector[1]), double(vector[2])};
    }

    std::array<double, 3> parts;
};

/// A box with its faces, for a crop. A side may be infinite.
struct Box {
    Vector3 low;
    Vector3 high;
    /// Keeps what is outside the box. A point with a NaN is never kept.
    bool invert = false;
    /// A point is also kept only if it is so far from the origin before it moves. Both ends count.
    double min_distance = 0;
    double max_distance = std::numeric_limits<double>::infinity();

    /// All of space, for a crop that goes by the distance alone.
    static Box unbounded() {
        constexpr double end = std::numeric_limits<double>::infinity();
        return {{-end, -end, -end}, {end, end, end}};
    }

    /// A copy with these distances. A `least` above 0 drops the points that a lidar's driver leaves
    /// at the origin for "no return".
    [[nodiscard]] Box with_distance(double least, double greatest) const {
        return {low, high, invert, least, greatest};
    }
};

/// The values of z/w that a graphics API keeps.
enum class DepthRange : affinery_depth_range {
    /// Vulkan, Direct3D, Metal and WebGPU.
    ZeroToOne = AFFINERY_ZERO_TO_ONE,
    /// OpenGL.
    MinusOneToOne = AFFINERY_MINUS_ONE_TO_ONE,
};

/// The exact box around some points.
template <typename T>
struct Bounds {
    std::array<T, 3> low;
    std::array<T, 3> high;
};

/// Where the attributes of an interleaved vertex lie, in bytes. All are made of `T`.
template <typename T>
class VertexLayout {
public:
    VertexLayout(std::size_t stride, std::size_t position)
        : layout_{sizeof(affinery_layout), stride, position, false, 0, false, 0} {}

    [[nodiscard]] VertexLayout with_normal(std::size_t offset) const {
        VertexLayout copy = *this;
        copy.layout_.has_normal = true;
        copy.layout_.normal = offset;
        return copy;
    }

    [[nodiscard]] VertexLayout with_tangent(std::size_t offset) const {
        VertexLayout copy = *this;
        copy.layout_.has_tangent = true;
        copy.layout_.tangent = offset;
        return copy;
    }

    /// The same for affinery.h.
    const affinery_layout &c_layout() const { return layout_; }

private:
    affinery_layout layout_;
};

namespace detail {

/// A struct of affinery.h, with its size set and all else zero.
template <typename Struct>
Struct blank() {
    Struct result{};
    result.struct_size = sizeof result;
    return result;
}

inline affinery_options c_options(const Options &options, std::size_t source_plane_stride = 0,
                                  std::size_t destination_plane_stride = 0) {
    auto result = blank<affinery_options>();
    result.threads = options.threads;
    result.fused = options.fused;
    result.source_plane_stride = source_plane_stride;
    result.destination_plane_stride = destination_plane_stride;
    return result;
}

inline affinery_box c_box(const Box &box) {
    auto result = blank<affinery_box>();
    result.invert = box.invert;
    for (std::size_t axis = 0; axis < 3; ++axis) {
        result.low[axis] = box.low.parts[axis];
        result.high[axis] = box.high.parts[axis];
    }
    if (box.max_distance == 0) {
        refuse("the greatest distance of a crop must be above 0; for no limit, give infinity");
    }
    result.min_distance = box.min_distance;
    result.max_distance =
        box.max_distance > std::numeric_limits<double>::max() ? 0 : box.max_distance;
    return result;
}

/// Of two functions of affinery.h, the one for vertices of `T`.
template <typename T, typename ForFloat, typename ForDouble>
constexpr auto for_precision([[maybe_unused]] ForFloat for_float,
                             [[maybe_unused]] ForDouble for_double) {
    using Number = std::remove_const_t<T>;
    static_assert(std::is_same_v<Number, float> || std::is_same_v<Number, double>,
                  "vertices are made of float or of double");
    if constexpr (std::is_same_v<Number, float>) {
        return for_float;
    } else {
        return for_double;
    }
}

template <typename T>
std::optional<Bounds<T>> unless_empty(const Bounds<T> &bounds) {
    return bounds.low[0] <= bounds.high[0] ? std::optional(bounds) : std::nullopt;
}

} // namespace detail
} // namespace affinery
