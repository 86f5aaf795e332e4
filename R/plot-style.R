# The colours, theme and text that all pictures share. Each colour has one meaning.

# Pictures are laid out in inches, for a page 180 mm wide, and no text is smaller than 6 points.
page_width <- 6.85
least_text <- 6

# Blue and vermilion, of Okabe and Ito's palette, are kept for signs.
sign_colours <- c(activates = "#0072B2", inhibits = "#D55E00", unclear = "#777777")

drug_colour <- "#FBF3B0"
input_colour <- "#CDEBDD"

# From the palettes of Okabe and Ito and of Paul Tol, without blue or orange.
treatment_colours <- c("#000000", "#009E73", "#CC79A7", "#999933", "#882255", "#DDCC77")

sign_scale <- function(directed, signs = names(sign_colours)) {
  labels <- if (directed) c("activates", "inhibits") else c("positive", "negative")
  used <- names(sign_colours) %in% signs
  guide <- ggplot2::guide_legend(order = 1, override.aes = list(linewidth = 0.8))
  ggplot2::scale_colour_manual(
    name = NULL, values = sign_colours, limits = names(sign_colours),
    breaks = names(sign_colours)[used], labels = c(labels, "sign unclear")[used],
    guide = if (any(used)) guide else "none"
  )
}

# Shapes tell treatments apart where the colours run out, and without colour.
treatment_scales <- function(treatments) {
  n <- length(treatments)
  guide <- if (n > 1 && n <= 12) ggplot2::guide_legend(nrow = ceiling(n / 4)) else "none"
  scale <- function(aesthetic, values) {
    ggplot2::scale_discrete_manual(
      aesthetic,
      name = NULL, values = rep_len(values, n), limits = treatments, labels = shorten, guide = guide
    )
  }
  list(scale("colour", treatment_colours), scale("shape", c(16, 17, 15, 18, 3)))
}

probability_scale <- function() {
  ggplot2::scale_fill_gradientn(
    name = "Probability   ", colours = c("#FFFFFF", "#DADAEB", "#9E9AC8", "#6A51A3", "#3F007D"),
    limits = c(0, 1), breaks = c(0, 0.5, 1), na.value = "white"
  )
}

# aes() from the names of columns.
columns_as <- function(...) ggplot2::aes(!!!lapply(c(...), as.name))

page_theme <- function(base = ggplot2::theme_void(base_size = 8)) {
  base + ggplot2::theme(
    plot.background = ggplot2::element_rect(fill = "white", colour = NA),
    plot.title = ggplot2::element_text(face = "bold", size = 10), plot.title.position = "plot",
    plot.caption = ggplot2::element_text(hjust = 0, size = 7, colour = "grey25"),
    plot.caption.position = "plot", plot.margin = ggplot2::margin(8, 8, 8, 8),
    legend.position = "bottom", legend.title = ggplot2::element_text(size = 7),
    legend.key.height = ggplot2::unit(8, "pt"), legend.text = ggplot2::element_text(size = 7),
    legend.margin = ggplot2::margin(2, 4, 2, 4)
  )
}

# The theme of small plots side by side.
facet_theme <- function() {
  page_theme(ggplot2::theme_bw(base_size = 8)) + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    axis.text = ggplot2::element_text(size = least_text),
    strip.background = ggplot2::element_blank(), strip.text = ggplot2::element_text(size = 6.5),
    strip.text.y = ggplot2::element_text(size = 6.5, angle = 0, hjust = 0),
    panel.spacing = ggplot2::unit(7, "pt")
  )
}

caption <- function(...) paste(strwrap(paste(c(...), collapse = " "), 122), collapse = "\n")

shorten <- function(text, width = 28) {
  ifelse(
    nchar(text) > width,
    paste0(substr(text, 1, width - 10), "...", substring(text, nchar(text) - 6)), text
  )
}

# The inches that each label takes at a size in points, in the widest of the usual fonts.
text_inches <- function(text, size) {
  count <- function(pattern) nchar(gsub(pattern, "", text, perl = TRUE))
  (0.6 * nchar(text, "width") + 0.1 * count("[^A-Z]") + 0.3 * count("[^MWmw+>]") -
    0.25 * count("[^-iIjlrtf /.|]")) * size / 72
}

left_out <- function(shown, total, what, rule = NULL) {
  if (shown < total) {
    paste0("Showing ", shown, " of ", total, " ", paste(c(what, rule), collapse = ": "), ".")
  }
}

# Points in a picture are complex numbers.
as_xy <- function(points, ...) tibble::tibble(x = Re(c(points)), y = Im(c(points)), ...)

text_layer <- function(points, label, size, hjust = 0.5, ...) {
  ggplot2::geom_text(
    columns_as(label = "label"), as_xy(points, label = label),
    size = size / ggplot2::.pt, hjust = hjust, ...
  )
}

# An empty page whose units are inches.
blank_page <- function(bottom, top) {
  ggplot2::ggplot(mapping = columns_as(x = "x", y = "y")) +
    ggplot2::coord_cartesian(c(0, page_width), c(bottom, top), expand = FALSE, clip = "off") +
    page_theme()
}

# A page that is no higher than its content. One that is nearly full stretches to its device.
fitted_page <- function(bottom, top) {
  height <- top - bottom
  blank_page(bottom, top) + ggplot2::theme(aspect.ratio = if (height < 4.8) height / page_width)
}

# An edge as text, with the end that its sign has in a picture.
edge_text <- function(edges, width = 28) {
  link <- c(activates = "->", inhibits = "-|", unclear = "-o")[edges[["sign"]]]
  if (is.null(edges[["sign"]])) link <- "to"
  link <- ifelse(edges$headed, link, "--")
  sprintf("%s %s %s", shorten(edges$regulator, width), link, shorten(edges$to, width))
}

draw <- function(picture) {
  print(picture)
  invisible(picture)
}

# Right-angled branches between nodes `at` some points. Each leaves its parent `inset` to the right.
elbows <- function(parent, at, inset = 0) {
  child <- which(parent > 0)
  from <- at[parent[child]] + inset * (1 - 1i) * (parent[parent[child]] > 0)
  as_xy(
    c(from, complex(real = Re(from), imaginary = Im(at[child])), at[child]),
    branch = rep(child, 3)
  )
}

# The names of some strengths in a picture or a report.
term_labels <- function(x, terms, width = Inf, levels = level_words(x, terms)) {
  names <- told_names(x, terms)
  if (is.finite(width)) names[1:2] <- lapply(names[1:2], shorten, width)
  beyond <- ifelse(is_departure(x, terms), " beyond its parts", "")
  paste0(names$from, beyond, " on ", names$to, levels)
}
