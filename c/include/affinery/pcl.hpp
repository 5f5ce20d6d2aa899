// Affinery for the Point Cloud Library: write `affinery::` in place of `pcl::`.
//
// docs/pcl.md lists what differs. The template parameter `Scalar` is there for calls that name it,
// as PCL allows; it is the matrix's own precision that counts. `detail::Indices` is
// `pcl::Indices`.
#pragma once

#include "affinery.hpp"
#include "parts/pcl_clouds.hpp"
#include "parts/pcl_holes.hpp"
#include "parts/pcl_mover.hpp"

#include <Eigen/Geometry>
#include <pcl/PointIndices.h>
#include <pcl/pcl_config.h>
#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

// For your own code: PCL 1.10 declares `pcl::Indices` here, and later versions with the cloud.
#if PCL_MAJOR_VERSION == 1 && PCL_MINOR_VERSION == 10
#include <pcl/pcl_base.h>
#endif

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace affinery {

/// What converts to `Transform`, and as in PCL, whatever else converts to `Eigen::Matrix4f` or
/// `Affine3f`.
struct CloudTransform : Transform {
    template <
        typename Source,
        typename = std::enable_if_t<std::disjunction_v<
            std::is_convertible<Source, Transform>, std::is_convertible<Source, Eigen::Matrix4f>,
            std::is_convertible<Source, Eigen::Affine3f>>>>
    CloudTransform(const Source &source) : Transform(converted(source)) {}

private:
    template <typename Source>
    static Transform converted(const Source &source) {
        if constexpr (std::is_convertible_v<Source, Transform>) {
            return source;
        } else {
            using Known = std::conditional_t<std::is_convertible_v<Source, Eigen::Matrix4f>,
                                             Eigen::Matrix4f, Eigen::Affine3f>;
            const Known known = source;
            return known;
        }
    }
};

/// Moves the points of a cloud, which may be its own output. As in PCL, it leaves any normals as
/// they are.
template <typename PointT, typename Scalar = void>
void transformPointCloud(const pcl::PointCloud<PointT> &cloud_in,
                         pcl::PointCloud<PointT> &cloud_out, const CloudTransform &transform,
                         bool copy_all_fields = true, const Options &options = {}) {
    detail::CloudMover<false, PointT>(transform, copy_all_fields, options).all(cloud_in, cloud_out);
}

/// The same for the points at these indices. The output is unorganised.
template <typename PointT, typename Scalar = void>
void transformPointCloud(const pcl::PointCloud<PointT> &cloud_in, const detail::Indices &indices,
                         pcl::PointCloud<PointT> &cloud_out, const CloudTransform &transform,
                         bool copy_all_fields = true, const Options &options = {}) {
    detail::CloudMover<false, PointT>(transform, copy_all_fields, options)
        .some(cloud_in, indices, cloud_out);
}

template <typename PointT, typename Scalar = void>
void transformPointCloud(const pcl::PointCloud<PointT> &cloud_in, const pcl::PointIndices &indices,
                         pcl::PointCloud<PointT> &cloud_out, const CloudTransform &transform,
                         bool copy_all_fields = true, const Options &options = {}) {
    affinery::transformPointCloud(cloud_in, indices.indices, cloud_out, transform, copy_all_fields,
                                  options);
}

/// The same by a rotation, and then an offset.
template <typename PointT, typename Scalar>
void transformPointCloud(const pcl::PointCloud<PointT> &cloud_in,
                         pcl::PointCloud<PointT> &cloud_out,
                         const typename Eigen::Quaternion<Scalar>::Vector3 &offset,
                         const Eigen::Quaternion<Scalar> &rotation, bool copy_all_fields = true,
                         const Options &options = {}) {
    affinery::transformPointCloud(cloud_in, cloud_out,
                                  Eigen::Translation<Scalar, 3>(offset) * rotation, copy_all_fields,
                                  options);
}

template <typename PointT>
void transformPointCloud(const pcl::PointCloud<PointT> &cloud_in,
                         pcl::PointCloud<PointT> &cloud_out, const Eigen::Vector3f &offset,
                         const Eigen::Quaternionf &rotation, bool copy_all_fields = true,
                         const Options &options = {}) {
    affinery::transformPointCloud<PointT, float>(cloud_in, cloud_out, offset, rotation,
                                                 copy_all_fields, options);
}

/// The same for points of the plane.
inline void transformPointCloud(const pcl::PointCloud<pcl::PointXY> &cloud_in,
                                pcl::PointCloud<pcl::PointXY> &cloud_out,
                                const Eigen::Affine2f &transform, bool copy_all_fields = true,
                                const Options &options = {}) {
    Eigen::Affine3f in_space = Eigen::Affine3f::Identity();
    in_space.linear().topLeftCorner<2, 2>() = transform.linear();
    in_space.translation().head<2>() = transform.translation();
    pcl::PointCloud<pcl::PointXYZ> lifted;
    lifted.is_dense = cloud_in.is_dense;
    lifted.points.reserve(cloud_in.points.size());
    for (const pcl::PointXY &point : cloud_in.points) {
        lifted.points.emplace_back(point.x, point.y, 0.0f);
    }
    affinery::transformPointCloud(lifted, lifted, in_space, true, options);
    cloud_out.points.resize(lifted.points.size());
    for (std::size_t at = 0; at < lifted.points.size(); ++at) {
        const pcl::PointXY &point = cloud_in.points[at];
        if (copy_all_fields || cloud_in.is_dense ||
            (detail::is_finite(point.x) && detail::is_finite(point.y))) {
            cloud_out.points[at].x = lifted.points[at].x;
            cloud_out.points[at].y = lifted.points[at].y;
        }
    }
    if (&cloud_in != &cloud_out) {
        detail::copy_all_but_points(cloud_in, cloud_out);
        detail::copy_shape(cloud_in, cloud_out);
    }
}

/// Moves the points and the normals of a cloud. Unlike PCL's, the normals stay perpendicular to
/// their surface under any scale, and come out at unit length.
template <typename PointT, typename Scalar = void>
void transformPointCloudWithNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const CloudTransform &transform, bool copy_all_fields = true,
                                    const Options &options = {}) {
    detail::CloudMover<true, PointT>(transform, copy_all_fields, options).all(cloud_in, cloud_out);
}

/// The same for the points at these indices. The output is unorganised.
template <typename PointT, typename Scalar = void>
void transformPointCloudWithNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    const detail::Indices &indices,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const CloudTransform &transform, bool copy_all_fields = true,
                                    const Options &options = {}) {
    detail::CloudMover<true, PointT>(transform, copy_all_fields, options)
        .some(cloud_in, indices, cloud_out);
}

template <typename PointT, typename Scalar = void>
void transformPointCloudWithNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    const pcl::PointIndices &indices,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const CloudTransform &transform, bool copy_all_fields = true,
                                    const Options &options = {}) {
    affinery::transformPointCloudWithNormals(cloud_in, indices.indices, cloud_out, transform,
                                             copy_all_fields, options);
}

/// The same by a rotation, and then an offset.
template <typename PointT, typename Scalar>
void transformPointCloudWithNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const typename Eigen::Quaternion<Scalar>::Vector3 &offset,
                                    const Eigen::Quaternion<Scalar> &rotation,
                                    bool copy_all_fields = true, const Options &options = {}) {
    affinery::transformPointCloudWithNormals(cloud_in, cloud_out,
                                             Eigen::Translation<Scalar, 3>(offset) * rotation,
                                             copy_all_fields, options);
}

template <typename PointT>
void transformPointCloudWithNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const Eigen::Vector3f &offset,
                                    const Eigen::Quaternionf &rotation, bool copy_all_fields = true,
                                    const Options &options = {}) {
    affinery::transformPointCloudWithNormals<PointT, float>(cloud_in, cloud_out, offset, rotation,
                                                            copy_all_fields, options);
}

namespace detail {

template <bool WithNormals, typename PointT, typename Stamps>
void deskew_cloud(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out,
                  const Trajectory &trajectory, const Stamps &stamps, const Clock &clock,
                  const Options &options) {
    if constexpr (std::is_member_object_pointer_v<Stamps>) {
        deskew_cloud<WithNormals>(in, out, trajectory, affinery::field(in.points, stamps), clock,
                                  options);
    } else {
        const auto layout = layout_of_point<WithNormals, PointT>();
        const BoundMatrices poses = trajectory.sample(stamps, clock);
        move_whole_points(in, out,
                          [&](auto from, auto to) { poses.vertices(layout, from, to, options); });
        // A stamp of NaN makes a hole.
        if constexpr (std::is_floating_point_v<ItemOf<const Stamps>>) {
            note_holes<float>(out, items_of(out), layout.c_layout().position);
        }
    }
}

template <bool WithNormals, typename PointT>
Indices crop_cloud(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out,
                   const Transform &transform, const Box &box, const Options &options) {
    static_assert(std::is_trivially_destructible_v<PointT>, "a crop copies its points as bytes");
    std::vector<std::uint32_t> kept;
    move_whole_points(in, out, [&](auto from, auto to) {
        kept = transform.crop(box, layout_of_point<WithNormals, PointT>(), from, to, options);
    });
    out.points.resize(kept.size());
    make_unorganised(out);
    out.is_dense = true;
    return Indices(kept.begin(), kept.end());
}

template <bool WithNormals, typename PointT>
Indices move_and_crop_cloud(const pcl::PointCloud<PointT> &in, pcl::PointCloud<PointT> &out,
                            const Transform &transform, const Box &box, const Options &options) {
    Indices kept = crop_cloud<WithNormals>(in, out, transform.without_last_row(), box, options);
    // No NaN is kept, but an infinity may be.
    note_holes<float>(out, items_of(out), layout_of_point<false, PointT>().c_layout().position);
    return kept;
}

} // namespace detail

/// De-skews a lidar sweep: each point, and its normal if it has one, moves by the trajectory's pose
/// at its own time. `stamps` is the member that holds that, such as `&PointT::time`, or a range
/// with a stamp for each point.
template <typename PointT, typename Stamps>
void deskewPointCloud(const pcl::PointCloud<PointT> &cloud_in, pcl::PointCloud<PointT> &cloud_out,
                      const Trajectory &trajectory, const Stamps &stamps, const Clock &clock = {},
                      const Options &options = {}) {
    detail::deskew_cloud<detail::has_normal<PointT>>(cloud_in, cloud_out, trajectory, stamps, clock,
                                                     options);
}

/// The same for points whose `normal_x`, `normal_y` and `normal_z` hold other data, such as a time
/// or a ring. Those are copied like any other field.
template <typename PointT, typename Stamps>
void deskewPointCloudWithoutNormals(const pcl::PointCloud<PointT> &cloud_in,
                                    pcl::PointCloud<PointT> &cloud_out,
                                    const Trajectory &trajectory, const Stamps &stamps,
                                    const Clock &clock = {}, const Options &options = {}) {
    detail::deskew_cloud<false>(cloud_in, cloud_out, trajectory, stamps, clock, options);
}

/// Keeps the points in a box, in their order, and returns their indices in the input. The output is
/// unorganised and has no holes.
template <typename PointT>
detail::Indices cropPointCloud(const pcl::PointCloud<PointT> &cloud_in,
                               pcl::PointCloud<PointT> &cloud_out, const Box &box,
                               const Options &options = {}) {
    return detail::crop_cloud<false>(cloud_in, cloud_out, Transform(), box, options);
}

/// Moves the points and any normals, and keeps those that land in the box, in one pass. It computes
/// in float. Unlike that of PCL's CropBox, the output is in the new frame.
template <typename PointT>
detail::Indices cropPointCloud(const pcl::PointCloud<PointT> &cloud_in,
                               pcl::PointCloud<PointT> &cloud_out, const Transform &transform,
                               const Box &box, const Options &options = {}) {
    return detail::move_and_crop_cloud<detail::has_normal<PointT>>(cloud_in, cloud_out, transform,
                                                                   box, options);
}

/// The same for points whose `normal_x`, `normal_y` and `normal_z` hold other data. Those are
/// copied like any other field.
template <typename PointT>
detail::Indices cropPointCloudWithoutNormals(const pcl::PointCloud<PointT> &cloud_in,
                                             pcl::PointCloud<PointT> &cloud_out,
                                             const Transform &transform, const Box &box,
                                             const Options &options = {}) {
    return detail::move_and_crop_cloud<false>(cloud_in, cloud_out, transform, box, options);
}

} // namespace affinery
