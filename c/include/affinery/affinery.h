// Affinery for C: transforms points, directions, normals and tangents in bulk.
//
// These rules hold for every call. docs/c.md has examples.
//
// - It returns a status. After a failure, affinery_error_message says what was wrong, and nothing
//   has been written.
// - Strides and offsets are in bytes. A stride of 0 means that there are no gaps. Counts are of
//   vertices.
// - A source and its destination are the same, or share no byte. They may be two fields of the same
//   records.
// - A pointer may be NULL only if its count is 0. `options` may always be NULL, for the defaults.
// - Set `struct_size` to the size of the struct, and each field that you do not need to zero, as
//   `{.struct_size = sizeof it, ...}` does. A later release can then add fields.
// - No pointer of yours is kept after the call. Any number of threads may call at once, and may
//   share a handle as long as none of them refills or frees it.

#ifndef AFFINERY_H
#define AFFINERY_H

// cbindgen made this file. To change it, edit c/src and run c/update-header.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// What became of a call. Later releases may add kinds of failure.
typedef enum {
    AFFINERY_OK = 0,
    AFFINERY_NULL_POINTER = 1,
    // A count times a stride is beyond the address space.
    AFFINERY_SIZE_OVERFLOW = 2,
    // Two buffers, or two fields of a record, overlap in part.
    AFFINERY_OVERLAP = 3,
    // A matrix is not finite, or is not of the kind that the call needs.
    AFFINERY_BAD_MATRIX = 4,
    // An index is beyond its palette or its source, or a time is outside its trajectory.
    AFFINERY_OUT_OF_RANGE = 5,
    // Any other mistake in the arguments.
    AFFINERY_BAD_ARGUMENT = 6,
    AFFINERY_OUT_OF_MEMORY = 7,
    // A fault in Affinery. After this failure alone, the destination may be written in part.
    AFFINERY_INTERNAL_ERROR = 8,
} affinery_status;

// A pinhole camera, a fisheye or a panorama, and its place in the world. As in OpenCV, x points
// right, y down and z forward, and pixel centres are at whole numbers.
typedef struct affinery_camera affinery_camera;

// The morph targets, or blend shapes, of one attribute of a mesh, such as its positions. An
// `affinery_attribute` adds them to its source.
typedef struct affinery_morph_targets affinery_morph_targets;

// Affine matrices that are made ready for vertices of one precision, as for skinning.
typedef struct affinery_palette affinery_palette;

// The motion of a sensor: rigid poses at rising times, or a constant velocity.
typedef struct affinery_trajectory affinery_trajectory;

// A 4x4 matrix of 16 numbers, or an array of such matrices. Set `f32` or `f64`, whichever you have:
// either serves vertices of either precision.
typedef struct {
    size_t struct_size;
    // Without it, the translation is at 12, 13 and 14, as in Eigen, GLM, OpenGL and DirectX. With
    // it, the translation is at 3, 7 and 11, as in OpenCV and NumPy.
    bool by_rows;
    // Admits a projection, whose points are divided by w. Without it, one is an error, because it
    // is more often a transposed matrix. A last row of 0 0 0 w is always admitted, and divides by
    // w.
    bool allow_projection;
    const float *f32;
    const double *f64;
} affinery_matrix;

// What vertices stand for, which decides how they move.
typedef uint32_t affinery_meaning;

// How a call runs. All zeros are the defaults.
typedef struct {
    size_t struct_size;
    // The most threads to use, or 0 to leave that to the library. Only a call on megabytes takes
    // more than one, and they end with the call. The results are the same.
    size_t threads;
    // Multiplies and adds with one rounding. The last bits differ from the default's, and are again
    // the same on every CPU. Cameras, crops and the calls on morph targets alone refuse it.
    bool fused;
    // For a structure of arrays (SoA): the bytes from the first x of the source to its first y. Its
    // stride is then 0.
    size_t source_plane_stride;
    // The same for the destination.
    size_t destination_plane_stride;
} affinery_options;

// Where the attributes lie in a record, as `sizeof` and `offsetof` give it. They need no
// alignment, and have the floats that the call's name says.
typedef struct {
    size_t struct_size;
    // The bytes of a whole record.
    size_t stride;
    size_t position;
    // Set it if the records have a normal, whose offset may be 0.
    bool has_normal;
    size_t normal;
    bool has_tangent;
    size_t tangent;
} affinery_layout;

// A box with its faces, in the frame of the moved points. A side may be infinite. The corners are
// rounded to the precision of the points.
typedef struct {
    size_t struct_size;
    // Keeps what is outside the box. A point with a NaN is never kept.
    bool invert;
    double low[3];
    double high[3];
    // With either of these, a point is kept only if it is so far from the origin before it moves.
    // Both ends count, and `invert` does not apply to them. A `max_distance` of 0 stands for no
    // limit. To go by the distance alone, leave `invert`, `low` and `high` at 0.
    double min_distance;
    double max_distance;
} affinery_box;

// How each vertex gets its matrix. Each way names the fields of `affinery_choice` that it reads.
typedef uint32_t affinery_way;

// The type of indices, weights, time stamps or depths.
typedef uint32_t affinery_type;

// What AFFINERY_SKIN blends.
typedef uint32_t affinery_skin_method;

// Which matrix moves each vertex. The indices, weights and stamps may be fields of the records that
// move. No other thread may write the bytes between them during a call.
typedef struct {
    size_t struct_size;
    affinery_way way;
    const affinery_palette *palette;
    // They are AFFINERY_U8, U16, U32 or I32.
    const void *indices;
    affinery_type index_type;
    size_t index_stride;
    // They are AFFINERY_F32 or F64, or U8 or U16 whose largest value stands for 1.
    const void *weights;
    affinery_type weight_type;
    size_t weight_stride;
    // The joints of each vertex, from 1 to 8.
    size_t influences;
    // There is one for each matrix, and they add up to the count of vertices.
    const size_t *run_lengths;
    size_t run_count;
    const affinery_trajectory *trajectory;
    // They have any type but AFFINERY_U8. A vertex's time is `origin + unit * stamp`.
    const void *stamps;
    affinery_type stamp_type;
    size_t stamp_stride;
    // With it, a time outside the trajectory is no error: the motion at each end goes on.
    bool extrapolate;
    // 0 stands for 1.
    double unit;
    double origin;
    // In place of `origin`, for an integer that a double would round, such as Unix nanoseconds.
    int64_t integer_origin;
    // More joints and weights, such as glTF's JOINTS_1 and WEIGHTS_1. These fields are like the
    // first ones.
    const void *second_indices;
    size_t second_index_stride;
    const void *second_weights;
    size_t second_weight_stride;
    affinery_type second_index_type;
    affinery_type second_weight_type;
    size_t second_influences;
    affinery_skin_method skin_method;
    // Unless this is 0, each weight is divided by its vertex's sum. A vertex whose sum is 0 then
    // stays as it is.
    uint32_t normalize;
    // Unless this is 0, a time outside the trajectory is no error, and makes its vertex NaN.
    uint64_t nan_outside;
} affinery_choice;

// How each component of a vertex is stored, under the names that WebGPU has for it. Encoding rounds
// once, to the nearest. An integer that does not fit is clamped, a NaN becomes the integer 0, and a
// half that is too large becomes an infinity.
typedef uint32_t affinery_format;

// A source and its destination. They share no byte, or are the same and have neither indices nor
// morph targets.
typedef struct {
    size_t struct_size;
    affinery_meaning meaning;
    affinery_format source_format;
    affinery_format destination_format;
    // That of `indices`: AFFINERY_U8, U16, U32 or I32.
    affinery_type index_type;
    const void *source;
    size_t source_stride;
    // For floats as a structure of arrays, as in `affinery_options`.
    size_t source_plane_stride;
    // If this is set, it has an index into the source for each vertex of the call, with no gaps.
    const void *indices;
    // With `indices`: the vertices of the source.
    size_t source_count;
    void *destination;
    size_t destination_stride;
    size_t destination_plane_stride;
    // If this is set and there is a destination, it gets the number of vertices that did not fit
    // its format.
    size_t *clamped;
    // If this is set, each target times its weight is added to the source as it is read, before any
    // indices pick from it. That is done in the order of the targets, and one whose weight is 0 is
    // not read.
    const affinery_morph_targets *morph_targets;
    // A weight for each target. Set the pointer that has the precision of the targets.
    const float *morph_weights_f32;
    const double *morph_weights_f64;
    size_t morph_weight_count;
    // For points: if this is set, it gets six numbers, the low and the high corner of the box
    // around the moved points. With no box, low is above high. To store no points, leave the
    // destination and its format at 0.
    double *bounds;
} affinery_attribute;

// The deltas of one morph target, of three components each.
typedef struct {
    size_t struct_size;
    affinery_format format;
    // For a sparse target, that of `indices`: AFFINERY_U8, U16, U32 or I32. For a dense one, 0.
    affinery_type index_type;
    const void *deltas;
    size_t stride;
    // For floats as a structure of arrays, as in `affinery_options`.
    size_t plane_stride;
    // For a sparse target, the vertex of each delta, with no gaps. They may come in any order, but
    // each only once.
    const void *indices;
    // The number of deltas. A dense target has one for each vertex.
    size_t count;
} affinery_morph_target;

// The values of z/w that a graphics API keeps.
typedef uint32_t affinery_depth_range;

// How indices make triangles.
typedef uint32_t affinery_topology;

// What a camera is made from. Set `intrinsics` or `projection`.
typedef struct {
    size_t struct_size;
    size_t width;
    size_t height;
    // A 3x3 matrix by rows: fx, skew, cx, 0, fy, cy, 0, 0, 1.
    const double *intrinsics;
    // A 3x4 matrix by rows, such as KITTI's P2 or the P of a ROS CameraInfo.
    const double *projection;
    // OpenCV's coefficients: k1, k2, p1 and p2; then k3; then k4, k5 and k6; then s1 to s4;
    // then the two angles of the tilt. For a fisheye, call `affinery_camera_with_fisheye` instead.
    const double *distortion;
    // It is 0, 4, 5, 8, 12 or 14.
    size_t distortion_count;
} affinery_calibration;

// What a camera means by depth.
typedef uint32_t affinery_depth_kind;

// The fields of a CameraInfo of ROS, under their names there.
typedef struct {
    size_t struct_size;
    size_t width;
    size_t height;
    // It may be NULL if there is no distortion.
    const char *distortion_model;
    const double *d;
    size_t d_count;
    double k[9];
    double p[12];
    size_t binning_x;
    size_t binning_y;
    size_t roi_x_offset;
    size_t roi_y_offset;
    size_t roi_width;
    size_t roi_height;
} affinery_camera_info;

// What a finding is about. Later releases may add kinds.
typedef uint32_t affinery_finding_kind;

// A number that the calls accept, but that is most likely a mistake.
typedef struct {
    affinery_finding_kind kind;
    // What was seen, its likely cause, and what to do, as one line of UTF-8.
    char message[636];
} affinery_finding;

// What a call for findings writes. Only the first `count` items are set.
typedef struct {
    size_t count;
    affinery_finding items[4];
} affinery_findings;

#define AFFINERY_FLOAT16 1

#define AFFINERY_FLOAT32 2

#define AFFINERY_FLOAT64 3

// This and the next three are integers that stand for themselves.
#define AFFINERY_UINT8 4

#define AFFINERY_SINT8 5

#define AFFINERY_UINT16 6

#define AFFINERY_SINT16 7

// This and the next three are integers divided by their largest value. None stands for less than
// -1.
#define AFFINERY_UNORM8 8

#define AFFINERY_UNORM16 9

#define AFFINERY_SNORM8 10

#define AFFINERY_SNORM16 11

// The same in one `uint32_t`, with x in the lowest bits. Three components leave the top two bits as
// they are.
#define AFFINERY_SNORM10_10_10_2 12

// A normal as two snorm8: its place on an octahedron that is unfolded about +z.
#define AFFINERY_OCTAHEDRAL8 13

#define AFFINERY_OCTAHEDRAL16 14

// Vulkan, Direct3D, Metal and WebGPU.
#define AFFINERY_ZERO_TO_ONE 1

// OpenGL.
#define AFFINERY_MINUS_ONE_TO_ONE 2

#define AFFINERY_TRIANGLES 1

#define AFFINERY_STRIP 2

#define AFFINERY_FAN 3

// z in the camera's frame. This is the default, but for a panorama.
#define AFFINERY_DEPTH_Z 0

// The distance along the ray. Only with this does a fisheye see beyond 90 degrees from its axis.
#define AFFINERY_DEPTH_DISTANCE 1

// A matrix that is used as a pose looks like a camera's projection.
#define AFFINERY_PROJECTION_AS_POSE 1

// The focal length or the principal point does not suit the size of the image.
#define AFFINERY_INTRINSICS 2

// The distortion turns back within the image, or is applied to a rectified image.
#define AFFINERY_DISTORTION 3

// The scale of a depth image looks like its reciprocal.
#define AFFINERY_DEPTH_SCALE 4

// The stamps seem to have another unit than the trajectory.
#define AFFINERY_STAMP_UNIT 5

// The stamps seem to count from another moment than the trajectory.
#define AFFINERY_STAMP_ORIGIN 6

// The type of the stamps or of the times cannot resolve the motion.
#define AFFINERY_COARSE_TIMES 7

// The points land so far from the origin that `float` cannot hold their detail.
#define AFFINERY_COARSE_RESULTS 8

// The skin weights of a vertex do not add up to 1.
#define AFFINERY_WEIGHT_SUM 9

// Skinning: `palette`, `indices` for the joints, `weights`, `influences`, `skin_method` and
// `normalize`; and the fields of a second set, if `second_influences` is set.
#define AFFINERY_SKIN 1

// The matrix at each vertex's index: `palette` and `indices`.
#define AFFINERY_SELECT 2

// A matrix for each run of vertices: `palette`, `run_lengths` and `run_count`.
#define AFFINERY_RUNS 3

// The whole source by each matrix of `palette` in turn. The destination needs room for `count`
// vertices for each matrix.
#define AFFINERY_INSTANCES 4

// The pose at each vertex's time, which de-skews a lidar sweep: `trajectory`, `stamps`, `unit`,
// `origin` or `integer_origin`, and `extrapolate` or `nan_outside`.
#define AFFINERY_SAMPLE 5

// Linear blend skinning with a weight for every matrix, as in SMPL: `palette`, and `weights` of
// AFFINERY_F32 or F64.
#define AFFINERY_SKIN_DENSE 6

// The joints' matrices.
#define AFFINERY_LINEAR 0

// Their dual quaternions, so that a twisted or bent limb keeps its volume. It always normalises the
// weights. Each matrix of the palette may only turn, move and scale evenly.
#define AFFINERY_DUAL_QUATERNION 1

#define AFFINERY_U8 1

#define AFFINERY_U16 2

#define AFFINERY_U32 3

#define AFFINERY_U64 4

#define AFFINERY_I32 5

#define AFFINERY_I64 6

#define AFFINERY_F32 7

#define AFFINERY_F64 8

// Positions, of 3 floats.
#define AFFINERY_POINTS 1

// Differences of positions, of 3 floats. They take no translation, and their length scales.
#define AFFINERY_DIRECTIONS 2

// Normals, of 3 floats. They stay perpendicular to their surface under any scale or mirror, and
// come out at unit length. A zero normal stays zero.
#define AFFINERY_NORMALS 3

// Tangents as glTF has them, of 4 floats: a direction that comes out at unit length, and a sign
// that a mirror flips.
#define AFFINERY_TANGENTS 4

// Positions of 3 floats, with w = 1, that come out as the 4 floats of the product, with no
// division. Only one matrix takes this meaning and the next.
#define AFFINERY_HOMOGENEOUS 5

// The same product of 4 floats.
#define AFFINERY_HOMOGENEOUS_XYZW 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// What was wrong with the latest call on this thread that failed, in UTF-8. It is never NULL, and
// stays as it is until the thread's next failure.
const char *affinery_error_message(void);

// Moves `count` vertices of one meaning. The bytes between them are neither read nor written.
affinery_status affinery_transform_f32(const affinery_matrix *matrix, affinery_meaning meaning,
                                       const float *source, size_t source_stride,
                                       float *destination, size_t destination_stride, size_t count,
                                       const affinery_options *options);

affinery_status affinery_transform_f64(const affinery_matrix *matrix, affinery_meaning meaning,
                                       const double *source, size_t source_stride,
                                       double *destination, size_t destination_stride, size_t count,
                                       const affinery_options *options);

// Moves points from one precision into the other, as between a map and a local frame. It computes
// in `double`, and rounds once.
affinery_status affinery_points_f32_to_f64(const affinery_matrix *matrix, const float *source,
                                           size_t source_stride, double *destination,
                                           size_t destination_stride, size_t count,
                                           const affinery_options *options);

affinery_status affinery_points_f64_to_f32(const affinery_matrix *matrix, const double *source,
                                           size_t source_stride, float *destination,
                                           size_t destination_stride, size_t count,
                                           const affinery_options *options);

// Moves the position, normal and tangent of `count` whole records in one pass, and copies their
// other bytes. It is faster than a call for each field.
affinery_status affinery_transform_records_f32(const affinery_matrix *matrix,
                                               const affinery_layout *layout, const void *source,
                                               void *destination, size_t count,
                                               const affinery_options *options);

affinery_status affinery_transform_records_f64(const affinery_matrix *matrix,
                                               const affinery_layout *layout, const void *source,
                                               void *destination, size_t count,
                                               const affinery_options *options);

// As `affinery_transform_records_f32`, but the positions are computed in `double` and rounded once,
// which keeps the digits of a matrix of `double`. Its last row must be 0 0 0 1.
affinery_status affinery_transform_records_f32_via_f64(const affinery_matrix *matrix,
                                                       const affinery_layout *layout,
                                                       const void *source, void *destination,
                                                       size_t count,
                                                       const affinery_options *options);

// As `affinery_transform_records_f32`, for `count` records that `indices` pick among the
// `source_count` of the source. The destination must overlap neither of those.
affinery_status affinery_transform_picked_records_f32(const affinery_matrix *matrix,
                                                      const affinery_layout *layout,
                                                      const void *source, size_t source_count,
                                                      const uint32_t *indices, void *destination,
                                                      size_t count,
                                                      const affinery_options *options);

// The exact box around the moved points, which are not stored. A result with a NaN is left out. If
// none is left, `low` is plus infinity and `high` is minus infinity.
affinery_status affinery_bounds_f32(const affinery_matrix *matrix, const float *source,
                                    size_t source_stride, size_t count, float low[3], float high[3],
                                    const affinery_options *options);

affinery_status affinery_bounds_f64(const affinery_matrix *matrix, const double *source,
                                    size_t source_stride, size_t count, double low[3],
                                    double high[3], const affinery_options *options);

// Moves whole records, and keeps those that land in the box, in their order. They go to the front
// of `destination`, their places in `source` to the front of `indices`, and their number to `kept`.
// Both buffers need room for `count`, and what follows the kept ones there is unspecified.
affinery_status affinery_crop_f32(const affinery_matrix *matrix, const affinery_box *region,
                                  const affinery_layout *layout, const void *source,
                                  void *destination, size_t count, uint32_t *indices, size_t *kept,
                                  const affinery_options *options);

affinery_status affinery_crop_f64(const affinery_matrix *matrix, const affinery_box *region,
                                  const affinery_layout *layout, const void *source,
                                  void *destination, size_t count, uint32_t *indices, size_t *kept,
                                  const affinery_options *options);

// As a crop, but it finds only the indices, and moves nothing.
affinery_status affinery_crop_indices_f32(const affinery_matrix *matrix, const affinery_box *region,
                                          const float *source, size_t source_stride, size_t count,
                                          uint32_t *indices, size_t *kept,
                                          const affinery_options *options);

affinery_status affinery_crop_indices_f64(const affinery_matrix *matrix, const affinery_box *region,
                                          const double *source, size_t source_stride, size_t count,
                                          uint32_t *indices, size_t *kept,
                                          const affinery_options *options);

// As `affinery_crop_f32`, for a choice of AFFINERY_SAMPLE. That de-skews and filters a sweep in one
// pass.
affinery_status affinery_pose_crop_f32(const affinery_choice *choice, const affinery_box *region,
                                       const affinery_layout *layout, const void *source,
                                       void *destination, size_t count, uint32_t *indices,
                                       size_t *kept, const affinery_options *options);

affinery_status affinery_pose_crop_f64(const affinery_choice *choice, const affinery_box *region,
                                       const affinery_layout *layout, const void *source,
                                       void *destination, size_t count, uint32_t *indices,
                                       size_t *kept, const affinery_options *options);

// Copies `count` matrices into a new palette, for vertices of `float`. Free it when you are done.
affinery_status affinery_palette_new_f32(const affinery_matrix *matrices, size_t count,
                                         affinery_palette **result);

// The same, for vertices of `double`.
affinery_status affinery_palette_new_f64(const affinery_matrix *matrices, size_t count,
                                         affinery_palette **result);

// Replaces the matrices, as for each frame of an animation. It allocates only if there are more
// than the palette has held before. After a failure, the palette keeps its old matrices.
affinery_status affinery_palette_refill(affinery_palette *palette, const affinery_matrix *matrices,
                                        size_t count);

// Does nothing with NULL.
void affinery_palette_free(affinery_palette *palette);

// Copies two or more rigid poses, and the time of each, into a new trajectory. Between two poses
// the rotation takes the shorter arc at an even rate, and the origin a straight line.
affinery_status affinery_trajectory_new(const double *times, const affinery_matrix *poses,
                                        size_t count, affinery_trajectory **result);

// The same, for times of any type but AFFINERY_U8. Integers lose no precision, not even Unix times
// in nanoseconds.
affinery_status affinery_trajectory_from_times(const void *times, affinery_type time_type,
                                               const affinery_matrix *poses, size_t count,
                                               affinery_trajectory **result);

// A new trajectory with a constant velocity, and a constant angular velocity in radians, both in
// the moving frame. Its pose is the identity at time 0.
affinery_status affinery_trajectory_from_velocity(const double linear[3], const double angular[3],
                                                  affinery_trajectory **result);

// A new trajectory, in which `after` is applied after every pose, as from a map into a local frame.
affinery_status affinery_trajectory_then(const affinery_trajectory *trajectory,
                                         const affinery_matrix *after,
                                         affinery_trajectory **result);

// A new trajectory, of a sensor that is fixed to this body: `sensor_to_body` is applied before
// every pose.
affinery_status affinery_trajectory_mounted(const affinery_trajectory *trajectory,
                                            const affinery_matrix *sensor_to_body,
                                            affinery_trajectory **result);

// The pose at `time`, with its translation at 12, 13 and 14.
affinery_status affinery_trajectory_at(const affinery_trajectory *trajectory, double time,
                                       double pose[16]);

// The same, for an integer that a double would round.
affinery_status affinery_trajectory_at_integer(const affinery_trajectory *trajectory, int64_t time,
                                               double pose[16]);

// Does nothing with NULL. Trajectories that were made from this one stay valid.
void affinery_trajectory_free(affinery_trajectory *trajectory);

// Skins, instances or de-skews vertices. It is `affinery_transform_f32` with a matrix for each
// vertex, from a palette or a trajectory.
affinery_status affinery_pose_f32(const affinery_choice *choice, affinery_meaning meaning,
                                  const float *source, size_t source_stride, float *destination,
                                  size_t destination_stride, size_t count,
                                  const affinery_options *options);

affinery_status affinery_pose_f64(const affinery_choice *choice, affinery_meaning meaning,
                                  const double *source, size_t source_stride, double *destination,
                                  size_t destination_stride, size_t count,
                                  const affinery_options *options);

// As `affinery_transform_records_f32`. One blend or one pose serves all attributes of a record.
affinery_status affinery_pose_records_f32(const affinery_choice *choice,
                                          const affinery_layout *layout, const void *source,
                                          void *destination, size_t count,
                                          const affinery_options *options);

affinery_status affinery_pose_records_f64(const affinery_choice *choice,
                                          const affinery_layout *layout, const void *source,
                                          void *destination, size_t count,
                                          const affinery_options *options);

// As `affinery_bounds_f32`.
affinery_status affinery_pose_bounds_f32(const affinery_choice *choice, const float *source,
                                         size_t source_stride, size_t count, float low[3],
                                         float high[3], const affinery_options *options);

affinery_status affinery_pose_bounds_f64(const affinery_choice *choice, const double *source,
                                         size_t source_stride, size_t count, double low[3],
                                         double high[3], const affinery_options *options);

// Moves `count` vertices in one pass. `attributes` is an array of one attribute with any meaning;
// of points and normals; or of points, normals and tangents, in that order. Their destinations may
// be fields of the same records. It computes in `double` if any format is AFFINERY_FLOAT64 or any
// morph targets are for `double`, and otherwise in `float`.
affinery_status affinery_transform_attributes(const affinery_matrix *matrix,
                                              const affinery_attribute *attributes,
                                              size_t attribute_count, size_t count,
                                              const affinery_options *options);

// The same with a matrix for each vertex. One blend or one pose serves all attributes. A palette
// for `double` computes in that, whatever the formats.
affinery_status affinery_pose_attributes(const affinery_choice *choice,
                                         const affinery_attribute *attributes,
                                         size_t attribute_count, size_t count,
                                         const affinery_options *options);

// The bytes of one vertex in a format. `components` is 3, or 4 for tangents and homogeneous
// coordinates.
affinery_status affinery_format_size(affinery_format format, size_t components, size_t *size);

// Copies `target_count` targets for a mesh of `vertex_count` vertices, to be blended in `float`.
// Where most deltas are zero it keeps only the others. Free it when you are done.
affinery_status affinery_morph_targets_new_f32(size_t vertex_count,
                                               const affinery_morph_target *targets,
                                               size_t target_count,
                                               affinery_morph_targets **result);

// The same, to be blended in `double`.
affinery_status affinery_morph_targets_new_f64(size_t vertex_count,
                                               const affinery_morph_target *targets,
                                               size_t target_count,
                                               affinery_morph_targets **result);

// Does nothing with NULL.
void affinery_morph_targets_free(affinery_morph_targets *targets);

// Stores `count` vertices of one attribute, with its morph targets added, and transforms none. Its
// meaning says only how many components they have. Blended normals and tangents do not get unit
// length.
affinery_status affinery_blend_attribute(const affinery_attribute *attribute, size_t count,
                                         const affinery_options *options);

// Moves `count` deltas that a morph target adds to normals or to tangents, so that every blend of
// the results is right. With N the matrix for normals, the delta d of the normal n becomes N d / |N
// n|, and likewise for tangents.
//
// Of `vectors`, only the source is used: the normals or the tangents before they move, as its
// meaning says. For a sparse target, give it the target's indices. `deltas` has the meaning
// AFFINERY_DIRECTIONS. The deltas of positions are plain directions, and need no such call.
affinery_status affinery_transform_deltas(const affinery_matrix *matrix,
                                          const affinery_attribute *vectors,
                                          const affinery_attribute *deltas, size_t count,
                                          const affinery_options *options);

// Takes positions of 3 floats to the 4 floats of clip space, as AFFINERY_HOMOGENEOUS does, and
// gives each an outcode. From the lowest on, its bits say that the vertex is outside the left,
// right, bottom, top, near and far plane, and that it is at or behind the eye. So 0 means inside.
affinery_status affinery_clip_f32(const affinery_matrix *matrix, affinery_depth_range depth_range,
                                  const float *source, size_t source_stride, float *destination,
                                  size_t destination_stride, size_t count, uint8_t *outcodes,
                                  const affinery_options *options);

affinery_status affinery_clip_f64(const affinery_matrix *matrix, affinery_depth_range depth_range,
                                  const double *source, size_t source_stride, double *destination,
                                  size_t destination_stride, size_t count, uint8_t *outcodes,
                                  const affinery_options *options);

// Turns every triangle of a list over, as is needed after a mirror: `a b c` becomes `a c b`.
// `count` is that of the indices, which are integers of any type.
affinery_status affinery_reverse_winding(void *indices, affinery_type index_type, size_t count);

// Writes new indices for the same triangles, each turned over, and sets `written` to their number.
// `destination` has room for `capacity` indices of the same type, and may be `indices` itself.
//
// With `restart`, an index with all its bits set begins a new strip, fan or list. Each strip of an
// even length gains an index, so `count + count / 5 + 1` is always room enough.
affinery_status affinery_reversed_winding(const void *indices, affinery_type index_type,
                                          size_t count, affinery_topology topology, bool restart,
                                          void *destination, size_t capacity, size_t *written);

// The same for a mesh of `count` vertices that has no indices. `count + 1` is always room enough.
affinery_status affinery_reversed_winding_of_vertices(size_t count, affinery_topology topology,
                                                      uint32_t *destination, size_t capacity,
                                                      size_t *written);

// A new camera, for points in its own frame. Free it when you are done.
affinery_status affinery_camera_new(const affinery_calibration *calibration,
                                    affinery_camera **result);

// A new camera like this one, for points in the world. If you have the camera's pose in the world,
// pass its inverse. The two share their tables, so call this for each frame of a moving camera.
affinery_status affinery_camera_with_world_to_camera(const affinery_camera *camera,
                                                     const affinery_matrix *world_to_camera,
                                                     affinery_camera **result);

// A new camera like this one, with the fisheye lens of OpenCV's k1 to k4 in place of any other.
// ROS calls that model equidistant. `count` is 4, or 0 for no distortion.
affinery_status affinery_camera_with_fisheye(const affinery_camera *camera,
                                             const double *coefficients, size_t count,
                                             affinery_camera **result);

// A new camera like this one, with this kind of depth in all its calls.
affinery_status affinery_camera_with_depth(const affinery_camera *camera, affinery_depth_kind depth,
                                           affinery_camera **result);

// A new camera for the same view in an image of another size, as `cv::resize` makes it.
affinery_status affinery_camera_resized(const affinery_camera *camera, size_t width, size_t height,
                                        affinery_camera **result);

// A new camera for an equirectangular image, such as a lidar's range image. z is in its middle
// column, -y is up, and the two elevations are at its edges. Its depth is the distance.
affinery_status affinery_camera_panorama(size_t width, size_t height, double lowest_degrees,
                                         double highest_degrees, affinery_camera **result);

// A new camera for the images that come with this message, after its region of interest and its
// binning. The raw image has K and the distortion, and the `rectified` one has P alone.
affinery_status affinery_camera_from_camera_info(const affinery_camera_info *info, bool rectified,
                                                 affinery_camera **result);

// The width and the height of its image, in pixels.
affinery_status affinery_camera_size(const affinery_camera *camera, size_t *width, size_t *height);

// The share of the view, from 0 to 1, that lies within the radius where the distortion turns back.
// Points beyond it get no pixel. It is nearly 1 for a sound calibration.
affinery_status affinery_camera_coverage(const affinery_camera *camera, double *coverage);

// Does nothing with NULL. Cameras that were made from this one stay valid.
void affinery_camera_free(affinery_camera *camera);

// Turns each point into u, v and depth. u and v may lie outside the image. They are NaN for a point
// that the camera cannot see: behind it, beyond the radius where the distortion turns back, or in
// the thin ring around a pole of eight coefficients.
affinery_status affinery_project_f32(const affinery_camera *camera, const float *source,
                                     size_t source_stride, float *destination,
                                     size_t destination_stride, size_t count,
                                     const affinery_options *options);

affinery_status affinery_project_f64(const affinery_camera *camera, const double *source,
                                     size_t source_stride, double *destination,
                                     size_t destination_stride, size_t count,
                                     const affinery_options *options);

// Projects only the points that land in the image, in their order. Their u, v and depth go to the
// front of `pixels`, their places in `source` to the front of `indices`, and their number to
// `kept`. Both buffers need room for `count`, have no gaps, and are apart from the source.
affinery_status affinery_visible_f32(const affinery_camera *camera, const float *source,
                                     size_t source_stride, size_t count, float *pixels,
                                     uint32_t *indices, size_t *kept,
                                     const affinery_options *options);

affinery_status affinery_visible_f64(const affinery_camera *camera, const double *source,
                                     size_t source_stride, size_t count, double *pixels,
                                     uint32_t *indices, size_t *kept,
                                     const affinery_options *options);

// Draws the smallest depth at each pixel into `depths`, row by row with no padding, and NaN where
// no point lands. Unless `indices` is NULL, it gets the place of each pixel's point in `source`, or
// UINT32_MAX. Among equal depths the first point wins. `pixel_count` is the camera's width times
// its height. Neither image need be cleared before.
affinery_status affinery_depth_image_f32(const affinery_camera *camera, const float *source,
                                         size_t source_stride, size_t count, float *depths,
                                         uint32_t *indices, size_t pixel_count,
                                         const affinery_options *options);

affinery_status affinery_depth_image_f64(const affinery_camera *camera, const double *source,
                                         size_t source_stride, size_t count, double *depths,
                                         uint32_t *indices, size_t pixel_count,
                                         const affinery_options *options);

// Turns u, v and depth into a point: the inverse of `affinery_project_f32`. A depth that is not
// positive and finite gives NaNs, and so does a pixel that the lens does not reach.
affinery_status affinery_unproject_pixels_f32(const affinery_camera *camera, const float *source,
                                              size_t source_stride, float *destination,
                                              size_t destination_stride, size_t count,
                                              const affinery_options *options);

affinery_status affinery_unproject_pixels_f64(const affinery_camera *camera, const double *source,
                                              size_t source_stride, double *destination,
                                              size_t destination_stride, size_t count,
                                              const affinery_options *options);

// Turns a depth image into a point for each pixel. `depths` are AFFINERY_U16, F32 or F64, row by
// row with no padding, and `count` is the camera's width times its height. A value times `scale` is
// the depth. One that is not positive and finite gives a point of NaNs.
affinery_status affinery_unproject_f32(const affinery_camera *camera, const void *depths,
                                       affinery_type depth_type, double scale, float *destination,
                                       size_t destination_stride, size_t count,
                                       const affinery_options *options);

affinery_status affinery_unproject_f64(const affinery_camera *camera, const void *depths,
                                       affinery_type depth_type, double scale, double *destination,
                                       size_t destination_stride, size_t count,
                                       const affinery_options *options);

// The pose that rotates by the quaternion x, y, z, w, of any length but 0, and then translates.
// Like each `result` below, it has its translation at 12, 13 and 14.
affinery_status affinery_matrix_from_pose(const double quaternion[4], const double translation[3],
                                          double result[16]);

// First `first`, and then `next`. That is the product of `next` times `first`.
affinery_status affinery_matrix_then(const affinery_matrix *first, const affinery_matrix *next,
                                     double result[16]);

// The matrix that undoes this one. That of an affine matrix is exactly affine.
affinery_status affinery_matrix_inverse(const affinery_matrix *matrix, double result[16]);

// A new palette of `count` poses, for vertices of `float`. Each rotates by a 3x3 matrix, which is
// given by rows, and then translates.
affinery_status affinery_palette_from_poses_f32(const float *rotations, const float *translations,
                                                size_t count, affinery_palette **result);

affinery_status affinery_palette_from_poses_f64(const double *rotations, const double *translations,
                                                size_t count, affinery_palette **result);

// A new palette with the pose at each of `count` times, for vertices of `float`. The times have any
// type but AFFINERY_U8, and any order.
affinery_status affinery_trajectory_at_times_f32(const affinery_trajectory *trajectory,
                                                 const void *times, affinery_type time_type,
                                                 size_t count, affinery_palette **result);

affinery_status affinery_trajectory_at_times_f64(const affinery_trajectory *trajectory,
                                                 const void *times, affinery_type time_type,
                                                 size_t count, affinery_palette **result);

// A new palette: first each matrix of `first`, and then that of `next` at the same index. The two
// have one precision. A palette of one matrix goes with every matrix of the other.
affinery_status affinery_palette_then(const affinery_palette *first, const affinery_palette *next,
                                      affinery_palette **result);

// A new palette with the inverse of each matrix.
affinery_status affinery_palette_inverse(const affinery_palette *palette,
                                         affinery_palette **result);

// The matrix at `index`.
affinery_status affinery_palette_get(const affinery_palette *palette, size_t index,
                                     double result[16]);

// Says if a 3x4 matrix that was padded to 4x4 looks like a camera's projection, and not like a
// pose.
affinery_status affinery_matrix_findings(const affinery_matrix *matrix,
                                         affinery_findings *findings);

// Says if these points land so far from the origin that `float` loses their detail, as on a map.
affinery_status affinery_transform_findings_f32(const affinery_matrix *matrix, const float *source,
                                                size_t source_stride, size_t count,
                                                affinery_findings *findings,
                                                const affinery_options *options);

// The same for many matrices, judged by a few of them.
affinery_status affinery_pose_findings_f32(const affinery_choice *choice, const float *source,
                                           size_t source_stride, size_t count,
                                           affinery_findings *findings,
                                           const affinery_options *options);

// Says if the weights of `count` vertices do not add up to 1, or if their stamps seem to lack a
// unit, an origin or enough digits. It reads a sample of them, so it can miss a few odd vertices.
affinery_status affinery_choice_findings(const affinery_choice *choice, size_t count,
                                         affinery_findings *findings);

// Says if the times came as `float`, and are too large for that to resolve the motion.
affinery_status affinery_trajectory_findings(const affinery_trajectory *trajectory,
                                             affinery_findings *findings);

// Says if the intrinsics do not suit the size of the image, if the distortion turns back in much of
// it, or if a rectified image's projection was given distortion.
affinery_status affinery_camera_findings(const affinery_camera *camera,
                                         affinery_findings *findings);

// Says if `scale` looks like its reciprocal, or if points of `point_type`, which is AFFINERY_F32 or
// F64, would lose the detail of these depths. The rest is as for `affinery_unproject_f32`.
affinery_status affinery_unproject_findings(const affinery_camera *camera, const void *depths,
                                            affinery_type depth_type, double scale,
                                            affinery_type point_type, size_t count,
                                            affinery_findings *findings);

#ifdef __cplusplus
} // extern "C"
#endif // __cplusplus

#endif /* AFFINERY_H */
