// The calls on ROS's messages: those of ROS 1 itself, and stand-ins with the members of ROS 2.
#include "check.h"

#include <affinery/ros.hpp>

#include <geometry_msgs/PoseStamped.h>
#include <geometry_msgs/TransformStamped.h>
#include <sensor_msgs/CameraInfo.h>
#include <sensor_msgs/PointCloud2.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace {

using Field = sensor_msgs::PointField;
using Point = std::array<double, 3>;

/// ROS 2 has real `bool`s, `std::array`s and small letters.
namespace ros2 {

struct Header {
    std::string frame_id;
};
struct PointField {
    std::string name;
    std::uint32_t offset;
    std::uint8_t datatype;
    std::uint32_t count;
};
struct PointCloud2 {
    Header header;
    std::uint32_t height, width;
    std::vector<PointField> fields;
    bool is_bigendian;
    std::uint32_t point_step, row_step;
    std::vector<std::uint8_t> data;
    bool is_dense;
};
struct CameraInfo {
    std::uint32_t height, width;
    std::string distortion_model;
    std::vector<double> d;
    std::array<double, 9> k, r;
    std::array<double, 12> p;
    std::uint32_t binning_x, binning_y;
    struct {
        std::uint32_t x_offset, y_offset, height, width;
    } roi;
};

} // namespace ros2

/// How a driver lays out its points. Each has 64 bytes, with a `ring` in the last.
struct Shape {
    std::array<std::uint32_t, 3> offsets;
    std::uint8_t floats;
    std::uint8_t stamps;
    bool is_bigendian;
    std::uint32_t row_padding;
};

const Shape shapes[]{
    {{0, 4, 8}, Field::FLOAT32, Field::UINT32, false, 0},
    {{1, 5, 9}, Field::FLOAT32, Field::FLOAT64, false, 0},
    {{0, 8, 16}, Field::FLOAT64, Field::FLOAT32, false, 0},
    {{0, 4, 8}, Field::FLOAT32, Field::UINT8, false, 0},
    {{16, 8, 0}, Field::FLOAT32, Field::UINT32, false, 0},
    {{0, 4, 8}, Field::FLOAT32, Field::UINT32, false, 7},
    {{0, 8, 16}, Field::FLOAT64, Field::FLOAT64, true, 3},
};

template <typename Number, typename Cloud>
Number exchange(Cloud &cloud, std::size_t point, std::size_t offset, const double *value) {
    std::uint8_t *place = &cloud.data.at(point / cloud.width * cloud.row_step +
                                         point % cloud.width * cloud.point_step + offset);
    const auto swap = [&] {
        std::reverse(place, place + (cloud.is_bigendian ? sizeof(Number) : 0));
    };
    Number number = value == nullptr ? Number() : Number(*value);
    swap();
    value == nullptr ? std::memcpy(&number, place, sizeof number)
                     : std::memcpy(place, &number, sizeof number);
    swap();
    return number;
}

/// Reads a field, after it has written any `value`.
template <typename Cloud>
double access(Cloud &cloud, std::size_t point, const std::string &name,
              const double *value = nullptr) {
    const auto field = std::find_if(cloud.fields.begin(), cloud.fields.end(),
                                    [&](const auto &it) { return it.name == name; });
    switch (field->datatype) {
    case Field::FLOAT32:
        return double(exchange<float>(cloud, point, field->offset, value));
    case Field::FLOAT64:
        return exchange<double>(cloud, point, field->offset, value);
    case Field::UINT32:
        return exchange<std::uint32_t>(cloud, point, field->offset, value);
    default:
        return exchange<std::uint8_t>(cloud, point, field->offset, value);
    }
}

template <typename Cloud>
bool holds(Cloud &cloud, std::size_t point, const std::string &prefix, const Point &expected) {
    const auto off = [&](const char *axis, double value) {
        return std::abs(access(cloud, point, prefix + axis) - value);
    };
    return off("x", expected[0]) + off("y", expected[1]) + off("z", expected[2]) < 1e-4;
}

/// Two rows of three points. Point i is at (i, 0, 0), and has the normal (1, 0, 0), the stamp 10 i
/// and the ring i.
template <typename Cloud>
Cloud make_cloud(const Shape &shape) {
    Cloud cloud{};
    cloud.header.frame_id = "lidar";
    cloud.height = 2, cloud.width = 3, cloud.point_step = 64, cloud.is_dense = true;
    cloud.row_step = 3 * 64 + shape.row_padding;
    cloud.is_bigendian = shape.is_bigendian;
    cloud.data.assign(2 * cloud.row_step, 0xAB);
    const auto add = [&](const char *name, std::uint32_t offset, std::uint8_t type, double start,
                         double step) {
        auto &field = cloud.fields.emplace_back();
        field.name = name, field.offset = offset, field.datatype = type, field.count = 1;
        for (std::size_t point = 0; point < 6; ++point) {
            const double value = start + step * double(point);
            access(cloud, point, name, &value);
        }
    };
    add("x", shape.offsets[0], shape.floats, 0, 1);
    add("y", shape.offsets[1], shape.floats, 0, 0);
    add("z", shape.offsets[2], shape.floats, 0, 0);
    add("normal_x", 24, Field::FLOAT32, 1, 0);
    add("normal_y", 28, Field::FLOAT32, 0, 0);
    add("normal_z", 32, Field::FLOAT32, 0, 0);
    add("t", 40, shape.stamps, 0, 10);
    add("ring", 63, Field::UINT8, 0, 1);
    return cloud;
}

/// A quarter turn about z, and then 5 up.
geometry_msgs::TransformStamped lidar_to_base() {
    geometry_msgs::TransformStamped message;
    message.header.frame_id = "base_link";
    message.child_frame_id = "lidar";
    message.transform.rotation.z = message.transform.rotation.w = std::sqrt(0.5);
    message.transform.translation.z = 5;
    return message;
}

template <typename Cloud>
void a_cloud_moves_and_keeps_all_else(const Shape &shape) {
    const Cloud in = make_cloud<Cloud>(shape);
    Cloud out{}, unturned = in;
    affinery::transformPointCloud2(in, out, lidar_to_base());
    affinery::transformPointCloud2(unturned, unturned, lidar_to_base().transform, {false});
    CHECK(out.header.frame_id == "base_link" && unturned.header.frame_id == "lidar");
    CHECK(out.height == 2 && out.row_step == in.row_step && out.data.size() == in.data.size());
    for (std::size_t point = 0; point < 6; ++point) {
        CHECK(holds(out, point, "", {0, double(point), 5}) &&
              holds(out, point, "normal_", {0, 1, 0}));
        CHECK(holds(unturned, point, "", {0, double(point), 5}) &&
              holds(unturned, point, "normal_", {1, 0, 0}));
        CHECK(access(out, point, "ring") == double(point) &&
              access(out, point, "t") == 10 * double(point));
    }
    CHECK(out.data[50] == 0xAB && out.data.back() == in.data.back());
}

template <typename Cloud>
void a_crop_tests_the_distance_before_the_move_and_the_box_after_it(const Shape &shape) {
    Cloud cloud = make_cloud<Cloud>(shape);
    const affinery::Box not_the_third{{-1, 1.5, 0}, {1, 2.5, 9}, true};
    const auto kept =
        affinery::cropPointCloud2(cloud, cloud, lidar_to_base(), not_the_third.with_distance(1, 4));
    CHECK((kept == std::vector<std::uint32_t>{1, 3, 4}));
    CHECK(cloud.height == 1 && cloud.width == 3 && cloud.row_step == 192 &&
          cloud.data.size() == 192);
    for (std::size_t place = 0; place < 3; ++place) {
        CHECK(holds(cloud, place, "", {0, double(kept[place]), 5}) &&
              access(cloud, place, "ring") == kept[place]);
    }
}

template <typename Cloud>
void each_point_moves_by_the_pose_at_its_time(const Shape &shape) {
    const Cloud in = make_cloud<Cloud>(shape);
    Cloud out{};
    const auto rising = affinery::Trajectory::from_velocity({0, 0, 100}, {0, 0, 0});
    affinery::deskewPointCloud2(in, out, rising, "t", {1e-3});
    CHECK(out.is_dense && holds(out, 1, "", {1, 0, 1}) && holds(out, 5, "", {5, 0, 5}));

    // These poses end before the last two points.
    const affinery::Trajectory brief(std::vector{0.0, 0.035},
                                     std::vector{rising.at(0.0), rising.at(0.035)});
    affinery::Clock clock{1e-3};
    CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "outside the trajectory",
                 affinery::deskewPointCloud2(in, out, brief, "t", clock));
    CHECK(holds(out, 5, "", {5, 0, 5}));
    clock.nan_outside = true;
    affinery::deskewPointCloud2(in, out, brief, "t", clock);
    CHECK(!out.is_dense && holds(out, 3, "", {3, 0, 3}) && std::isnan(access(out, 4, "x")));

    const auto kept = affinery::deskewAndCropPointCloud2(
        in, out, brief, "t", clock, affinery::Box::unbounded().with_distance(0.1, 100));
    CHECK((kept == std::vector<std::uint32_t>{1, 2, 3}) && out.is_dense && out.width == 3);
    CHECK(holds(out, 2, "", {3, 0, 3}) && access(out, 2, "ring") == 3);
}

void a_message_that_contradicts_itself_is_refused() {
    const auto refuses = [](auto damage, const char *words) {
        auto cloud = make_cloud<sensor_msgs::PointCloud2>(shapes[0]);
        damage(cloud);
        const auto before = cloud.data;
        CHECK_THROWS(AFFINERY_BAD_ARGUMENT, words,
                     affinery::transformPointCloud2(cloud, cloud, lidar_to_base()));
        CHECK(cloud.data == before);
    };
    refuses([](auto &it) { it.data.pop_back(); }, "383 bytes");
    refuses([](auto &it) { it.height = it.width = it.row_step = UINT32_MAX; }, "row_step is only");
    refuses([](auto &it) { it.height = it.row_step = UINT32_MAX; }, "too few");
    refuses([](auto &it) { it.fields.back().count = 2; }, "\"ring\" ends at byte 65");
    refuses([](auto &it) { it.fields.back().datatype = 99, it.fields.back().name = "\x1b[2J"; },
            "\"?[2J\" has the unknown");
    refuses([](auto &it) { it.fields[1].name = "why"; }, "no field \"y\"");
    refuses([](auto &it) { it.fields[1].datatype = Field::INT32; }, "FLOAT32 or FLOAT64");
    refuses([](auto &it) { it.header.frame_id = "base_link"; }, "swap the two frames");
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "zero length",
                 affinery::transform_of(geometry_msgs::Transform()));
}

void a_cloud_without_points_stays_empty() {
    auto cloud = make_cloud<sensor_msgs::PointCloud2>(shapes[0]);
    cloud.width = 0, cloud.row_step = 0, cloud.data.clear();
    affinery::deskewPointCloud2(cloud, cloud,
                                affinery::Trajectory::from_velocity({1, 0, 0}, {0, 0, 0}), "t", {});
    CHECK(affinery::cropPointCloud2(cloud, cloud, lidar_to_base(), affinery::Box::unbounded())
              .empty());
    CHECK(cloud.data.empty() && cloud.width == 0);
}

void a_pose_is_a_transform_too() {
    geometry_msgs::PoseStamped message;
    message.pose.orientation = lidar_to_base().transform.rotation;
    message.pose.position.z = 5;
    CHECK(affinery::transform_of(message).columns() ==
          affinery::transform_of(lidar_to_base()).columns());
}

void a_camera_info_gives_the_camera_of_the_published_image() {
    sensor_msgs::CameraInfo first;
    first.width = 640, first.height = 480, first.distortion_model = "equidistant",
    first.D = {0, 0, 0, 0};
    first.K = {{100, 0, 319.5, 0, 100, 239.5, 0, 0, 1}};
    first.P = {{200, 0, 319.5, -20, 0, 200, 239.5, 0, 0, 0, 1, 0}};
    first.binning_x = first.binning_y = 2;
    first.roi.x_offset = 120, first.roi.y_offset = 40, first.roi.width = first.roi.height = 400;
    ros2::CameraInfo second{480, 640, "equidistant",      first.D, {}, {}, {},
                            2,   2,   {120, 40, 400, 400}};
    std::copy(first.K.begin(), first.K.end(), second.k.begin());
    std::copy(first.P.begin(), first.P.end(), second.p.begin());

    // The region is centred on the principal point. The point is 45° from the axis.
    for (const bool rectified : {false, true}) {
        for (const auto &camera : {affinery::Camera::from_camera_info(first, rectified),
                                   affinery::Camera::from_camera_info(second, rectified)}) {
            std::vector<Point> pixels{{1, 0, 1}};
            camera.project(pixels, pixels);
            CHECK(camera.size()[0] == 200 && camera.size()[1] == 200 &&
                  std::abs(pixels[0][1] - 99.5) < 1e-9);
            CHECK(std::abs(pixels[0][0] - 99.5 - (rectified ? 90 : 50 * std::atan(1.0))) < 1e-9);
        }
    }
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "not calibrated",
                 affinery::Camera::from_camera_info(sensor_msgs::CameraInfo()));
}

template <typename Cloud>
void with_every_shape() {
    for (const Shape &shape : shapes) {
        a_cloud_moves_and_keeps_all_else<Cloud>(shape);
        a_crop_tests_the_distance_before_the_move_and_the_box_after_it<Cloud>(shape);
        each_point_moves_by_the_pose_at_its_time<Cloud>(shape);
    }
}

} // namespace

int main() {
    with_every_shape<sensor_msgs::PointCloud2>();
    with_every_shape<ros2::PointCloud2>();
    a_message_that_contradicts_itself_is_refused();
    a_cloud_without_points_stays_empty();
    a_pose_is_a_transform_too();
    a_camera_info_gives_the_camera_of_the_published_image();
    return 0;
}
