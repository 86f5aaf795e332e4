#' A simulated panel of breast cancer cell lines
#'
#' Simulated data in the design of the experiment of Oates and Mukherjee (2014): 10 cell lines,
#' half of them HER2+, with 17 proteins at 8 times under 4 treatments. No number was measured, and
#' the wiring is a caricature of the pathway. Lapatinib inhibits `EGFR` and `HER2`, and AKTi
#' inhibits `AKT`.
#'
#' @format Four tibbles, all simulated.
#' * `sim_panel`: 320 samples, with `cell_line`, `drug`, `hours` and the proteins on a log2 scale.
#' * `sim_lines`: the annotations, `her2` and `cell_line`.
#' * `sim_prior`: a prior network, `from` and `to`, with every true edge and as many false ones.
#' * `sim_truth`: the true edges, `network`, `from`, `to` and, for a cell line, `coefficient`.
#' @source The script `data-raw/panel.R` in the package's repository.
#' @examples
#' sim_panel
#' sim_truth[sim_truth$network == "HER2+", ]
"sim_panel"

#' @rdname sim_panel
#' @format NULL
"sim_lines"

#' @rdname sim_panel
#' @format NULL
"sim_prior"

#' @rdname sim_panel
#' @format NULL
"sim_truth"
