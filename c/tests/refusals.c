// Bad arguments get a status and a message, and nothing is written.
#include "check.h"

enum { FLOATS = 64 };
static float data[FLOATS], other[FLOATS];
static uint32_t indices[4];
static size_t kept;

static const float COLUMNS[16] = {2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 20, 30, 1};
static const affinery_matrix MODEL = {.struct_size = sizeof MODEL, .f32 = COLUMNS};
static const affinery_layout XYZI = {.struct_size = sizeof XYZI, .stride = 16, .position = 0};
static const affinery_box BOX = {.struct_size = sizeof BOX, .high = {99, 99, 99}};

static bool is_untouched(void) {
    for (size_t at = 0; at < FLOATS; ++at) {
        if (data[at] != 1 || other[at] != 1) {
            return false;
        }
    }
    return true;
}

#define REFUSES(status, words, ...)                                                                \
    CHECK((__VA_ARGS__) == AFFINERY_##status && strstr(affinery_error_message(), words) &&         \
          is_untouched())

static affinery_status points(const float *from, size_t from_stride, float *to, size_t to_stride,
                              size_t count) {
    return affinery_transform_f32(&MODEL, AFFINERY_POINTS, from, from_stride, to, to_stride, count,
                                  NULL);
}

static affinery_status by_matrix(affinery_matrix matrix, affinery_meaning meaning) {
    matrix.struct_size = sizeof matrix;
    return affinery_transform_f32(&matrix, meaning, data, 0, other, 0, 4, NULL);
}

static affinery_status with_options(affinery_options options, const float *from) {
    options.struct_size = sizeof options;
    return affinery_transform_f32(&MODEL, AFFINERY_POINTS, from, 0, other, 0, 4, &options);
}

static void null_pointers(void) {
    REFUSES(NULL_POINTER, "`source`", points(NULL, 0, data, 0, 1));
    REFUSES(NULL_POINTER, "`destination`", points(data, 0, NULL, 0, 1));
    REFUSES(NULL_POINTER, "`matrix`",
            affinery_transform_f32(NULL, AFFINERY_POINTS, data, 0, data, 0, 1, NULL));
    REFUSES(NULL_POINTER, "`f32` nor `f64`",
            by_matrix((affinery_matrix){.f32 = NULL}, AFFINERY_POINTS));
    REFUSES(NULL_POINTER, "`layout`",
            affinery_transform_records_f32(&MODEL, NULL, data, data, 1, NULL));
    REFUSES(NULL_POINTER, "`high`", affinery_bounds_f32(&MODEL, data, 0, 1, other, NULL, NULL));
    REFUSES(NULL_POINTER, "`region`",
            affinery_crop_f32(&MODEL, NULL, &XYZI, data, data, 4, indices, &kept, NULL));
    REFUSES(NULL_POINTER, "`indices`",
            affinery_crop_f32(&MODEL, &BOX, &XYZI, data, data, 4, NULL, &kept, NULL));
    REFUSES(NULL_POINTER, "`kept`",
            affinery_crop_f32(&MODEL, &BOX, &XYZI, data, data, 4, indices, NULL, NULL));
    REFUSES(NULL_POINTER, "`result`", affinery_palette_new_f32(&MODEL, 1, NULL));
    REFUSES(NULL_POINTER, "`palette`", affinery_palette_refill(NULL, &MODEL, 1));
    REFUSES(NULL_POINTER, "`choice`",
            affinery_pose_f32(NULL, AFFINERY_POINTS, data, 0, data, 0, 1, NULL));
    REFUSES(NULL_POINTER, "`trajectory`", affinery_trajectory_at(NULL, 0, (double[16]){0}));
    REFUSES(NULL_POINTER, "`camera`", affinery_project_f32(NULL, data, 0, data, 0, 1, NULL));
}

static void sizes_that_overflow(void) {
    affinery_palette *palette;
    REFUSES(SIZE_OVERFLOW, "address space", points(data, 0, data, 0, SIZE_MAX));
    REFUSES(SIZE_OVERFLOW, "address space", points(data, 0, data, 0, SIZE_MAX / 12 + 2));
    REFUSES(SIZE_OVERFLOW, "address space", points(data, (size_t)-12, other, 0, 2));
    REFUSES(SIZE_OVERFLOW, "address space",
            with_options((affinery_options){.source_plane_stride = SIZE_MAX / 2 + 1}, data));
    REFUSES(SIZE_OVERFLOW, "address space",
            affinery_transform_records_f32(&MODEL, &XYZI, data, data, SIZE_MAX / 16 + 2, NULL));
    REFUSES(SIZE_OVERFLOW, "address space",
            affinery_palette_new_f32(&MODEL, SIZE_MAX / 64 + 2, &palette));
}

static void partial_overlap(void) {
    REFUSES(OVERLAP, "overlap", points(data, 0, data + 3, 0, 4));
    REFUSES(OVERLAP, "overlap", points(data + 1, 0, data, 0, 1));
    REFUSES(OVERLAP, "overlap", points(data, 12, data, 16, 4));
    REFUSES(OVERLAP, "overlap", points(data, 32, data + 6, 32, 4));
    REFUSES(
        OVERLAP, "overlap",
        with_options((affinery_options){.source_plane_stride = 16, .destination_plane_stride = 16},
                     other + 2));
    REFUSES(OVERLAP, "overlap",
            affinery_points_f32_to_f64(&MODEL, data, 32, (void *)data, 32, 2, NULL));
    REFUSES(OVERLAP, "overlap",
            affinery_transform_records_f32(&MODEL, &XYZI, data, data + 4, 2, NULL));
    REFUSES(
        OVERLAP, "`indices`",
        affinery_crop_f32(&MODEL, &BOX, &XYZI, data, other, 4, (void *)(other + 15), &kept, NULL));
    REFUSES(OVERLAP, "`indices`",
            affinery_crop_indices_f32(&MODEL, &BOX, data, 0, 4, (void *)data, &kept, NULL));
}

static void bad_matrices(void) {
    const double broken[16] = {NAN}, camera[16] = {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0};
    const double noisy[16] = {1, 0, 0, 1e-9, 0, 1, 0, 0, 0, 0, 1, 0, 5, 0, 0, 1};
    REFUSES(BAD_MATRIX, "NaN", by_matrix((affinery_matrix){.f64 = broken}, AFFINERY_POINTS));
    REFUSES(BAD_MATRIX, "transposed",
            by_matrix((affinery_matrix){.f32 = COLUMNS, .by_rows = true}, AFFINERY_POINTS));
    REFUSES(BAD_MATRIX, "noise", by_matrix((affinery_matrix){.f64 = noisy}, AFFINERY_POINTS));
    REFUSES(BAD_MATRIX, "`allow_projection`",
            by_matrix((affinery_matrix){.f64 = camera}, AFFINERY_POINTS));
    REFUSES(
        BAD_MATRIX, "only the points",
        by_matrix((affinery_matrix){.f64 = camera, .allow_projection = true}, AFFINERY_NORMALS));
    REFUSES(BAD_ARGUMENT, "only one",
            by_matrix((affinery_matrix){.f32 = COLUMNS, .f64 = noisy}, AFFINERY_POINTS));
}

static void other_mistakes(void) {
    const affinery_matrix unsized = {.f32 = COLUMNS};
    const affinery_layout forgetful = {.struct_size = sizeof forgetful, .stride = 48, .normal = 12};
    const affinery_options fused = {.struct_size = sizeof fused, .fused = true};
    REFUSES(BAD_ARGUMENT, "`sizeof`",
            affinery_transform_f32(&unsized, AFFINERY_POINTS, data, 0, data, 0, 1, NULL));
    REFUSES(BAD_ARGUMENT, "AFFINERY_POINTS", by_matrix(MODEL, 0));
    REFUSES(BAD_ARGUMENT, "in bytes", points(data, 3, other, 0, 4));
    REFUSES(BAD_ARGUMENT, "at least 16",
            with_options((affinery_options){.source_plane_stride = 12}, data));
    REFUSES(BAD_ARGUMENT, "aligned",
            with_options((affinery_options){.source_plane_stride = 17}, data));
    REFUSES(BAD_ARGUMENT, "`has_normal`",
            affinery_transform_records_f32(&MODEL, &forgetful, data, data, 1, NULL));
    REFUSES(BAD_ARGUMENT, "`fused`",
            affinery_crop_f32(&MODEL, &BOX, &XYZI, data, data, 4, indices, &kept, &fused));
}

static affinery_status by_choice(affinery_choice choice) {
    choice.struct_size = sizeof choice;
    return affinery_pose_f32(&choice, AFFINERY_POINTS, data, 0, data, 0, 2, NULL);
}

static void bad_choices(void) {
    const int32_t negative[2] = {0, -1};
    affinery_palette *palette;
    CHECK_OK(affinery_palette_new_f32(&MODEL, 1, &palette));
    affinery_choice choice = {.palette = palette, .indices = negative};
    REFUSES(BAD_ARGUMENT, "AFFINERY_SKIN", by_choice(choice));
    choice.way = AFFINERY_SKIN;
    REFUSES(BAD_ARGUMENT, "1 to 8", by_choice(choice));
    choice.way = AFFINERY_SELECT;
    REFUSES(BAD_ARGUMENT, "type of `indices`", by_choice(choice));
    choice.index_type = AFFINERY_F32;
    REFUSES(BAD_ARGUMENT, "integers", by_choice(choice));
    choice.index_type = AFFINERY_I32;
    REFUSES(OUT_OF_RANGE, "vertex 1", by_choice(choice));
    choice.index_stride = 1;
    REFUSES(BAD_ARGUMENT, "in bytes", by_choice(choice));
    choice.way = AFFINERY_RUNS;
    REFUSES(BAD_ARGUMENT, "there must be 1", by_choice(choice));
    choice.way = AFFINERY_SAMPLE;
    choice.stamps = negative;
    choice.stamp_type = AFFINERY_I32;
    REFUSES(NULL_POINTER, "`trajectory`", by_choice(choice));
    affinery_palette_free(palette);
}

int main(void) {
    CHECK(strcmp(affinery_error_message(), "") == 0);
    for (size_t at = 0; at < FLOATS; ++at) {
        data[at] = other[at] = 1;
    }
    null_pointers();
    sizes_that_overflow();
    partial_overlap();
    bad_matrices();
    other_mistakes();
    bad_choices();
    return 0;
}
