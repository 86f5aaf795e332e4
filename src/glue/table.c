/* Reads the body of a clean table: ASCII, full rows, and in each column either plain
 * numbers or plain labels. At anything else it gives up, and R's reader takes over. */
#include "glue.h"

#include <limits.h>
#include <string.h>

enum { LONGEST_NUMBER = 63 };

typedef struct {
  const char *start;
  size_t length;
} cell;

typedef struct {
  int decimals; /* of its last number, or -1 */
  bool seen, mixed, zero_ended;
} column_facts;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

/* Takes the cell at *at and steps over its end, which must be `sep` or, if `last`, a line's. */
static bool next_cell(const char **at, const char *end, char sep, bool last, cell *c) {
  const char *p = *at;
  const bool quoted = p < end && *p == '"';
  p += quoted;
  c->start = p;
  while (p < end && *p >= ' ' && *p <= '~' && *p != '"' && (quoted || *p != sep)) {
    p++;
  }
  c->length = (size_t)(p - c->start);
  if (quoted && (p == end || *p++ != '"')) {
    return false;
  }
  p += last && p < end && *p == '\r';
  *at = p + (p < end);
  const bool plain = c->length == 0 || (c->length < INT_MAX && !strchr(" #'", c->start[0]) &&
                                        c->start[c->length - 1] != ' ');
  return plain && (p < end ? *p == (last ? '\n' : sep) : last);
}

static size_t count_digits(const char *text) {
  size_t n = 0;
  while (is_digit(text[n])) {
    n++;
  }
  return n;
}

/* A number as programs write it. Padded or very long whole numbers may be labels. */
static bool read_number(cell c, column_facts *facts, double *value) {
  char text[LONGEST_NUMBER + 1] = {0};
  if (c.length > LONGEST_NUMBER) {
    return false;
  }
  memcpy(text, c.start, c.length);
  const char *p = text + (text[0] == '-');
  const size_t whole = count_digits(p);
  if (whole == 0 || whole > 15 || (whole > 1 && *p == '0')) {
    return false;
  }
  p += whole;
  const int decimals = *p == '.' ? (int)count_digits(++p) : 0;
  facts->zero_ended |= decimals > 1 && p[decimals - 1] == '0';
  facts->mixed |= facts->decimals >= 0 && facts->decimals != decimals;
  facts->decimals = decimals;
  p += decimals;
  if (*p == 'e' || *p == 'E') {
    p += 1 + (p[1] == '-' || p[1] == '+');
    if (!is_digit(*p)) {
      return false;
    }
    p += count_digits(p);
  }
  *value = R_strtod(text, NULL);
  return *p == '\0';
}

static bool store_cell(SEXP columns, R_xlen_t j, R_xlen_t i, cell c, column_facts *facts) {
  SEXP column = VECTOR_ELT(columns, j);
  const bool missing = c.length == 0 || (c.length == 2 && memcmp(c.start, "NA", 2) == 0);
  if (TYPEOF(column) == REALSXP) {
    REAL(column)[i] = NA_REAL;
    if (missing || read_number(c, facts, REAL(column) + i)) {
      facts->seen |= !missing;
      return true;
    }
    if (i > 0) {
      return false;
    }
    column = SET_VECTOR_ELT(columns, j, Rf_allocVector(STRSXP, XLENGTH(column)));
    facts->seen = true;
  }
  SET_STRING_ELT(column, i, missing ? NA_STRING : Rf_mkCharLen(c.start, (int)c.length));
  return true;
}

static bool read_rows(const char *at, const char *end, char sep, SEXP columns,
                      column_facts *facts) {
  const R_xlen_t width = XLENGTH(columns);
  for (R_xlen_t i = 0; i < XLENGTH(VECTOR_ELT(columns, 0)); i++) {
    R_xlen_t filled = 0;
    for (R_xlen_t j = 0; j < width; j++) {
      cell c;
      if (!next_cell(&at, end, sep, j + 1 == width, &c) ||
          !store_cell(columns, j, i, c, facts + j)) {
        return false;
      }
      filled += c.length > 0;
    }
    if (filled < 2) {
      return false;
    }
  }
  return true;
}

/* The columns of the lines after the first, or NULL. Their attribute `zero_ended` marks those
 * with a number such as 1.10, which may be a label. */
SEXP slt_read_body(SEXP bytes, SEXP separator, SEXP n_columns) {
  slt_require(TYPEOF(bytes) == RAWSXP && TYPEOF(separator) == RAWSXP && XLENGTH(separator) == 1,
              "bytes");
  const int width = Rf_asInteger(n_columns);
  const char *start = (const char *)RAW(bytes);
  const char *end = start + XLENGTH(bytes);
  const char *body = NULL;
  R_xlen_t n = 0;
  for (const char *p = start; p + 1 < end; p++) {
    n += *p == '\n';
    body = !body && *p == '\n' ? p + 1 : body;
  }
  if (!body || width < 2 || (double)n * width > (double)XLENGTH(bytes)) {
    return R_NilValue;
  }
  SEXP columns = PROTECT(Rf_allocVector(VECSXP, width));
  SEXP marks = PROTECT(Rf_allocVector(LGLSXP, width));
  column_facts *facts = (void *)R_alloc((size_t)width, sizeof(column_facts));
  for (int j = 0; j < width; j++) {
    SET_VECTOR_ELT(columns, j, Rf_allocVector(REALSXP, n));
    facts[j] = (column_facts){.decimals = -1};
  }
  bool clean = read_rows(body, end, (char)RAW(separator)[0], columns, facts);
  for (int j = 0; j < width; j++) {
    clean = clean && facts[j].seen && !(facts[j].zero_ended && facts[j].mixed);
    LOGICAL(marks)[j] = facts[j].zero_ended;
  }
  Rf_setAttrib(columns, Rf_install("zero_ended"), marks);
  UNPROTECT(2);
  return clean ? columns : R_NilValue;
}
