// The findings, integer times, and numbers that lie in the records that are written.
#include "check.h"

#include <affinery/affinery.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace {

using affinery::Camera;
using affinery::Clock;
using affinery::Trajectory;
using affinery::Transform;

Transform shift(double x) {
    const double columns[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, 0, 0, 1};
    return Transform::from_columns(columns);
}

bool is_one(const std::vector<affinery::Finding> &findings, affinery_finding_kind kind,
            const char *words) {
    return findings.size() == 1 && findings[0].kind == kind &&
           findings[0].message.find(words) != std::string::npos;
}

void stamps_and_weights_are_doubted() {
    const auto path = Trajectory::from_velocity({20, 0, 0}, {0, 0, 0.5});
    const std::vector<std::uint32_t> stamps{0, 50'000'000};
    CHECK(is_one(path.sample(stamps).findings(), AFFINERY_STAMP_UNIT, "1e-9 for nanoseconds"));
    CHECK(path.sample(stamps, Clock{1e-9}).findings().empty());

    const std::vector<Transform> joints(2, shift(3000));
    const std::vector<std::array<std::uint8_t, 2>> indices{{0, 1}}, whole{{128, 127}};
    const std::vector<std::array<float, 2>> weights{{0.5f, 0.48f}};
    CHECK(is_one(affinery::Palette<float>(joints).skin(indices, weights).findings(),
                 AFFINERY_WEIGHT_SUM, "0.98"));
    CHECK(affinery::Palette<double>(joints).skin(indices, whole).findings().empty());

    const float times[2] = {3.2e8f, 3.2e8f + 64};
    affinery::detail::ManyMatrices poses;
    affinery_trajectory *coarse = nullptr;
    affinery_findings found;
    const std::size_t count = poses.fill(joints);
    CHECK_OK(affinery_trajectory_from_times(times, AFFINERY_F32, poses.get(), count, &coarse));
    CHECK_OK(affinery_trajectory_findings(coarse, &found));
    CHECK(found.count == 1 && found.items[0].kind == AFFINERY_COARSE_TIMES);
    CHECK(affinery_trajectory_findings(coarse, nullptr) == AFFINERY_NULL_POINTER);
    affinery_trajectory_free(coarse);
}

void cameras_and_maps_are_doubted() {
    const std::array<double, 9> matrix{500, 0, 319.5, 0, 500, 239.5, 0, 0, 1};
    const Camera camera(matrix, 640, 480);
    CHECK(camera.findings().empty());
    CHECK(is_one(Camera(matrix, 160, 120).findings(), AFFINERY_INTRINSICS, "another resolution"));

    const std::vector<std::uint16_t> depths(640 * 480, 2000);
    CHECK(is_one(camera.findings_for<float>(depths, 1000), AFFINERY_DEPTH_SCALE, "give 0.001"));
    const Camera on_map = camera.with_world_to_camera(shift(5e6));
    CHECK(is_one(on_map.findings_for<float>(depths, 0.001), AFFINERY_COARSE_RESULTS, "float64"));
    CHECK(on_map.findings_for<double>(depths, 0.001).empty());

    const double rows[16] = {700, 0, 600, 45, 0, 700, 180, 0, 0, 0, 1, 0, 0, 0, 0, 1};
    CHECK(is_one(Transform::from_rows(rows).findings(), AFFINERY_PROJECTION_AS_POSE, "(600, 180)"));
    CHECK(shift(5e6).findings().empty());

    const std::vector<float> scan{1, 2, 3};
    const std::vector<double> times{0, 1}, stamps{0.5}, exact{1, 2, 3};
    const Trajectory path(times, std::vector<Transform>(2, shift(5e6)));
    CHECK(is_one(shift(5e6).findings_for(scan), AFFINERY_COARSE_RESULTS, "0.5"));
    CHECK(is_one(path.sample(stamps).findings_for(scan), AFFINERY_COARSE_RESULTS, "0.5"));
    CHECK(shift(5e6).findings_for(exact).empty() && shift(50).findings_for(scan).empty());
}

void integer_times_keep_their_digits() {
    const std::int64_t start = 315'966'253'572'412'942;
    const std::vector<std::int64_t> times{start, start + 2}, stamps{start + 1};
    const Trajectory path(times, std::vector{shift(0), shift(8)});
    CHECK(path.at(start + 1).columns()[12] == 4);

    std::vector<float> point(3);
    path.sample(stamps).points(point, point);
    CHECK(point[0] == 4);
    const std::vector<std::uint32_t> offsets{1};
    Clock clock;
    clock.integer_origin = start;
    path.sample(offsets, clock).points(point, point);
    CHECK(point[0] == 8);
    clock.origin = 1;
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "not both", path.sample(offsets, clock).findings());
}

/// A program that was compiled before `integer_origin` has a shorter struct.
void a_choice_of_the_first_size_is_taken() {
    const double linear[3] = {8, 0, 0}, angular[3] = {0, 0, 0}, stamp = 0.5;
    affinery_trajectory *path = nullptr;
    CHECK_OK(affinery_trajectory_from_velocity(linear, angular, &path));
    affinery_choice choice{};
    choice.struct_size = offsetof(affinery_choice, integer_origin);
    choice.integer_origin = 99;
    choice.way = AFFINERY_SAMPLE;
    choice.trajectory = path;
    choice.stamps = &stamp;
    choice.stamp_type = AFFINERY_F64;
    float point[3] = {0, 0, 0};
    CHECK_OK(affinery_pose_f32(&choice, AFFINERY_POINTS, point, 0, point, 0, 1, nullptr));
    CHECK(point[0] == 4);
    affinery_trajectory_free(path);
}

void a_stamp_may_be_a_coordinate_that_moves() {
    struct Point {
        float x, y, z;
    };
    std::vector<Point> sweep(1000, {0.5f, 0, 0});
    Trajectory::from_velocity({8, 0, 0}, {0, 0, 0})
        .sample(affinery::field(sweep, &Point::x))
        .vertices(affinery::VertexLayout<float>(sizeof(Point), 0), sweep, sweep);
    CHECK(sweep[0].x == 4.5f && sweep[999].x == 4.5f);
}

void a_table_that_fits_in_no_memory_is_a_status() {
    const std::size_t side = std::size_t(1) << 22;
    const double matrix[9] = {1e6, 0, 2e6, 0, 1e6, 2e6, 0, 0, 1}, distortion[4] = {0.1, 0, 0, 0};
    const affinery_calibration calibration{sizeof calibration, side, side, matrix, nullptr,
                                           distortion,         4};
    affinery_camera *camera = nullptr;
    CHECK_OK(affinery_camera_new(&calibration, &camera));
    // The rays are made before the depths are counted.
    CHECK(affinery_unproject_f64(camera, nullptr, AFFINERY_U16, 1, nullptr, 0, 0, nullptr) ==
          AFFINERY_OUT_OF_MEMORY);
    affinery_camera_free(camera);
}

} // namespace

/// AddressSanitizer would end the program where `malloc` is to fail.
extern "C" const char *__asan_default_options() { return "allocator_may_return_null=1"; }

int main() {
    stamps_and_weights_are_doubted();
    cameras_and_maps_are_doubted();
    integer_times_keep_their_digits();
    a_choice_of_the_first_size_is_taken();
    a_stamp_may_be_a_coordinate_that_moves();
    a_table_that_fits_in_no_memory_is_a_status();
}
