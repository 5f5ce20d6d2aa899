// Transforms, de-skews and crops a PointCloud2 of ROS 1 or 2, with all its other fields kept.
//
// Messages are known by their members, so this file includes nothing of ROS. docs/ros.md has
// examples.
#pragma once

#include "affinery.hpp"
#include "parts/ros_clouds.hpp"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace affinery {

/// How a call on a PointCloud2 runs.
struct CloudOptions {
    /// Whether `normal_x`, `normal_y` and `normal_z` are a normal, if the cloud has them. Lidar
    /// odometry often keeps other data there, which must not be turned.
    bool turn_normals = true;
    /// The most threads to use, or 0 to leave that to the library. The results are the same.
    std::size_t threads = 0;
};

namespace detail {

template <typename T, typename = void>
inline constexpr bool is_stamped_transform = false;
template <typename T>
inline constexpr bool
    is_stamped_transform<T, std::void_t<decltype(T::child_frame_id), decltype(T::transform)>> =
        true;

template <typename T, typename = void>
inline constexpr bool holds_pose = false;
template <typename T>
inline constexpr bool holds_pose<T, std::void_t<decltype(T::pose)>> = true;

template <typename T, typename = void>
inline constexpr bool is_pose = false;
template <typename T>
inline constexpr bool is_pose<T, std::void_t<decltype(T::orientation)>> = true;

} // namespace detail

/// From a Transform, a TransformStamped, a Pose or a PoseStamped of `geometry_msgs`, or from an
/// Odometry. Whatever converts to a `Transform` is taken too.
template <typename Message>
Transform transform_of(const Message &message) {
    if constexpr (std::is_convertible_v<const Message &, Transform>) {
        return message;
    } else if constexpr (detail::is_stamped_transform<Message>) {
        return transform_of(message.transform);
    } else if constexpr (detail::holds_pose<Message>) {
        return transform_of(message.pose);
    } else if constexpr (detail::is_pose<Message>) {
        return Transform::from_pose(message.orientation, message.position);
    } else {
        return Transform::from_pose(message.rotation, message.translation);
    }
}

namespace detail {

/// Makes `out` the cloud `in`, with its points changed by `move(cloud, data, layout, records)`. If
/// that throws, `out` is as it was.
template <typename Cloud, typename Move>
KeptPoints change_cloud(const Cloud &in, Cloud &out, const CloudOptions &options, Move move) {
    if (&in != &out) {
        Cloud copy = in;
        KeptPoints kept = change_cloud(copy, copy, options, move);
        out = std::move(copy);
        return kept;
    }
    const CheckedCloud cloud(out);
    std::vector vectors{cloud.vector("")};
    if (options.turn_normals && cloud.find("normal_x")) {
        vectors.push_back(cloud.vector("normal_"));
    }
    std::uint8_t *const data = out.data.data();
    const auto on_records = [&](const auto &layout, auto records) {
        return move(cloud, data, layout, records);
    };
    const auto is_double = [](const CloudField &field) { return field.type == Datatype::Float64; };
    KeptPoints kept = std::any_of(vectors[0].begin(), vectors[0].end(), is_double)
                          ? move_in_place<double>(cloud, vectors, data, on_records)
                          : move_in_place<float>(cloud, vectors, data, on_records);
    if (kept) {
        out.data.resize(kept->size() * out.point_step);
        out.height = 1;
        out.width = std::uint32_t(kept->size());
        out.row_step = std::uint32_t(out.data.size());
        out.is_dense = true;
    }
    return kept;
}

/// Moves all records, or with a `box` those that it keeps.
template <typename Mover, typename Layout, typename Records>
KeptPoints move_or_crop(const Mover &mover, const Box *box, const Layout &layout, Records records,
                        const CloudOptions &options) {
    if (box != nullptr) {
        return mover.crop(*box, layout, records, records, Options{options.threads});
    }
    mover.vertices(layout, records, records, Options{options.threads});
    return std::nullopt;
}

template <typename Cloud, typename Message>
KeptPoints transform_cloud(const Cloud &in, Cloud &out, const Message &message, const Box *box,
                           const CloudOptions &options) {
    if constexpr (is_stamped_transform<Message>) {
        const auto &parent = message.header.frame_id, &child = message.child_frame_id;
        if (in.header.frame_id == parent && !parent.empty() && !child.empty() && child != parent) {
            refuse("the cloud is in the frame " + quoted_name(parent.c_str()) +
                   " already, and the transform leads there from " + quoted_name(child.c_str()) +
                   "; swap the two frames in lookupTransform, or if this is meant, pass the "
                   "message's `transform`");
        }
    }
    const Transform transform = transform_of(message);
    KeptPoints kept =
        change_cloud(in, out, options, [&](const auto &, auto *, const auto &layout, auto records) {
            return move_or_crop(transform, box, layout, records, options);
        });
    if constexpr (is_stamped_transform<Message>) {
        out.header.frame_id = message.header.frame_id;
    }
    return kept;
}

template <typename Cloud>
KeptPoints deskew_cloud(const Cloud &in, Cloud &out, const Trajectory &path,
                        const std::string &time_field, const Clock &clock, const Box *box,
                        const CloudOptions &options) {
    return change_cloud(
        in, out, options, [&](const auto &cloud, auto *data, const auto &layout, auto records) {
            return with_stamps(cloud, cloud.get(time_field), data, [&](auto stamps) {
                return move_or_crop(path.sample(stamps, clock), box, layout, records, options);
            });
        });
}

/// Clears `is_dense` if a position is not finite.
template <typename Cloud>
void note_holes_in_message(Cloud &message) {
    const CheckedCloud cloud(message);
    const CloudVector position = cloud.vector("");
    if (cloud.is_plain() && is_packed(position, Datatype::Float32)) {
        message.is_dense =
            message.is_dense && !has_holes<float>(message.data.data(), cloud.count(),
                                                  cloud.point_step(), position[0].offset);
        return;
    }
    for (std::size_t point = 0; point < cloud.count() && message.is_dense; ++point) {
        const auto part = [&](std::size_t axis) {
            return cloud.template read<double>(point, position[axis]);
        };
        const double parts[]{part(0), part(1), part(2)};
        message.is_dense = !has_holes<double>(parts, 1, 0, 0);
    }
}

} // namespace detail

/// Moves the points and any normals. `transform` is whatever `transform_of` takes. A
/// TransformStamped also sets the output's `frame_id`, and the cloud keeps its own stamp. `out` may
/// be `in`.
template <typename Cloud, typename Message>
void transformPointCloud2(const Cloud &in, Cloud &out, const Message &transform,
                          const CloudOptions &options = {}) {
    detail::transform_cloud(in, out, transform, nullptr, options);
}

/// The same, and keeps only the points that pass the box and its distances, in one pass. Returns
/// their indices. The output has one row, and no holes.
template <typename Cloud, typename Message>
std::vector<std::uint32_t> cropPointCloud2(const Cloud &in, Cloud &out, const Message &transform,
                                           const Box &box, const CloudOptions &options = {}) {
    return *detail::transform_cloud(in, out, transform, &box, options);
}

/// Moves each point by the pose at its own time, which is in the field of this name, of any type.
/// The points come out in the frame of the poses, so set the output's `frame_id`.
template <typename Cloud>
void deskewPointCloud2(const Cloud &in, Cloud &out, const Trajectory &path,
                       const std::string &time_field, const Clock &clock,
                       const CloudOptions &options = {}) {
    detail::deskew_cloud(in, out, path, time_field, clock, nullptr, options);
    detail::note_holes_in_message(out);
}

/// De-skews and crops in one pass. The distances are those in the sensor's frame.
template <typename Cloud>
std::vector<std::uint32_t>
deskewAndCropPointCloud2(const Cloud &in, Cloud &out, const Trajectory &path,
                         const std::string &time_field, const Clock &clock, const Box &box,
                         const CloudOptions &options = {}) {
    return *detail::deskew_cloud(in, out, path, time_field, clock, &box, options);
}

} // namespace affinery
