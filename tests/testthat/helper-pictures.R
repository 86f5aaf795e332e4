layers_of <- function(picture, geom) {
  found <- which(vapply(picture$layers, function(layer) class(layer$geom)[1] == geom, NA))
  setNames(ggplot2::ggplot_build(picture)$data[found], names(found))
}

labels_of <- function(picture) {
  unlist(lapply(layers_of(picture, "GeomText"), `[[`, "label"), use.names = FALSE)
}

count_groups <- function(layer) length(unique(layer$group))

count_more <- function(picture) {
  sum(as.numeric(sub(" more", "", grep("^\\d+ more$", labels_of(picture), value = TRUE))))
}

caption_of <- function(picture) gsub("\n", " ", picture$labels$caption)

# The number of pairs of labels that overlap, by the metrics of a real font, and the least size.
judge_labels <- function(picture) {
  withr::local_pdf(NULL)
  plot.new()
  text <- Filter(nrow, layers_of(picture, "GeomText"))
  text <- do.call(rbind, lapply(text, `[`, c("label", "x", "y", "size", "hjust")))
  points <- text$size * ggplot2::.pt
  width <- strwidth(text$label, "inches") * points / 12
  middle <- text$x + (0.5 - text$hjust) * width
  clash <- abs(outer(middle, middle, "-")) < outer(width, width, "+") / 2 &
    abs(outer(text$y, text$y, "-")) < outer(points, points, "+") / 144
  c(sum(clash[upper.tri(clash)]), min(round(points, 6), 6))
}
