// What a cloud holds beside its positions: `is_dense`, other data in its normals, and no padding.
//
// It uses only what every version of PCL has, because .ci/c also builds it with an old one.
#include "check.h"

#include <affinery/pcl.hpp>

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

using affinery::Transform;

namespace {

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

/// It turns a quarter about z in a second, and rises by 4.
const auto SPIN = affinery::Trajectory::from_velocity({0, 0, 4}, {0, 0, 1.5707963267948966});
const Transform AFTER_A_SECOND = SPIN.at(1);
const affinery::Box EVERYWHERE{{-99, -99, -99}, {99, 99, 99}};

/// The clouds are longer than the stretch that is searched for holes at a time.
constexpr std::uint32_t COUNT = 300;
const affinery::Camera CAMERA(std::array<double, 9>{500, 0, 150, 0, 500, 0, 0, 0, 1}, COUNT, 1);

template <typename Write>
bool is_dense_after(Write write) {
    Cloud cloud(COUNT, 1, pcl::PointXYZ(0, 0, 1));
    write(cloud);
    return cloud.is_dense;
}

#define IS_DENSE_AFTER(...) is_dense_after([&](Cloud &cloud) { (void)(__VA_ARGS__); })

void a_camera_clears_is_dense_only_for_a_hole() {
    std::vector<std::uint16_t> depths(COUNT, 1000);
    CHECK(IS_DENSE_AFTER(CAMERA.unproject(depths, 0.001, cloud)));
    depths.back() = 0;
    CHECK(!IS_DENSE_AFTER(CAMERA.unproject(depths, 0.001, cloud)));
    CHECK(IS_DENSE_AFTER(CAMERA.project(cloud, cloud)));
    CHECK(!IS_DENSE_AFTER(cloud[0].z = -1, CAMERA.project(cloud, cloud)));
}

template <typename T>
void only_the_position_decides_on_a_hole() {
    struct Point {
        T before, x, y, z, after;
    };
    const affinery::VertexLayout<T> layout(sizeof(Point), sizeof(T));
    const T largest = std::numeric_limits<T>::max();
    const auto is_dense_with = [&](const Point &point, T scale) {
        const T rows[16] = {scale, 0, 0, 0, 0, scale, 0, 0, 0, 0, scale, 0, 0, 0, 0, 1};
        pcl::PointCloud<Point> cloud(1, 1);
        Transform::from_rows(rows).vertices(layout, std::array{point}, cloud);
        return cloud.is_dense;
    };
    CHECK(is_dense_with({NAN, largest, -largest, largest, NAN}, 1));
    // An overflow makes one coordinate infinite, and leaves the others finite.
    CHECK(!is_dense_with({0, largest, 0, 0, 0}, 2));
    CHECK(!is_dense_with({0, 0, -largest, 0, 0}, 2));
    CHECK(!is_dense_with({0, 0, 0, largest, 0}, 2));
}

void holes_of_the_source_clear_is_dense() {
    const affinery::VertexLayout<float> layout(sizeof(pcl::PointXYZ), 0);
    Cloud source(COUNT, 1);
    CHECK(IS_DENSE_AFTER(AFTER_A_SECOND.points(source.points, cloud)));
    source.points.back().y = NAN;
    source.is_dense = false;
    CHECK(!IS_DENSE_AFTER(AFTER_A_SECOND.points(source, cloud)));
    CHECK(!IS_DENSE_AFTER(AFTER_A_SECOND.directions(source.points, cloud)));
    CHECK(!IS_DENSE_AFTER(AFTER_A_SECOND.vertices(layout, source, cloud)));

    // A crop drops a NaN, but keeps a point that overflows into a box with no end.
    const float rows[16] = {1e30f, 0, 0, 0, 0, 1e30f, 0, 0, 0, 0, 1e30f, 0, 0, 0, 0, 1};
    const affinery::Box endless{{0, 0, 0}, {INFINITY, 1, 1}};
    source[0].x = 1e30f;
    CHECK(!IS_DENSE_AFTER(Transform::from_rows(rows).crop(endless, layout, source, cloud)));
    CHECK(!IS_DENSE_AFTER(
        affinery::cropPointCloud(source, cloud, Transform::from_rows(rows), endless)));
}

void holes_that_a_call_makes_clear_is_dense() {
    // Its w is z - 1.
    const float rows[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 1, -1};
    CHECK(!IS_DENSE_AFTER(Transform::from_rows(rows).allow_projection().points(cloud, cloud)));

    const affinery::Palette<float> palette(std::array<Transform, 1>{AFTER_A_SECOND});
    const std::vector<std::uint8_t> joints(COUNT);
    std::vector<float> numbers(COUNT, 1);
    CHECK(IS_DENSE_AFTER(SPIN.sample(numbers).points(cloud, cloud)));
    numbers.back() = NAN;
    CHECK(!IS_DENSE_AFTER(SPIN.sample(numbers).points(cloud, cloud)));
    CHECK(!IS_DENSE_AFTER(palette.skin(joints, numbers, 1).points(cloud, cloud)));
    CHECK(!IS_DENSE_AFTER(affinery::deskewPointCloudWithoutNormals(cloud, cloud, SPIN, numbers)));
}

void other_data_in_the_normals_can_be_left_alone() {
    using Point = pcl::PointXYZINormal;
    pcl::PointCloud<Point> sweep(1, 1), out;
    sweep[0].x = 1;
    sweep[0].normal_x = 1;
    sweep[0].normal_y = 15;
    sweep[0].curvature = 1000;
    const auto has_only_moved = [](const Point &point) {
        return IS_AT(point.data, 0, 1, 4) && IS_AT(point.normal, 1, 15, 0);
    };
    affinery::deskewPointCloudWithoutNormals(sweep, out, SPIN, &Point::curvature, {1e-3});
    CHECK(has_only_moved(out[0]));
    out.clear();
    affinery::cropPointCloudWithoutNormals(sweep, out, AFTER_A_SECOND, EVERYWHERE);
    CHECK(has_only_moved(out[0]));
    affinery::cropPointCloud(out, out, EVERYWHERE);
    CHECK(has_only_moved(out[0]));
    affinery::deskewPointCloudWithoutNormals(sweep, sweep, SPIN, &Point::normal_x);
    CHECK(has_only_moved(sweep[0]));
}

struct [[gnu::packed]] Packed {
    std::uint8_t ring;
    float x, y, z, normal_x, normal_y, normal_z;
    double time;
};

void a_point_type_may_be_packed() {
    pcl::PointCloud<Packed> sweep(2, 1, {7, 1, 0, 0, 1, 0, 0, 1}), out;
    sweep.is_dense = false;
    const auto has_moved = [&] {
        const Packed point = out.points.back();
        out.clear();
        return point.ring == 7 && is_near(point.y, 1) && is_near(point.z, 4) &&
               is_near(point.normal_y, 1);
    };
    affinery::transformPointCloudWithNormals(sweep, std::vector{1, 0}, out, AFTER_A_SECOND);
    CHECK(has_moved());
    affinery::deskewPointCloud(sweep, out, SPIN, affinery::field(sweep, &Packed::time));
    CHECK(has_moved());
    CHECK(affinery::cropPointCloud(sweep, out, AFTER_A_SECOND, EVERYWHERE) == std::vector{0, 1});
    CHECK(has_moved());
}

} // namespace

static void an_infinite_half_makes_a_hole() {
    pcl::PointCloud<pcl::PointXYZ> cloud(1, 1);
    std::vector<std::uint16_t> halves{0x3C00, 0, 0};
    const affinery::Encoded source(halves, affinery::VertexFormat::Float16);
    affinery::Transform().points(source, cloud);
    CHECK(cloud.points[0].x == 1 && cloud.is_dense);
    halves[0] = 0x7C00;
    affinery::Transform().points(source, cloud);
    CHECK(!cloud.is_dense);
}

int main() {
    an_infinite_half_makes_a_hole();
    a_camera_clears_is_dense_only_for_a_hole();
    only_the_position_decides_on_a_hole<float>();
    only_the_position_decides_on_a_hole<double>();
    holes_of_the_source_clear_is_dense();
    holes_that_a_call_makes_clear_is_dense();
    other_data_in_the_normals_can_be_left_alone();
    a_point_type_may_be_packed();
}
