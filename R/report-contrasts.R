# Where groups differ, in a report. The dot plot is plain HTML, so that it suits any width.

contrasts_html <- function(contents, x) {
  if (length(contents$contrasts) == 0) {
    return(html_each("p", if (length(x$data$contexts) == 1) {
      "There is one context, so there is nothing to compare."
    } else if (length(contents$effects) == 0) {
      "There are no effects to compare, since nothing was perturbed. The wiring may still differ."
    } else {
      "The contexts were not put in groups, so there are none to compare."
    }))
  }
  paste(Map(contrast_html, contents$contrasts, seq_along(contents$contrasts)), collapse = "\n")
}

contrast_html <- function(contrast, number) {
  sides <- sides_of(contrast)
  found <- largest_differences(contrast)
  notes <- setdiff(contrast_notes(contrast), sides$shared)
  paste0(
    html_each("h3", describe_sides(sides)),
    html_each("p", paste(c(describe_found(contrast), without_calls(notes)), collapse = " ")),
    if (length(found) > 0) {
      paste0(
        html_each("p", paste(
          dots_key(sides), "Effects are in the units of the data.",
          first_of(length(found), "differences", "largest")
        ), " class=\"note\""),
        dots_html(contrast, utils::head(found, most_listed), paste0("contrast-", number))
      )
    }
  )
}

dots_html <- function(contrast, rows, id) {
  sides <- sides_of(contrast)
  drawn <- contrast_dots(contrast, rows)
  dots <- drawn$dots
  means <- drawn$means
  ends <- range(0, dots$estimate, means$low, means$high, means$mean, na.rm = TRUE)
  at <- function(x) sprintf("%.1f%%", 3 + 94 * (x - ends[1]) / max(diff(ends), 1e-300))
  marks <- function(class, left, title = "", style = "") {
    title <- htmltools::htmlEscape(title, TRUE)
    sprintf("<i class=\"%s\" style=\"left:%s;%s\" title=\"%s\"></i>", class, at(left), style, title)
  }
  by_row <- function(html, row) vapply(split_by(html, row, length(rows)), paste, "", collapse = "")
  titles <- sprintf("%s: %s", dots$label, signed(dots$estimate))
  if (is.null(means)) {
    share <- dots$value / max(sides$replicates$value)
    colours <- grDevices::rgb(grDevices::colorRamp(contrast_colours)(share), maxColorValue = 255)
    plotted <- by_row(marks("dot", dots$estimate, titles, paste0("background:", colours)), dots$row)
    figures <- paste(signed(contrast$difference[rows]), "a unit")
    key <- paste(c("lowest", "highest"), sides$by %||% "value")
  } else {
    reach <- sprintf("width:%.1f%%", 94 * (means$high - means$low) / diff(ends))
    plotted <- paste0(
      by_row(marks(paste0("dot side", 2 - dots$value), dots$estimate, titles), dots$row),
      by_row(paste0(
        marks(paste0("bar side", means$side), means$low, style = reach),
        marks(paste0("mean side", means$side), means$mean, signed(means$mean))
      ), means$row)
    )
    figures <- paste(signed(contrast$a[rows]), "against", signed(contrast$b[rows]))
    key <- side_names(sides)
  }
  ticks <- pretty(ends, 4)
  ticks <- ticks[ticks >= ends[1] & ticks <= ends[2]]
  paste0(
    "<div class=\"dots\" id=\"", id, "\"><p class=\"key\">",
    html_each("b", key, sprintf(" class=\"side%d\"", 1:2)), "</p>",
    paste0(
      "<div class=\"row\"><div><span class=\"name\">", htmltools::htmlEscape(drawn$labels),
      "</span> <span class=\"note\">", figures, sprintf(", q = %.2g", contrast$q.value[rows]),
      "</span></div><div class=\"plot\">", marks("zero", 0), plotted, "</div></div>",
      collapse = "\n"
    ),
    "<div class=\"axis\"><div></div><div class=\"plot\">",
    html_each("span", sprintf("%g", ticks), sprintf(" style=\"left:%s\"", at(ticks))),
    "</div></div></div>"
  )
}
