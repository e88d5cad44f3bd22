/* What a shared library exports to be a problem of the kind "native". No C++ exception may leave these functions. */
#ifndef RIDGELINE_PROBLEM_H
#define RIDGELINE_PROBLEM_H

#include <stdint.h>

/* Later releases of Ridgeline keep loading libraries of this version. */
#define RIDGELINE_PROBLEM_VERSION 1

/* The bytes of room for a message, its closing zero included. Messages are UTF-8. */
#define RIDGELINE_MESSAGE_SIZE 512

/* Several threads may be in ridgeline_evaluate at once. Without this flag, all calls into the library take turns. */
#define RIDGELINE_THREAD_SAFE 1
/* The library has no gradients, and finite differences stand in. */
#define RIDGELINE_NO_GRADIENTS 2

#ifdef _WIN32
#define RIDGELINE_EXPORT __declspec(dllexport)
#else
#define RIDGELINE_EXPORT __attribute__((visibility("default")))
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int32_t variables;
    int32_t inequalities; /* functions that must be at most zero */
    int32_t equalities;   /* functions that must be zero */
    int32_t flags;
} ridgeline_shape;

/* Returns RIDGELINE_PROBLEM_VERSION. */
RIDGELINE_EXPORT int32_t ridgeline_version(void);

/* Sets up a problem from the file's parameters, which last only for this call. Fills the shape, and may set *data,
 * which the other calls receive. Returns 0, or else writes why the parameters are wrong. */
RIDGELINE_EXPORT int32_t ridgeline_create(const double *parameters, int32_t count, ridgeline_shape *shape, void **data,
                                          char *message);

/* Writes the first start. */
RIDGELINE_EXPORT void ridgeline_start(void *data, double *x);

/* Writes the objective, the inequalities and the equalities, and their gradients one after another. Those arrive as
 * zeros, or as NULL under RIDGELINE_NO_GRADIENTS. Outside its domain a value is INFINITY. Returns 0, or else writes a
 * message, which ends the start with its best point so far. */
RIDGELINE_EXPORT int32_t ridgeline_evaluate(void *data, const double *x, double *values, double *gradients,
                                            char *message);

/* Frees the data, on any thread. It is not called if the process ends first. */
RIDGELINE_EXPORT void ridgeline_destroy(void *data);

#ifdef __cplusplus
}
#endif

#endif
