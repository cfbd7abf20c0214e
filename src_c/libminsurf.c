/* The library behind minsurf.h. It starts Python and hands every call to minsurf/_embed/bridge.py. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <dlfcn.h>
#include <fenv.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "minsurf.h"
#include "python_startup.h"

static _Thread_local char message[1024];
static _Thread_local char warning[sizeof message];
static char start_failure[sizeof message]; /* why Python did not start; empty if it did */
static pthread_once_t started = PTHREAD_ONCE_INIT;
static char root[PATH_MAX]; /* the folder that holds the minsurf package */

static int report(int status, const char *text) {
    snprintf(message, sizeof message, "%s", text);
    return status;
}

static int to_parent(char *path) {
    char *slash = strrchr(path, '/');
    if (slash) *slash = '\0';
    return slash != NULL;
}

/* The interpreter that minsurf was installed for. Python finds its packages from that name. */
static int find_python(char *python, size_t room) {
    const char *chosen = getenv("MINSURF_PYTHON");
    char folder[PATH_MAX];
    if (chosen && *chosen) return snprintf(python, room, "%s", chosen) < (int)room;
    strcpy(folder, root);
    for (int up = 0; up < 4; up++) { /* a checkout has its .venv; site-packages is three below a prefix */
        snprintf(python, room, "%s/%sbin/python%lu.%lu", folder, up ? "" : ".venv/", Py_Version >> 24,
                 (Py_Version >> 16) & 255);
        if (access(python, X_OK) == 0) return 1;
        if (!to_parent(folder)) break;
    }
    return 0;
}

static void end_by_signal(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

/* Python's signal module takes SIGINT when it is first imported, unless the signal has a handler. So
 * while that may happen, the default action has a stand-in. Returns whether it was needed. */
static int guard_sigint(void) {
    struct sigaction current;
    if (sigaction(SIGINT, NULL, &current) != 0 || current.sa_handler != SIG_DFL) return 0;
    signal(SIGINT, end_by_signal);
    return 1;
}

static void release_sigint(int guarded) {
    struct sigaction current;
    if (guarded && sigaction(SIGINT, NULL, &current) == 0 && current.sa_handler == end_by_signal)
        signal(SIGINT, SIG_DFL);
}

/* Python's isolated settings leave the locale, the signals and the C streams to the host. */
static PyStatus initialise_python(void) {
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early);
    early.utf8_mode = 1; /* paths are UTF-8, even in the "C" locale that most hosts stay in */
    PyStatus status = Py_PreInitialize(&early);
    if (PyStatus_Exception(status)) return status;

    PyConfig config;
    PyConfig_InitIsolatedConfig(&config);
    config.isolated = 0;
    config.use_environment = 1; /* for PYTHONPATH and PYTHONHOME */
    char python[PATH_MAX + 64];
    char *arguments[] = {python};
    if (find_python(python, sizeof python)) status = PyConfig_SetBytesArgv(&config, 1, arguments);
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    return status;
}

static void record_failure(PyStatus status) {
    const char *cause = status.err_msg ? status.err_msg : "it asked to exit";
    const char *home = getenv("PYTHONHOME");
    if (home && *home)
        snprintf(start_failure, sizeof start_failure,
                 "cannot start Python with PYTHONHOME=%.500s (unset it, or correct it): %s", home, cause);
    else
        snprintf(start_failure, sizeof start_failure,
                 "cannot start Python (MINSURF_PYTHON picks the interpreter): %s", cause);
}

/* If this fails, so does the import of any package that needs it, and that is what the host is told. */
static void add_user_site(void) {
    char script[PATH_MAX + 64];
    snprintf(script, sizeof script, "%s/minsurf/_embed/user_site.py", root);
    PyObject *runpy = PyImport_ImportModule("runpy");
    if (runpy)
        Py_XDECREF(PyObject_CallMethod(runpy, "run_path", "O&Os", PyUnicode_DecodeFSDefault, script, Py_None,
                                       "__main__"));
    Py_XDECREF(runpy);
    PyErr_Clear();
}

static void start_python(void) {
    Dl_info library;
    if (dladdr(root, &library) && realpath(library.dli_fname, root))
        for (int up = 0; up < 3; up++) to_parent(root);
    if (Py_IsInitialized()) return;
    /* Extension modules need Python's symbols, even if the host loaded us as a private plug-in. */
    if (dladdr((void *)Py_IsInitialized, &library))
        dlopen(library.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
    int guarded = guard_sigint(); /* a .pth file may import anything */
    PyStatus status = initialise_python();
    if (PyStatus_Exception(status)) {
        record_failure(status);
    } else {
        add_user_site();
        PyEval_SaveThread();
    }
    release_sigint(guarded);
}

/* Imports the signal module before any library does. A Python that the host started needs this too. */
static int import_signal(void) {
    static int imported; /* under the GIL */
    if (imported) return 1;
    int guarded = guard_sigint();
    PyObject *module = PyImport_ImportModule("_signal");
    release_sigint(guarded);
    imported = module != NULL;
    Py_XDECREF(module);
    return imported;
}

static PyObject *import_bridge(void) {
    if (!import_signal()) return NULL;
    PyObject *bridge = PyImport_ImportModule("minsurf._embed.bridge");
    if (bridge || !*root || !PyErr_ExceptionMatches(PyExc_ModuleNotFoundError)) return bridge;
    PyErr_Clear();
    PyObject *path = PySys_GetObject("path"), *folder = PyUnicode_DecodeFSDefault(root);
    if (path && folder && PySequence_Contains(path, folder) == 0) PyList_Append(path, folder);
    Py_XDECREF(folder);
    return PyErr_Occurred() ? NULL : PyImport_ImportModule("minsurf._embed.bridge");
}

static int report_exception(void) {
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    PyObject *text = PyUnicode_FromFormat("cannot run minsurf (MINSURF_PYTHON picks the interpreter): %S", value);
    const char *bytes = text ? PyUnicode_AsUTF8AndSize(text, NULL) : NULL;
    report(MINSURF_FAILED, bytes ? bytes : "cannot run minsurf");
    PyErr_Clear();
    Py_XDECREF(text);
    Py_XDECREF(type);
    Py_XDECREF(value);
    Py_XDECREF(traceback);
    return MINSURF_FAILED;
}

/* Calls bridge.call(name, arguments), which returns (status, message, warning, a new film or None). */
static int call(const char *name, minsurf_film **result, const char *format, ...) {
    fenv_t environment;
    int status;
    feholdexcept(&environment); /* a host may trap the overflows and NaNs that NumPy works with */
    fesetround(FE_TONEAREST);
    pthread_once(&started, start_python);
    if (*start_failure || !Py_IsInitialized()) {
        fesetenv(&environment);
        if (*start_failure) return report(MINSURF_FAILED, start_failure);
        return report(MINSURF_FAILED, "the host has finalised Python, which cannot be started again");
    }
    PyGILState_STATE lock = PyGILState_Ensure();
    va_list values;
    va_start(values, format);
    PyObject *arguments = Py_VaBuildValue(format, values), *film;
    va_end(values);
    PyObject *bridge = arguments ? import_bridge() : NULL;
    PyObject *reply = bridge ? PyObject_CallMethod(bridge, "call", "sO", name, arguments) : NULL;
    const char *text, *doubt;
    if (reply && PyArg_ParseTuple(reply, "iyyO", &status, &text, &doubt, &film)) {
        if (*doubt) snprintf(warning, sizeof warning, "%s", doubt);
        if (status != MINSURF_OK) report(status, text);
        if (result && film != Py_None) *result = (minsurf_film *)Py_NewRef(film);
    } else {
        status = report_exception();
    }
    Py_XDECREF(reply);
    Py_XDECREF(bridge);
    Py_XDECREF(arguments);
    PyGILState_Release(lock);
    fesetenv(&environment);
    return status;
}

/* Converters for "O&": a handle is the Film itself, and an array goes by its address. */
static PyObject *handle(void *film) { return Py_NewRef(film ? (PyObject *)film : Py_None); }
#define FILM(film) handle, (void *)(film)
#define ARRAY(pointer) PyLong_FromVoidPtr, (void *)(pointer)

int minsurf_solve(const double *points, int count, int dim, double tol, const minsurf_film *start,
                  minsurf_film **film) {
    return minsurf_solve_wires(points, &count, 1, dim, 0, tol, 0, start, film);
}

int minsurf_solve_wires(const double *points, const int *counts, int wires, int dim, int smooth,
                        double tol, double edge_length, const minsurf_film *start, minsurf_film **film) {
    if (!film) return report(MINSURF_BAD_INPUT, "the place for the film is NULL");
    *film = NULL;
    return call("solve", film, "(O&O&iiiddO&)", ARRAY(points), ARRAY(counts), wires, dim, smooth, tol,
                edge_length, FILM(start));
}

int minsurf_solve_fluid(const double *points, const int *counts, int wires, int smooth, int given,
                        double amount, double tension, const double *weight, double tol,
                        double edge_length, const minsurf_film *start, minsurf_film **film) {
    if (!film) return report(MINSURF_BAD_INPUT, "the place for the film is NULL");
    *film = NULL;
    return call("solve_fluid", film, "(O&O&iiiddO&ddO&)", ARRAY(points), ARRAY(counts), wires, smooth, given,
                amount, tension, ARRAY(weight), tol, edge_length, FILM(start));
}

int minsurf_solve_frame(const double *points, int count, const int *edges, int edge_count, double gap,
                        double tol, double edge_length, const minsurf_film *start, minsurf_film **film) {
    *warning = '\0';
    if (!film) return report(MINSURF_BAD_INPUT, "the place for the film is NULL");
    *film = NULL;
    return call("solve_frame", film, "(O&iO&idddO&)", ARRAY(points), count, ARRAY(edges), edge_count, gap, tol,
                edge_length, FILM(start));
}

int minsurf_fluid(const minsurf_film *film, double *volume, double *pressure, double *energy) {
    return call("fluid", NULL, "(O&O&O&O&)", FILM(film), ARRAY(volume), ARRAY(pressure), ARRAY(energy));
}

int minsurf_area(const minsurf_film *film, double *area, double *error) {
    return call("area", NULL, "(O&O&O&)", FILM(film), ARRAY(area), ARRAY(error));
}

int minsurf_sizes(const minsurf_film *film, int *vertices, int *faces, int *points, int *dim) {
    return call("sizes", NULL, "(O&O&O&O&O&)", FILM(film), ARRAY(vertices), ARRAY(faces), ARRAY(points),
                ARRAY(dim));
}

int minsurf_mesh(const minsurf_film *film, double *vertices, int *faces) {
    return call("mesh", NULL, "(O&O&O&)", FILM(film), ARRAY(vertices), ARRAY(faces));
}

int minsurf_sheets(const minsurf_film *film, int *count, int *sheets) {
    return call("sheets", NULL, "(O&O&O&)", FILM(film), ARRAY(count), ARRAY(sheets));
}

int minsurf_junction_sizes(const minsurf_film *film, int *junctions, int *vertices, int *points) {
    return call("junction_sizes", NULL, "(O&O&O&O&)", FILM(film), ARRAY(junctions), ARRAY(vertices),
                ARRAY(points));
}

int minsurf_junctions(const minsurf_film *film, int *counts, int *vertices, int *points) {
    return call("junctions", NULL, "(O&O&O&O&)", FILM(film), ARRAY(counts), ARRAY(vertices), ARRAY(points));
}

int minsurf_gradient(const minsurf_film *film, double *gradient) {
    return call("gradient", NULL, "(O&O&)", FILM(film), ARRAY(gradient));
}

int minsurf_save(const minsurf_film *film, const char *path) {
    return call("save", NULL, "(O&y)", FILM(film), path);
}

int minsurf_load(const char *path, minsurf_film **film) {
    if (!film) return report(MINSURF_BAD_INPUT, "the place for the film is NULL");
    *film = NULL;
    return call("load", film, "(y)", path);
}

void minsurf_free(minsurf_film *film) {
    if (!film || !Py_IsInitialized()) return;
    PyGILState_STATE lock = PyGILState_Ensure();
    Py_DecRef((PyObject *)film);
    PyGILState_Release(lock);
}

const char *minsurf_last_error(void) { return message; }

const char *minsurf_last_warning(void) { return warning; }
