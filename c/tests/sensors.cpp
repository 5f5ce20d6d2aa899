// Lenses, depth images, range filters and poses in bulk, and cameras from OpenCV's matrices.
#include "check.h"

#include <affinery/affinery.hpp>

#include <Eigen/Geometry>
#include <opencv2/core.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace {

using affinery::Camera;
using affinery::Transform;
using Point = std::array<double, 3>;

Point pixel_of(const Camera &camera, const Point &point) {
    std::vector<Point> pixels{point};
    camera.project(pixels, pixels);
    return pixels[0];
}

Camera centred(double focal, double cx, double cy, std::size_t width, std::size_t height) {
    return {std::array<double, 9>{focal, 0, cx, 0, focal, cy, 0, 0, 1}, width, height};
}

void each_lens_has_its_known_answers() {
    const Camera real = centred(190.978, 254.93, 256.90, 512, 512)
                            .with_fisheye({0.0034824, 0.00071503, -0.0020532, 0.00020294});
    CHECK(std::abs(pixel_of(real, {1, 0, 1})[0] - 405.22) < 0.005);
    const Camera even = centred(100, 256, 256, 512, 512).with_fisheye();
    CHECK(std::isnan(pixel_of(even, {1, 0, -1})[0]));
    CHECK(IS_AT(pixel_of(even.with_depth(affinery::DepthKind::Distance), {1, 0, -1}), 491.619449,
                256, std::sqrt(2)));

    const Camera panorama = Camera::panorama(360, 180);
    CHECK(IS_AT(pixel_of(panorama, {0, -1, 1}), 179.5, 44.5, std::sqrt(2)));
    CHECK(IS_AT(pixel_of(panorama, {0, 0, -1}), -0.5, 89.5, 1));
    std::vector<std::array<float, 3>> points{{269.5f, 89.5f, 2}};
    panorama.unproject_pixels(points, points);
    CHECK(IS_AT(points[0], 2, 0, 0));

    const Camera half = centred(500, 319.5, 239.5, 640, 480).resized(320, 240);
    CHECK(half.size()[0] == 320 && IS_AT(pixel_of(half, {1, 0, 1}), 409.5, 119.5, 1));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "panorama", panorama.with_depth(affinery::DepthKind::Z));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "AFFINERY_DEPTH_Z",
                 half.with_depth(affinery::DepthKind(7)));
}

void a_depth_image_has_the_nearest_and_first_point() {
    const Camera camera = centred(500, 320, 240, 640, 480);
    const std::vector<std::array<float, 3>> points{{2, 1, 20}, {1, 0.5, 10}, {1, 0.5, 10}};
    std::vector<float> depths(640 * 480), alone(640 * 480);
    std::vector<std::uint32_t> indices(640 * 480);
    camera.depth_image_with_indices(points, depths, indices);
    camera.depth_image(points, alone);
    CHECK(depths[265 * 640 + 370] == 10 && indices[265 * 640 + 370] == 1 &&
          alone[265 * 640 + 370] == 10);
    CHECK(std::isnan(depths[0]) && indices.back() == UINT32_MAX && std::isnan(alone.back()));
    alone.pop_back();
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "307200 pixels", camera.depth_image(points, alone));
    CHECK_THROWS(AFFINERY_OVERLAP, "overlap",
                 camera.depth_image(affinery::Strided{depths.data(), 2, 0}, depths));
}

void a_camera_is_made_from_opencvs_matrices() {
    // With k1 = 0.1 and s1 = 0.01, x = 1 becomes 1.11. This K is a part of a wider matrix.
    const cv::Matx34d projection(100, 0, 50, 0, 0, 100, 40, 0, 0, 0, 1, 0);
    const cv::Mat k = cv::Mat(projection).colRange(0, 3);
    cv::Mat d = cv::Mat::zeros(12, 1, CV_32F), single;
    d.at<float>(0) = 0.1f, d.at<float>(8) = 0.01f;
    k.convertTo(single, CV_32F);
    for (const Camera &camera : {Camera(k, 100, 80, d), Camera(single, 100, 80, cv::Mat(d.t())),
                                 Camera(cv::Matx33d(k), 100, 80, d),
                                 Camera(cv::Mat_<double>(k), 100, 80, cv::Vec4d(0.11, 0, 0, 0))}) {
        CHECK(IS_AT(pixel_of(camera, {1, 0, 1}), 161, 40, 1));
    }
    CHECK(IS_AT(pixel_of(Camera(projection, 100, 80, cv::Mat()), {1, 0, 1}), 150, 40, 1));
    CHECK(IS_AT(pixel_of(Camera(k, 100, 80).with_fisheye(cv::Mat(cv::Vec4d())), {1, 0, 1}),
                50 + 100 * std::atan(1.0), 40, 1));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "3 rows", Camera(cv::Mat(projection.t()), 100, 80));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "CV_64FC1", Camera(cv::Mat(3, 3, CV_8U), 100, 80));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "one row", Camera(k, 100, 80, cv::Mat(cv::Matx22d())));
}

void a_crop_tests_the_distance_before_the_move() {
    const std::vector<Point> points{{0, 0, 0}, {1, 0, 0}, {50, 0, 0}, {51, 0, 0}};
    const Transform shift = Eigen::Isometry3d(Eigen::Translation3d(100, 0, 0));
    const auto range = affinery::Box::unbounded().with_distance(1, 50);
    const affinery::VertexLayout<double> layout(sizeof(Point), 0);
    const std::vector<std::uint32_t> middle{1, 2};
    std::vector<Point> kept(4);
    CHECK(shift.crop(range, layout, points, kept) == middle && kept[0][0] == 101 &&
          kept[1][0] == 150);
    CHECK(shift.crop_indices(range, points) == middle);
    const std::vector<float> stamps{0, 1, 2, 3};
    const auto sweep = affinery::Trajectory::from_velocity({0, 1, 0}, {0, 0, 0}).sample(stamps);
    CHECK(sweep.crop(range, layout, points, kept) == middle && IS_AT(kept[1], 50, 2, 0));
    const affinery::Palette<double> palette(std::vector{shift});
    const std::vector<std::uint8_t> zeros(4);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "palette first",
                 palette.select(zeros).crop(range, layout, points, kept));

    // In C, a box of zeros stands for none, and a greatest distance of 0 for no limit.
    auto region = affinery::detail::blank<affinery_box>();
    region.min_distance = 2;
    std::uint32_t indices[4];
    std::size_t count = 0;
    CHECK_OK(affinery_crop_indices_f64(affinery::detail::OneMatrix(shift).get(), &region,
                                       points[0].data(), 0, 4, indices, &count, nullptr));
    CHECK(count == 2 && indices[0] == 2);

    // A program of an earlier release knows of no distances.
    region.struct_size = offsetof(affinery_box, min_distance);
    region.high[0] = 101;
    CHECK_OK(affinery_crop_indices_f64(affinery::detail::OneMatrix(shift).get(), &region,
                                       points[0].data(), 0, 4, indices, &count, nullptr));
    CHECK(count == 2 && indices[0] == 0);
}

bool is_like(const Transform &found, const Eigen::Matrix4d &expected) {
    return Eigen::Matrix4d(found.columns().data()).isApprox(expected, 1e-12);
}

void products_and_inverses_are_those_of_eigen() {
    const Eigen::Affine3d a =
        Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(0.5, Eigen::Vector3d::UnitY());
    const Eigen::Affine3d b = Eigen::Translation3d(-4, 0, 1) * Eigen::Scaling(2.0, -1.0, 3.0);
    CHECK(is_like((Transform(a) * b).inverse(), (a * b).inverse().matrix()));
    CHECK(is_like(a * Transform(b), (a * b).matrix()) &&
          is_like(Transform(a).then(b), (b * a).matrix()));
    Eigen::Matrix4d projective = a.matrix();
    projective(3, 2) = -1;
    CHECK(is_like((Transform(projective).allow_projection() * b).inverse(),
                  (projective * b.matrix()).inverse()));
    CHECK_THROWS(AFFINERY_BAD_MATRIX, "singular", Transform(Eigen::Matrix3d::Zero()).inverse());

    const auto path = affinery::Trajectory::from_velocity({1, 2, 3}, {0, 0, 1});
    const std::vector<double> times{0.25, 2, 1};
    const affinery::Palette<double> poses = path.at_times(times);
    const auto found = (Transform(a) * poses * poses * Transform(b)).inverse();
    CHECK(found.size() == 3);
    for (std::size_t at = 0; at < 3; ++at) {
        // A constant velocity for twice as long is its own square.
        const Eigen::Matrix4d twice(path.at(2 * times[at]).columns().data());
        CHECK(is_like(found[at], (a.matrix() * twice * b.matrix()).inverse()));
    }
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "none at 3", found[3]);

    const std::vector<float> quarter_turn{0, -1, 0, 1, 0, 0, 0, 0, 1}, origin{5, 0, 0};
    std::vector<std::array<float, 3>> points{{1, 0, 0}};
    affinery::Palette<float>::from_poses(quarter_turn, origin).instances().points(points, points);
    CHECK(IS_AT(points[0], 5, 1, 0));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "rotations",
                 affinery::Palette<float>::from_poses(origin, origin));
}

} // namespace

int main() {
    each_lens_has_its_known_answers();
    a_depth_image_has_the_nearest_and_first_point();
    a_camera_is_made_from_opencvs_matrices();
    a_crop_tests_the_distance_before_the_move();
    products_and_inverses_are_those_of_eigen();
    return 0;
}
