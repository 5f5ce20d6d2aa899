// The hashes that tests/library records for the Rust library, of the same vertices.
#include "check.h"

enum { COUNT = 1003, WIDEST = 10 };

static const double AFFINE[16] = {0.3, -1.7, 0.9,  10.1, 1.1, 0.2, -0.6, -20.3,
                                  0.7, 0.4,  -1.3, 0.7,  0,   0,   0,    1};
static const double PROJECTIVE[16] = {0.3, -1.7, 0.9,  10.1, 1.1,  0.2,   -0.6, -20.3,
                                      0.7, 0.4,  -1.3, 0.7,  0.01, -0.02, 0.03, 1.5};

static const uint64_t FIRST_HASH = 0xCBF29CE484222325;

static uint64_t hash_step(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) * 0x100000001B3;
    return hash << 23 | hash >> 41;
}

// The vertices, in the precision and the layout that is under test.
static float singles[COUNT * WIDEST];
static double doubles[COUNT * WIDEST];

// In floats: where the first vertex is, and the steps to the next vertex and to the next component.
typedef struct {
    size_t first, vertex, component;
} Place;

static void seed(Place place, size_t width) {
    for (uint64_t index = 0; index < COUNT; ++index) {
        for (uint64_t part = 0; part < width; ++part) {
            const uint64_t word =
                hash_step(hash_step(hash_step(hash_step(FIRST_HASH, index), part), 1), 2);
            const size_t at = place.first + index * place.vertex + part * place.component;
            doubles[at] = (double)(int64_t)word / 1e17;
            singles[at] = (float)doubles[at];
            if (index % 7 == 0) {
                const uint32_t low = (uint32_t)word;
                memcpy(&doubles[at], &word, sizeof word);
                memcpy(&singles[at], &low, sizeof low);
            }
        }
    }
}

static uint64_t hash_value(uint64_t hash, double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return hash_step(hash, value != value ? UINT64_MAX : bits);
}

typedef struct {
    uint64_t of_singles, of_doubles;
} Hashes;

static bool hashes_are(Place place, size_t count, size_t width, Hashes recorded) {
    Hashes found = {FIRST_HASH, FIRST_HASH};
    for (size_t index = 0; index < count; ++index) {
        for (size_t part = 0; part < width; ++part) {
            const size_t at = place.first + index * place.vertex + part * place.component;
            found.of_singles = hash_value(found.of_singles, singles[at]);
            found.of_doubles = hash_value(found.of_doubles, doubles[at]);
        }
    }
    return found.of_singles == recorded.of_singles && found.of_doubles == recorded.of_doubles;
}

enum { POINTS, PROJECTED, DIRECTIONS, NORMALS, TANGENTS, CASES };

static const struct {
    const double *rows;
    affinery_meaning meaning;
    // By default, and fused.
    Hashes recorded[2];
} RECORDED[CASES] = {
    {AFFINE,
     AFFINERY_POINTS,
     {{0x0C5D238878888D15, 0x831779892299A06C}, {0x1DD4F422AB0DBC98, 0xEADCB99CAA370854}}},
    {PROJECTIVE,
     AFFINERY_POINTS,
     {{0x13DE8DB05328B4E6, 0x6A6609AE96F7B170}, {0xAE17F0D47F0080CF, 0x849CFAA54867024D}}},
    {AFFINE,
     AFFINERY_DIRECTIONS,
     {{0x39D933B423C8DE79, 0x6722C08397EA68AF}, {0xDA9D067125E92028, 0x75DF38B47858DC49}}},
    {AFFINE,
     AFFINERY_NORMALS,
     {{0x19E37916469EDB20, 0x267B398B8C069922}, {0x360921B5134DF741, 0xB21744A7746CA032}}},
    {AFFINE,
     AFFINERY_TANGENTS,
     {{0xD6CD3F854B1331DB, 0x584313B61A8A5C47}, {0x9D8D7807278FE9AB, 0xBD2EE37AA3C0429E}}},
};

static affinery_matrix matrix_of(const double *rows) {
    return (affinery_matrix){.struct_size = sizeof(affinery_matrix),
                             .by_rows = true,
                             .allow_projection = true,
                             .f64 = rows};
}

static affinery_options options_for(Place place, size_t size, bool fused) {
    const size_t plane = place.component == 1 ? 0 : place.component * size;
    return (affinery_options){.struct_size = sizeof(affinery_options),
                              .fused = fused,
                              .source_plane_stride = plane,
                              .destination_plane_stride = plane};
}

static void each_meaning_has_its_hash_in_each_layout_and_arithmetic(void) {
    for (size_t run = 0; run < CASES * 2 * 3; ++run) {
        const size_t which = run % CASES, fused = run / CASES % 2,
                     width = which == TANGENTS ? 4 : 3;
        const Place places[3] = {{0, width, 1}, {0, WIDEST, 1}, {0, 1, COUNT}};
        const Place place = places[run / CASES / 2];
        const affinery_matrix matrix = matrix_of(RECORDED[which].rows);
        const affinery_options single = options_for(place, 4, fused),
                               twice = options_for(place, 8, fused);
        const affinery_meaning meaning = RECORDED[which].meaning;
        seed(place, width);
        CHECK_OK(affinery_transform_f32(&matrix, meaning, singles, 4 * place.vertex, singles,
                                        4 * place.vertex, COUNT, &single));
        CHECK_OK(affinery_transform_f64(&matrix, meaning, doubles, 8 * place.vertex, doubles,
                                        8 * place.vertex, COUNT, &twice));
        CHECK(hashes_are(place, COUNT, width, RECORDED[which].recorded[fused]));
    }
}

static void whole_records_and_a_palette_of_one_have_the_same_hashes(void) {
    const Place position = {0, WIDEST, 1}, normal = {3, WIDEST, 1}, tangent = {6, WIDEST, 1};
    const affinery_layout single = {sizeof single, 40, 0, true, 12, true, 24},
                          twice = {sizeof twice, 80, 0, true, 24, true, 48};
    const affinery_matrix matrix = matrix_of(AFFINE);
    affinery_palette *palettes[2];
    CHECK_OK(affinery_palette_new_f32(&matrix, 1, &palettes[0]));
    CHECK_OK(affinery_palette_new_f64(&matrix, 1, &palettes[1]));
    for (size_t run = 0; run < 4; ++run) {
        const affinery_options options = {.struct_size = sizeof options, .fused = run % 2};
        seed(position, 3);
        seed(normal, 3);
        seed(tangent, 4);
        if (run < 2) {
            CHECK_OK(affinery_transform_records_f32(&matrix, &single, singles, singles, COUNT,
                                                    &options));
            CHECK_OK(
                affinery_transform_records_f64(&matrix, &twice, doubles, doubles, COUNT, &options));
        } else {
            affinery_choice choice = {
                .struct_size = sizeof choice, .way = AFFINERY_INSTANCES, .palette = palettes[0]};
            CHECK_OK(
                affinery_pose_records_f32(&choice, &single, singles, singles, COUNT, &options));
            choice.palette = palettes[1];
            CHECK_OK(affinery_pose_records_f64(&choice, &twice, doubles, doubles, COUNT, &options));
        }
        CHECK(hashes_are(position, COUNT, 3, RECORDED[POINTS].recorded[run % 2]));
        CHECK(hashes_are(normal, COUNT, 3, RECORDED[NORMALS].recorded[run % 2]));
        CHECK(hashes_are(tangent, COUNT, 4, RECORDED[TANGENTS].recorded[run % 2]));
    }
    affinery_palette_free(palettes[0]);
    affinery_palette_free(palettes[1]);
}

static const Place PACKED = {0, 3, 1};

static void bounds_have_their_hash(void) {
    const affinery_matrix matrix = matrix_of(AFFINE);
    seed(PACKED, 3);
    CHECK_OK(affinery_bounds_f32(&matrix, singles, 0, COUNT, singles, singles + 3, NULL));
    CHECK_OK(affinery_bounds_f64(&matrix, doubles, 0, COUNT, doubles, doubles + 3, NULL));
    CHECK(hashes_are(PACKED, 2, 3, (Hashes){0x118B4AB9CAE50905, 0x6049396AD1BE99C3}));
}

static void a_sweep_along_a_screw_has_its_hash(void) {
    uint16_t stamps[COUNT];
    for (uint64_t index = 0; index < COUNT; ++index) {
        stamps[index] = (uint16_t)hash_step(FIRST_HASH, index);
    }
    affinery_trajectory *screw;
    CHECK_OK(affinery_trajectory_from_velocity((double[]){3, -1, 0.5}, (double[]){0.2, -0.1, 0.7},
                                               &screw));
    const affinery_choice choice = {.struct_size = sizeof choice,
                                    .way = AFFINERY_SAMPLE,
                                    .trajectory = screw,
                                    .stamps = stamps,
                                    .stamp_type = AFFINERY_U16,
                                    .unit = 1.0 / 65536};
    seed(PACKED, 3);
    CHECK_OK(affinery_pose_f32(&choice, AFFINERY_POINTS, singles, 0, singles, 0, COUNT, NULL));
    CHECK_OK(affinery_pose_f64(&choice, AFFINERY_POINTS, doubles, 0, doubles, 0, COUNT, NULL));
    CHECK(hashes_are(PACKED, COUNT, 3, (Hashes){0xDB2CF66E62EDEFBE, 0xEE62DC257CF53C35}));
    affinery_trajectory_free(screw);
}

int main(void) {
    each_meaning_has_its_hash_in_each_layout_and_arithmetic();
    whole_records_and_a_palette_of_one_have_the_same_hashes();
    bounds_have_their_hash();
    a_sweep_along_a_screw_has_its_hash();
    return 0;
}
