// Calls that would give a wrong result if they compiled. Above each are words of its error, which
// mistakes.cmake looks for.
#include <affinery/pcl.hpp>

#include <array>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

using affinery::Transform;
using Triples = std::vector<std::array<float, 3>>;

void of_matrices(const float (&twelve)[12], const int *integers) {
    // error: a transform of the plane is no transform of space
    const Transform planar = Eigen::Affine2f::Identity();
    // error: a matrix must have 16 numbers
    Transform::from_rows(twelve);
    // error: pass the address of the first of 16 numbers
    Transform::from_columns(integers);
}

void of_vertices(const Transform &model, Triples &triples, std::vector<double> &doubles,
                 std::vector<std::vector<float>> &nested, std::vector<std::array<float, 2>> &pairs,
                 pcl::PointCloud<pcl::PointNormal> &cloud, std::vector<std::string> &names) {
    // error: an item must hold its numbers itself
    model.points(nested, triples);
    // error: an item needs 3 numbers
    model.points(pairs, triples);
    // error: x, y and z of so large a struct are its position
    model.normals(cloud, triples);
    // error: only points go from one precision to the other
    model.directions(triples, doubles);
    // error: the VertexLayout must have the precision of the records
    model.vertices(affinery::VertexLayout<float>(24, 0), doubles, doubles);
    // error: records are copied as bytes
    model.vertices(affinery::VertexLayout<float>(32, 0), names, names);
    // error: a destination must not be const
    model.points(triples, std::as_const(triples));
}

void of_palettes(const affinery::Palette<float> &palette, const std::vector<std::int16_t> &indices,
                 const std::vector<std::array<std::uint8_t, 4>> &joints, const Triples &triples,
                 const std::vector<Eigen::Vector4f> &aligned, const std::vector<float> &flat) {
    // error: integers of 8 or 16 bits must be unsigned
    palette.select(indices);
    // error: the lengths must be size_t
    palette.runs(indices);
    // error: each joint needs a weight
    palette.skin(joints, triples);
    // error: an aligned vector may end in padding
    palette.skin(joints, aligned);
    // error: for plain numbers, pass the count of joints
    palette.skin(joints, flat);
}

void of_formats(const Transform &model, Triples &triples, const std::vector<std::uint32_t> &indices,
                std::vector<std::array<std::uint32_t, 4>> &quads) {
    // error: only a source may have indices
    model.points(triples, affinery::Indexed(triples, indices));
    // error: a destination must not be const, nor be a view
    model.points(triples, affinery::Encoded(indices, affinery::VertexFormat::Float16));
    // error: each item must be one integer, or three
    affinery::reverse_winding(quads);
}

void of_sweeps(const affinery::Trajectory &path, const std::vector<float> &times,
               const std::vector<Transform> &poses, pcl::PointCloud<pcl::PointXYZ> &cloud) {
    // error: the times must be double
    const affinery::Trajectory coarse(times, poses);
    // error: each item must be one number
    path.sample(cloud);
    // error: this point type has no normal
    affinery::transformPointCloudWithNormals(cloud, cloud, Transform());
}
