// A camera: from points to pixels, and from a depth image to points.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "clouds.hpp"
#include "error.hpp"
#include "findings.hpp"
#include "ranges.hpp"
#include "transform.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

namespace affinery {

/// A pinhole camera with lens distortion, and its place in the world. As in OpenCV, x points right,
/// y down and z forward, and pixel centres are at whole numbers. It never changes, and copies share
/// it.
///
/// Its calls take the ranges that `parts/meanings.hpp` lists. If the destination is a cloud of
/// PCL's and gets a NaN, they clear its `is_dense`.
class Camera {
public:
    /// `matrix` is a 3×3 of intrinsics or a 3×4 projection: Eigen's, or a range of 9 or 12 numbers
    /// by rows, such as the `k` or `p` of a ROS CameraInfo. `distortion` has OpenCV's 0, 4, 5 or 8
    /// coefficients. Of a `cv::Matx33d`, pass its `val`.
    template <typename Matrix>
    Camera(const Matrix &matrix, std::size_t width, std::size_t height,
           const std::vector<double> &distortion = {}) {
        const std::vector<double> entries = by_rows(matrix);
        if (entries.size() != 9 && entries.size() != 12) {
            detail::refuse("a camera's matrix must have 3 rows of 3 or of 4 numbers");
        }
        auto calibration = detail::blank<affinery_calibration>();
        calibration.width = width;
        calibration.height = height;
        (entries.size() == 9 ? calibration.intrinsics : calibration.projection) = entries.data();
        calibration.distortion = distortion.empty() ? nullptr : distortion.data();
        calibration.distortion_count = distortion.size();
        affinery_camera *handle = nullptr;
        detail::throw_on_failure(affinery_camera_new(&calibration, &handle));
        handle_.reset(handle, affinery_camera_free);
    }

    /// The same camera, for points in the world. If you have its pose in the world, pass the
    /// inverse.
    [[nodiscard]] Camera with_world_to_camera(const Transform &world_to_camera) const {
        affinery_camera *handle = nullptr;
        detail::throw_on_failure(affinery_camera_with_world_to_camera(
            handle_.get(), detail::OneMatrix(world_to_camera).get(), &handle));
        Camera copy = *this;
        copy.handle_.reset(handle, affinery_camera_free);
        return copy;
    }

    /// The share of the view that lies within the radius where the distortion turns back. It is
    /// nearly 1 for a sound calibration.
    double coverage() const {
        double share = 0;
        detail::throw_on_failure(affinery_camera_coverage(handle_.get(), &share));
        return share;
    }

    /// Says if the intrinsics do not suit the size of the image, if the distortion turns back in
    /// much of it, or if a rectified image's projection was given distortion.
    [[nodiscard]] std::vector<Finding> findings() const {
        return detail::findings_of([&](affinery_findings *found) {
            return affinery_camera_findings(handle_.get(), found);
        });
    }

    /// Says if the `scale` for `unproject` looks like its reciprocal, or if points of `T` would
    /// lose the detail of these depths because the camera is far from the origin.
    template <typename T, typename Depths>
    [[nodiscard]] std::vector<Finding> findings_for(const Depths &depths, double scale) const {
        const auto image = detail::contiguous(depths);
        return detail::findings_of([&](affinery_findings *found) {
            return affinery_unproject_findings(
                handle_.get(), image.first, detail::column_of(depths).type, scale,
                detail::for_precision<T>(AFFINERY_F32, AFFINERY_F64), image.count, found);
        });
    }

    /// Turns each point into u, v and depth. u and v are NaN for a point that has no pixel.
    template <typename Points, typename Pixels>
    void project(const Points &points, Pixels &&pixels, const Options &options = {}) const {
        const auto from = detail::vertices_of<AFFINERY_POINTS>(points);
        const auto to = detail::vertices_of<AFFINERY_POINTS>(pixels);
        detail::check_count("pixels, one for each point", from.count, to.count);
        const auto settings = detail::c_options(options, from.plane_stride, to.plane_stride);
        const auto call = detail::for_precision<typename decltype(from)::Number>(
            affinery_project_f32, affinery_project_f64);
        detail::throw_on_failure(call(handle_.get(), from.first, from.stride, to.writable(),
                                      to.stride, from.count, &settings));
        detail::note_holes<typename decltype(to)::Number>(pixels, to);
    }

    /// Projects only the points that land in the image, and returns their places in `points`. Their
    /// u, v and depth are at the front of `pixels`, which is as long as `points` and has no gaps.
    template <typename Points, typename Pixels>
    [[nodiscard]] std::vector<std::uint32_t> visible(const Points &points, Pixels &&pixels,
                                                     const Options &options = {}) const {
        const auto from = detail::vertices_of<AFFINERY_POINTS>(points);
        const auto to = detail::vertices_of<AFFINERY_POINTS>(pixels);
        using T = typename decltype(from)::Number;
        detail::check_count("pixels, one for each point", from.count, to.count);
        if (to.plane_stride != 0 || (to.stride != 0 && to.stride != 3 * sizeof(T))) {
            detail::refuse("the pixels must be u, v and depth in turn, with no gaps");
        }
        const auto settings = detail::c_options(options, from.plane_stride);
        auto places =
            detail::kept_indices(from.count, [&](std::uint32_t *indices, std::size_t *kept) {
                const auto call =
                    detail::for_precision<T>(affinery_visible_f32, affinery_visible_f64);
                return call(handle_.get(), from.first, from.stride, from.count, to.writable(),
                            indices, kept, &settings);
            });
        detail::note_holes<T>(pixels, to);
        return places;
    }

    /// Turns a depth image of `uint16_t` or floats, row by row, into a point for each pixel. A
    /// value times `scale` is the depth along z. One that is not positive and finite gives a point
    /// of NaNs.
    template <typename Depths, typename Points>
    void unproject(const Depths &depths, double scale, Points &&points,
                   const Options &options = {}) const {
        const auto image = detail::contiguous(depths);
        const auto to = detail::vertices_of<AFFINERY_POINTS>(points);
        detail::check_count("points, one for each depth", image.count, to.count);
        const auto settings = detail::c_options(options, 0, to.plane_stride);
        const auto call = detail::for_precision<typename decltype(to)::Number>(
            affinery_unproject_f32, affinery_unproject_f64);
        detail::throw_on_failure(call(handle_.get(), image.first, detail::column_of(depths).type,
                                      scale, to.writable(), to.stride, to.count, &settings));
        detail::note_holes<typename decltype(to)::Number>(points, to);
    }

private:
    /// It is empty for an Eigen matrix that has not three rows.
    template <typename Matrix>
    static std::vector<double> by_rows(const Matrix &matrix) {
        if constexpr (detail::is_eigen_dense<Matrix>) {
            const auto plain = matrix.eval();
            std::vector<double> entries;
            for (int at = 0; plain.rows() == 3 && at < plain.size(); ++at) {
                entries.push_back(double(plain(at / plain.cols(), at % plain.cols())));
            }
            return entries;
        } else {
            return std::vector<double>(std::begin(matrix), std::end(matrix));
        }
    }

    std::shared_ptr<affinery_camera> handle_;
};

} // namespace affinery
