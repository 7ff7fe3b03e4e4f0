/* The C interface, for C99 and later. The Fortran module dimreg.f90 is built on it.
 *
 * No function prints, exits or lets an exception out, and each may be called from many threads at
 * once. The caller's floating-point traps, flags and rounding mode are left as they were.
 */
#ifndef DIMREG_DIMREG_H
#define DIMREG_DIMREG_H

/* NOLINTBEGIN(modernize-use-using, performance-enum-size) */
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#include <complex>
typedef std::complex<double> dimreg_complex;
extern "C" {
#else
typedef double _Complex dimreg_complex;
#endif

/* What the functions return. From DIMREG_BAD_INPUT to DIMREG_FAILURE, the values and errors are
 * NaN. */
enum dimreg_status {
    DIMREG_OK = 0,
    DIMREG_NOT_CONVERGED = 1, /* a tolerance was missed; the values are the best that were found */
    DIMREG_BAD_INPUT = 2,
    DIMREG_UNSUPPORTED = 3, /* the input makes sense, but the method cannot integrate it */
    DIMREG_NO_MEMORY = 4,
    DIMREG_FAILURE = 5, /* a fault of the library or the system */
    /* The values are good, but a pole lies below `lowest` and is missing. A `lowest` above -2 asks
     * for that, and gives DIMREG_OK. */
    DIMREG_POLES_DROPPED = 6
};

/* Why a series has converged (met, vanishes and cancels) or has not. See Cause in result.hpp. */
enum dimreg_cause {
    DIMREG_CAUSE_NONE = -1, /* the call has failed */
    DIMREG_CAUSE_MET = 0,
    DIMREG_CAUSE_VANISHES = 1,
    DIMREG_CAUSE_CANCELS = 2,
    DIMREG_CAUSE_EVALUATIONS = 3,
    DIMREG_CAUSE_TIME = 4,
    DIMREG_CAUSE_ROUNDING = 5,
    DIMREG_CAUSE_STALLED = 6,
    DIMREG_CAUSE_RANGE = 7,
    DIMREG_CAUSE_AMBIGUOUS = 8,
    DIMREG_CAUSE_PINCHED = 9,
    DIMREG_CAUSE_DISAGREES = 10
};

/* The word for a cause, such as "met"; empty if there is no such cause. It is never freed. */
const char* dimreg_cause_name(int cause);

enum { DIMREG_MESSAGE_SIZE = 1024, DIMREG_ID_SIZE = 16 };

/* Start from dimreg_default_options(). A null pointer to the options, or to a name, stands for the
 * default. The one-loop functions ignore threads, deformation, check and all names but the
 * convention. */
typedef struct dimreg_options {
    int lowest; /* the first power of eps that is stored: -2 */
    int order;  /* the last: 0 */
    int dim;
    int threads; /* 0: every core */
    double mu;
    double rtol;
    double atol;
    double max_seconds; /* infinity, or the largest double: not set */
    double deformation;
    int64_t max_evaluations;
    const char* convention; /* such as "msbar" or "rgamma" */
    const char* metric;     /* "euclidean" or "minkowski" */
    const char* method;     /* such as "auto" or "flow" */
    const char* integrator; /* such as "auto" or "gauss" */
    const char* loops;      /* such as "k" or "k, q" */
    int check;              /* not 0: computes the integral again by an independent route */
} dimreg_options;

dimreg_options dimreg_default_options(void);

/* The caller sets the first three fields, and the call fills the arrays and the rest. With
 * n = order - lowest + 1, the coefficient of eps^k of series i is values[i * n + k - lowest]. */
typedef struct dimreg_output {
    dimreg_complex* values;
    double* errors; /* absolute; may be null */
    size_t size;    /* how many entries each array has room for */
    int deepest;    /* the deepest pole of any series, even if below `lowest`; 0 for none */
    char message[DIMREG_MESSAGE_SIZE]; /* in UTF-8; empty with DIMREG_OK */
    /* That of the first series that has not converged; else the one that all share, or met. */
    int cause;
} dimreg_output;

/* The scalar functions, with the arguments of LoopTools. Each is a square. */
int dimreg_A0(dimreg_complex m, const dimreg_options* options, dimreg_output* output);
int dimreg_B0(dimreg_complex p, dimreg_complex m1, dimreg_complex m2, const dimreg_options* options,
              dimreg_output* output);
int dimreg_C0(dimreg_complex p1, dimreg_complex p2, dimreg_complex p1p2, dimreg_complex m1,
              dimreg_complex m2, dimreg_complex m3, const dimreg_options* options,
              dimreg_output* output);
int dimreg_D0(dimreg_complex p1, dimreg_complex p2, dimreg_complex p3, dimreg_complex p4,
              dimreg_complex p1p2, dimreg_complex p2p3, dimreg_complex m1, dimreg_complex m2,
              dimreg_complex m3, dimreg_complex m4, const dimreg_options* options,
              dimreg_output* output);
int dimreg_E0(dimreg_complex p1, dimreg_complex p2, dimreg_complex p3, dimreg_complex p4,
              dimreg_complex p5, dimreg_complex p1p2, dimreg_complex p2p3, dimreg_complex p3p4,
              dimreg_complex p4p5, dimreg_complex p5p1, dimreg_complex m1, dimreg_complex m2,
              dimreg_complex m3, dimreg_complex m4, dimreg_complex m5,
              const dimreg_options* options, dimreg_output* output);

/* One coefficient, with an id such as "bb1", "dbb0" or "dd001". */
int dimreg_A0i(const char* id, dimreg_complex m, const dimreg_options* options,
               dimreg_output* output);
int dimreg_B0i(const char* id, dimreg_complex p, dimreg_complex m1, dimreg_complex m2,
               const dimreg_options* options, dimreg_output* output);
int dimreg_C0i(const char* id, dimreg_complex p1, dimreg_complex p2, dimreg_complex p1p2,
               dimreg_complex m1, dimreg_complex m2, dimreg_complex m3,
               const dimreg_options* options, dimreg_output* output);
int dimreg_D0i(const char* id, dimreg_complex p1, dimreg_complex p2, dimreg_complex p3,
               dimreg_complex p4, dimreg_complex p1p2, dimreg_complex p2p3, dimreg_complex m1,
               dimreg_complex m2, dimreg_complex m3, dimreg_complex m4,
               const dimreg_options* options, dimreg_output* output);
int dimreg_E0i(const char* id, dimreg_complex p1, dimreg_complex p2, dimreg_complex p3,
               dimreg_complex p4, dimreg_complex p5, dimreg_complex p1p2, dimreg_complex p2p3,
               dimreg_complex p3p4, dimreg_complex p4p5, dimreg_complex p5p1, dimreg_complex m1,
               dimreg_complex m2, dimreg_complex m3, dimreg_complex m4, dimreg_complex m5,
               const dimreg_options* options, dimreg_output* output);

/* Every coefficient up to `rank`, from one run. Bget also gives the derivatives. */
int dimreg_Aget(dimreg_complex m, int rank, const dimreg_options* options, dimreg_output* output);
int dimreg_Bget(dimreg_complex p, dimreg_complex m1, dimreg_complex m2, int rank,
                const dimreg_options* options, dimreg_output* output);
int dimreg_Cget(dimreg_complex p1, dimreg_complex p2, dimreg_complex p1p2, dimreg_complex m1,
                dimreg_complex m2, dimreg_complex m3, int rank, const dimreg_options* options,
                dimreg_output* output);
int dimreg_Dget(dimreg_complex p1, dimreg_complex p2, dimreg_complex p3, dimreg_complex p4,
                dimreg_complex p1p2, dimreg_complex p2p3, dimreg_complex m1, dimreg_complex m2,
                dimreg_complex m3, dimreg_complex m4, int rank, const dimreg_options* options,
                dimreg_output* output);
int dimreg_Eget(dimreg_complex p1, dimreg_complex p2, dimreg_complex p3, dimreg_complex p4,
                dimreg_complex p5, dimreg_complex p1p2, dimreg_complex p2p3, dimreg_complex p3p4,
                dimreg_complex p4p5, dimreg_complex p5p1, dimreg_complex m1, dimreg_complex m2,
                dimreg_complex m3, dimreg_complex m4, dimreg_complex m5, int rank,
                const dimreg_options* options, dimreg_output* output);

/* How many series Aget (1 line) to Eget (5 lines) give; 0 if there is no such function or rank. */
int dimreg_count(int lines, int rank);
/* Which of them has this id, counted from 0; -1 if none has. */
int dimreg_index(int lines, int rank, const char* id);
/* The id of one of them, in DIMREG_ID_SIZE bytes. It is empty with any status but DIMREG_OK. */
int dimreg_id(int lines, int rank, int index, char* id);

/* Any coefficients of one function from one run, such as "cc0, cc12", at `count` arguments. */
int dimreg_coefficients(const char* ids, const dimreg_complex* arguments, size_t count,
                        const dimreg_options* options, dimreg_output* output);
/* Aget to Eget by their number of lines. */
int dimreg_get(int lines, int rank, const dimreg_complex* arguments, size_t count,
               const dimreg_options* options, dimreg_output* output);

/* An integral that is read and planned once for many points. Threads may share it. */
typedef struct dimreg_prepared dimreg_prepared;

/* Reads an integrand, and the `count` keys of its kinematics, such as "m2" or "(p1+p2)^2". Key i is
 * a vector of lengths[i] components, or a number if that is 0 or `lengths` is null. On failure
 * *prepared is null. `message` is null or has room for DIMREG_MESSAGE_SIZE bytes.
 * A key with a value, such as "den(p, m) = 1/(p^2 - m^2)", takes no number of a point. */
int dimreg_prepare(const char* integrand, const char* const* keys, const int* lengths, size_t count,
                   const dimreg_options* options, dimreg_prepared** prepared, char* message);
/* The same for dimreg_coefficients and dimreg_get. A point is then the function's arguments. */
int dimreg_prepare_coefficients(const char* ids, const dimreg_options* options,
                                dimreg_prepared** prepared, char* message);
int dimreg_prepare_get(int lines, int rank, const dimreg_options* options,
                       dimreg_prepared** prepared, char* message);

/* The options that it was prepared with, to start from for dimreg_evaluate. The names are null. */
dimreg_options dimreg_prepared_options(const dimreg_prepared* prepared);

/* `point` holds `count` numbers, in the order of the keys. Here null options, and a null name in
 * the options, stand for what it was prepared with. The loops, metric and dim cannot change. */
int dimreg_evaluate(const dimreg_prepared* prepared, const dimreg_complex* point, size_t count,
                    const dimreg_options* options, dimreg_output* output);
/* Takes a null pointer too. */
void dimreg_free(dimreg_prepared* prepared);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-use-using, performance-enum-size) */

#endif
