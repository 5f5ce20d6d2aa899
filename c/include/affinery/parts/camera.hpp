// A camera: from points to pixels, and from a depth image to points.
#pragma once

#include "../affinery.h"
#include "arguments.hpp"
#include "calibration.hpp"
#include "clouds.hpp"
#include "error.hpp"
#include "findings.hpp"
#include "ranges.hpp"
#include "transform.hpp"

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <vector>

namespace affinery {

/// What a camera means by depth.
enum class DepthKind : affinery_depth_kind {
    /// z in the camera's frame.
    Z = AFFINERY_DEPTH_Z,
    /// The distance along the ray. Only with this does a fisheye see beyond 90° from its axis.
    Distance = AFFINERY_DEPTH_DISTANCE,
};

/// A pinhole camera, a fisheye or a panorama, and its place in the world. As in OpenCV, x points
/// right, y down and z forward, and pixel centres are at whole numbers. It never changes, and
/// copies share it.
///
/// Its calls take the ranges that `parts/meanings.hpp` lists. If the destination is a cloud of
/// PCL's and gets a NaN, they clear its `is_dense`.
class Camera {
public:
    /// `matrix` is a 3×3 of intrinsics or a 3×4 projection: Eigen's, a `cv::Mat`, a `cv::Matx`, or
    /// a range of 9 or 12 numbers by rows. `distortion` has OpenCV's 0, 4, 5, 8, 12 or 14
    /// coefficients of a pinhole. Those of a fisheye go to `with_fisheye`.
    template <typename Matrix>
    Camera(const Matrix &matrix, std::size_t width, std::size_t height,
           const std::vector<double> &distortion = {}) {
        const auto [rows, entries] = detail::entries_of(matrix);
        if ((rows != 0 && rows != 3) || (entries.size() != 9 && entries.size() != 12)) {
            detail::refuse("a camera's matrix must have 3 rows of 3 or of 4 numbers");
        }
        auto calibration = detail::blank<affinery_calibration>();
        calibration.width = width;
        calibration.height = height;
        (entries.size() == 9 ? calibration.intrinsics : calibration.projection) = entries.data();
        calibration.distortion = distortion.empty() ? nullptr : distortion.data();
        calibration.distortion_count = distortion.size();
        *this = made_by(affinery_camera_new, &calibration);
    }

    /// The same, with the distortion in a row or a column of OpenCV's or Eigen's.
    template <typename Matrix, typename Distortion,
              std::enable_if_t<detail::is_matrix<Distortion>, int> = 0>
    Camera(const Matrix &matrix, std::size_t width, std::size_t height,
           const Distortion &distortion)
        : Camera(matrix, width, height, detail::coefficients_of(distortion)) {}

    /// From a CameraInfo of ROS 1 or 2, with its region of interest and its binning. The raw image
    /// has K and the distortion. The `rectified` one has P alone, and takes points in the rectified
    /// frame.
    template <typename Message>
    static Camera from_camera_info(const Message &message, bool rectified = false) {
        const affinery_camera_info info = detail::c_camera_info(message);
        return made_by(affinery_camera_from_camera_info, &info, rectified);
    }

    /// An equirectangular image, such as a lidar's range image. z is in its middle column, -y is
    /// up, and the two elevations are at its edges. Its depth is the distance.
    static Camera panorama(std::size_t width, std::size_t height, double lowest_degrees = -90,
                           double highest_degrees = 90) {
        return made_by(affinery_camera_panorama, width, height, lowest_degrees, highest_degrees);
    }

    /// The same camera with a fisheye lens in place of any other: k1 to k4 of `cv::fisheye`, in a
    /// range or a matrix.
    template <typename Coefficients = std::vector<double>>
    [[nodiscard]] Camera with_fisheye(const Coefficients &coefficients = {}) const {
        const std::vector<double> terms = detail::coefficients_of(coefficients);
        return made_by(affinery_camera_with_fisheye, handle_.get(), terms.data(), terms.size());
    }

    /// The same camera, with this kind of depth in all its calls.
    [[nodiscard]] Camera with_depth(DepthKind depth) const {
        return made_by(affinery_camera_with_depth, handle_.get(), affinery_depth_kind(depth));
    }

    /// The same camera, for points in the world. If you have its pose in the world, pass the
    /// inverse.
    [[nodiscard]] Camera with_world_to_camera(const Transform &world_to_camera) const {
        return made_by(affinery_camera_with_world_to_camera, handle_.get(),
                       detail::OneMatrix(world_to_camera).get());
    }

    /// The camera of the same view in an image of another size, as `cv::resize` makes it.
    [[nodiscard]] Camera resized(std::size_t width, std::size_t height) const {
        return made_by(affinery_camera_resized, handle_.get(), width, height);
    }

    /// The width and the height of its image.
    std::array<std::size_t, 2> size() const {
        std::array<std::size_t, 2> sides{};
        detail::throw_on_failure(affinery_camera_size(handle_.get(), &sides[0], &sides[1]));
        return sides;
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
        between(affinery_project_f32, affinery_project_f64, "pixels, one for each point", points,
                pixels, options);
    }

    /// Turns each u, v and depth into a point: the inverse of `project`. A depth that is not
    /// positive and finite gives NaNs, and so does a pixel that the lens does not reach.
    template <typename Pixels, typename Points>
    void unproject_pixels(const Pixels &pixels, Points &&points,
                          const Options &options = {}) const {
        between(affinery_unproject_pixels_f32, affinery_unproject_pixels_f64,
                "points, one for each pixel", pixels, points, options);
    }

    /// Draws the smallest depth at each pixel into a contiguous range of the points' floats, row by
    /// row, with NaN where no point lands. It need not be cleared before.
    template <typename Points, typename Depths>
    void depth_image(const Points &points, Depths &&depths, const Options &options = {}) const {
        draw(points, detail::contiguous(depths), nullptr, options);
    }

    /// Also writes the place of each pixel's point to a range of `uint32_t`, or UINT32_MAX. Among
    /// equal depths the first point wins.
    template <typename Points, typename Depths, typename Indices>
    void depth_image_with_indices(const Points &points, Depths &&depths, Indices &&indices,
                                  const Options &options = {}) const {
        const auto image = detail::contiguous(depths);
        const auto places = detail::contiguous(indices);
        detail::check_count("indices, one for each depth", image.count, places.count);
        draw(points, image, places.first, options);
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
    /// value times `scale` is the depth. One that is not positive and finite gives a point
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
    Camera() = default;

    template <typename Make, typename... Arguments>
    static Camera made_by(Make make, Arguments... arguments) {
        affinery_camera *handle = nullptr;
        detail::throw_on_failure(make(arguments..., &handle));
        Camera result;
        result.handle_.reset(handle, affinery_camera_free);
        return result;
    }

    /// A call from three numbers to three. `counted` names the items of the destination.
    template <typename ForFloat, typename ForDouble, typename Source, typename Destination>
    void between(ForFloat for_float, ForDouble for_double, const char *counted,
                 const Source &source, Destination &destination, const Options &options) const {
        const auto from = detail::vertices_of<AFFINERY_POINTS>(source);
        const auto to = detail::vertices_of<AFFINERY_POINTS>(destination);
        detail::check_count(counted, from.count, to.count);
        const auto settings = detail::c_options(options, from.plane_stride, to.plane_stride);
        const auto call =
            detail::for_precision<typename decltype(from)::Number>(for_float, for_double);
        detail::throw_on_failure(call(handle_.get(), from.first, from.stride, to.writable(),
                                      to.stride, from.count, &settings));
        detail::note_holes<typename decltype(to)::Number>(destination, to);
    }

    template <typename Points, typename T>
    void draw(const Points &points, Strided<T> depths, std::uint32_t *indices,
              const Options &options) const {
        const auto from = detail::vertices_of<AFFINERY_POINTS>(points);
        static_assert(std::is_same_v<T, typename decltype(from)::Number>,
                      "the depths must have the precision of the points, and not be const");
        const auto settings = detail::c_options(options, from.plane_stride);
        const auto call =
            detail::for_precision<T>(affinery_depth_image_f32, affinery_depth_image_f64);
        detail::throw_on_failure(call(handle_.get(), from.first, from.stride, from.count,
                                      depths.first, indices, depths.count, &settings));
    }

    std::shared_ptr<affinery_camera> handle_;
};

} // namespace affinery
