#include "glue.h"

#include <string.h>

SEXP slt_field(SEXP list, const char *name) {
  slt_require(TYPEOF(list) == VECSXP, name);
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); i++) {
    if (strcmp(CHAR(STRING_ELT(names, i)), name) == 0) {
      return VECTOR_ELT(list, i);
    }
  }
  return R_NilValue;
}

size_t slt_length(SEXP list, const char *name) { return (size_t)Rf_xlength(slt_field(list, name)); }

const int *slt_integers(SEXP list, const char *name, size_t n, int low, int high) {
  SEXP x = slt_field(list, name);
  slt_require(TYPEOF(x) == INTSXP && (size_t)XLENGTH(x) == n, name);
  const int *values = INTEGER(x);
  for (size_t i = 0; i < n; i++) {
    slt_require(values[i] >= low && values[i] <= high, name);
  }
  return values;
}

const double *slt_doubles(SEXP list, const char *name, size_t n) {
  SEXP x = slt_field(list, name);
  slt_require(TYPEOF(x) == REALSXP && (size_t)XLENGTH(x) == n, name);
  return REAL(x);
}

int slt_integer(SEXP list, const char *name, int low, int high) {
  return *slt_integers(list, name, 1, low, high);
}

double slt_double(SEXP list, const char *name, double low, double high) {
  const double value = *slt_doubles(list, name, 1);
  slt_require(value >= low && value <= high, name);
  return value;
}

double *slt_new_doubles(SEXP list, R_xlen_t i, double n) {
  slt_require(n <= (double)R_XLEN_T_MAX, "size");
  double *values = REAL(SET_VECTOR_ELT(list, i, Rf_allocVector(REALSXP, (R_xlen_t)n)));
  for (R_xlen_t k = 0; k < (R_xlen_t)n; k++) {
    values[k] = 0;
  }
  return values;
}
