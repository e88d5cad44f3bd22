/* The point of the unit ball that is nearest to a given one, in the 1-norm. The parameters are that point. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "ridgeline_problem.h"

typedef struct {
    int32_t n;
    double target[];
} nearest;

int32_t ridgeline_version(void) { return RIDGELINE_PROBLEM_VERSION; }

int32_t ridgeline_create(const double *parameters, int32_t count, ridgeline_shape *shape, void **data, char *message) {
    nearest *problem = count > 0 ? malloc(sizeof(nearest) + (size_t)count * sizeof(double)) : NULL;
    if (!problem) {
        snprintf(message, RIDGELINE_MESSAGE_SIZE, "%s",
                 count > 0 ? "out of memory" : "give the point as the parameters");
        return 1;
    }
    problem->n = count;
    memcpy(problem->target, parameters, (size_t)count * sizeof(double));
    *shape = (ridgeline_shape){.variables = count, .inequalities = 1, .flags = RIDGELINE_THREAD_SAFE};
    *data = problem;
    return 0;
}

void ridgeline_start(void *data, double *x) {
    const nearest *problem = data;
    memcpy(x, problem->target, (size_t)problem->n * sizeof(double));
}

int32_t ridgeline_evaluate(void *data, const double *x, double *values, double *gradients, char *message) {
    const nearest *problem = data;
    (void)message;
    values[0] = 0;
    values[1] = -1;
    for (int32_t i = 0; i < problem->n; i++) {
        values[0] += fabs(x[i] - problem->target[i]);
        gradients[i] = copysign(1, x[i] - problem->target[i]);
        values[1] += x[i] * x[i];
        gradients[problem->n + i] = 2 * x[i];
    }
    return 0;
}

void ridgeline_destroy(void *data) { free(data); }
