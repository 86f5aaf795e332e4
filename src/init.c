#include "glue/glue.h"

#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

/* The step through void (*)(void) tells the compiler that the cast is meant. */
#define ENTRY(name, n_arguments)                                                                   \
  { #name, (DL_FUNC)(void (*)(void))slt_##name, n_arguments }

static const R_CallMethodDef entries[] = {
    ENTRY(run_job, 3),          ENTRY(list_builds, 0),       ENTRY(standardise_columns, 2),
    ENTRY(cross_product, 3),    ENTRY(log_inner_product, 2), ENTRY(list_edges, 5),
    ENTRY(read_body, 3),        ENTRY(filter_columns, 4),    ENTRY(scan_settings, 3),
    ENTRY(share_strengths, 1),  ENTRY(least_squares, 1),     ENTRY(mix_strengths, 1),
    ENTRY(count_components, 1), ENTRY(measure_columns, 2),   {NULL, NULL, 0}};

attribute_visible void R_init_sltree(DllInfo *dll);

void R_init_sltree(DllInfo *dll) {
  R_registerRoutines(dll, NULL, entries, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
}
