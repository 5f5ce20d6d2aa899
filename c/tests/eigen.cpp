// Eigen's matrices as transforms and as vertices, checked against Eigen's own products.
#include "check.h"

#include <Eigen/Geometry>

#include <vector>

using affinery::Transform;

namespace {

const Eigen::Isometry3d POSE =
    Eigen::Translation3d(1, -2, 3) * Eigen::AngleAxisd(0.7, Eigen::Vector3d(2, 3, 6) / 7);

bool moves_as(const Transform &transform, const Eigen::Isometry3d &expected) {
    return Eigen::Matrix4d(transform.columns().data()).isApprox(expected.matrix(), 1e-6);
}

void each_kind_of_transform_converts() {
    const Eigen::Matrix4d matrix = POSE.matrix();
    const Eigen::Isometry3d turn(POSE.rotation());
    CHECK(moves_as(POSE, POSE) && !Transform(POSE).came_in_float());
    CHECK(moves_as(Eigen::Affine3f(POSE.cast<float>()), POSE) &&
          Transform(matrix.cast<float>()).came_in_float());
    CHECK(moves_as(Eigen::AffineCompact3d(POSE), POSE) && moves_as(matrix.topRows<3>(), POSE));
    CHECK(moves_as(Eigen::Matrix<double, 4, 4, Eigen::RowMajor>(matrix), POSE));
    CHECK(moves_as(matrix * matrix, POSE * POSE) && moves_as(matrix.inverse(), POSE.inverse()));
    CHECK(moves_as(Eigen::MatrixXd(matrix), POSE));
    CHECK(moves_as(POSE.rotation(), turn) && moves_as(Eigen::Quaterniond(POSE.rotation()), turn));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "4 by 3", Transform(matrix.leftCols<3>()));
}

void vertices_are_columns_or_rows_in_either_storage_order() {
    const Transform pose = POSE;
    for (const int count : {1, 2, 3, 37}) {
        const Eigen::Matrix3Xd columns = Eigen::Matrix3Xd::Random(3, count),
                               expected = POSE * columns;
        Eigen::Matrix3Xd moved(3, count);
        pose.points(columns, moved);
        CHECK(moved.isApprox(expected));

        Eigen::MatrixX3d planes = columns.transpose();
        pose.points(planes, planes);
        CHECK(planes.transpose().isApprox(expected));

        Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::RowMajor> rows = columns.transpose();
        pose.points(rows, rows);
        CHECK(rows.transpose().isApprox(expected));

        Eigen::Matrix4Xf padded = Eigen::Matrix4Xf::Ones(4, count);
        pose.points(columns, padded.topRows<3>());
        CHECK(padded.topRows<3>().isApprox(expected.cast<float>()) && padded.row(3).isOnes());

        Eigen::MatrixX3d stacked(2 * count, 3);
        stacked.topRows(count) = columns.transpose();
        pose.points(stacked.topRows(count), stacked.bottomRows(count));
        CHECK(stacked.bottomRows(count).transpose().isApprox(expected));
    }
}

void a_shape_that_says_nothing_is_refused() {
    Eigen::MatrixXf square = Eigen::MatrixXf::Zero(3, 3), wide = Eigen::MatrixXf::Zero(4, 9);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "3 by 3", Transform().points(square, square));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "4 by 9", Transform().points(wide, wide));
    // Three points of four numbers are not four points of three.
    Eigen::Matrix4Xf padded = Eigen::Matrix4Xf::Zero(4, 3);
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "topRows<3>()", Transform().points(padded, padded));
    square.row(0).setOnes();
    CHECK(IS_AT(Transform().bounds(square.topRows<3>())->low, 1, 0, 0));
    CHECK(IS_AT(Transform().bounds(square.leftCols<3>())->high, 1, 1, 1));
}

void vectors_serve_as_items_stamps_and_velocities() {
    std::vector<Eigen::Vector3d> points(2, Eigen::Vector3d(1, 2, 3));
    const Eigen::VectorXd stamps = Eigen::Vector2d(0, 1);
    const affinery::Trajectory path(stamps, std::vector{Eigen::Isometry3d::Identity(), POSE});
    path.sample(stamps).points(points, points);
    CHECK(IS_AT(points[0], 1, 2, 3) && points[1].isApprox(POSE * Eigen::Vector3d(1, 2, 3)));
    const auto line =
        affinery::Trajectory::from_velocity(Eigen::Vector3f(2, 0, 0), Eigen::Vector3d::Zero());
    CHECK(is_near(line.at(3).columns()[12], 6));

    Eigen::Matrix3d intrinsics;
    intrinsics << 2, 0, 1, 0, 4, 0, 0, 0, 1;
    Eigen::Vector3f point(1, 0.5, 2);
    affinery::Camera(intrinsics, 3, 2).project(point, point);
    CHECK(IS_AT(point, 2, 1, 2));
}

} // namespace

static void planes_go_to_packed_points_and_to_formats() {
    const Transform shift = Eigen::Affine3f(Eigen::Translation3f(10, 0, 0));
    Eigen::MatrixX3f planes(2, 3);
    planes << 1, 2, 3, 4, 5, 6;
    std::vector<float> packed(6);
    shift.points(planes, packed);
    CHECK(packed == std::vector<float>{11, 2, 3, 14, 5, 6});
    shift.points(packed, planes);
    CHECK(planes(0, 0) == 21 && planes(1, 0) == 24 && planes(1, 2) == 6);

    std::vector<unsigned char> bytes(6);
    const std::vector<int> reversed{1, 0};
    shift.points(affinery::Indexed(planes, reversed),
                 affinery::Encoded(bytes, affinery::VertexFormat::Uint8));
    CHECK(bytes == std::vector<unsigned char>{34, 5, 6, 31, 2, 3});
    shift.points(affinery::Encoded(bytes, affinery::VertexFormat::Uint8), planes);
    CHECK(planes(0, 0) == 44 && planes(1, 0) == 41 && planes(1, 2) == 3);
}

int main() {
    planes_go_to_packed_points_and_to_formats();
    each_kind_of_transform_converts();
    vertices_are_columns_or_rows_in_either_storage_order();
    a_shape_that_says_nothing_is_refused();
    vectors_serve_as_items_stamps_and_velocities();
}
