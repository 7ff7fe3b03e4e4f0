/* Calls the C interface, and compares with closed forms. */
#include <complex.h>
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <dimreg/dimreg.h>

#define PI 3.14159265358979323846
#define REQUIRE(condition) require(condition, #condition, __LINE__)

static dimreg_complex series[64][3];
static double errors[64][3];
static dimreg_output out = {.values = series[0], .errors = errors[0], .size = 64 * 3};

static void require(int holds, const char* what, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s (%s)\n", line, what, out.message);
        exit(1);
    }
}

static int near(dimreg_complex a, dimreg_complex b) { return cabs(a - b) < 1e-10; }

static int finite_part(int status, dimreg_complex expected) {
    return status == DIMREG_OK && out.message[0] == '\0' && near(series[0][2], expected);
}

static int refused(int status, const char* cause) {
    return status == DIMREG_BAD_INPUT && strstr(out.message, cause) && isnan(creal(series[0][0]));
}

static void check_scalars(void) {
    const dimreg_complex m = 3 - 0.5 * I;
    REQUIRE(finite_part(dimreg_A0(m, NULL, &out), m * (1 - clog(m))));
    REQUIRE(near(series[0][1], m) && out.deepest == -1 && errors[0][2] < 1e-10);
    REQUIRE(finite_part(dimreg_B0(1, 0, 0, NULL, &out), 2 + PI * I));
    REQUIRE(finite_part(dimreg_C0(0, 0, 4, 1, 1, 1, NULL, &out), -PI * PI / 8));
    REQUIRE(
        finite_part(dimreg_E0(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, NULL, &out), -1. / 12));

    /* The massless box at s = -2 and t = -3. */
    dimreg_options options = dimreg_default_options();
    options.convention = "rgamma";
    REQUIRE(finite_part(dimreg_D0(0, 0, 0, 0, -2, -3, 0, 0, 0, 0, &options, &out),
                        (2 * log(2) * log(3) - PI * PI) / 6));
    REQUIRE(near(series[0][0], 4. / 6) && out.deepest == -2);

    options = dimreg_default_options();
    options.lowest = 0;
    options.order = 1;
    options.mu = 2;
    REQUIRE(dimreg_A0(4, &options, &out) == DIMREG_OK && out.deepest == -1);
    REQUIRE(near(series[0][0], 4) && near(series[0][1], 4 + PI * PI / 3));
}

static void check_tensors(void) {
    REQUIRE(finite_part(dimreg_A0i("aa00", 1, NULL, &out), 3. / 8));
    REQUIRE(finite_part(dimreg_B0i("bb1", 1, 0, 1, NULL, &out), -0.5));
    REQUIRE(finite_part(dimreg_C0i("cc12", 0, 0, 0, 1, 1, 1, NULL, &out), -1. / 24));
    REQUIRE(finite_part(dimreg_Aget(1, 2, NULL, &out), 1) && near(series[1][2], 3. / 8));
    REQUIRE(dimreg_Bget(0, 2, 2, 1, NULL, &out) == DIMREG_OK);
    REQUIRE(near(series[dimreg_index(2, 1, "dbb0")][2], 1. / 12));
    REQUIRE(dimreg_Dget(0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 4, NULL, &out) == DIMREG_OK);
    REQUIRE(near(series[dimreg_index(4, 4, "dd123")][2], -1. / 720));
    REQUIRE(near(series[dimreg_index(4, 4, "dd0000")][1], 1. / 24));

    char id[DIMREG_ID_SIZE];
    REQUIRE(dimreg_count(4, 4) == 46 && dimreg_count(6, 4) == 0 && dimreg_index(3, 1, "cc00") < 0);
    REQUIRE(dimreg_id(3, 2, 3, id) == DIMREG_OK && strcmp(id, "cc00") == 0);
    REQUIRE(dimreg_id(3, 2, 7, id) == DIMREG_BAD_INPUT && id[0] == '\0');
}

/* Each function hands on its arguments in their order. */
static void check_argument_order(void) {
    const dimreg_complex x[] = {-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5};
    const dimreg_complex* c = x + 7;
    const dimreg_complex* d = x + 4;
    REQUIRE(dimreg_coefficients("cc0, cc1", c, 6, NULL, &out) == DIMREG_OK);
    dimreg_complex scalar = series[0][2], first = series[1][2];
    REQUIRE(finite_part(dimreg_C0(-8, -9, -10, 1, 2, 3, NULL, &out), scalar));
    REQUIRE(finite_part(dimreg_Cget(-8, -9, -10, 1, 2, 3, 1, NULL, &out), scalar));
    REQUIRE(near(series[1][2], first));
    REQUIRE(dimreg_get(4, 1, d, 10, NULL, &out) == DIMREG_OK);
    scalar = series[0][2], first = series[1][2];
    REQUIRE(finite_part(dimreg_D0(-5, -6, -7, -8, -9, -10, 1, 2, 3, 4, NULL, &out), scalar));
    REQUIRE(finite_part(dimreg_D0i("dd1", -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, NULL, &out), first));
    REQUIRE(dimreg_coefficients("ee0", x, 15, NULL, &out) == DIMREG_OK);
    scalar = series[0][2];
    REQUIRE(finite_part(
        dimreg_E0(-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5, NULL, &out), scalar));
    REQUIRE(finite_part(
        dimreg_Eget(-1, -2, -3, -4, -5, -6, -7, -8, -9, -10, 1, 2, 3, 4, 5, 0, NULL, &out),
        scalar));
}

static void check_prepared(void) {
    const char* keys[] = {"p", "m2"};
    const int lengths[] = {4, 0};
    dimreg_prepared* integral = NULL;
    dimreg_options options = dimreg_default_options();
    options.metric = "minkowski";
    options.method = "flow";
    REQUIRE(dimreg_prepare("1/((k^2 - m2) * (k+p)^2)", keys, lengths, 2, &options, &integral,
                           out.message) == DIMREG_OK);
    dimreg_complex point[] = {2, 1, 1, 1, 1};
    REQUIRE(finite_part(dimreg_evaluate(integral, point, 5, NULL, &out), 2));
    options.mu = 3;
    REQUIRE(finite_part(dimreg_evaluate(integral, point, 5, &options, &out), 2 + log(9)));
    REQUIRE(refused(dimreg_evaluate(integral, point, 4, NULL, &out), "5 numbers"));
    point[1] = I;
    REQUIRE(refused(dimreg_evaluate(integral, point, 5, NULL, &out), "real"));
    dimreg_free(integral);

    const char* defined[] = {"den(l, x) = 1/(l^2 + x)", "m2"};
    REQUIRE(dimreg_prepare("a = den(k, m2); F = a^2;", defined, NULL, 2, NULL, &integral, NULL) ==
            DIMREG_OK);
    REQUIRE(finite_part(dimreg_evaluate(integral, point, 1, NULL, &out), -log(2)));
    dimreg_free(integral);

    options = dimreg_default_options();
    options.loops = "k, q";
    REQUIRE(dimreg_prepare("1/((k^2 + 1) * (q^2 + 1))", NULL, NULL, 0, &options, &integral, NULL) ==
            DIMREG_OK);
    REQUIRE(finite_part(dimreg_evaluate(integral, NULL, 0, NULL, &out), 3 + PI * PI / 6));
    dimreg_free(integral);

    options.method = "A";
    REQUIRE(dimreg_prepare("1/k^2/q^2", NULL, NULL, 0, &options, &integral, out.message) ==
            DIMREG_UNSUPPORTED);
    REQUIRE(dimreg_prepare("1/(k^2", NULL, NULL, 0, NULL, &integral, out.message) ==
            DIMREG_BAD_INPUT);
    REQUIRE(integral == NULL && out.message[0] != '\0');
    REQUIRE(refused(dimreg_evaluate(integral, NULL, 0, NULL, &out), "not been prepared"));
    dimreg_free(integral);
}

static void check_inheritance(void) {
    const double euler = 0.5772156649015329;
    dimreg_prepared* tadpole = NULL;
    dimreg_options options = dimreg_default_options();
    REQUIRE(options.check == 0);
    options.convention = "standard";
    options.metric = "minkowski";
    options.mu = 2;
    options.check = 1;
    options.max_seconds = DBL_MAX; /* as Fortran leaves it */
    REQUIRE(dimreg_prepare("1/(k^2 - 1)", NULL, NULL, 0, &options, &tadpole, NULL) == DIMREG_OK);
    options = dimreg_prepared_options(tadpole);
    REQUIRE(options.mu == 2 && options.check == 1 && isinf(options.max_seconds));
    options = dimreg_default_options();
    options.mu = 5;
    REQUIRE(finite_part(dimreg_evaluate(tadpole, NULL, 0, &options, &out), 1 - euler + log(25)));
    dimreg_free(tadpole);
}

static void check_dropped_poles(void) {
    dimreg_prepared* integral = NULL;
    REQUIRE(dimreg_prepare("1/(eps^2 * (k^2 + 1))", NULL, NULL, 0, NULL, &integral, NULL) ==
            DIMREG_OK);
    REQUIRE(dimreg_evaluate(integral, NULL, 0, NULL, &out) == DIMREG_POLES_DROPPED);
    REQUIRE(out.deepest == -3 && strstr(out.message, "lowest to -3") && near(series[0][0], -1));
    dimreg_options options = dimreg_prepared_options(integral);
    options.lowest = -3;
    REQUIRE(dimreg_evaluate(integral, NULL, 0, &options, &out) == DIMREG_OK);
    dimreg_free(integral);
}

static void check_causes(void) {
    REQUIRE(dimreg_A0(1, NULL, &out) == DIMREG_OK && out.cause == DIMREG_CAUSE_MET);
    REQUIRE(dimreg_A0(0, NULL, &out) == DIMREG_OK && out.cause == DIMREG_CAUSE_VANISHES);
    REQUIRE(dimreg_A0(NAN, NULL, &out) == DIMREG_BAD_INPUT && out.cause == DIMREG_CAUSE_NONE);
    dimreg_options options = dimreg_default_options();
    options.rtol = 1e-20;
    REQUIRE(dimreg_B0(1, 0, 0, &options, &out) == DIMREG_NOT_CONVERGED);
    REQUIRE(strcmp(dimreg_cause_name(out.cause), "rounding") == 0);
    REQUIRE(strcmp(dimreg_cause_name(DIMREG_CAUSE_PINCHED), "pinched") == 0);
    REQUIRE(*dimreg_cause_name(DIMREG_CAUSE_NONE) == '\0' && *dimreg_cause_name(99) == '\0');
}

static void check_failures(void) {
    REQUIRE(refused(dimreg_B0(NAN, 1, 1, NULL, &out), "argument 1"));
    REQUIRE(refused(dimreg_B0i("bbx", 1, 1, 1, NULL, &out), "names no coefficient"));
    REQUIRE(refused(dimreg_B0i("cc0", 1, 1, 1, NULL, &out), "3 lines"));
    REQUIRE(refused(dimreg_B0i(NULL, 1, 1, 1, NULL, &out), "null"));
    REQUIRE(dimreg_A0(1, NULL, NULL) == DIMREG_BAD_INPUT);

    dimreg_output small = {.values = series[0], .size = 5};
    series[1][2] = 7;
    REQUIRE(dimreg_Aget(1, 2, NULL, &small) == DIMREG_BAD_INPUT && series[1][2] == 7);

    dimreg_options options = dimreg_default_options();
    options.convention = "other";
    REQUIRE(refused(dimreg_A0(1, &options, &out), "msbar"));
    options = dimreg_default_options();
    options.rtol = 1e-20;
    REQUIRE(dimreg_B0(1, 0, 0, &options, &out) == DIMREG_NOT_CONVERGED);
    REQUIRE(near(series[0][2], 2 + PI * I) && out.message[0] != '\0');

    fesetround(FE_UPWARD);
    feclearexcept(FE_ALL_EXCEPT);
    const int status = dimreg_B0(1, 0, 0, NULL, &out);
    REQUIRE(fetestexcept(FE_ALL_EXCEPT) == 0 && fegetround() == FE_UPWARD);
    fesetround(FE_TONEAREST);
    REQUIRE(finite_part(status, 2 + PI * I));
}

/* Returns null if all is right. Good and bad points alternate. */
static void* bubbles(void* prepared) {
    for (int i = 1; i <= 100; ++i) {
        dimreg_complex values[3];
        dimreg_output own = {.values = values, .size = 3};
        const dimreg_complex point[] = {-i, 0, 0};
        if (dimreg_evaluate(prepared, point, 3, NULL, &own) != DIMREG_OK ||
            !near(values[2], 2 - log(i)) || dimreg_A0(I, NULL, &own) != DIMREG_UNSUPPORTED) {
            return prepared;
        }
    }
    return NULL;
}

static void check_threads(void) {
    dimreg_prepared* bubble = NULL;
    REQUIRE(dimreg_prepare_coefficients("bb0", NULL, &bubble, out.message) == DIMREG_OK);
    pthread_t threads[4];
    for (int i = 0; i < 4; ++i) {
        REQUIRE(pthread_create(&threads[i], NULL, bubbles, bubble) == 0);
    }
    for (int i = 0; i < 4; ++i) {
        void* failure = NULL;
        REQUIRE(pthread_join(threads[i], &failure) == 0 && failure == NULL);
    }
    dimreg_free(bubble);
}

int main(void) {
    check_scalars();
    check_tensors();
    check_argument_order();
    check_prepared();
    check_inheritance();
    check_dropped_poles();
    check_causes();
    check_failures();
    check_threads();
    puts("all right");
    return 0;
}
