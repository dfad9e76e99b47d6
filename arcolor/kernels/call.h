// The boundary between Python and a kernel. It uses only the stable ABI, so one build serves every later Python.
//
// A kernel takes its arguments in order, asks for its results in order, does its work if the call is still valid, and
// returns `finish(call)`. After the first error, all the other functions here do nothing and return NULL or 0.
//
// A shape is a list of sizes, such as "n 2". A letter takes its value from the first array that has it, and must have
// that value in all later ones.
#pragma once

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <stdbool.h>
#include <stdint.h>

typedef struct Call Call;
typedef Py_ssize_t Index;

// Arguments. An array that is strided, or of another precision, is copied. One of another kind is an error.
const float *take_floats(Call *call, const char *name, const char *shape);
const double *take_doubles(Call *call, const char *name, const char *shape);
const uint8_t *take_bytes(Call *call, const char *name, const char *shape);
const uint8_t *take_flags(Call *call, const char *name, const char *shape);
// Each of these must be from 0 to `limit` - 1.
const int64_t *take_indices(Call *call, const char *name, const char *shape, Index limit);
double take_number(Call *call);
Index take_integer(Call *call, const char *name, Index least, Index most);

Index size_of(const Call *call, char letter);
void define_size(Call *call, char letter, Index size);
// Raises a ValueError unless the condition holds.
void require(Call *call, bool condition, const char *requirement);

// Results. They start as zeros. With the shape "", Python gets a plain number.
float *give_floats(Call *call, const char *shape);
double *give_doubles(Call *call, const char *shape);
uint8_t *give_flags(Call *call, const char *shape);
int64_t *give_integers(Call *call, const char *shape);

// Zeroed memory that lasts until the call ends.
void *scratch(Call *call, Index count, size_t item_size);

// Whether all is well so far, and all arguments were taken.
bool is_valid(Call *call);
// The same, and if so it lets other threads run until `finish`. Only `size_of` may be called meanwhile.
bool release_interpreter(Call *call);
// Returns the one result, or a tuple of several, or NULL after an error.
PyObject *finish(Call *call);

// For module.c.
PyObject *run_kernel(PyObject *(*kernel)(Call *), const char *name, PyObject *arguments);
