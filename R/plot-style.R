# The colours, theme and text that all pictures share.

# The palette of Okabe and Ito.
safe_colours <- c(
  blue = "#0072B2", red = "#D55E00", green = "#009E73", pink = "#CC79A7", orange = "#E69F00",
  sky = "#56B4E9", black = "#000000", grey = "#999999"
)

probability_scale <- function(aesthetics, name = "Probability   ") {
  ggplot2::scale_colour_gradientn(
    name = name, colours = c("#FFFFFF", "#C6DBEF", "#6BAED6", "#2171B5", "#08306B"),
    limits = c(0, 1), breaks = c(0, 0.5, 1), aesthetics = aesthetics
  )
}

# aes() from the names of columns.
columns_as <- function(...) {
  ggplot2::aes(!!!lapply(c(...), function(name) rlang::expr(.data[[!!name]])))
}

page_theme <- function(base = ggplot2::theme_void(base_size = 10)) {
  base + ggplot2::theme(
    plot.background = ggplot2::element_rect(fill = "white", colour = NA),
    plot.title = ggplot2::element_text(face = "bold", size = 12), plot.title.position = "plot",
    plot.caption = ggplot2::element_text(hjust = 0, size = 8, colour = "grey25"),
    plot.caption.position = "plot", plot.margin = ggplot2::margin(8, 8, 8, 8),
    legend.position = "bottom", legend.title = ggplot2::element_text(size = 9),
    legend.key.height = ggplot2::unit(10, "pt"),
    legend.text = ggplot2::element_text(size = 8)
  )
}

caption <- function(...) paste(strwrap(paste(c(...), collapse = " "), 125), collapse = "\n")

shorten <- function(text, width = 28) {
  ifelse(
    nchar(text) > width,
    paste0(substr(text, 1, width - 10), "...", substring(text, nchar(text) - 6)), text
  )
}

# A node's name without its parent's, which the picture shows.
short_names <- function(tree) {
  prefix <- paste0(c("", tree$name)[tree$parent + 1], "/")
  ifelse(startsWith(tree$name, prefix), substring(tree$name, nchar(prefix) + 1), tree$name)
}

left_out <- function(shown, total, what, rule) {
  if (shown < total) paste0("Showing ", shown, " of ", total, " ", what, ": ", rule, ".")
}
