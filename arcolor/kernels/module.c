// The extension module, which lists the kernels. The docstring of each one's NumPy form says what it does.
#include "call.h"

#define KERNELS(EACH) \
    EACH(average_cells) \
    EACH(cut_patches) \
    EACH(average_quarters) \
    EACH(warp) \
    EACH(align_roughly) \
    EACH(align_finely) \
    EACH(apply_response) \
    EACH(undo_response) \
    EACH(weigh_residuals) \
    EACH(normal_equations) \
    EACH(medians) \
    EACH(compare_thumbnails) \
    EACH(compose) \
    EACH(motion_between) \
    EACH(steps_under_priors) \
    EACH(extent_of_bytes) \
    EACH(lightness_pyramid) \
    EACH(detail_of) \
    EACH(refine_pose) \
    EACH(reprojection_residuals) \
    EACH(reprojection_jacobian) \
    EACH(eliminate_depths) \

#define BIND(name) \
    PyObject *name(Call *call); \
    static PyObject *call_##name(PyObject *Py_UNUSED(module), PyObject *arguments) { \
        return run_kernel(name, #name, arguments); \
    }
KERNELS(BIND)

#define LIST(name) {#name, call_##name, METH_VARARGS, NULL},
static PyMethodDef functions[] = {KERNELS(LIST){NULL, NULL, 0, NULL}};

// The build defines SOURCES as a bare word, since shells and compilers differ in how quotes are passed.
#define QUOTED(word) #word
#define AS_STRING(macro) QUOTED(macro)

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "_compiled", .m_methods = functions};

PyMODINIT_FUNC PyInit__compiled(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddStringConstant(module, "SOURCES", AS_STRING(SOURCES)) < 0) Py_CLEAR(module);
    return module;
}
