// Morph targets, the methods of skinning, and strips and fans, from C++.
#include "check.h"

#include <array>
#include <cstdint>
#include <vector>

using affinery::Encoded;
using affinery::Indexed;
using affinery::MorphTarget;
using affinery::MorphTargets;
using affinery::Transform;
using affinery::VertexFormat;
using Triples = std::vector<std::array<float, 3>>;

static Transform scaled(double x, double y, double z) {
    const double columns[16] = {x, 0, 0, 0, 0, y, 0, 0, 0, 0, z, 0, 0, 0, 0, 1};
    return Transform::from_columns(columns);
}

static void a_blend_is_a_source() {
    const Triples rest{{1, 0, 0}, {0, 1, 0}}, swell{{0, 2, 0}, {0, 0, 0}};
    const std::vector<std::int8_t> lift{0, 0, 4};
    const std::vector<std::uint8_t> first{0}, backwards{1, 0};
    const std::vector<float> weights{0.5f, -0.25f};
    const MorphTargets<float> targets(
        2, {MorphTarget::dense(swell),
            MorphTarget::sparse(first, Encoded(lift, VertexFormat::Sint8))});
    const auto blend = targets.blend(rest, weights);
    Triples moved(2), turned(2);
    blend.write_to(moved);
    CHECK(moved == Triples{{1, 1, -1}, {0, 1, 0}} && targets.size() == 2);
    scaled(2, 2, 2).points(Indexed(blend, backwards), moved);
    CHECK(moved == Triples{{0, 2, 0}, {2, 2, -2}});
    CHECK(IS_AT(scaled(2, 2, 2).bounds(blend)->low, 0, 2, -2));
    CHECK(IS_AT(scaled(3, 3, 3).points_with_bounds(blend, moved)->high, 3, 3, 0) &&
          IS_AT(moved[0], 3, 3, -3));

    const std::vector<std::array<float, 4>> tangents{{1, 0, 0, -1}, {0, 1, 0, 1}};
    auto twisted = tangents;
    targets.blend(tangents, weights).write_to<4>(twisted);
    CHECK(twisted[0] == std::array<float, 4>{1, 1, -1, -1});

    const affinery::Palette<float> palette(std::vector{scaled(2, 2, 2), scaled(4, 4, 4)});
    const std::vector<std::array<std::uint8_t, 2>> joints(2, {0, 1}), shares(2, {9, 9});
    const double third = std::sqrt(1.0 / 3);
    for (const auto &skin : {palette.skin(joints, shares).normalize(),
                             palette.skin(joints, shares).dual_quaternion()}) {
        CHECK(
            IS_AT(skin.points_and_normals_with_bounds(blend, blend, moved, turned)->low, 0, 3, -3));
        CHECK(IS_AT(moved[0], 3, 3, -3) && IS_AT(turned[0], third, third, -third));
        const auto box = skin.points_normals_and_tangents_with_bounds(
            blend, rest, targets.blend(tangents, weights), moved, turned, twisted);
        CHECK(IS_AT(box->high, 3, 3, 0) && IS_AT(twisted[0], third, third, -third));
        CHECK(IS_AT(skin.bounds(blend)->high, 3, 3, 0));
    }

    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "morph target 1",
                 MorphTargets<float>(std::vector{swell, Triples(1)}));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "morph target 0",
                 MorphTargets<float>(2, {MorphTarget::sparse(first, swell)}));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "rest pose",
                 scaled(1, 1, 1).bounds(targets.blend(Triples(3), weights)));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "`double` too",
                 targets.blend(std::vector<double>(6), weights).write_to(moved));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "destination", blend.write_to(Triples(1)));
}

static void deltas_follow_their_vectors() {
    const Triples normals{{1, 0, 0}, {0, 1, 0}};
    const std::vector<std::array<float, 4>> tangents{{1, 0, 0, 1}};
    const std::vector<std::uint16_t> second{1};
    Triples deltas{{0, 0, 1}};
    scaled(4, 2, 1).normal_deltas(Indexed(normals, second), deltas, deltas);
    CHECK(IS_AT(deltas[0], 0, 0, 2));
    scaled(4, 2, 1).tangent_deltas(tangents, deltas, deltas);
    CHECK(IS_AT(deltas[0], 0, 0, 0.5));
    CHECK_THROWS(AFFINERY_BAD_ARGUMENT, "2 deltas",
                 scaled(4, 2, 1).normal_deltas(normals, deltas, deltas));
}

static void strips_gain_an_index() {
    using affinery::Topology;
    const std::vector<short> strips{0, 1, 2, 3, -1, 4, 5, 6, 7};
    CHECK(affinery::reversed_winding(strips, Topology::Strip, true) ==
          std::vector<short>{0, 0, 1, 2, 3, -1, 4, 4, 5, 6, 7});
    CHECK(affinery::reversed_winding_of_vertices(3, Topology::Triangles) ==
          std::vector<std::uint32_t>{0, 2, 1});
}

static std::uint64_t scrambled(std::uint64_t index) {
    std::uint64_t word = (index + 1) * 0x9E3779B97F4A7C15;
    word = (word ^ word >> 30) * 0xBF58476D1CE4E5B9;
    word = (word ^ word >> 27) * 0x94D049BB133111EB;
    return word ^ word >> 31;
}

template <typename T>
static std::vector<T> fractions(std::uint64_t first, std::size_t count) {
    std::vector<T> numbers;
    while (numbers.size() < count) {
        numbers.push_back(
            T(std::ldexp(double(std::int64_t(scrambled(first + numbers.size()))), -63)));
    }
    return numbers;
}

template <typename T>
static std::uint64_t hashed(const std::vector<T> &numbers) {
    std::uint64_t hash = 0xCBF29CE484222325, bits = 0;
    for (const double number : numbers) {
        memcpy(&bits, &number, sizeof bits);
        hash = (hash ^ bits) * 0x100000001B3;
        hash = hash << 23 | hash >> 41;
    }
    return hash;
}

/// The numbers and the first three hashes of tests/library/character_hashes.rs.
template <typename T>
static void the_bits_are_those_of_rust(const std::array<std::uint64_t, 3> &recorded) {
    constexpr std::size_t count = 700;
    auto weights = fractions<T>(0, 12);
    std::vector<std::vector<T>> deltas;
    for (std::size_t target = 0; target < weights.size(); ++target) {
        weights[target] *= T(target % 5 != 4);
        deltas.push_back(fractions<T>((10 + target) << 20, 3 * count));
        for (std::size_t at = 0; at < 3 * count; ++at) {
            deltas[target][at] *=
                T(at / 3 % 512 < 200 || scrambled(target * count + at / 3) % 16 == 0);
        }
    }
    std::vector<Transform> matrices;
    const std::array<double, 4> quaternions[5] = {{0, 0, 0, 1},
                                                  {1, 0.5, -0.25, 0.25},
                                                  {-0.75, 0.5, 0.5, 0.125},
                                                  {0.25, -1, 0, 0},
                                                  {0.5, 0.25, 0.75, -0.5}};
    for (const auto &[x, y, z, w] : quaternions) {
        const double joint = double(matrices.size()), base = w * w - x * x - y * y - z * z;
        const double rows[4][4] = {
            {base + 2 * x * x, 2 * (x * y - w * z), 2 * (x * z + w * y), joint},
            {2 * (x * y + w * z), base + 2 * y * y, 2 * (y * z - w * x), 2},
            {2 * (x * z - w * y), 2 * (y * z + w * x), base + 2 * z * z, -0.5 * joint},
            {0, 0, 0, 1}};
        matrices.push_back(Transform::from_rows(&rows[0][0]));
    }
    std::vector<std::uint8_t> joints, shares;
    for (std::size_t at = 0; at < 4 * count; ++at) {
        const std::uint64_t word = scrambled((2 << 20) + at);
        joints.push_back(std::uint8_t(word % 5));
        shares.push_back(std::uint8_t(at / 4 % 50 == 49 ? 0 : (word >> 32) % 100));
    }
    const auto blend = MorphTargets<T>(deltas).blend(fractions<T>(1 << 20, 3 * count), weights);
    const auto skin = affinery::Palette<T>(matrices).skin(joints, shares, 4);
    std::vector<T> alone(3 * count), linear(alone), dual(alone);
    blend.write_to(alone);
    skin.normalize().points(blend, linear);
    skin.dual_quaternion().points(blend, dual);
    CHECK(recorded == std::array{hashed(alone), hashed(linear), hashed(dual)});
}

int main() {
    a_blend_is_a_source();
    deltas_follow_their_vectors();
    strips_gain_an_index();
    the_bits_are_those_of_rust<float>({0x3FDA1C3256A510E0, 0xE5B9981AA700C195, 0xBFCD4ABDB31860D2});
    the_bits_are_those_of_rust<double>(
        {0x4C3EA27D2FF0F8BC, 0x80AD7F9BA9D7C4BE, 0x686A30595CBC6B90});
}
