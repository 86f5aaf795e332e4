# Draws one network as a pathway: its clearest edges, their variables, and the drugs above them.

# list(layers, notes). `measured` names the variables that the network has data on. The picture
# lies between the heights `bottom` and `top`.
draw_pathway <- function(edges, fit, view, measured, bottom, top) {
  layout <- view$places %||% view_layout(fit, view)
  chosen <- choose_links(edges, layout$variable, fit, view)
  links <- chosen$links[rev(seq_len(nrow(chosen$links))), ]
  linked <- layout$variable %in% c(links$from, links$to)
  shown <- linked | view$all_boxes | !any(linked) | !layout$variable %in% measured
  drugs <- drugs_of(fit, layout$variable[shown])
  boxes <- place_boxes(layout, bottom, top - 0.4 * (length(drugs) > 0), shown)
  variables <- boxes$variable
  is_input <- variables %in% colnames(fit$data$inputs)
  boxes$variable <- with_ko(variables, fit$data)
  boxes$width <- box_widths(boxes$variable, boxes$size)
  all <- add_drug_boxes(boxes, drugs, top)
  from <- match(links$from, variables)
  to <- match(links$to, variables)
  paired <- paste(to, from) %in% paste(from, to)
  curves <- vapply(
    seq_along(from), function(i) route_edge(from[i], to[i], all, paired[i]), complex(20)
  )
  inhibited <- variables %in% unlist(fit$data$targets)
  looped <- variables %in% edges$from[edges$from == edges$to]
  placed <- edges$from %in% layout$variable & edges$to %in% layout$variable
  beyond <- sum(edges$from != edges$to & !placed & !is_repeated(edges[c("from", "to", "headed")]))
  list(
    layers = c(
      edge_layers(links, t(curves)),
      box_layers(take_boxes(boxes, !is_input), lapply(
        list(
          inhibited = inhibited, measured = variables %in% measured, looped = looped,
          linked = linked[shown]
        ), `[`, !is_input
      )),
      given_layers(all, which(is_input), drugs, length(variables))
    ),
    notes = c(
      chosen$notes, if (any(is_input)) "Green: given to the cells.",
      if (any(boxes$variable != variables)) "KO: an edge shows what losing that gene does.",
      if (any(inhibited)) {
        paste0("Yellow: ", if (length(drugs) > 0) "a drug, and ", "a drug's target.")
      },
      if (any(looped)) "Dot: a self-edge.",
      if (!all(variables %in% measured)) "Grey, dashed: not measured, so its edges are unknown.",
      if (is.null(view$variables)) {
        left_out(length(variables), length(fit_variables(fit)), "variables", paste0(
          if (beyond > 0) paste0("the others have ", counted(beyond, "more edge"), "; "),
          "name others in `variables`"
        ))
      }
    )
  )
}
