// Vertex formats, indexed sources, several attributes in one pass, and clip space. Each expected
// value is worked out from the definition of its format or of its matrix.
#include "check.h"

// It is odd, and long enough for many tiles.
enum { MANY = 2051 };

static const double IDENTITY[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
static const double MIRROR[16] = {-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};
// x doubles, and then all moves by (10, 20, 30).
static const double MODEL[16] = {2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 20, 30, 1};
// (x, y, z, w) becomes (x, y, z - w, z).
static const double CAMERA[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, -1, 0};

#define MATRIX(entries)                                                                            \
    (&(affinery_matrix){                                                                           \
        .struct_size = sizeof(affinery_matrix), .f64 = entries, .allow_projection = true})

static size_t clamped;

static affinery_attribute attribute(affinery_meaning meaning, const void *source,
                                    affinery_format source_format, void *destination,
                                    affinery_format destination_format) {
    return (affinery_attribute){.struct_size = sizeof(affinery_attribute),
                                .meaning = meaning,
                                .source = source,
                                .source_format = source_format,
                                .destination = destination,
                                .destination_format = destination_format,
                                .clamped = &clamped};
}

static affinery_status move(const double *entries, affinery_attribute one, size_t count) {
    clamped = SIZE_MAX;
    return affinery_transform_attributes(MATRIX(entries), &one, 1, count, NULL);
}

static void formats_decode(void) {
    const int8_t bytes[3] = {127, -128, 64};
    const uint16_t steps[3] = {0, 65535, 1000};
    const double to_metres[16] = {0.001, 0, 0, 0, 0, 0.001, 0, 0, 0, 0, 0.001, 0, 1, 0, 0, 1};
    float floats[3];
    double doubles[3];
    CHECK_OK(move(IDENTITY,
                  attribute(AFFINERY_POINTS, bytes, AFFINERY_SNORM8, floats, AFFINERY_FLOAT32), 1));
    CHECK(IS_AT(floats, 1, -1, 64 / 127.0) && clamped == 0);
    CHECK_OK(move(to_metres,
                  attribute(AFFINERY_POINTS, steps, AFFINERY_UINT16, doubles, AFFINERY_FLOAT64),
                  1));
    CHECK(IS_AT(doubles, 1, 65.535, 1));

    int8_t normal[3] = {76, 102, 0};
    CHECK_OK(move(
        MODEL, attribute(AFFINERY_NORMALS, normal, AFFINERY_SNORM8, normal, AFFINERY_SNORM8), 1));
    CHECK(IS_AT(normal, 44, 119, 0));
}

static void formats_round_once_and_count_what_does_not_fit(void) {
    const float points[2][3] = {{0.5, 1.5, 2.5}, {40000, -40000, NAN}},
                wide[3] = {2049, 2051, 70000};
    const float finite[3] = {40000, -40000, 7};
    int16_t integers[2][3];
    CHECK_OK(move(IDENTITY,
                  attribute(AFFINERY_POINTS, points, AFFINERY_FLOAT32, integers, AFFINERY_SINT16),
                  2));
    CHECK(IS_AT(integers[0], 0, 2, 2) && clamped == 1);
    // The product with any matrix spreads a NaN to all three components, as 0 times NaN is NaN.
    CHECK(IS_AT(integers[1], 0, 0, 0));
    CHECK_OK(move(IDENTITY,
                  attribute(AFFINERY_POINTS, finite, AFFINERY_FLOAT32, integers, AFFINERY_SINT16),
                  1));
    CHECK(IS_AT(integers[0], 32767, -32768, 7) && clamped == 1);

    // As halves, 1 is 0x3C00, 2048 is 0x6800, and the step above 2048 is 2.
    uint16_t halves[3];
    CHECK_OK(move(IDENTITY,
                  attribute(AFFINERY_POINTS, wide, AFFINERY_FLOAT32, halves, AFFINERY_FLOAT16), 1));
    CHECK(IS_AT(halves, 0x6800, 0x6802, 0x7C00) && clamped == 1);
    const double above_a_tie[3] = {1 + 0x1p-11 + 0x1p-40, 0, 0};
    CHECK_OK(move(
        IDENTITY,
        attribute(AFFINERY_POINTS, above_a_tie, AFFINERY_FLOAT64, halves, AFFINERY_FLOAT16), 1));
    CHECK(halves[0] == 0x3C01 && clamped == 0);
}

static void unit_vectors_are_packed(void) {
    const float tangent[4] = {1, 0, 0, 1}, normal[3] = {0.6f, 0, -0.8f};
    uint32_t word = 0;
    int8_t pair[2];
    CHECK_OK(move(
        MIRROR,
        attribute(AFFINERY_TANGENTS, tangent, AFFINERY_FLOAT32, &word, AFFINERY_SNORM10_10_10_2),
        1));
    CHECK(word == 0xC0000201);
    CHECK_OK(move(IDENTITY,
                  attribute(AFFINERY_NORMALS, normal, AFFINERY_FLOAT32, pair, AFFINERY_OCTAHEDRAL8),
                  1));
    CHECK(pair[0] == 127 && pair[1] == 73);
    size_t size;
    CHECK(affinery_format_size(AFFINERY_OCTAHEDRAL16, 3, &size) == AFFINERY_OK && size == 4);
    CHECK(affinery_format_size(AFFINERY_FLOAT16, 4, &size) == AFFINERY_OK && size == 8);
}

static void every_value_survives_the_identity(void) {
    enum { VALUES = 1 << 16 };
    static uint16_t words[VALUES][3];
    const affinery_format wide[5] = {AFFINERY_UINT16, AFFINERY_SINT16, AFFINERY_UNORM16,
                                     AFFINERY_SNORM16, AFFINERY_FLOAT16};
    for (size_t which = 0; which < 5; ++which) {
        const affinery_format format = wide[which];
        for (size_t value = 0; value < VALUES; ++value) {
            words[value][0] = (uint16_t)value;
            words[value][1] = words[value][2] = 0;
        }
        CHECK_OK(move(IDENTITY, attribute(AFFINERY_POINTS, words, format, words, format), VALUES));
        for (size_t value = 0; value < VALUES; ++value) {
            // A NaN may change its bits, and -0 plus 0 is 0.
            if (format != AFFINERY_FLOAT16 || ((value & 0x7FFF) <= 0x7C00 && value != 0x8000)) {
                CHECK(words[value][0] == value + (format == AFFINERY_SNORM16 && value == 0x8000));
            }
        }
    }
    const affinery_format narrow[4] = {AFFINERY_UINT8, AFFINERY_SINT8, AFFINERY_UNORM8,
                                       AFFINERY_SNORM8};
    for (size_t which = 0; which < 4; ++which) {
        const affinery_format format = narrow[which];
        uint8_t bytes[768];
        for (size_t at = 0; at < sizeof bytes; ++at) {
            bytes[at] = (uint8_t)at;
        }
        CHECK_OK(move(IDENTITY, attribute(AFFINERY_POINTS, bytes, format, bytes, format), 256));
        for (size_t at = 0; at < sizeof bytes; ++at) {
            CHECK(bytes[at] == at % 256 + (format == AFFINERY_SNORM8 && at % 256 == 0x80));
        }
    }
}

static void threads_add_up_their_counts(void) {
    enum { LARGE = 1000003 };
    static float points[LARGE][3];
    static int16_t integers[LARGE][3];
    for (size_t at = 0; at < LARGE; ++at) {
        points[at][0] = at % 1000 == 0 ? 20000 : (float)(at % 1000);
    }
    const affinery_attribute one =
        attribute(AFFINERY_POINTS, points, AFFINERY_FLOAT32, integers, AFFINERY_SINT16);
    const affinery_options options = {.struct_size = sizeof options, .threads = 4};
    CHECK_OK(affinery_transform_attributes(MATRIX(MODEL), &one, 1, LARGE, &options));
    CHECK(clamped == 1001);
    for (int at = 0; at < LARGE; ++at) {
        CHECK(IS_AT(integers[at], at % 1000 == 0 ? 32767 : at % 1000 * 2 + 10, 20, 30));
    }
}

static void indices_pick_the_source(void) {
    const float points[2][3] = {{1, 0, 0}, {2, 0, 0}};
    const uint16_t indices[3] = {1, 1, 0};
    float corners[3][3];
    affinery_attribute picked =
        attribute(AFFINERY_POINTS, points, AFFINERY_FLOAT32, corners, AFFINERY_FLOAT32);
    picked.indices = indices;
    picked.index_type = AFFINERY_U16;
    picked.source_count = 2;
    CHECK_OK(move(IDENTITY, picked, 3));
    CHECK(corners[0][0] == 2 && corners[1][0] == 2 && corners[2][0] == 1);
    CHECK_OK(move(IDENTITY, picked, 0));
}

static void planes_go_to_packed_and_back(void) {
    static float planes[3][MANY], packed[MANY][3];
    for (size_t at = 0; at < MANY; ++at) {
        planes[0][at] = (float)at;
        planes[1][at] = 1;
        planes[2][at] = -(float)at;
    }
    const affinery_options from = {.struct_size = sizeof from,
                                   .source_plane_stride = sizeof planes[0]};
    const affinery_options to = {.struct_size = sizeof to,
                                 .destination_plane_stride = sizeof planes[0]};
    CHECK_OK(affinery_transform_f32(MATRIX(MODEL), AFFINERY_POINTS, (void *)planes, 0,
                                    (void *)packed, 0, MANY, &from));
    CHECK_OK(affinery_transform_f32(MATRIX(MIRROR), AFFINERY_POINTS, (void *)packed, 0,
                                    (void *)planes, 0, MANY, &to));
    for (int at = 0; at < MANY; ++at) {
        CHECK(IS_AT(packed[at], 2 * at + 10, 21, 30 - at));
        CHECK(planes[0][at] == -packed[at][0] && planes[1][at] == 21 &&
              planes[2][at] == packed[at][2]);
    }
}

typedef struct {
    int16_t position[3];
    uint16_t colour;
    uint32_t normal;
    int8_t tangent[4];
} Vertex;

// Three separate sources go into the fields of these vertices.
static Vertex upload[MANY];

static void prepare_upload(affinery_attribute all[3], size_t counts[3]) {
    static uint16_t positions[MANY][3];
    static int8_t normals[MANY][3];
    static float tangents[MANY][4];
    for (size_t at = 0; at < MANY; ++at) {
        positions[at][0] = (uint16_t)at;
        positions[at][2] = at % 1000 == 7 ? 40000 : 5;
        normals[at][0] = 127;
        tangents[at][1] = tangents[at][3] = 1;
        upload[at] = (Vertex){.colour = 77, .normal = 0x40000000};
    }
    all[0] =
        attribute(AFFINERY_POINTS, positions, AFFINERY_UINT16, upload->position, AFFINERY_SINT16);
    all[1] = attribute(AFFINERY_NORMALS, normals, AFFINERY_SNORM8, &upload->normal,
                       AFFINERY_SNORM10_10_10_2);
    all[2] =
        attribute(AFFINERY_TANGENTS, tangents, AFFINERY_FLOAT32, upload->tangent, AFFINERY_SNORM8);
    for (size_t at = 0; at < 3; ++at) {
        all[at].destination_stride = sizeof(Vertex);
        all[at].clamped = &counts[at];
        counts[at] = SIZE_MAX;
    }
}

static void check_upload(int at, bool is_mirrored) {
    const Vertex *vertex = &upload[at];
    CHECK(IS_AT(vertex->position, is_mirrored ? -at : at, 0, at % 1000 == 7 ? 32767 : 5));
    CHECK(vertex->colour == 77 && vertex->normal == (is_mirrored ? 0x40000201u : 0x400001FFu));
    CHECK(IS_AT(vertex->tangent, 0, 127, 0) && vertex->tangent[3] == (is_mirrored ? -127 : 127));
}

static void attributes_fill_one_interleaved_buffer(void) {
    affinery_attribute all[3];
    size_t counts[3];
    prepare_upload(all, counts);
    CHECK_OK(affinery_transform_attributes(MATRIX(MIRROR), all, 3, MANY, NULL));
    CHECK(counts[0] == 3 && counts[1] == 0 && counts[2] == 0);
    for (int at = 0; at < MANY; ++at) {
        check_upload(at, true);
    }

    // The same mirror, in place, takes them back.
    for (size_t at = 0; at < 3; ++at) {
        all[at].source = all[at].destination;
        all[at].source_format = all[at].destination_format;
        all[at].source_stride = sizeof(Vertex);
    }
    CHECK_OK(affinery_transform_attributes(MATRIX(MIRROR), all, 3, MANY, NULL));
    for (int at = 0; at < MANY; ++at) {
        check_upload(at, false);
    }
}

static affinery_palette *palette_of(const double *first, const double *second) {
    double both[32];
    memcpy(both, first, sizeof both / 2);
    memcpy(both + 16, second, sizeof both / 2);
    affinery_palette *palette;
    CHECK_OK(affinery_palette_new_f32(MATRIX(both), 2, &palette));
    return palette;
}

static void a_palette_takes_formats(void) {
    static uint8_t indices[MANY];
    for (size_t at = 0; at < MANY; ++at) {
        indices[at] = at % 3 == 0;
    }
    affinery_attribute all[3];
    size_t counts[3];
    prepare_upload(all, counts);
    affinery_palette *palette = palette_of(IDENTITY, MIRROR);
    const affinery_choice choice = {.struct_size = sizeof choice,
                                    .way = AFFINERY_SELECT,
                                    .palette = palette,
                                    .indices = indices,
                                    .index_type = AFFINERY_U8};
    CHECK_OK(affinery_pose_attributes(&choice, all, 3, MANY, NULL));
    CHECK(counts[0] == 3 && counts[1] == 0 && counts[2] == 0);
    for (int at = 0; at < MANY; ++at) {
        check_upload(at, at % 3 == 0);
    }
    affinery_palette_free(palette);
}

static void dense_weights_and_a_second_set_blend(void) {
    const float point[3] = {4, 0, 0}, quarter = 0.25, weights[2] = {0.25, 0.75};
    const uint8_t first = 0;
    const uint16_t second = 1;
    const double rest = 0.75;
    float moved[3];
    affinery_palette *palette = palette_of(IDENTITY, MODEL);
    const affinery_choice dense = {.struct_size = sizeof dense,
                                   .way = AFFINERY_SKIN_DENSE,
                                   .palette = palette,
                                   .weights = weights,
                                   .weight_type = AFFINERY_F32};
    CHECK_OK(affinery_pose_f32(&dense, AFFINERY_POINTS, point, 0, moved, 0, 1, NULL));
    CHECK(IS_AT(moved, 0.25 * 4 + 0.75 * 18, 15, 22.5));

    affinery_choice sets = {.struct_size = sizeof sets,
                            .way = AFFINERY_SKIN,
                            .palette = palette,
                            .indices = &first,
                            .index_type = AFFINERY_U8,
                            .weights = &quarter,
                            .weight_type = AFFINERY_F32,
                            .influences = 1,
                            .second_indices = &second,
                            .second_index_type = AFFINERY_U16,
                            .second_weights = &rest,
                            .second_weight_type = AFFINERY_F64,
                            .second_influences = 1};
    memset(moved, 0, sizeof moved);
    CHECK_OK(affinery_pose_f32(&sets, AFFINERY_POINTS, point, 0, moved, 0, 1, NULL));
    CHECK(IS_AT(moved, 14.5, 15, 22.5));
    sets.second_influences = 0;
    CHECK(affinery_pose_f32(&sets, AFFINERY_POINTS, point, 0, moved, 0, 1, NULL) ==
          AFFINERY_BAD_ARGUMENT);
    CHECK(affinery_pose_f32(&dense, AFFINERY_HOMOGENEOUS, point, 0, (float[4]){0}, 0, 1, NULL) ==
          AFFINERY_BAD_ARGUMENT);
    affinery_palette_free(palette);
}

static void homogeneous_coordinates_are_not_divided(void) {
    const float point[3] = {1, 2, 4};
    float clip[4];
    CHECK_OK(
        affinery_transform_f32(MATRIX(CAMERA), AFFINERY_HOMOGENEOUS, point, 0, clip, 0, 1, NULL));
    CHECK(IS_AT(clip, 1, 2, 3) && clip[3] == 4);
    double four[4] = {1, 2, 5, 2};
    CHECK_OK(affinery_transform_f64(MATRIX(CAMERA), AFFINERY_HOMOGENEOUS_XYZW, four, 0, four, 0, 1,
                                    NULL));
    CHECK(IS_AT(four, 1, 2, 3) && four[3] == 5);
}

static void outcodes_name_the_planes(void) {
    // Inside; beyond the left and the top; and where z/w is -1/3.
    const float points[3][3] = {{0, 0, 2}, {-3, 3, 2}, {0, 0, 0.75}};
    float clip[3][4];
    uint8_t codes[3];
    CHECK_OK(affinery_clip_f32(MATRIX(CAMERA), AFFINERY_ZERO_TO_ONE, (const void *)points, 0,
                               (void *)clip, 0, 3, codes, NULL));
    CHECK(IS_AT(codes, 0, 1 + 8, 16) && IS_AT(clip[1], -3, 3, 1) && clip[1][3] == 2);
    const double close[3] = {0, 0, 0.75};
    double wide[4];
    CHECK_OK(affinery_clip_f64(MATRIX(CAMERA), AFFINERY_MINUS_ONE_TO_ONE, close, 0, wide, 0, 1,
                               codes + 2, NULL));
    CHECK(codes[2] == 0 && wide[2] == -0.25);
}

static void triangles_turn_over(void) {
    uint16_t indices[6] = {0, 1, 2, 3, 4, 5};
    CHECK_OK(affinery_reverse_winding(indices, AFFINERY_U16, 6));
    CHECK(affinery_reverse_winding(indices, AFFINERY_U16, 5) == AFFINERY_BAD_ARGUMENT);
    CHECK(affinery_reverse_winding(indices, AFFINERY_F32, 3) == AFFINERY_BAD_ARGUMENT);
    CHECK(IS_AT(indices, 0, 2, 1) && IS_AT(indices + 3, 3, 5, 4));
    CHECK_OK(affinery_reverse_winding(NULL, AFFINERY_U32, 0));
}

static float sources[32], results[32];

static bool is_untouched(void) {
    for (size_t at = 0; at < 32; ++at) {
        if (sources[at] != 1 || results[at] != 1) {
            return false;
        }
    }
    return true;
}

#define REFUSES(status, words, ...)                                                                \
    CHECK((__VA_ARGS__) == AFFINERY_##status && strstr(affinery_error_message(), words) &&         \
          is_untouched())

static void mistakes_are_refused_before_anything_is_written(void) {
    for (size_t at = 0; at < 32; ++at) {
        sources[at] = results[at] = 1;
    }
    const affinery_attribute points =
        attribute(AFFINERY_POINTS, sources, AFFINERY_FLOAT32, results, AFFINERY_FLOAT16);
    affinery_attribute bad = points;
    bad.destination_format = AFFINERY_OCTAHEDRAL8;
    REFUSES(BAD_ARGUMENT, "only unit vectors", move(MODEL, bad, 2));
    bad.destination_format = 0;
    REFUSES(BAD_ARGUMENT, "destination format", move(MODEL, bad, 2));
    bad = points;
    bad.destination_stride = 4;
    REFUSES(BAD_ARGUMENT, "6 bytes", move(MODEL, bad, 2));
    bad = points;
    bad.destination_plane_stride = 16;
    REFUSES(BAD_ARGUMENT, "no planes", move(MODEL, bad, 2));
    bad = points;
    bad.destination = sources;
    REFUSES(OVERLAP, "overlap", move(MODEL, bad, 2));

    bad = points;
    bad.indices = (const uint8_t[2]){0, 2};
    bad.index_type = AFFINERY_U8;
    bad.source_count = 2;
    REFUSES(OUT_OF_RANGE, "place 1", move(MODEL, bad, 2));
    // With indices, a call in place would read vertices that it has already moved.
    bad.indices = (const uint8_t[2]){1, 0};
    bad.destination = sources;
    bad.destination_format = AFFINERY_FLOAT32;
    REFUSES(OVERLAP, "overlap", move(MODEL, bad, 2));

    affinery_attribute two[2] = {points, attribute(AFFINERY_NORMALS, sources, AFFINERY_FLOAT32,
                                                   results + 16, AFFINERY_UNORM8)};
    REFUSES(BAD_ARGUMENT, "negative",
            affinery_transform_attributes(MATRIX(MODEL), two, 2, 2, NULL));
    two[1].destination_format = AFFINERY_SNORM8;
    two[1].destination = results + 1;
    REFUSES(OVERLAP, "overlap", affinery_transform_attributes(MATRIX(MODEL), two, 2, 2, NULL));
    two[1].meaning = AFFINERY_DIRECTIONS;
    REFUSES(BAD_ARGUMENT, "points and normals",
            affinery_transform_attributes(MATRIX(MODEL), two, 2, 2, NULL));
    REFUSES(NULL_POINTER, "`attributes`",
            affinery_transform_attributes(MATRIX(MODEL), NULL, 1, 2, NULL));

    uint8_t codes[2];
    REFUSES(BAD_ARGUMENT, "AFFINERY_ZERO_TO_ONE",
            affinery_clip_f32(MATRIX(CAMERA), 0, sources, 0, results, 0, 2, codes, NULL));
    REFUSES(OVERLAP, "`outcodes`",
            affinery_clip_f32(MATRIX(CAMERA), AFFINERY_ZERO_TO_ONE, sources, 0, results, 0, 2,
                              (void *)results, NULL));
    REFUSES(OVERLAP, "overlap",
            affinery_transform_f32(MATRIX(CAMERA), AFFINERY_HOMOGENEOUS, sources, 16, sources, 16,
                                   2, NULL));
}

int main(void) {
    formats_decode();
    unit_vectors_are_packed();
    threads_add_up_their_counts();
    indices_pick_the_source();
    planes_go_to_packed_and_back();
    attributes_fill_one_interleaved_buffer();
    a_palette_takes_formats();
    dense_weights_and_a_second_set_blend();
    homogeneous_coordinates_are_not_divided();
    outcodes_name_the_planes();
    triangles_turn_over();
    mistakes_are_refused_before_anything_is_written();
    formats_round_once_and_count_what_does_not_fit();
    every_value_survives_the_identity();
    return 0;
}
