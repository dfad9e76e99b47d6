#include "call.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ARRAYS = 32, MOST_SCRATCHES = 16, MOST_DIMENSIONS = 4, LETTERS = 26, UNKNOWN = -1 };

struct Call {
    const char *kernel;
    PyObject *arguments, *results;
    Index arguments_taken;
    Index sizes[LETTERS];
    Py_buffer buffers[MOST_ARRAYS];
    void *scratches[MOST_SCRATCHES];
    int buffer_count, scratch_count;
    bool has_failed;
    PyThreadState *released;
};

// An element type: NumPy's name for it, and the codes that the buffer protocol may give it.
typedef struct {
    const char *dtype, *codes;
    Index item_size;
} Element;

static const Element FLOAT = {"float32", "f", 4}, DOUBLE = {"float64", "d", 8}, BYTE = {"uint8", "B", 1};
static const Element FLAG = {"bool", "?", 1}, INTEGER = {"int64", "lq", 8};

static void *fail(Call *call) {
    call->has_failed = true;
    return NULL;
}

void require(Call *call, bool condition, const char *requirement) {
    if (call->has_failed || condition) return;
    PyErr_Format(PyExc_ValueError, "%s: %s", call->kernel, requirement);
    fail(call);
}

Index size_of(const Call *call, char letter) {
    return call->has_failed ? 0 : call->sizes[letter - 'a'];
}

void define_size(Call *call, char letter, Index size) {
    call->sizes[letter - 'a'] = size;
}

// Points each of `sizes` at a letter's value, or at a fixed size that is stored in `fixed`. Returns how many there are.
static int parse_shape(Call *call, const char *shape, Index *sizes[MOST_DIMENSIONS], Index fixed[MOST_DIMENSIONS]) {
    int count = 0;
    for (const char *word = shape; *word; count++) {
        fixed[count] = atoi(word);
        sizes[count] = isdigit((unsigned char)*word) ? &fixed[count] : &call->sizes[*word - 'a'];
        word += strcspn(word, " ");
        word += strspn(word, " ");
    }
    return count;
}

static bool has_shape(Call *call, const Py_buffer *buffer, const char *shape) {
    Index *sizes[MOST_DIMENSIONS], fixed[MOST_DIMENSIONS];
    if (parse_shape(call, shape, sizes, fixed) != buffer->ndim) return false;
    for (int axis = 0; axis < buffer->ndim; axis++) {
        if (*sizes[axis] == UNKNOWN) *sizes[axis] = buffer->shape[axis];
        if (*sizes[axis] != buffer->shape[axis]) return false;
    }
    return true;
}

static bool is_plain_array_of(const Py_buffer *buffer, Element element) {
    bool has_type = buffer->itemsize == element.item_size && strlen(buffer->format) == 1 &&
                    strchr(element.codes, buffer->format[0]);
    bool is_aligned = (uintptr_t)buffer->buf % (uintptr_t)element.item_size == 0;
    return has_type && is_aligned && PyBuffer_IsContiguous(buffer, 'C');
}

// The buffer keeps its array alive until the call ends.
static Py_buffer *hold(Call *call, PyObject *array, int flags) {
    require(call, call->buffer_count < MOST_ARRAYS, "it has too many arrays.");
    if (call->has_failed) return NULL;
    Py_buffer *buffer = &call->buffers[call->buffer_count];
    if (!array || PyObject_GetBuffer(array, buffer, flags) < 0) return fail(call);
    call->buffer_count++;
    return buffer;
}

static PyObject *next_argument(Call *call) {
    if (call->has_failed) return NULL;
    if (call->arguments_taken == PyTuple_Size(call->arguments)) {
        PyErr_Format(PyExc_TypeError, "%s: there are too few arguments.", call->kernel);
        return fail(call);
    }
    return PyTuple_GetItem(call->arguments, call->arguments_taken++);
}

static const void *take_array(Call *call, const char *name, const char *shape, Element element) {
    PyObject *given = next_argument(call);
    Py_buffer *buffer = hold(call, given, PyBUF_RECORDS_RO);
    if (buffer && !is_plain_array_of(buffer, element)) {
        PyBuffer_Release(&call->buffers[--call->buffer_count]);
        const char *casting = element.item_size == 1 ? "no" : "same_kind";
        PyObject *copy = PyObject_CallMethod(given, "astype", "sss", element.dtype, "C", casting);
        buffer = hold(call, copy, PyBUF_RECORDS_RO);
        Py_XDECREF(copy);
        require(call, !buffer || is_plain_array_of(buffer, element), "an argument is not a NumPy array.");
    }
    if (call->has_failed) return NULL;
    if (!has_shape(call, buffer, shape)) {
        PyErr_Format(PyExc_ValueError, "%s: %s must have the shape (%s).", call->kernel, name, shape);
        return fail(call);
    }
    return buffer->buf;
}

const float *take_floats(Call *call, const char *name, const char *shape) {
    return take_array(call, name, shape, FLOAT);
}

const double *take_doubles(Call *call, const char *name, const char *shape) {
    return take_array(call, name, shape, DOUBLE);
}

const uint8_t *take_bytes(Call *call, const char *name, const char *shape) {
    return take_array(call, name, shape, BYTE);
}

const uint8_t *take_flags(Call *call, const char *name, const char *shape) {
    return take_array(call, name, shape, FLAG);
}

const int64_t *take_indices(Call *call, const char *name, const char *shape, Index limit) {
    const int64_t *indices = take_array(call, name, shape, INTEGER);
    if (call->has_failed) return NULL;
    Index count = call->buffers[call->buffer_count - 1].len / INTEGER.item_size;
    for (Index i = 0; i < count; i++) {
        if (indices[i] >= 0 && indices[i] < limit) continue;
        PyErr_Format(PyExc_IndexError, "%s: %s must be from 0 to %zd.", call->kernel, name, limit - 1);
        return fail(call);
    }
    return indices;
}

double take_number(Call *call) {
    PyObject *given = next_argument(call);
    double number = given ? PyFloat_AsDouble(given) : 0;
    if (PyErr_Occurred()) fail(call);
    return call->has_failed ? 0 : number;
}

Index take_integer(Call *call, const char *name, Index least, Index most) {
    PyObject *given = next_argument(call);
    Index integer = given ? PyNumber_AsSsize_t(given, PyExc_OverflowError) : 0;
    if (!PyErr_Occurred() && (integer < least || integer > most)) {
        PyErr_Format(PyExc_ValueError, "%s: %s must be from %zd to %zd.", call->kernel, name, least, most);
    }
    if (PyErr_Occurred()) fail(call);
    return call->has_failed ? 0 : integer;
}

static PyObject *new_zeros(Call *call, const char *shape, Element element) {
    static PyObject *numpy;
    if (!numpy && !(numpy = PyImport_ImportModule("numpy"))) return NULL;
    Index *sizes[MOST_DIMENSIONS], fixed[MOST_DIMENSIONS];
    int count = parse_shape(call, shape, sizes, fixed);
    PyObject *tuple = PyTuple_New(count);
    for (int axis = 0; tuple && axis < count; axis++) PyTuple_SetItem(tuple, axis, PyLong_FromSsize_t(*sizes[axis]));
    return tuple ? PyObject_CallMethod(numpy, "zeros", "Ns", tuple, element.dtype) : NULL;
}

static void *give_array(Call *call, const char *shape, Element element) {
    if (call->has_failed) return NULL;
    PyObject *array = new_zeros(call, shape, element);
    Py_buffer *buffer = hold(call, array, PyBUF_RECORDS);
    if (buffer && PyList_Append(call->results, array) < 0) fail(call);
    Py_XDECREF(array);
    return call->has_failed ? NULL : buffer->buf;
}

float *give_floats(Call *call, const char *shape) {
    return give_array(call, shape, FLOAT);
}

double *give_doubles(Call *call, const char *shape) {
    return give_array(call, shape, DOUBLE);
}

uint8_t *give_flags(Call *call, const char *shape) {
    return give_array(call, shape, FLAG);
}

int64_t *give_integers(Call *call, const char *shape) {
    return give_array(call, shape, INTEGER);
}

void *scratch(Call *call, Index count, size_t item_size) {
    require(call, call->scratch_count < MOST_SCRATCHES, "it has too many scratch arrays.");
    if (call->has_failed) return NULL;
    void *memory = calloc(count > 0 ? (size_t)count : 1, item_size);
    if (!memory) {
        PyErr_NoMemory();
        return fail(call);
    }
    return call->scratches[call->scratch_count++] = memory;
}

bool is_valid(Call *call) {
    if (!call->has_failed && call->arguments_taken < PyTuple_Size(call->arguments)) {
        PyErr_Format(PyExc_TypeError, "%s: there are too many arguments.", call->kernel);
        fail(call);
    }
    return !call->has_failed;
}

bool release_interpreter(Call *call) {
    if (is_valid(call)) call->released = PyEval_SaveThread();
    return !call->has_failed;
}

// The results are the last buffers that were held. Those with no axes become Python's own numbers.
static bool unwrap_numbers(Call *call) {
    Index count = PyList_Size(call->results);
    const Py_buffer *buffers = call->buffers + call->buffer_count - count;
    for (Index i = 0; i < count; i++) {
        if (buffers[i].ndim) continue;
        PyObject *number = PyObject_CallMethod(buffers[i].obj, "item", NULL);
        if (!number || PyList_SetItem(call->results, i, number) < 0) return false;
    }
    return true;
}

PyObject *finish(Call *call) {
    if (call->released) PyEval_RestoreThread(call->released);
    if (call->has_failed || !unwrap_numbers(call)) return NULL;
    bool is_single = PyList_Size(call->results) == 1;
    return is_single ? PySequence_GetItem(call->results, 0) : PyList_AsTuple(call->results);
}

PyObject *run_kernel(PyObject *(*kernel)(Call *), const char *name, PyObject *arguments) {
    Call call = {.kernel = name, .arguments = arguments, .results = PyList_New(0)};
    if (!call.results) return NULL;
    for (int letter = 0; letter < LETTERS; letter++) call.sizes[letter] = UNKNOWN;
    PyObject *result = kernel(&call);
    for (int i = 0; i < call.buffer_count; i++) PyBuffer_Release(&call.buffers[i]);
    for (int i = 0; i < call.scratch_count; i++) free(call.scratches[i]);
    Py_DECREF(call.results);
    return result;
}
