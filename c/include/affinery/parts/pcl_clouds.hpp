// What each call of pcl.hpp needs of a cloud: the layout of its points, and its header and shape.
#pragma once

#include "../affinery.hpp"

#include <pcl/PointIndices.h>
#include <pcl/point_cloud.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace affinery::detail {

/// `pcl::Indices` and `pcl::index_t`, also for a PCL that is older than those names.
using Indices = decltype(pcl::PointIndices::indices);
using Index = Indices::value_type;

template <typename PointT, typename = void>
inline constexpr bool has_normal = false;
template <typename PointT>
inline constexpr bool has_normal<PointT, std::void_t<decltype(PointT::normal_x)>> = true;

template <bool WithNormals, typename PointT>
VertexLayout<float> layout_of_point() {
    static_assert(std::is_same_v<decltype(PointT::x), float>, "x, y and z must be floats");
    static_assert(!WithNormals || has_normal<PointT>, "this point type has no normal");
    // Most point types are not of standard layout, as `offsetof` would need.
    const PointT point{};
    check_order_of_members<3>(point);
    const VertexLayout<float> layout(sizeof point, bytes_between(&point, &point.x));
    if constexpr (WithNormals) {
        check_adjacent<float, decltype(point.normal_x), decltype(point.normal_y),
                       decltype(point.normal_z)>(
            {&point.normal_x, &point.normal_y, &point.normal_z});
        return layout.with_normal(bytes_between(&point, &point.normal_x));
    } else {
        return layout;
    }
}

/// The bytes of some points. In place, the library leaves each as it is, so any point type may lend
/// them.
template <typename PointT>
auto bytes_of(PointT *first, std::size_t count) {
    using Byte = std::conditional_t<std::is_const_v<PointT>, const unsigned char, unsigned char>;
    return Strided{reinterpret_cast<Byte *>(first), count * sizeof(PointT), 1};
}

template <typename PointT>
void copy_all_but_points(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out) {
    out.header = in.header;
    out.is_dense = in.is_dense;
    out.sensor_origin_ = in.sensor_origin_;
    out.sensor_orientation_ = in.sensor_orientation_;
}

template <typename PointT>
void make_unorganised(pcl::PointCloud<PointT> &cloud) {
    cloud.width = std::uint32_t(cloud.points.size());
    cloud.height = 1;
}

/// As in PCL, a width that does not divide the points makes the output unorganised.
template <typename PointT>
void copy_shape(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out) {
    if (in.width == 0 || in.points.size() % in.width != 0) {
        make_unorganised(out);
    } else {
        out.width = in.width;
        out.height = std::uint32_t(in.points.size() / in.width);
    }
}

/// Gives `out` so many points, and has `write(first)` fill them. If that throws before it writes,
/// `out` is as it was.
template <typename PointT, typename Write>
void write_points(pcl::PointCloud<PointT> &out, std::size_t count, Write write) {
    const std::size_t old_count = out.points.size();
    out.points.resize(std::max(old_count, count));
    try {
        write(out.points.data());
    } catch (...) {
        out.points.resize(old_count);
        throw;
    }
    out.points.resize(count);
}

/// Has `move(source, destination)` take the bytes of all points of `in` to those of `out`, which
/// may be `in`.
template <typename PointT, typename Move>
void move_whole_points(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out, Move move) {
    const std::size_t count = in.points.size();
    if (&in == &out) {
        return move(bytes_of(in.points.data(), count), bytes_of(out.points.data(), count));
    }
    if constexpr (std::is_trivially_destructible_v<PointT>) {
        write_points(out, count, [&](PointT *first) {
            move(bytes_of(in.points.data(), count), bytes_of(first, count));
        });
    } else {
        auto copy = in.points;
        move(bytes_of(copy.data(), count), bytes_of(copy.data(), count));
        out.points.swap(copy);
    }
    copy_all_but_points(in, out);
    copy_shape(in, out);
}

} // namespace affinery::detail
