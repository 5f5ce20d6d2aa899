// De-skewing and cropping a pcl::PointCloud, with answers that can be worked out by hand.
#include "check.h"

#include <affinery/pcl.hpp>

#include <cstdint>
#include <vector>

namespace {

/// As Ouster's driver has it.
struct Stamped {
    PCL_ADD_POINT4D
    std::uint32_t t;
};

/// It turns a quarter about z in a second, and rises by 4.
const auto SPIN = affinery::Trajectory::from_velocity({0, 0, 4}, {0, 0, 1.5707963267948966});

void a_sweep_is_deskewed_by_a_member_and_keeps_its_shape_and_holes() {
    pcl::PointCloud<Stamped> sweep(2, 2, Stamped{{{1, 0, 0, 1}}, 1'000'000'000}), still;
    sweep[0].t = 0;
    sweep[1].x = NAN;
    sweep.is_dense = false;
    sweep.header.frame_id = "lidar";
    affinery::deskewPointCloud(sweep, still, SPIN, &Stamped::t, {1e-9});
    affinery::deskewPointCloud(sweep, sweep, SPIN, &Stamped::t, {1e-9});
    for (const auto &cloud : {still, sweep}) {
        CHECK(IS_AT(cloud[0].data, 1, 0, 0) && cloud[1].x != cloud[1].x &&
              IS_AT(cloud[3].data, 0, 1, 4));
        CHECK(cloud[3].t == 1'000'000'000 && cloud.height == 2 && !cloud.is_dense &&
              cloud.header.frame_id == "lidar");
    }
}

void stamps_may_come_apart_and_normals_turn_too() {
    const pcl::PointCloud<pcl::PointNormal> sweep(1, 1, {0, 0, 0, 1, 0, 0});
    pcl::PointCloud<pcl::PointNormal> still;
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "are for 2",
                 affinery::deskewPointCloud(sweep, still, SPIN, std::vector{1.0, 2.0}));
    CHECK(still.empty());
    affinery::deskewPointCloud(sweep, still, SPIN, std::vector{1.0});
    CHECK(IS_AT(still[0].data, 0, 0, 4) && IS_AT(still[0].normal, 0, 1, 0) && still.is_dense);
    affinery::deskewPointCloud(sweep, still, SPIN, std::vector{NAN});
    CHECK(still[0].x != still[0].x && !still.is_dense);
}

void holes_are_found_by_the_position_whatever_else_is_called_data() {
    struct Featured {
        float x, y, z, time, data[4];
    };
    pcl::PointCloud<Featured> sweep(8, 1);
    sweep[2].time = NAN;
    affinery::deskewPointCloud(sweep, sweep, SPIN, &Featured::time);
    CHECK(!sweep.is_dense);
}

void a_point_whose_coordinates_lie_apart_is_refused() {
    struct Scattered {
        float x, intensity, y, z, time;
    };
    pcl::PointCloud<Scattered> sweep(1, 1);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "in that order",
                 affinery::deskewPointCloud(sweep, sweep, SPIN, &Scattered::time));
}

void a_crop_keeps_the_faces_and_drops_the_holes() {
    pcl::PointCloud<pcl::PointXYZI> cloud(2, 2), kept;
    cloud.points = {{5, 0, 0, 10}, {NAN, 0, 0, 11}, {0.1f, 0, 0, 12}, {INFINITY, 0, 0, 13}};
    cloud.is_dense = false;
    affinery::Box box{Eigen::Vector4f(-1, -1, -1, 1), pcl::PointXYZ(0.1f, 1, 1)};
    CHECK(affinery::cropPointCloud(cloud, kept, box) == pcl::Indices{2});
    CHECK(kept.size() == 1 && kept.width == 1 && kept.height == 1 && kept.is_dense &&
          kept[0].intensity == 12);
    box.invert = true;
    CHECK(affinery::cropPointCloud(cloud, kept, box) == pcl::Indices{0});
    box.invert = false;
    CHECK(affinery::cropPointCloud(cloud, cloud, Eigen::Affine3f(Eigen::Translation3f(-6, 0, 0)),
                                   box) == pcl::Indices{0});
    CHECK(cloud.size() == 1 && cloud.height == 1 && cloud.is_dense &&
          IS_AT(cloud[0].data, -1, 0, 0));
}

} // namespace

int main() {
    a_sweep_is_deskewed_by_a_member_and_keeps_its_shape_and_holes();
    stamps_may_come_apart_and_normals_turn_too();
    holes_are_found_by_the_position_whatever_else_is_called_data();
    a_point_whose_coordinates_lie_apart_is_refused();
    a_crop_keeps_the_faces_and_drops_the_holes();
}
