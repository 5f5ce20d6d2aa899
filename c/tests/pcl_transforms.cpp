// Each overload of pcl.hpp's transforms, beside PCL's own.
#include "check.h"

#include <affinery/pcl.hpp>
#include <pcl/common/transforms.h>

#include <random>
#include <string>

namespace {

const Eigen::Affine3d POSE =
    Eigen::Translation3d(1, -2, 3) * Eigen::AngleAxisd(0.7, Eigen::Vector3d(2, 3, 6) / 7);
const Eigen::Affine3f SINGLE = POSE.cast<float>();

/// A user's type whose position is not its first field, and which cannot be copied as bytes.
struct Named {
    std::string name = "a name that is too long to lie within the string";
    PCL_ADD_POINT4D
    float intensity = 0;
};

struct UsersPose {
    operator Eigen::Matrix4f() const { return SINGLE.matrix(); }
};

template <typename PointT>
constexpr bool has_normal = affinery::detail::has_normal<PointT>;

/// It is longer than any tile, and organised. Each kind of hole is in one that is not dense.
template <typename PointT>
pcl::PointCloud<PointT> sample(bool is_dense, unsigned seed = 1) {
    std::mt19937 random(seed);
    const auto next = [&] { return float(random() % 2001) / 100 - 10; };
    pcl::PointCloud<PointT> cloud(50, 83);
    for (PointT &point : cloud) {
        point.getVector4fMap() = Eigen::Vector4f(next(), next(), next(), 1);
        point.intensity = next();
        if constexpr (has_normal<PointT>) {
            point.getNormalVector3fMap() = Eigen::Vector3f(next(), next(), 1).normalized();
        }
        if (!is_dense && random() % 3 == 0) {
            point.data[random() % 3] = random() % 2 == 0 ? NAN : -INFINITY;
        }
    }
    cloud.is_dense = is_dense;
    cloud.header.frame_id = "frame " + std::to_string(seed);
    cloud.header.stamp = seed;
    cloud.sensor_origin_ = Eigen::Vector4f(next(), 0, 0, 0);
    cloud.sensor_orientation_ = Eigen::Quaternionf(next(), 0, 0, 1);
    return cloud;
}

bool are_alike(const float *ours, const float *theirs, std::size_t count) {
    for (std::size_t at = 0; at < count; ++at) {
        if (memcmp(ours + at, theirs + at, sizeof(float)) != 0 && !is_near(ours[at], theirs[at])) {
            return false;
        }
    }
    return true;
}

template <typename PointT>
void check_alike(const pcl::PointCloud<PointT> &ours, const pcl::PointCloud<PointT> &theirs) {
    CHECK(ours.size() == theirs.size() && ours.width == theirs.width &&
          ours.height == theirs.height);
    CHECK(ours.header == theirs.header && ours.is_dense == theirs.is_dense);
    CHECK(ours.sensor_origin_ == theirs.sensor_origin_);
    CHECK(ours.sensor_orientation_.coeffs() == theirs.sensor_orientation_.coeffs());
    for (std::size_t at = 0; at < ours.size(); ++at) {
        if constexpr (std::is_same_v<PointT, pcl::PointXY>) {
            CHECK(are_alike(&ours[at].x, &theirs[at].x, 2));
        } else {
            CHECK(are_alike(ours[at].data, theirs[at].data, 3) &&
                  ours[at].intensity == theirs[at].intensity);
        }
        if constexpr (has_normal<PointT>) {
            CHECK(are_alike(ours[at].data_n, theirs[at].data_n, 4));
        }
    }
}

// Both libraries get the same arguments, and an `out` that begins as `before`.
#define COMPARE(function, ...)                                                                     \
    do {                                                                                           \
        auto out = before;                                                                         \
        pcl::function(__VA_ARGS__);                                                                \
        const auto theirs = out;                                                                   \
        out = before;                                                                              \
        affinery::function(__VA_ARGS__);                                                           \
        check_alike(out, theirs);                                                                  \
    } while (false)

#define COMPARE_EACH_PATH(function)                                                                \
    do {                                                                                           \
        COMPARE(function, in, out, SINGLE, copy_all);                                              \
        COMPARE(function, in, out, POSE, copy_all);                                                \
        COMPARE(function, out, out, SINGLE, copy_all);                                             \
        COMPARE(function, out, out, POSE, copy_all);                                               \
        COMPARE(function, in, indices, out, SINGLE, copy_all);                                     \
        COMPARE(function, in, indices, out, POSE, copy_all);                                       \
    } while (false)

template <typename PointT>
void clouds_come_out_as_those_of_pcl() {
    pcl::Indices indices;
    for (int at = 0; at < 4100; ++at) {
        indices.push_back(at * at % 4150);
    }
    for (int run = 0; run < 8; ++run) {
        const bool is_dense = run & 1, copy_all = run & 2;
        const auto in = sample<PointT>(is_dense);
        const auto before = run & 4 ? sample<PointT>(is_dense, 2) : pcl::PointCloud<PointT>();
        COMPARE_EACH_PATH(transformPointCloud);
        if constexpr (has_normal<PointT>) {
            COMPARE_EACH_PATH(transformPointCloudWithNormals);
        }
    }
}

void each_spelling_of_the_arguments_compiles_and_agrees() {
    using PointT = pcl::PointXYZINormal;
    const auto in = sample<PointT>(true), before = sample<PointT>(false, 2);
    const Eigen::Matrix4f matrix = SINGLE.matrix();
    const Eigen::Quaternionf turn(SINGLE.rotation());
    pcl::PointIndices some;
    some.indices = {5, 0, 5};
    COMPARE(transformPointCloud, in, out, matrix);
    COMPARE(transformPointCloud, in, out, matrix.inverse());
    COMPARE(transformPointCloud, in, out, POSE.matrix().cast<float>());
    COMPARE(transformPointCloud, in, out, Eigen::Isometry3f(matrix));
    COMPARE(transformPointCloud, in, out, 2 * Eigen::Vector3f::Ones(), turn);
    COMPARE(transformPointCloud, in, out, {1, 2, 3}, {0, 1, 0, 0});
    COMPARE(transformPointCloud, in, out, Eigen::Vector3f(1, 2, 3),
            Eigen::Map<const Eigen::Quaternionf>(turn.coeffs().data()));
    COMPARE(transformPointCloud, in, out, UsersPose());
    COMPARE(transformPointCloud, in, some, out, POSE.matrix());
    COMPARE(transformPointCloud, in, pcl::Indices(), out, matrix);
    COMPARE(transformPointCloud<PointT>, in, out, matrix, false);
    COMPARE(transformPointCloudWithNormals, in, some, out, matrix);
    COMPARE(transformPointCloudWithNormals, in, out, Eigen::Vector3d(1, 2, 3), turn.cast<double>(),
            false);

    pcl::PointCloud<PointT> ours, theirs;
    affinery::transformPointCloud<PointT, double>(in, ours, POSE);
    pcl::transformPointCloud<PointT, double>(in, theirs, POSE);
    check_alike(ours, theirs);
}

void odd_clouds_and_matrices_agree() {
    const auto before = sample<pcl::PointXYZI>(true, 2);
    auto in = sample<pcl::PointXYZI>(true);
    Eigen::Matrix4f no_last_row = SINGLE.matrix();
    no_last_row.row(3).setZero();
    COMPARE(transformPointCloud, in, out, no_last_row);
    in.points.pop_back();
    COMPARE(transformPointCloud, in, out, SINGLE);
    in.clear();
    COMPARE(transformPointCloud, in, out, SINGLE);
    COMPARE(transformPointCloud, in, out, SINGLE, false);
}

void points_of_the_plane_agree() {
    const pcl::PointCloud<pcl::PointXY> before;
    pcl::PointCloud<pcl::PointXY> in(2, 2, {1, 2});
    in[1].y = NAN;
    in.is_dense = false;
    const Eigen::Affine2f planar = Eigen::Translation2f(3, 4) * Eigen::Rotation2Df(0.5f);
    COMPARE(transformPointCloud, in, out, planar);
    COMPARE(transformPointCloud, in, out, planar, false);
}

void a_matrix_of_doubles_keeps_the_digits_that_a_float_would_lose() {
    pcl::PointCloud<pcl::PointXYZ> cloud(1, 1, {500000.25f, 0, 0});
    affinery::transformPointCloud(cloud, cloud,
                                  Eigen::Affine3d(Eigen::Translation3d(-500000.123, 0, 0)));
    CHECK(is_near(cloud[0].x, 0.127));
}

/// The plane x + y = 0 becomes x/2 + y = 0. PCL's normal would be (2, 1, 0) over the root of 2.
void normals_stay_perpendicular_under_a_scale() {
    pcl::PointCloud<pcl::PointNormal> cloud(1, 1, {0, 0, 0, sqrtf(0.5), sqrtf(0.5), 0});
    affinery::transformPointCloudWithNormals(cloud, cloud,
                                             Eigen::Affine3f(Eigen::Scaling(2.0f, 1.0f, 1.0f)));
    CHECK(IS_AT(cloud[0].normal, 1 / sqrt(5), 2 / sqrt(5), 0));
}

void indices_work_in_place() {
    auto cloud = sample<pcl::PointXYZI>(true), theirs = cloud;
    const pcl::Indices indices{1000, 0, 1};
    pcl::transformPointCloud(cloud, indices, theirs, SINGLE);
    affinery::transformPointCloud(cloud, indices, cloud, SINGLE);
    check_alike(cloud, theirs);
}

void a_refusal_leaves_the_output_as_it_was() {
    const auto before = sample<pcl::PointXYZI>(true, 2);
    const Eigen::Matrix4f broken = Eigen::Matrix4f::Constant(NAN);
    auto out = before;
    for (const unsigned width : {1, 5000}) {
        pcl::PointCloud<pcl::PointXYZI> in(width, 1);
        CHECK_THROWS(AFFINERY_BAD_MATRIX, "NaN", affinery::transformPointCloud(in, out, broken));
        CHECK_THROWS(AFFINERY_BAD_MATRIX, "NaN",
                     affinery::transformPointCloud(in, out, broken, false));
        CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "-1",
                     affinery::transformPointCloud(in, pcl::Indices{0, -1}, out, SINGLE));
        CHECK_THROWS(AFFINERY_OUT_OF_RANGE, "5000",
                     affinery::transformPointCloud(in, pcl::Indices{5000}, out, SINGLE));
    }
    check_alike(out, before);
}

} // namespace

int main() {
    pcl::console::setVerbosityLevel(pcl::console::L_ERROR);
    clouds_come_out_as_those_of_pcl<pcl::PointXYZI>();
    clouds_come_out_as_those_of_pcl<pcl::PointXYZINormal>();
    clouds_come_out_as_those_of_pcl<Named>();
    each_spelling_of_the_arguments_compiles_and_agrees();
    odd_clouds_and_matrices_agree();
    points_of_the_plane_agree();
    a_matrix_of_doubles_keeps_the_digits_that_a_float_would_lose();
    normals_stay_perpendicular_under_a_scale();
    indices_work_in_place();
    a_refusal_leaves_the_output_as_it_was();
}
