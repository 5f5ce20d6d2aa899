// Each job in each library, in all the forms that we know to be fast.
#include "entry.hpp"

// So that PCL's filter is compiled with this build's flags too.
#define PCL_NO_PRECOMPILE

#include <affinery/pcl.hpp>
#include <opencv2/core.hpp>
#include <opencv2/core/affine.hpp>
#include <pcl/common/transforms.h>
#include <pcl/filters/crop_box.h>

#include <limits>
#include <random>

namespace {

const affinery::Options ONE_THREAD{1};
const Eigen::Affine3d EXACT =
    Eigen::Translation3d(1, -2, 0) * Eigen::AngleAxisd(0.7, Eigen::Vector3d(2, 1, 2) / 3);
const Eigen::Affine3f POSE = EXACT.cast<float>();

struct Triple {
    float x, y, z;
};

enum class Input { dense, in_place, with_holes, with_holes_in_place };

template <typename PointT>
struct Clouds {
    typename pcl::PointCloud<PointT>::Ptr source = pcl::make_shared<pcl::PointCloud<PointT>>();
    pcl::PointCloud<PointT> second;
    pcl::PointCloud<PointT> &in = *source;
    pcl::PointCloud<PointT> &out;
    /// Half of the points, in their order.
    pcl::Indices indices;

    /// Holes are a fifth of the points, in runs of 1 to 16 as in a scan.
    Clouds(std::size_t count, Input input)
        : out(input == Input::in_place || input == Input::with_holes_in_place ? in : second) {
        std::mt19937 random(1);
        const auto next = [&] { return float(random() % 20001) / 100 - 100; };
        in.resize(count);
        in.is_dense = input == Input::dense || input == Input::in_place;
        std::size_t holes = 0;
        for (std::size_t at = 0; at < count; ++at) {
            holes = holes > 0                            ? holes - 1
                    : !in.is_dense && random() % 34 == 0 ? 1 + random() % 16
                                                         : 0;
            const float hole = holes > 0 ? std::numeric_limits<float>::quiet_NaN() : 0;
            in[at].x = next() + hole, in[at].y = next() + hole, in[at].z = next() + hole;
            if constexpr (affinery::detail::has_normal<PointT>) {
                in[at].getNormalVector3fMap() = in[at].getVector3fMap().normalized();
            }
            if (random() % 2 == 0) {
                indices.push_back(pcl::index_t(at));
            }
        }
        second = in;
    }
};

template <typename PointT, typename Work>
struct OnClouds : Contestant {
    OnClouds(std::size_t count, Input input, Work given) : clouds(count, input), work(given) {}

    void run() override { work(clouds); }

    std::vector<std::array<float, 3>> results() const override {
        std::vector<std::array<float, 3>> positions;
        for (const PointT &point : clouds.out) {
            positions.push_back({point.x, point.y, point.z});
        }
        return positions;
    }

    Clouds<PointT> clouds;
    Work work;
};

template <typename PointT>
struct Job {
    std::vector<Entry> &entries;
    std::string name;
    Input input;

    template <typename Work>
    void add(const char *library, Work work) const {
        entries.push_back({name, library, [work, kind = input](std::size_t count) {
                               return std::make_unique<OnClouds<PointT, Work>>(count, kind, work);
                           }});
    }
};

/// OpenCV's view of a cloud, as so many channels.
template <typename PointT>
cv::Mat as_image(pcl::PointCloud<PointT> &cloud) {
    return {1, int(cloud.size()), CV_32FC(int(sizeof(PointT) / sizeof(float))), cloud.data()};
}

cv::Matx44f opencv_pose() { return cv::Matx44f(POSE.data()).t(); }

void add_packed(const Job<Triple> &job) {
    job.add("Affinery",
            [](auto &it) { affinery::Transform(POSE).points(it.in, it.out, ONE_THREAD); });
    job.add("Eigen", [](auto &it) {
        const Eigen::Affine3f pose = POSE;
        for (std::size_t at = 0, count = it.in.size(); at < count; ++at) {
            Eigen::Vector3f::Map(&it.out[at].x) = pose * Eigen::Vector3f(&it.in[at].x);
        }
    });
    job.add("Eigen", [](auto &it) {
        const auto columns = [](auto &cloud) {
            return Eigen::Matrix3Xf::Map(&cloud[0].x, 3, Eigen::Index(cloud.size()));
        };
        const Eigen::Matrix3f linear = POSE.linear();
        const Eigen::Vector3f offset = POSE.translation();
        columns(it.out) = linear.lazyProduct(columns(it.in)).colwise() + offset;
    });
    job.add("OpenCV", [](auto &it) {
        cv::transform(as_image(it.in), as_image(it.out), opencv_pose().get_minor<3, 4>(0, 0));
    });
    job.add("OpenCV", [](auto &it) {
        const cv::Affine3f pose(opencv_pose());
        const auto *from = reinterpret_cast<const cv::Point3f *>(it.in.data());
        auto *to = reinterpret_cast<cv::Point3f *>(it.out.data());
        for (std::size_t at = 0, count = it.in.size(); at < count; ++at) {
            to[at] = pose * from[at];
        }
    });
}

/// Only Affinery brings the normals back to unit length.
template <typename PointT>
void add_drop_in(const Job<PointT> &job) {
    if constexpr (affinery::detail::has_normal<PointT>) {
        job.add("Affinery", [](auto &it) {
            affinery::transformPointCloudWithNormals(it.in, it.out, POSE, true, ONE_THREAD);
        });
        job.add("PCL", [](auto &it) { pcl::transformPointCloudWithNormals(it.in, it.out, POSE); });
    } else {
        job.add("Affinery", [](auto &it) {
            affinery::transformPointCloud(it.in, it.out, POSE, true, ONE_THREAD);
        });
        job.add("PCL", [](auto &it) { pcl::transformPointCloud(it.in, it.out, POSE); });
    }
}

template <typename PointT>
void add_dense(const Job<PointT> &job) {
    add_drop_in(job);
    job.add("Eigen", [](auto &it) {
        const Eigen::Matrix4f pose = POSE.matrix();
        const PointT *from = it.in.data();
        PointT *to = it.out.data();
        for (std::size_t at = 0, count = it.in.size(); at < count; ++at) {
            const Eigen::Vector4f position = pose * from[at].getVector4fMap();
            if (from != to && sizeof(PointT) > sizeof position) {
                to[at] = from[at];
            }
            if constexpr (affinery::detail::has_normal<PointT>) {
                to[at].getNormalVector4fMap() = pose * from[at].getNormalVector4fMap();
            }
            to[at].getVector4fMap() = position;
        }
    });
    if constexpr (std::is_same_v<PointT, pcl::PointXYZ>) {
        job.add("OpenCV",
                [](auto &it) { cv::transform(as_image(it.in), as_image(it.out), opencv_pose()); });
    }
}

void add_other_overloads(std::vector<Entry> &entries) {
    using PointT = pcl::PointXYZI;
    const Job<PointT> indices{entries, "`PointXYZI`, half by indices", Input::dense};
    indices.add("Affinery", [](auto &it) {
        affinery::transformPointCloud(it.in, it.indices, it.out, POSE, true, ONE_THREAD);
    });
    indices.add("PCL", [](auto &it) { pcl::transformPointCloud(it.in, it.indices, it.out, POSE); });

    const Job<PointT> bare{entries, "`PointXYZI`, `copy_all_fields` off", Input::dense};
    bare.add("Affinery", [](auto &it) {
        affinery::transformPointCloud(it.in, it.out, POSE, false, ONE_THREAD);
    });
    bare.add("PCL", [](auto &it) { pcl::transformPointCloud(it.in, it.out, POSE, false); });

    const Job<PointT> exact{entries, "`PointXYZI`, matrix of doubles", Input::dense};
    exact.add("Affinery", [](auto &it) {
        affinery::transformPointCloud(it.in, it.out, EXACT, true, ONE_THREAD);
    });
    exact.add("PCL", [](auto &it) { pcl::transformPointCloud(it.in, it.out, EXACT); });

    const Job<PointT> crop{entries, "`PointXYZI`, crop that keeps half", Input::dense};
    crop.add("Affinery", [](auto &it) {
        affinery::cropPointCloud(it.in, it.out, {{0, -100, -100}, {100, 100, 100}}, ONE_THREAD);
    });
    crop.add("PCL", [](auto &it) {
        pcl::CropBox<PointT> box;
        box.setMin({0, -100, -100, 1});
        box.setMax({100, 100, 100, 1});
        box.setInputCloud(it.source);
        box.filter(it.out);
    });
}

} // namespace

bool add_entries(std::vector<Entry> &entries) {
    cv::setNumThreads(1);
    add_packed({entries, "packed x, y, z", Input::dense});
    for (const Input input : {Input::dense, Input::in_place}) {
        const std::string where = input == Input::in_place ? ", in place" : "";
        add_dense<pcl::PointXYZ>({entries, "`PointXYZ`" + where, input});
        add_dense<pcl::PointXYZI>({entries, "`PointXYZI`" + where, input});
        add_dense<pcl::PointNormal>({entries, "`PointNormal`" + where, input});
    }
    add_drop_in<pcl::PointXYZI>({entries, "`PointXYZI` with holes", Input::with_holes});
    add_drop_in<pcl::PointXYZI>(
        {entries, "`PointXYZI` with holes, in place", Input::with_holes_in_place});
    add_drop_in<pcl::PointNormal>({entries, "`PointNormal` with holes", Input::with_holes});
    add_other_overloads(entries);
#ifdef IS_NATIVE
    return true;
#else
    return false;
#endif
}
